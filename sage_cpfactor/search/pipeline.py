"""From any symmetric matrix to a finding: split it into blocks, screen each, and run the portfolio on the rest."""

from dataclasses import dataclass, replace

from .._sage import QQ
from ..algebra.embeddings import require_exact
from ..algebra.matrices import Rows, cleared, from_rows
from ..runtime.budget import Budget
from .core.block import Block
from .core.finding import Search
from .core.reductions import by_blocks, descaled, rescaled
from .screens import sequence
from .screens.doubly_nonnegative import not_doubly_nonnegative


@dataclass(frozen=True)
class Pipeline:
    """The methods that ``algorithm`` names. Unless the caller wants a ``constructive`` answer, a theorem will do."""

    algorithm: str
    constructive: bool
    seed: int
    budget: Budget

    def search(self, Q: Rows) -> Search:
        require_exact(Q)
        self.budget.report("screens", f"order {len(Q)}")
        if (witness := not_doubly_nonnegative(Q, self.budget)) is not None:
            return iter([witness])
        self.budget.report("screens", "doubly nonnegative")
        return by_blocks(Q, self._on_block, self.budget)

    def _subproblem(self, Q: Rows, algorithm: str | None = None) -> Search:
        """For a remainder, whose terms are needed, so that no theorem will do."""
        return replace(self, algorithm=algorithm or self.algorithm, constructive=True).search(Q)

    def _on_block(self, Q: Rows) -> Search:
        """Search a simpler matrix, whose entry (i, j) is that of the block divided by c d_i d_j."""
        d, c, corner = [1] * len(Q), QQ.one(), Q[0][0]
        # An irrational multiple of a rational matrix gets the searches for rational ones.
        if not isinstance(corner, int) and all(x / corner in QQ for row in Q for x in row):
            Q, denominator = cleared(from_rows([[QQ(x / corner) for x in row] for row in Q]))
            c = corner / denominator
        if isinstance(Q[0][0], int) and len(Q) > 2:  # order 2 keeps its scale, and with it the paper's Farey path
            Q, d, content = descaled(Q, self.budget)
            c *= content
        for finding in self._findings(Block(Q, self.seed, self._subproblem, self.budget)):
            yield None if finding is None else rescaled(finding, d, c)

    def _findings(self, block: Block) -> Search:
        if self.algorithm == "auto":
            yield sequence.screen(block, self.constructive, self.budget)
        from . import portfolio  # which loads NumPy

        yield from portfolio.search(self.algorithm, block, self.budget)
