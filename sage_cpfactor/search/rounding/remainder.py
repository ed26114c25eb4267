"""Factor a matrix that is close to a multiple of J + cI, exactly and with few terms."""

from ..._sage import QQ, Matrix
from ...algebra.matrices import cleared, spread
from ...runtime.budget import Budget
from ..core.finding import Terms
from ..screens.dominance import dominant_terms


def diagonal_weight(r: int) -> int:
    """The c for which matrices of order r near J + cI can be factored here."""
    return 6 * r


def factor(M: Matrix, budget: Budget, levels: int = 2) -> Terms | None:
    """Factor the rational M, whose entries are within about a fifth of those of J + cI times some number.

    Diagonal dominance alone would take a term for each pair of indices. Here one term for each index of the first
    half clears its entries in the second half, and then each half is factored on its own. Every level halves the
    number of terms, and doubles the length of the entries.
    """
    r = M.nrows()
    if min(M.list()) < 0:
        return None
    if levels == 0 or r <= 2:
        Q, denominator = cleared(M)
        terms = [(c / denominator, v) for c, v in dominant_terms(Q, [1] * r, budget)]
        return terms if all(c > 0 for c, _ in terms) else None
    half = r // 2
    cross = M[:half, half:]
    rows, denominator = cleared(cross)
    lead = 4 * half * (sum(map(sum, rows)) // (half * (r - half)) + 1)
    budget.spend(r * r)
    first = factor(M[:half, :half] - QQ((lead, denominator)), budget, levels - 1)
    second = factor(M[half:, half:] - cross.transpose() * cross * QQ((denominator, lead)), budget, levels - 1)
    if first is None or second is None:
        return None
    terms = [(QQ((1, lead * denominator)), (*spread([lead], [i], half), *row)) for i, row in enumerate(rows)]
    return terms + [(c, v + (0,) * (r - half)) for c, v in first] + [(c, (0,) * half + v) for c, v in second]
