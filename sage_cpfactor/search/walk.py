"""The paper's walk as one search among the others."""

from ..algebra.embeddings import common_field
from ..algebra.matrices import cleared, from_rows
from ..certificates.factorization import CPFactorization
from ..runtime.budget import Budget
from ..voronoi.walker import NeighbourWalker
from .core.block import Block
from .core.finding import Finding, Search
from .core.schedule import patiently

_HIGHEST_ORDER = 20  # beyond this, the walk's first cone alone costs more than the other searches


def search(block: Block, budget: Budget) -> Search:
    if block.n > _HIGHEST_ORDER:
        return
    walker = NeighbourWalker(from_rows(block.Q, common_field(block.Q[0])))
    while (certificate := (yield from patiently(lambda: walker._advance(budget), budget))) is None:
        yield None
    if isinstance(certificate, CPFactorization):
        yield Finding("simplex", list(zip(certificate._coefficients, certificate._points)))
    else:
        yield Finding("simplex", witness=cleared(certificate.matrix())[0])
