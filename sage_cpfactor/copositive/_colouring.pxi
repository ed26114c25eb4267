# Branch and bound on colourings, with sets of vertices as arrays of words. `colouring.py` is its twin.

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil
    int leading_zeros "__builtin_clzll"(uint64_t word) nogil


@cython.final
cdef class Colouring:
    cdef int words
    cdef uint64_t *graph
    cdef uint64_t *sets  # for each depth the candidates and those left over, and at the end one more set
    cdef uint64_t *open
    cdef int64_t *weights
    cdef list labels, tree
    cdef Meter meter

    def __cinit__(self, graph, weights, labels, tree, spend):
        cdef int n = len(graph), v, w
        self.words, self.labels, self.tree, self.meter = (n + 63) // 64, labels, tree, Meter(spend)
        self.graph = <uint64_t *>allocate(n * self.words, sizeof(uint64_t))
        self.sets = <uint64_t *>allocate((2 * n + 5) * self.words, sizeof(uint64_t))
        self.open = self.sets + (2 * n + 4) * self.words
        self.weights = <int64_t *>allocate(n, sizeof(int64_t))
        for v in range(n):
            self.weights[v] = weights[v]
            self.sets[v // 64] |= <uint64_t>1 << (v % 64)
            for w in range(self.words):
                self.graph[v * self.words + w] = (graph[v] >> (64 * w)) & 0xFFFFFFFFFFFFFFFF

    def __dealloc__(self):
        PyMem_Free(self.graph)
        PyMem_Free(self.sets)
        PyMem_Free(self.weights)

    cdef int colour(self, uint64_t *left, int64_t free, list node) except -1:
        """Take colours out of ``left`` for as long as they fit."""
        cdef int w, later, v, count = 0
        cdef int64_t heaviest = 0
        cdef uint64_t bit
        cdef list colour
        while heaviest >= 0:
            free, heaviest, colour = free - heaviest, -1, None if node is None else []
            for w in range(self.words):
                self.open[w] = left[w]
            for w in range(self.words):
                while self.open[w]:
                    v, bit, count = 64 * w + lowest_bit(self.open[w]), self.open[w] & -self.open[w], count + 1
                    self.open[w] ^= bit
                    if self.weights[v] <= free:
                        left[w] ^= bit
                        heaviest = max(heaviest, self.weights[v])
                        for later in range(w, self.words):
                            self.open[later] &= ~self.graph[v * self.words + later]
                        if node is not None:
                            colour.append(self.labels[v])
            if colour:
                node.append(colour)
        return self.meter.add(0.05 + count * (0.008 if node is None else 0.08))

    cdef list search(self, int depth, int64_t room):
        """A heavy clique among the candidates of this depth, from its last vertex to its first."""
        cdef uint64_t *candidates = self.sets + 2 * depth * self.words
        cdef uint64_t *left = candidates + self.words
        cdef list node = None, clique
        cdef int w, k, v
        if room < 0:
            return []
        if self.tree is not None:
            node = [[]]
            self.tree.append(node)
        for w in range(self.words):
            left[w] = candidates[w]
        self.colour(left, room, node)
        for w in range(self.words - 1, -1, -1):
            while left[w]:
                v = 64 * w + 63 - leading_zeros(left[w])
                left[w] ^= <uint64_t>1 << (v % 64)
                candidates[w] ^= <uint64_t>1 << (v % 64)
                if node is not None:
                    node[0].append(self.labels[v])
                for k in range(self.words):
                    left[self.words + k] = candidates[k] & self.graph[v * self.words + k]
                clique = self.search(depth + 1, room - self.weights[v])
                if clique is not None:
                    clique.append(self.labels[v])
                    return clique
        return None


def heavy_clique(graph, weights, capacity, labels, tree, spend):
    """As ``colouring.heavy_clique``."""
    cdef Colouring colouring = Colouring(graph, weights, labels, tree, spend)
    cdef list clique = colouring.search(0, capacity)
    colouring.meter.settle()
    return None if clique is None else clique[::-1]
