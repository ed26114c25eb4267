"""Which search runs when. A new one needs its own file, and one row here.

The searches that apply to a block take turns, by counted effort, whose unit is about a microsecond. A search starts
once each running one has had that ``delay`` times its own share. From then on, effort is in proportion to ``share``.

No verdict depends on these numbers, and only their sizes count. A delay of 1e5 is a tenth of a second, within which the
searches before it settle most blocks. A share above 1 marks the likeliest search, and one below 1 a last resort.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..runtime.budget import Budget
from . import irrational, thin_factors, walk
from .core.block import Block
from .core.finding import Search
from .core.schedule import Entry, fallible, first_finding
from .projection import column_generation
from .rounding import interior, rigid, sparse_cliques, tiny_entries
from .screens import elimination
from .witnesses import horn, large_cliques, near_kernel


class Row(NamedTuple):
    name: str
    search: Callable[[Block, Budget], Search]
    applies: str  # words that must all be among the block's `traits`
    delay: float | Callable[[Block], float]
    share: float
    why: str


_SMALL_ORDER = 6  # up to here, the walk is quick
_MEDIUM_ORDER = 50  # up to here, so are linear programs with an equation for each entry
_FEW_EDGES = 100  # up to here, projection is quick on a block with zeros
_CYCLE_EFFORT = 1 / 6  # of one cycle on average, as most fail the cheap tests
_LONGEST_WAIT = 3e5  # for all cycles, which that allows up to order 28


def traits(block: Block) -> set[str]:
    if not block.rational:
        return {"irrational"}
    words = {"rational", "positive" if block.is_positive else "zeros"}
    if block.n <= _SMALL_ORDER:
        words.add("small")
    else:
        words |= {"larger", "medium" if block.n <= _MEDIUM_ORDER else "huge"}
    if not block.is_positive:
        words.add("few-edges" if block.edges <= _FEW_EDGES else "many-edges")
    return words


def _after_rounding(block: Block) -> float:
    """The effort by which the first attempt of interior rounding has mostly succeeded."""
    return 1e4 + 30 * block.n**2


def _after_horn(block: Block) -> float:
    """The effort by which a Horn witness has mostly been found."""
    return 3e3 + 10 * block.n**2


def _all_of_horn(block: Block) -> float:
    """The effort by which all cycles of a dense block have been tried, or else the most promising ones."""
    return min(_CYCLE_EFFORT * block.n**5 / 10, _LONGEST_WAIT)  # ten orders of five indices give the same cycle


def _one_fit_step(block: Block) -> float:
    return 2 * sum(len(near) ** 2 for near in block.neighbours)


HORN = "Horn witnesses", horn.search
WALK = "walk", walk.search
PROJECTION = "projection", column_generation.search
INTERIOR = "interior", interior.search
CHOLESKY = "Cholesky elimination", elimination.search
RIGID = "rigid factors", rigid.search
THIN = "thin factors", thin_factors.search
LARGE = "large witnesses", large_cliques.search
KERNEL = "near kernel", near_kernel.search
SPARSE = "sparse interior", sparse_cliques.search
TINY = "tiny entries", tiny_entries.search
INSIDE = "rational neighbours inside", irrational.from_inside
OUTSIDE = "rational neighbours outside", irrational.from_outside

# fmt: off
PORTFOLIO = {
    "auto": [
        #   search       applies to           delay            share   why
        Row(*HORN,       "small",             0,               100,    "has few cycles to try"),
        Row(*WALK,       "small",             5e3,             1 / 3,  "gives the shortest certificates"),
        Row(*PROJECTION, "small",             3e4,             1,      "reaches the boundary"),
        Row(*INTERIOR,   "small positive",    6e4,             1 / 3,  "gives the longest certificates"),
        Row(*INTERIOR,   "small zeros",       6e4,             1 / 6,  "likewise"),
        Row(*SPARSE,     "small zeros",       6e4,             1 / 6,  "likewise"),
        Row(*TINY,       "small",             2e5,             1 / 3,  "is seldom needed"),

        Row(*HORN,       "larger",            0,               1,      "finds most witnesses"),
        Row(*CHOLESKY,   "larger",            _after_horn,     2,      "was cut short as a screen, and is exact"),
        Row(*THIN,       "larger",            0,               4,      "is soon over, and gives the fewest terms"),
        Row(*LARGE,      "medium",            _after_horn,     1,      "finds those on more than five indices"),
        Row(*KERNEL,     "medium",            1e5,             1,      "is soon over, unless it has a witness"),
        Row(*LARGE,      "huge",              _after_horn,     1 / 10, "is slow where there is no such witness"),
        Row(*INTERIOR,   "larger positive",   0,               1,      "is the fastest way to a yes"),
        Row(*INTERIOR,   "larger many-edges", 0,               4,      "likewise"),
        Row(*INTERIOR,   "larger few-edges",  2e5,             1,      "is far longer to print than a projection"),
        Row(*RIGID,      "larger many-edges", 1e5,             4,      "reaches the boundary where rounding fails"),
        Row(*SPARSE,     "medium zeros",      3e5,             1,      "likewise"),
        Row(*SPARSE,     "huge zeros",        _one_fit_step,   1,      "cannot pause within a step"),
        Row(*PROJECTION, "medium",            _after_rounding, 1,      "reaches the boundary, and other witnesses"),
        Row(*PROJECTION, "huge",              _after_rounding, 1 / 4,  "has slow linear programs"),
        Row(*WALK,       "larger",            1e5,             1 / 10, "is mostly slower than the others"),
        Row(*TINY,       "larger",            1e5,             1,      "is seldom needed"),

        Row(*HORN,       "irrational",        0,               1,      "works over any real field"),
        Row(*WALK,       "irrational",        0,               1,      "likewise, and keeps its vectors integral"),
        Row(*INSIDE,     "irrational",        2e4,             1 / 2,  "settles the interior"),
        Row(*OUTSIDE,    "irrational",        2e4,             1 / 2,  "settles the exterior"),
    ],
    "projection": [
        Row(*PROJECTION, "rational",          0,               1,      "is what was asked for"),
        Row(*INSIDE,     "irrational",        0,               1,      "projects a rational matrix"),
        Row(*OUTSIDE,    "irrational",        0,               1,      "likewise"),
    ],
    "simplex": [  # only within a tolerance: otherwise `decide` runs the walk itself
        Row(*WALK,       "rational",          0,               1,      "is what was asked for"),
    ],
    "witnesses": [  # only within a tolerance, where these get a share of their own
        Row(*HORN,       "rational",          0,               4,      "finds most witnesses"),
        Row(*LARGE,      "larger",            _after_horn,     1,      "finds those on more than five indices"),
        Row(*KERNEL,     "medium",            _all_of_horn,    1,      "gives a long witness, with a long proof"),
    ],
    "interior": [
        Row(*INTERIOR,   "rational",          0,               1,      "is what was asked for"),
        Row(*SPARSE,     "zeros",             0,               1,      "likewise"),
        Row(*INSIDE,     "irrational",        0,               1,      "rounds a rational matrix"),
    ],
}
# fmt: on


def search(algorithm: str, block: Block, budget: Budget) -> Search:
    """The rows that apply, as one search."""
    words, entries = traits(block), []
    for row in PORTFOLIO[algorithm]:
        if words.issuperset(row.applies.split()):
            delay = row.delay(block) if callable(row.delay) else row.delay
            entries.append(Entry(fallible(row.name, row.search(block, budget), budget, block.n), delay, row.share))
    return first_finding(entries, budget)
