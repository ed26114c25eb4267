"""Inequalities far from the origin, such as the bound 10^6 that stands for none, are left out at first.

Floats measure each slack by its range, so beside a far constraint they cannot see what happens near the origin. But a
lower bound holds all the more with further constraints, and it is the minimum if its point satisfies those too.
"""

from collections.abc import Sequence
from itertools import pairwise

from ..._sage import QQ, Scalar, Vector, vector
from ...algebra.matrices import spread
from ...checks.optimum import Bound, Piece, Program

_FAR = 30  # times the next smaller length in a program. From about 100 on, floats start to lose their way


class Needed(Exception):
    """Ends a search whose best point violates an inequality that was left out."""


def nearer_rows(program: Program) -> list[tuple[int, ...]]:
    """The places of the inequalities that are worth a search on their own, the fewest first."""
    distances = list(map(_distance, program.G.rows()))
    lengths = {*map(abs, distances), *(abs(_distance(row)) for row in program.E.rows()), _turning_length(program)}
    limits = [near for near, far in pairwise(sorted(lengths - {0})) if far > _FAR * near]
    choices = (tuple(i for i, distance in enumerate(distances) if distance <= limit) for limit in limits)
    return [rows for rows in dict.fromkeys(choices) if len(rows) < len(distances)]


def _distance(row: Vector) -> Scalar:
    """About how far from the origin the affine function vanishes. It is negative if the function is negative there."""
    *slopes, constant = row
    return constant / max(map(abs, slopes)) if any(slopes) else QQ.zero()


def _turning_length(program: Program) -> Scalar:
    """About how far from the origin the quadratic part of the objective catches up with the linear part."""
    quadratic, linear = program.Q[:-1, :-1], program.Q[-1, :-1]
    return max(map(abs, linear.list())) / max(map(abs, quadratic.list())) if quadratic else QQ.zero()


def with_all_rows(bound: Bound, rows: Sequence[int], count: int) -> Bound:
    """A bound under the inequalities at these places, as one under all ``count`` of them."""
    missing = count - len(rows)

    def place(i: int) -> int:
        """After the inequalities come e, the cuts and the equations."""
        return rows[i] if i < len(rows) else i + missing

    def renumbered(piece: Piece) -> Piece:
        size = len(piece.weights)
        return piece._replace(
            weights=vector(QQ, spread(piece.weights, list(map(place, range(size))), size + missing)),
            slacks=list(map(place, piece.slacks)),
            products=[(place(i), place(j), c) for i, j, c in piece.products],
        )

    return bound._replace(cases=[renumbered(case) if isinstance(case, Piece) else case for case in bound.cases])
