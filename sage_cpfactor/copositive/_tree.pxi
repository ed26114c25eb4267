# The tree of cases. `tree.py` is its twin. The chosen indices come first in a table, and then the live ones.

cdef int VIOLATION = tree.VIOLATION, ZEROS = tree.ZEROS


cdef int least_lift(Table table, int j) noexcept:
    """The least sign in column j among the chosen rows, or 1."""
    cdef int i, least = 1
    for i in range(table.n):
        if table.role[i] == CHOSEN:
            least = min(least, table.sign(i, j))
    return least


cdef int count_live(Table table, int i, int sign) noexcept:
    """How many live columns have this sign in row i."""
    cdef int j, count = 0
    for j in range(table.n):
        count += table.role[j] == LIVE and table.sign(i, j) == sign
    return count


cdef bint has_negative(Table table, int j) noexcept:
    cdef int i
    for i in range(table.n):
        if table.role[i] == LIVE and table.sign(i, j) < 0:
            return True
    return False


cdef int reduce(Table table) noexcept:
    """As `Case.reduced` and then `next_place`, which is -1 if the case is closed."""
    cdef int i, j, count, fewest = table.n + 1, neediest = -1, most = 0, best = -1
    cdef bint changed = True
    while changed:
        changed = False
        for j in range(table.n):
            if table.role[j] == LIVE and (
                not has_negative(table, j) or (table.sign(j, j) <= 0 and least_lift(table, j) < 0)
            ):
                table.role[j], changed = DROPPED, True
    for i in range(table.n):
        if table.role[i] == CHOSEN:
            count = count_live(table, i, 1)
            if count < fewest:
                fewest, neediest = count, i
    for j in range(table.n):
        if table.role[j] == LIVE and (neediest < 0 or table.sign(neediest, j) > 0):
            count = count_live(table, j, -1)
            if count > most:
                most, best = count, j
    return best


cdef int collect(Table table, int goal, list labels, list vectors) except -1:
    """Drop the live columns whose diagonal is not positive, and keep the vectors that the goal is after."""
    cdef int i, j
    for j in range(table.n):
        if table.role[j] == LIVE and table.sign(j, j) <= 0:
            table.role[j] = DROPPED
            if least_lift(table, j) >= (goal == ZEROS):
                u = {labels[i]: int(table.get(table.at(i, j))) for i in range(table.n) if table.role[i] == CHOSEN}
                u[labels[j]] = int(table.get(table.size))
                vectors.append(u)
    return 0


def grow(list chosen, list live, lifts, C, D, int goal, list steps, spend):
    """As ``tree.grow``."""
    cdef Meter meter = Meter(spend)
    cdef list labels = chosen + live, vectors = [], entries = [0] * (len(chosen) * len(labels))
    cdef int k
    for k in range(len(live)):
        entries += [lift[k] for lift in lifts]
        entries += C[k]
    entries.append(D)
    cdef Table table = filled(new_table(len(labels), 0), entries)
    for k in range(len(chosen)):
        table.role[k] = CHOSEN
    cdef list stack = [table]
    while stack:
        table = stack[len(stack) - 1]
        if goal != VIOLATION:
            collect(table, goal, labels, vectors)
        k = reduce(table)
        if goal == VIOLATION and k >= 0:
            collect(table, goal, labels, vectors)
        if vectors and goal != ZEROS:
            del vectors[1:]
            break
        if k < 0:
            stack.pop()
            continue
        if steps is not None:
            steps.append(labels[k])
        table.role[k] = DROPPED
        stack.append(pivot(table, k, 0, meter, True))
    meter.settle()
    return vectors
