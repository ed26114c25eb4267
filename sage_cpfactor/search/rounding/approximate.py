"""A float factor whose error is within a tolerance is a proof, once it is rounded. This can only say yes."""

from collections.abc import Generator, Iterator
from functools import partial
from math import inf

import numpy as np

from ..._sage import QQ, Matrix, Scalar
from ...algebra.floats import Array, UnitDiagonal, nonnegative_fit
from ...algebra.matrices import cleared
from ...copositive.leaves.descent import low_points, settled
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.finding import Finding, Search
from ..core.fit import BRISK, MOST_WITH_FORM, Fit, FitWithForm
from ..core.merging import merged_columns
from .reflections import MILD, Attempt, attempts

# Shares of the tolerance. A float method aims at a smaller share than it must reach, since it only converges.
_FOR_ROOT_TARGET, _FOR_ROOT = 0.8, 0.98  # the root: projections converge slowly, so they aim well inside
_FOR_TARGET, _FOR_FACTOR = 0.97, 0.999  # the factor: a fit converges fast, so it can use nearly all
_FOR_ROUNDING = 0.9995  # half of what is left goes to rounding, and half covers the floats' view of the exact check
_FLOAT_ERROR = 1e-15  # of an entry at unit diagonal
_NOISE = 1.5  # times the typical size of an eigenvalue that errors within the tolerance would make
_HARMLESS = 1 / 4  # of the least slack. Leaving out a smaller eigenvalue changes no entry by more than that

# The attempts are narrow and wide in turn. A narrow one has a column for each unit of the likely rank, and gives the
# fewest terms. A wide one takes the safe rank times one of these, since spare columns make a factor easier to find.
_WIDTHS = (1.5, 2.5, 1.2)
_STRIDE = 10  # rounds of reflection between two looks
_PROGRESS = 0.7  # a look that does not multiply the least error by this has brought nothing
_IDLE_LOOKS, _MORE_IDLE_LOOKS = 30, 2  # after which an attempt ends. Each later one waits longer, for the slow cases
_IDLE_LOOKS_BEFORE_FIT = 5  # fewer will do if a long fit follows
_PROJECTIONS = 100  # alternating ones, for a root. They converge linearly, and soon or not at all

_SHORT_FIT = 3  # times the effort of the reflections goes into a short fit, and once more with each attempt
_FIT_ORDER = 24  # up to here, a system with an equation for each entry is cheap
_HIGH_RANK = 2 / 3  # of the order. At a lower rank, fresh starts do better than a long fit
_IDLE_FITS, _FIT_PROGRESS = 40, 0.8  # the fits end once so many in a row fail to multiply the error by this
_SHAKE = 0.1  # times the error: noise that frees the entries which a fit has left at zero
_EXCHANGES = 3  # rounds of new columns between two fits
_NEGLIGIBLE = 1e-9  # a column with no larger entry adds nothing that floats can see
_RADII = (0.1, 0.03, 0.01, 0.3)  # within which columns are taken for copies of one vector. The likeliest comes first
_NEAR = 1e-3  # the error from which the copies of a vector can be told from other vectors


