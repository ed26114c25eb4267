# cython: boundscheck=False, wraparound=False, cdivision=True
"""The support table, compiled, for integer matrices. The twins ``supports``, ``tree`` and ``colouring`` explain it.

Tables are exact: machine integers while they fit, and GMP integers from there on. The enumeration reads them as
doubles rounded outward, which can only widen a range, and every vector that it reaches is evaluated exactly.
Where rounding would widen a range by much, the twin computes that range exactly.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY, ceil, fabs, floor, ldexp, sqrt
from libc.stdint cimport int64_t, uint64_t

from gmpy2 import mpz

from ..algebra import pivoting
from . import supports, tree

cdef extern from *:
    ctypedef long long int128 "__int128"

cdef int64_t SMALL = <int64_t>1 << 62  # below this, a difference of two products fits in 128 bits
cdef double FAR = 2.0 ** 50  # coordinates up to here are exact as doubles
cdef int ALL = supports.ALL, BELOW = supports.BELOW

cdef enum Role:
    LIVE, CHOSEN, DROPPED


cdef void *allocate(Py_ssize_t count, Py_ssize_t size) except NULL:
    cdef void *memory = PyMem_Calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Meter:
    """Passes effort on in batches, which is also when the deadline and Ctrl-C are noticed."""
    cdef object spend
    cdef double owed, total

    def __cinit__(self, spend):
        self.spend = spend

    cdef inline int add(self, double effort) except -1:
        self.owed += effort
        self.total += effort
        if self.owed > 500:
            self.settle()
        return 0

    cdef int settle(self) except -1:
        effort, self.owed = self.owed, 0
        PyErr_CheckSignals()
        self.spend(effort)
        return 0


@cython.final
@cython.no_gc
cdef class Table:
    """Columns ``first`` to n - 1, one after another, and then the determinant; in ``big`` if that is not None."""
    cdef int n, first
    cdef Py_ssize_t size
    cdef char *role
    cdef int64_t *small
    cdef list big

    def __dealloc__(self):
        PyMem_Free(self.role)
        PyMem_Free(self.small)

    cdef inline Py_ssize_t at(self, int i, int j) noexcept:
        return <Py_ssize_t>(j - self.first) * self.n + i

    cdef inline object get(self, Py_ssize_t place):
        return self.small[place] if self.big is None else self.big[place]

    cdef inline int sign(self, int i, int j) noexcept:
        # A big table keeps the signs of its entries in `small`.
        cdef int64_t entry = self.small[self.at(i, j)]
        return (entry > 0) - (entry < 0)

    cdef inline int put_big(self, Py_ssize_t place, entry) except -1:
        self.big[place] = entry
        self.small[place] = 1 if entry > 0 else -1 if entry else 0
        return 0

    cdef object twin(self, int k):
        columns = {j: [self.get(self.at(i, j)) for i in range(self.n)] for j in range(k, self.n)}
        return pivoting.Table(tuple([i for i in range(self.n) if self.role[i] == CHOSEN]), self.get(self.size), columns)


cdef Table new_table(int n, int first):
    cdef Table table = Table.__new__(Table)
    table.n, table.first, table.size = n, first, <Py_ssize_t>(n - first) * n
    table.role = <char *>allocate(n, 1)
    table.small = <int64_t *>allocate(table.size + 1, sizeof(int64_t))
    return table


cdef Table first_table(Q):
    return filled(new_table(len(Q), 0), [entry for row in Q for entry in row] + [1])


cdef Table filled(Table table, list entries):
    cdef Py_ssize_t place
    if max(entries) < SMALL and min(entries) > -SMALL:
        for place in range(table.size + 1):
            table.small[place] = entries[place]
    else:
        table.big = entries
        for place in range(table.size + 1):
            table.put_big(place, mpz(entries[place]))
    return table


cdef Table pivot(Table old, int k, int first, Meter meter, bint without_clashes=False):
    """The table of S + {k}, with its live columns from ``first`` on, and no rows that were dropped."""
    cdef int n = old.n, i, live = 0
    cdef Table new = new_table(n, first)
    for i in range(n):
        new.role[i] = DROPPED if without_clashes and old.role[i] == LIVE and clashes(old, k, i) else old.role[i]
        live += i >= first and new.role[i] == LIVE
    new.role[k] = CHOSEN
    if old.big is not None or not pivot_small(old, k, new):
        pivot_big(old, k, new, meter)
    meter.add(0.3 + 0.005 * (live * n if without_clashes else new.size))
    return new


cdef bint clashes(Table table, int k, int j) except -1:
    cdef Py_ssize_t kk = table.at(k, k), kj = table.at(k, j), jj = table.at(j, j)
    if table.small[kj] <= 0:
        return False
    if table.big is None:
        return <int128>table.small[kj] * table.small[kj] >= <int128>table.small[kk] * table.small[jj]
    return table.big[kj] * table.big[kj] >= table.big[kk] * table.big[jj]


cdef bint pivot_small(Table old, int k, Table new) noexcept:
    """Fill ``new`` with machine integers, and say whether they all fit."""
    cdef int64_t *lead = old.small + old.at(0, k)
    cdef int64_t *column
    cdef int64_t p = lead[k], D = old.small[old.size]
    cdef int128 entry
    cdef int i, j
    for j in range(new.first, new.n):
        if new.role[j] == LIVE:
            column = old.small + old.at(0, j)
            for i in range(new.n):
                if new.role[i] == DROPPED:
                    continue
                entry = (<int128>p * column[i] - <int128>lead[i] * column[k]) / D
                if entry >= SMALL or entry <= -SMALL:
                    return False
                new.small[new.at(i, j)] = <int64_t>entry
            new.small[new.at(k, j)] = -column[k]
    new.small[new.size] = p
    return True


cdef int pivot_big(Table old, int k, Table new, Meter meter) except -1:
    cdef int i, j
    cdef list lead = [old.get(old.at(i, k)) for i in range(old.n)]
    p, D = mpz(lead[k]), mpz(old.get(old.size))
    cdef double effort = 0.2 + p.bit_length() / 1000.0
    new.big = [0] * (new.size + 1)
    for j in range(new.first, new.n):
        if new.role[j] == LIVE:
            factor = mpz(old.get(old.at(k, j)))
            for i in range(new.n):
                if i == k:
                    new.put_big(new.at(i, j), -factor)
                elif new.role[i] == LIVE and new.first <= i < j:  # the Schur complement is symmetric
                    new.big[new.at(i, j)], new.small[new.at(i, j)] = new.big[new.at(j, i)], new.small[new.at(j, i)]
                elif new.role[i] != DROPPED:
                    meter.add(effort)
                    new.put_big(new.at(i, j), (p * old.get(old.at(i, j)) - factor * lead[i]) // D)
    new.put_big(new.size, p)
    return 0


include "_tree.pxi"
include "_colouring.pxi"


cdef double quotient(a, b) except? -1:
    """a/b for b > 0, to a few units in the last place. Extreme quotients come out extreme, but finite and nonzero."""
    cdef long a_shift = max(0, a.bit_length() - 100), b_shift = max(0, b.bit_length() - 100)
    return ldexp(float(a >> a_shift) / float(b >> b_shift), max(-600, min(600, a_shift - b_shift)))


@cython.final
@cython.no_gc
cdef class View:
    """A table at level k, as doubles by rows: the first k rows rounded up, and the quadratic form rounded down.

    As x >= 0, every sum then errs to the side that admits more. The margin also covers the rounding in those sums,
    and in the roots, which are computed by a backward stable formula.
    """
    cdef Table table
    cdef object exact
    cdef double *rows
    cdef double largest  # in the quadratic form; infinite if the table is beyond the range of doubles

    def __dealloc__(self):
        PyMem_Free(self.rows)


cdef View new_view(Table table, int k, unit, double margin):
    cdef View view = View.__new__(View)
    cdef int n = table.n, i, j
    cdef bint small = table.big is None and unit < SMALL
    cdef double entry, D = table.small[table.size], scaled = D * <double>unit if small else 0
    cdef bint extreme = False
    view.table, view.rows = table, <double *>allocate(n * (n - k), sizeof(double))
    if not small:
        big_D = table.get(table.size)
        big_scaled = big_D * unit
    for i in range(n):
        for j in range(k, n):
            if table.sign(i, j) == 0:
                continue
            if small:
                entry = table.small[table.at(i, j)] / (D if table.role[i] == CHOSEN else scaled)
            else:
                entry = quotient(table.get(table.at(i, j)), big_D if table.role[i] == CHOSEN else big_scaled)
            extreme = extreme or not 1e-60 < fabs(entry) < 1e60
            view.rows[i * (n - k) + j - k] = entry + fabs(entry) * (margin if i < k else -margin)
            if i >= k:
                view.largest = max(view.largest, fabs(entry))
    if extreme:
        view.largest = INFINITY
    return view


cdef bint applies(Table table, int k) noexcept:
    """Whether the table can hold anywhere but at 0, where the table of the empty support holds too."""
    cdef int i, j
    for i in range(k):
        for j in range(k, table.n):
            if table.sign(i, j) >= 0:
                break
        else:
            return False
    return True


class TooFar(Exception):
    """A coordinate is too large for a double."""


@cython.final
cdef class Enumeration:
    cdef int n, goal
    cdef bint relaxed, done
    cdef Table root
    cdef Meter meter
    cdef list levels, found
    cdef object bound, unit
    cdef double margin, ceiling, patience  # the ceiling is bound/unit, rounded up
    cdef long lowerings
    cdef double *x
    cdef double **pieces  # for each level: first, last, first, last, ...

    def __cinit__(self, Q, bound, int goal, bint relaxed, double patience, spend):
        cdef int n = len(Q), k
        cdef Table table
        self.n, self.goal, self.relaxed, self.meter = n, goal, relaxed, Meter(spend)
        self.root, self.bound, self.unit, self.found, self.levels = first_table(Q), bound, max(bound, 1), [], []
        self.margin = ldexp(4 * n + 64, -53)
        self.ceiling = 1 + self.margin
        self.x = <double *>allocate(n, sizeof(double))
        self.pieces = <double **>allocate(n, sizeof(double *))
        tables = [self.root]
        for k in range(n):
            views, larger = [], []
            for table in tables:
                self.meter.add(0.2 + n * (n - k) * (0.005 if table.big is None else 0.3))
                if relaxed or table is self.root or applies(table, k):
                    views.append(new_view(table, k, self.unit, self.margin))
                if k + 1 < n and table.sign(k, k) > 0:
                    larger.append(pivot(table, k, k + 1, self.meter))
            self.levels.append(views)
            self.pieces[k] = <double *>allocate(4 * len(views), sizeof(double))
            tables = larger if relaxed else tables + larger
        self.patience = self.meter.total + patience

    def __dealloc__(self):
        for k in range(self.n if self.pieces != NULL else 0):
            PyMem_Free(self.pieces[k])
        PyMem_Free(self.pieces)
        PyMem_Free(self.x)

    cdef int rounded_ranges(self, View view, int k, double *out) noexcept:
        """Write ranges that cover those of ``supports.table_ranges``, and return how many."""
        cdef int width = self.n - k, i, j, count = 0
        cdef double *x = self.x + k
        cdef double *row
        cdef double low = 0, high = INFINITY, offset, a, b = 0, c = 0, q
        cdef double ends[4]
        for i in range(0 if self.relaxed else k):
            row, offset = view.rows + i * width, 0
            for j in range(1, width):
                offset += row[j] * x[j]
            if row[0] > 0:
                low = max(low, -offset / row[0])
            elif offset < 0:
                return 0
            elif row[0] < 0:
                high = min(high, offset / -row[0])
            if low > high:
                return 0
        low, high = ceil(low), floor(high)
        if low > high:
            return 0
        for i in range(1, width):
            if x[i]:
                row, offset = view.rows + (k + i) * width, 0
                for j in range(1, width):
                    offset += row[j] * x[j]
                b += row[0] * x[i]
                c += offset * x[i]
        a, c = view.rows[k * width], c - self.ceiling
        # Solve a x^2 + 2 b x + c <= 0.
        ends[0], ends[1], ends[2], ends[3] = -INFINITY, INFINITY, 1, 0
        q = b * b - a * c
        if a == 0:
            if b != 0:
                ends[b > 0] = -c / (2 * b)
            elif c > 0:
                return 0
        elif q >= 0:
            q = -b - sqrt(q) if b > 0 else -b + sqrt(q)
            b, c = q / a, c / q if q else 0
            if a > 0:
                ends[0], ends[1] = min(b, c), max(b, c)
            else:
                ends[1], ends[2], ends[3] = min(b, c), max(b, c), INFINITY
        elif a > 0:
            return 0
        for i in range(2):
            out[2 * count], out[2 * count + 1] = max(low, ceil(ends[2 * i])), min(high, floor(ends[2 * i + 1]))
            count += out[2 * count] <= out[2 * count + 1]
        return count

    cdef int exact_ranges(self, View view, int k, double *out) except -1:
        cdef int count = 0
        if view.exact is None:
            view.exact = view.table.twin(k)
        self.meter.add(self.n * (1 + view.exact.determinant.bit_length() / 200.0 + self.unit.bit_length() / 200.0))
        for first, last in supports.table_ranges(view.exact, k, self.point(), self.bound, self.relaxed):
            if first > FAR:
                raise TooFar
            out[2 * count], out[2 * count + 1] = first, last if last <= FAR else 2 * FAR
            count += 1
        return count

    cdef Py_ssize_t ranges(self, int k) except -1:
        cdef list views = self.levels[k]
        cdef View view
        cdef double *out = self.pieces[k]
        cdef double total = 0, reach
        cdef int j, count
        for j in range(k + 1, self.n):
            total += self.x[j]
        for view in views:
            count, reach = 1, 1
            if view.largest < INFINITY:
                count = self.rounded_ranges(view, k, out)
                reach = total + out[2 * count - 1] + 1 if count else 0
            if count and (reach > FAR or 16 * self.margin * view.largest * reach * reach > self.ceiling):
                count = self.exact_ranges(view, k, out)
            out += 2 * count
        self.meter.add(0.02 + 0.015 * len(views))
        if self.meter.total > self.patience:
            raise supports.Impatient
        return (out - self.pieces[k]) // 2

    cdef int descend(self, int k) except -1:
        """Try the values of x_k in the same order as the twin's ``choices``."""
        cdef Py_ssize_t count = self.ranges(k), i
        cdef double *pieces = self.pieces[k]
        cdef double least = INFINITY, start = 0, value, nearest
        cdef long seen = self.lowerings
        cdef int side
        for i in range(count):
            if pieces[2 * i] < least:
                least = pieces[2 * i]
                start = floor((least + pieces[2 * i + 1]) / 2) if least else 0
        for side in range(2 if count else 0):
            value = start - side
            while not self.done:
                if seen != self.lowerings:
                    count, seen = self.ranges(k), self.lowerings
                nearest = -INFINITY if side else INFINITY
                for i in range(count):
                    if side and pieces[2 * i] <= value:
                        nearest = max(nearest, min(value, pieces[2 * i + 1]))
                    elif not side and pieces[2 * i + 1] >= value:
                        nearest = min(nearest, max(value, pieces[2 * i]))
                if fabs(nearest) == INFINITY:
                    break
                if nearest >= FAR:
                    raise TooFar
                self.x[k] = nearest
                if k:
                    self.descend(k - 1)
                else:
                    self.consider()
                value = nearest - 1 if side else nearest + 1
        return 0

    cdef tuple point(self):
        return tuple([<int64_t>self.x[i] for i in range(self.n)])

    cdef object norm(self):
        """Q[x], exactly."""
        cdef int i, j
        cdef double total = 0
        cdef int128 value = 0, row
        for i in range(self.n):
            total += self.x[i]
        if self.root.big is None and total < 2.0 ** 31:
            for i in range(self.n):
                row = 0
                for j in range(self.n):
                    row += <int128>self.root.small[i * self.n + j] * <int64_t>self.x[j]
                value += row * <int64_t>self.x[i]
            if value < SMALL:
                return <int64_t>value
        x = self.point()
        self.meter.add(self.n * self.n * (0.05 + self.unit.bit_length() / 10000.0))
        return int(sum([x[i] * sum([self.root.get(i * self.n + j) * x[j] for j in range(self.n)])
                        for i in range(self.n)]))

    cdef int consider(self) except -1:
        self.meter.add(0.3)
        value = self.norm()
        if 0 < value <= self.bound:
            if self.goal != ALL and value < self.bound:
                self.bound, self.found, self.done = value, [], self.goal == BELOW
                self.ceiling = max(quotient(value, self.unit), 1e-80) * (1 + self.margin)
                self.lowerings += 1
            self.found.append(self.point())
        return 0


def enumerate_vectors(Q, bound, goal, relaxed, patience, spend):
    """As ``supports.enumerate_vectors``."""
    cdef Enumeration search = Enumeration(Q, bound, goal, relaxed, patience, spend)
    try:
        search.descend(search.n - 1)
    except TooFar:
        return supports.enumerate_vectors(Q, bound, goal, relaxed, patience / 10, spend)
    search.meter.settle()
    return search.bound, search.found
