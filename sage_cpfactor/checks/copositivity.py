"""Is this a proof that B is copositive? It is a list of steps, in JSON, each of which deals with the next open case.

``docs/formats.md`` states the rules, and why they are sound. A step that is not even well formed is a ``ValueError``.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from math import gcd, lcm
from typing import Any

from gmpy2 import mpq

from .._sage import QQ, Matrix
from ..algebra.matrices import Rows, cleared, dot, evaluate
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from . import Flaw
from .cases import Case, clash

Step = int | dict[str, Any]

MOST_NUMBERS = 10_000_000  # in one proof
_RATIONAL = re.compile(r"-?[0-9]{1,1000000}(/0*[1-9][0-9]{0,999999})?")


def flaw(B: Matrix, steps: Any, margin: Any, budget: Budget, visit: Callable[[Case], Any] = id) -> Flaw:
    """The steps are for B with its diagonal times 1 - ``margin``. A positive one makes B strictly copositive.

    ``visit`` sees each case before its signs are used.
    """
    if size(listed(steps)) > MOST_NUMBERS:
        raise ValueError(f"the proof has more than {MOST_NUMBERS:,} numbers, which is the limit")
    if margin < 0 or (margin > 0 and not all(x > 0 for x in B.diagonal())):
        return "a proof of strict copositivity needs a positive margin and a positive diagonal"
    checker = Checker(*first_case(*cleared(B), margin), budget, visit)
    try:
        checker.take(steps)
        checker.finish()
    except InvalidCertificate as error:
        return str(error)
    return None


class Checker:
    """Follows a proof as its steps come, so that it need not be kept. A flaw raises ``InvalidCertificate``."""

    def __init__(self, first: Case, unit: Any, budget: Budget, visit: Callable[[Case], Any] = id) -> None:
        self._cases, self._unit, self._budget, self._visit = [first], unit, budget, visit
        self._number = 0

    def take(self, steps: Iterable[Any]) -> None:
        for step in steps:
            self._number += 1
            case = self._next_open_case()
            if case is None:
                raise InvalidCertificate(f"the proof is complete before its step {self._number}")
            try:
                self._cases += reversed(follow(case, step, self._unit, self._budget))
            except InvalidCertificate as error:
                raise InvalidCertificate(f"step {self._number} of the proof fails: {error}") from None
            except ValueError as error:
                raise ValueError(f"step {self._number} of the proof is malformed: {error}") from None

    def finish(self) -> None:
        require(self._next_open_case() is None, "the proof ends before all its cases are closed")

    def _next_open_case(self) -> Case | None:
        while self._cases:
            self._visit(self._cases[-1])
            case = self._cases.pop().reduced()
            self._budget.spend(5 + len(case.live) ** 2 / 2)
            if case.live:
                return case
        return None


def refutes(Q: Rows, v: Sequence[Any], strict: bool) -> bool:
    """Whether v shows that Q is not copositive, or not strictly so."""
    if len(v) != len(Q) or min(v) < 0 or not any(v):
        return False
    value = evaluate(Q, v)
    return bool(value <= 0 if strict else value < 0)


def first_case(Q: Rows, denominator: int = 1, margin: Any = 0) -> tuple[Case, Any]:
    """All indices of Q/denominator are live. Each case's Schur complement is C/D times the unit that comes too."""
    if margin:
        above, below = int(margin.numerator()), int(margin.denominator())
        Q = [[x * (below - above * (i == j)) for j, x in enumerate(row)] for i, row in enumerate(Q)]
        denominator *= below
    content = (gcd(*(x for row in Q for x in row)) or 1) if Q and isinstance(Q[0][0], int) else 1
    Q = Q if content == 1 else [[x // content for x in row] for row in Q]
    return Case([], list(range(len(Q))), [], Q, 1), mpq(content, denominator)


def follow(case: Case, step: Any, unit: Any, budget: Budget) -> Sequence[Case]:
    """The cases that remain of this one after the step."""
    if type(step) is int:
        (k,) = _places(case, [step])
        require(case.C[k][k] > 0, f"the Schur complement is not positive at index {step}")
        return case.branches(k)
    rule = step.get("rule") if isinstance(step, dict) else None
    if rule == "split":
        part = sorted(_places(case, step.get("part")))
        rest = sorted(set(range(len(case.live))) - set(part))
        require(bool(part and rest), "one of the two parts is empty")
        require(all(case.C[i][j] >= 0 for i in part for j in rest), "a negative entry joins the two parts")
        return case.within(part), case.within(rest)
    if rule == "eliminate":
        case = case.whole()
        require(bool(listed(step.get("block"))), "the block is empty")
        for index in step["block"]:
            (k,) = _places(case, [index])
            require(case.C[k][k] > 0, "the block is not positive definite")
            budget.spend(len(case.live) ** 2 / 2)
            case = case.eliminating(k)
        return [case]
    if rule == "semidefinite":
        _semidefinite(case.whole(), step, unit, budget)
    elif rule == "cliques":
        _cliques(case, step, budget)
    else:
        raise ValueError("it is neither an index nor one of the rules")
    return []


def _semidefinite(case: Case, step: dict[str, Any], unit: Any, budget: Budget) -> None:
    """Scaled, and less a nonnegative matrix, B is L L^T plus a diagonally dominant matrix, beside its kernel."""
    C, m = case.C, len(case.live)
    (times,), scale = numbers([step.get("times")]), numbers(step.get("scale"))
    N, kernel, L = (list(map(numbers, listed(step.get(key)))) for key in ("subtract", "kernel", "factor"))
    require(len(scale) == m and times > 0 and all(s > 0 for s in scale), "each index needs a positive scale")
    require(list(map(len, N)) == list(range(1, m + 1)), "what is subtracted is not a triangle of the right size")
    require(all(min(row) >= 0 for row in N), "a negative number is subtracted")
    times, D = mpq(times) * unit, case.D
    if hasattr(C[0][0], "parent"):  # Sage does not mix its fields with gmpy2
        times, scale = QQ(times), list(map(QQ, scale))
        N, kernel, L = ([list(map(QQ, row)) for row in table] for table in (N, kernel, L))
    times, P = times / D, []
    for i, row in enumerate(budget.metered(N, m)):
        factor = times * scale[i]
        P.append([factor * s * c - x for s, c, x in zip(scale, C[i], row)])
    P = [row + [later[i] for later in P[i + 1 :]] for i, row in enumerate(P)]
    free = set(range(m))
    for x in budget.metered(kernel, m * m / 2):
        require(len(x) == m and any(x) and not any(dot(row, x) for row in P), "a vector is not in the kernel")
        last = max(i for i in range(m) if x[i])
        require(last in free, "two vectors of the kernel end at the same index")
        free.remove(last)
    require(len(L) == len(free), "the factor does not have a row for each index that is left")
    rows, slack = list(zip(sorted(free), L)), dict.fromkeys(free, 0)
    for count, (i, left) in enumerate(budget.metered(rows, m * m / 50)):
        slack[i] += P[i][i] - dot(left, left)
        for j, right in rows[:count]:
            rest = abs(P[i][j] - dot(left, right))
            slack[i], slack[j] = slack[i] - rest, slack[j] - rest
    require(all(x >= 0 for x in slack.values()), "the factor does not leave a diagonally dominant rest")


def compatible(C: Rows, weights: Sequence[int], capacity: int, budget: Budget) -> list[int] | None:
    """For each place, the bits of those that do not clash with it; None if an entry is too negative for the weights."""
    require(len(weights) == len(C) and all(0 <= w < capacity for w in weights), "each index needs a weight")
    require(all(row[i] > 0 for i, row in enumerate(C)), "the diagonal is not positive")
    graph = [0] * len(C)
    above = [w * row[i] for i, (w, row) in enumerate(zip(weights, C))]
    for i, row in enumerate(budget.metered(C, len(C) / 3)):
        for j, x in enumerate(row[:i]):
            if x < 0 and x * x * (capacity - weights[i]) * (capacity - weights[j]) > above[i] * above[j]:
                return None
            if x <= 0 or not clash(C, i, j):
                graph[i] |= 1 << j
                graph[j] |= 1 << i
    return graph


def _cliques(case: Case, step: dict[str, Any], budget: Budget) -> None:
    """C is copositive on each set of weight at most 1. Colourings show that no heavier set is free of clashes."""
    fractions = numbers(step.get("weights"))
    capacity = lcm(*(int(w.denominator) for w in fractions))
    weights = [int(w * capacity) for w in fractions]
    graph = compatible(case.C, weights, capacity, budget)
    if graph is None:
        raise InvalidCertificate("an entry is too negative for the weights")
    place = {index: k for k, index in enumerate(case.live)}
    open_sets = [((1 << len(weights)) - 1, capacity)]
    for node in listed(step.get("tree")):
        budget.spend(20)
        require(bool(open_sets) and bool(listed(node)), "the colourings do not fit their tree")
        candidates, room = open_sets.pop()
        branches, *colours = (_places(case, indices, place) for indices in node)
        children = []
        for k in branches:
            require(bool(candidates >> k & 1), "a branch is not a candidate")
            candidates &= ~(1 << k)
            children.append((candidates & graph[k], room - weights[k]))
        open_sets += reversed(children)
        for colour in filter(None, colours):
            joined = 0
            for k in colour:
                require(not joined >> k & 1, "two indices of one colour do not clash")
                joined |= graph[k]
                candidates &= ~(1 << k)
            room -= max(map(weights.__getitem__, colour))
        require(not candidates and room >= 0, "a colouring leaves out an index, or is too heavy")
    require(not open_sets, "the colourings end before their tree does")


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise InvalidCertificate(otherwise)


def listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError("a list is missing")
    return value


def _places(case: Case, indices: Any, place: dict[int, int] | None = None) -> list[int]:
    if not set(map(type, listed(indices))) <= {int}:
        raise ValueError("an index is not a whole number")
    require(len(set(indices)) == len(indices), "it names an index twice")
    try:
        return list(map(place.__getitem__ if place else case.live.index, indices))
    except (KeyError, ValueError):
        raise InvalidCertificate("it names an index that is not live") from None


def numbers(texts: Any) -> list[Any]:
    if not all(isinstance(x, str) and _RATIONAL.fullmatch(x) for x in listed(texts)):
        raise ValueError('a number is not a string such as "-3/7", of at most a million digits')
    return [mpq(x) if "/" in x or len(x) > 40 else int(x) for x in texts]


def size(value: Any) -> int:
    """How many numbers and words there are in some steps."""
    total, parts = 0, [value]
    while parts:
        part = parts.pop()
        items = list(part.values()) if isinstance(part, dict) else part if isinstance(part, list) else ()
        inner = [] if set(map(type, items)) <= {int, str} else [x for x in items if isinstance(x, list | dict)]
        total += len(items) - len(inner)
        parts += inner
    return total