class _Target:
    """The matrices within a tolerance of A. In floats at about unit diagonal, they are within ``slack`` of ``C``."""

    def __init__(self, A: Matrix, tolerance: Scalar, budget: Budget) -> None:
        Q, denominator = cleared(A)
        stretch = int((tolerance * denominator).denominator())  # makes the tolerance an integer too
        Q, self._denominator = [[x * stretch for x in row] for row in Q], denominator * stretch
        room = int(tolerance * self._denominator)
        # The scale of an index is that of its diagonal entry, but at least that of the tolerance.
        padded = [[max(x, room) if i == j else x for j, x in enumerate(row)] for i, row in enumerate(Q)]
        self._scaling, self.budget = UnitDiagonal(padded, budget), budget
        self.C = self._scaling.matrix + np.diag([(row[i] - padded[i][i]) / padded[i][i] for i, row in enumerate(Q)])
        sides = np.sqrt([room / row[i] for i, row in enumerate(padded)])
        self.slack = np.outer(sides, sides)
        self.values = np.linalg.eigvalsh(self.C)

    def is_in_reach(self, most: float) -> bool:
        """Whether floats resolve the tolerance, and it may hold a doubly nonnegative matrix of at most this rank."""
        leeway = self.slack.trace()  # no eigenvalue can move further
        is_doubly_nonnegative = (self.C + self.slack).min() >= 0 and self.values[0] >= -leeway
        return self.slack.min() >= _FLOAT_ERROR and is_doubly_nonnegative and (self.values > leeway).sum() <= most

    def ranks(self) -> tuple[int, int]:
        """The likely rank, which leaves out what errors would explain; and the safe one, which keeps nearly all."""
        noise = _NOISE * np.linalg.norm(self.slack) / len(self.C) ** 0.5
        likely = max(1, int((self.values > noise).sum()))
        return likely, max(likely, int((self.values > _HARMLESS * self.slack.min()).sum()))

    def holds(self, X: Array, share: float) -> bool:
        return bool((np.abs(X @ X.T - self.C) < share * self.slack - _FLOAT_ERROR).all())

    def nearest(self, X: Array, share: float) -> Array:
        """The nonnegative matrix within this share of the tolerance that is nearest to X X^T."""
        return np.maximum(np.clip(X @ X.T, self.C - share * self.slack, self.C + share * self.slack), 0)

    def fit(self, allowed: Array) -> Fit:
        return Fit(self.C, allowed, self.budget, slack=_FOR_TARGET * self.slack)

    def root(self, rank: int) -> Array:
        """R with at most this many columns, and R R^T within the tolerance if alternating projections soon reach it."""
        M = self.C
        for _ in range(_PROJECTIONS):
            self.budget.spend(effort.eigenvalues(len(M)))
            values, vectors = (part[..., -rank:] for part in np.linalg.eigh(M))
            R = vectors * np.sqrt(np.maximum(values, 0))
            if self.holds(R, _FOR_ROOT):
                break
            M = self.nearest(R, _FOR_ROOT_TARGET)
        positive = max(1, np.count_nonzero(values > 0))  # the other columns are zero, and come first
        return R[:, -positive:]

    def finding(self, X: Array) -> Finding | None:
        if not self.holds(X, _FOR_FACTOR):
            return None
        rounding = self._scaling.coarsest_rounding(X, partial(self.holds, share=_FOR_ROUNDING))
        if rounding is None:
            return None
        weight = QQ(4) ** -rounding.bits / self._denominator
        return Finding("rounding within the tolerance", [(weight, v) for v in rounding.vectors()])


def search(A: Matrix, tolerance: Scalar, seed: int, budget: Budget, most: int | None = None) -> Search:
    """A factor with at ``most`` this many columns, from one start after another."""
    target, widest = _Target(A, tolerance, budget), inf if most is None else most
    if not target.is_in_reach(widest):
        return
    if (np.abs(target.C) <= target.slack).all():
        yield Finding("zero matrix", [])
    if most == 0:
        return
    n, ranks = len(target.C), target.ranks()
    likely_root, safe_root = (target.root(int(min(rank, widest))) for rank in ranks)
    fits_long = n <= _FIT_ORDER and ranks[0] > _HIGH_RANK * n
    for attempt in attempts("factor within the tolerance", seed, budget):
        pairs_done, is_wide = divmod(attempt.number, 2)
        if is_wide:  # each pass through the widths adds a column
            passes, place = divmod(pairs_done, len(_WIDTHS))
            root, width = safe_root, int(safe_root.shape[1] * _WIDTHS[place]) + passes
        else:
            root, width = likely_root, likely_root.shape[1]
        start = budget.effort
        idle_looks = _IDLE_LOOKS_BEFORE_FIT if fits_long else _IDLE_LOOKS + _MORE_IDLE_LOOKS * attempt.number
        X = yield from _reflected(target, root, int(min(width, widest)), idle_looks, attempt)
        if n <= _FIT_ORDER and (is_wide or not fits_long):  # a long fit is too costly to risk on too few columns
            ends = inf if fits_long else budget.effort + (budget.effort - start) * (_SHORT_FIT + attempt.number)
            for finding in _fitted(target, X, widest, attempt.rng):
                yield finding
                if budget.effort > ends:
                    break


