"""A symmetric matrix of Sage's polynomials, or of expressions of Sage or SymPy, as rational polynomials."""

from itertools import combinations
from typing import Any

from ..._sage import QQ, Polynomial, PolynomialRing, latex
from ...display import brief, latex_greek
from ...runtime.budget import Budget
from ..data import Data, Rules
from ..expressions import is_symbolic, terms, variables

MAX_DEGREE = 100  # of an entry, so that a determinant stays far below the largest exponent that Singular can hold
_RULES = Rules(
    degree=MAX_DEGREE,
    beyond_degree=f"the limit is {MAX_DEGREE}",
    if_irrational="make it a parameter, and give its value when you evaluate or plot the conditions",
    if_no_polynomial="make that a parameter of its own",
    ignores_assumptions=True,
)


def polynomial_ring(names: tuple[str, ...]) -> Any:
    """Sage's rings need a generator, so a matrix of numbers gets one that it does not use."""
    return PolynomialRing(QQ, len(names) or 1, names or "x")


def parameters(rows: list[list[Any]]) -> dict[str, str]:
    """The names in their order, each with its LaTeX."""
    entries = [x for row in rows for x in row]
    names = variables(entries)
    for name in names:
        if not (name[:1].isalpha() and name.replace("_", "").isalnum()):
            raise ValueError(f"a parameter is called {brief(name)}: use letters, digits and _, as in lambda_1")
    symbols = {name: str(latex(x)) for name, x in zip(names, polynomial_ring(names).gens())}
    symbols |= {str(x): str(latex(x)) for entry in entries if is_symbolic(entry) for x in entry.variables()}
    return {name: latex_greek(symbol) for name, symbol in symbols.items()}


def polynomial_rows(rows: list[list[Any]], ring: Any, budget: Budget) -> list[list[Polynomial]]:
    data, names = Data(budget, _RULES), ring.variable_names()

    def polynomial(i: int, j: int) -> Polynomial:
        found = terms(rows[i][j], f"entry ({i}, {j})", data)
        return ring({tuple(map(factors.count, names)): c for factors, c in found.items()})

    M = [[polynomial(i, j) for j in range(len(rows))] for i in range(len(rows))]
    for i, j in combinations(range(len(M)), 2):
        if M[i][j] != M[j][i]:
            found = f"entry ({i}, {j}) is {brief(M[i][j])} but entry ({j}, {i}) is {brief(M[j][i])}"
            raise ValueError(f"{found}: the matrix must be symmetric")
    return M