def _reflected(
    target: _Target, root: Array, width: int, idle_looks: int, attempt: Attempt
) -> Generator[Finding | None, None, Array]:
    """Reflect until that stalls, and return the best factor."""
    least, best, idle = inf, root, 0
    for U in attempt.reflections(root, partial(np.maximum, 0), width, MILD, _STRIDE):
        X = np.maximum(root @ U, 0)
        yield target.finding(X)
        error = np.linalg.norm(X @ X.T - root @ root.T)
        idle = 0 if error < _PROGRESS * least else idle + 1
        if error < least:
            least, best = error, X
        if idle > idle_looks or error < len(X) * _FLOAT_ERROR:
            break
    return best


def _fitted(target: _Target, X: Array, widest: float, rng: np.random.Generator) -> Search:
    """On the boundary, reflections only wander. Fit the columns, and exchange them for those the error asks for."""
    M, errors, narrowed_at = np.maximum(target.C, 0), [inf], _NEAR
    while len(errors) <= _IDLE_FITS or min(errors[-_IDLE_FITS:]) < _FIT_PROGRESS * min(errors[:-_IDLE_FITS]):
        errors.append(np.abs(X @ X.T - M).max())
        shaken = X + _SHAKE * errors[-1] * rng.random(X.shape)
        X, error = yield from target.fit(np.ones(X.shape, dtype=bool)).run(shaken, _FLOAT_ERROR, BRISK)
        if error < narrowed_at:
            narrowed_at = error / 10  # the next try waits for another digit
            yield from _narrowed(target, X, widest)
        for _ in range(_EXCHANGES):
            yield target.finding(X) if X.shape[1] <= widest else None
            M = target.nearest(X, _FOR_TARGET)
            try:
                X = _exchanged(X, M, target.budget)
            except np.linalg.LinAlgError:
                return


def _excess(X: Array, M: Array) -> Array:
    """The form that says by how much a new column would raise the error of X. Its largest entry is 1."""
    excess = X @ X.T - M
    form = excess + np.diag(excess.diagonal())  # the equations count an entry off the diagonal once, and a form twice
    return form / (np.abs(form).max() or 1)


def _exchanged(X: Array, M: Array, budget: Budget) -> Array:
    """The factor that is nearest to M on the directions of X, and on those at which X X^T falls most short of M."""
    form = _excess(X, M)
    new = [settled(form, x, budget)[1] for x in low_points(form, budget)]
    V = np.column_stack([X[:, X.max(axis=0) > _NEGLIGIBLE], *new])
    V /= np.linalg.norm(V, axis=0)
    i, j = np.triu_indices(len(M))
    weights = nonnegative_fit(V[i] * V[j], M[i, j], budget)
    return V[:, weights > 0] * np.sqrt(weights[weights > 0])


def _narrowed(target: _Target, X: Array, widest: float) -> Iterator[Finding | None]:
    """Merge the copies of each vector, keep the longest columns, and fit those on their own pattern.

    On the boundary, the fit of all the copies only creeps. This one converges fast, once it has the supporting form.
    """
    W, patterns = _excess(X, target.nearest(X, _FOR_TARGET)), set()
    for radius in _RADII:
        Y = merged_columns(X, radius, target.budget)
        longest = np.argsort(-np.linalg.norm(Y, axis=0), kind="stable")
        Y = Y[:, longest[: int(min(widest, len(longest)))]]
        if not Y.size or (pattern := (Y > 0).tobytes()) in patterns:
            continue
        patterns.add(pattern)
        Y, error = yield from target.fit(Y > 0).run(Y, _FLOAT_ERROR, BRISK)
        if error > _FLOAT_ERROR and W.any() and np.count_nonzero(Y) <= MOST_WITH_FORM:
            Y, _ = yield from FitWithForm(target.C, Y > 0, target.budget, W).run(Y, _FLOAT_ERROR, BRISK)
            Y, _ = yield from target.fit(Y > 0).run(Y, _FLOAT_ERROR, BRISK)
        yield target.finding(Y)
