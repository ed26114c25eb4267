"""LP and MPS files. HiGHS reads them, and whatever it would drop, round or guess is put right or refused here."""

import re
import tempfile
from collections.abc import Iterable
from math import inf, isfinite
from pathlib import Path
from typing import Any

from .._sage import QQ, Scalar
from ..display import brief
from ..errors import warn_caller
from . import limits
from .numerals import rational, significant_digits

INTEGERS = "the program has integer variables, and only real ones are supported"

_COMMENT = re.compile(r"(?m)\\.*|^\*.*")
_NUMERAL = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_DOUBLE_DIGITS = 17  # with so many, a numeral names a double
_SAFE_DIGITS = 13  # sums of numbers within so many places are still known after rounding
_STANDS_APART = 1e20  # such a number is a bound, and takes part in no sum
_SMALLEST_COEFFICIENT = 1e-12  # the least that HiGHS can be told to keep
_SECTION = re.compile(r"(?mi)^(ROWS|COLUMNS|RHS|RANGES|BOUNDS|QUADOBJ|QMATRIX|QSECTION\b.*|ENDATA)\s*$")
_SENSE = re.compile(r"(?mi)^(?:[ \t]*OBJSENSE?\s|\*SENSE:)\s*(\S+)")  # the second is how PuLP states it
_INDEXED_NAME = re.compile(r"(?<![\w.])[A-Za-z_][\w.]*(?:\[[\w.,]+\])+")  # as Gurobi writes, and HiGHS cannot read
_TO_BRACES, _TO_BRACKETS = str.maketrans("[]", "{}"), str.maketrans("{}", "[]")

# What the log of HiGHS says about a file that it has read.
_REPEATED = re.compile("appears more than once|summed")
_FIXED_COLUMNS = re.compile("fixed format parser|with spaces")
_EMPTY_RANGE = re.compile("inconsistent bounds")


class _Numbers:
    """From the doubles of HiGHS back to the numbers that a file means.

    A numeral stands for its double, and so for the shortest decimal of that. But HiGHS also halves and doubles
    numbers, and adds them in floats: for a range, or for a term that is repeated.
    """

    def __init__(self, text: str) -> None:
        self._written, self._used = set[float](), set[float]()
        for numeral in set(_NUMERAL.findall(_COMMENT.sub("", text).lower())):
            numeral = numeral.replace("d", "e")
            x, digits = float(numeral), significant_digits(numeral)
            is_double = isfinite(x) and (x or not digits) and digits <= _DOUBLE_DIGITS
            if not is_double or (numeral.isdigit() and x < _STANDS_APART and int(numeral) != rational(repr(x))):
                raise ValueError(f"{brief(numeral)} does not fit a double, as numbers in this format must")
            self._written.add(x)
        summands = [rational(repr(x)) for x in {1.0, *self._written} if x < _STANDS_APART]
        self._largest = max(summands)
        places = max(x.denominator().valuation(prime) for x in summands for prime in (2, 5))
        self._grid = 2 * QQ(10) ** places

    def exact(self, x: float, factors: tuple[Any, ...] = (1,)) -> Scalar:
        """The file may have written x times any of the ``factors``, the likeliest first."""
        for factor in factors:
            if self._is_written(x * factor):
                self._used.add(abs(x * factor))
                return rational(repr(float(x * factor))) / QQ(factor)
        if not self._sums_are_safe():
            raise ValueError(f"a range or a repeated term adds up to about {x}, which would be rounded: write the sum")
        return (QQ(float(x)) * self._grid).round() / self._grid

    def _is_written(self, x: float) -> bool:
        return abs(x) in self._written or abs(x) in (0, 1)

    def _sums_are_safe(self) -> bool:
        return bool(self._largest * self._grid < 10**_SAFE_DIGITS)

    def require_none_lost(self, has_sums: bool) -> None:
        """In a sum, a tiny number can vanish without a trace. HiGHS does not always tell that it ``has_sums``."""
        for x in self._written - self._used:
            if 0 < x < min(1, self._largest / 10**_SAFE_DIGITS):
                raise ValueError(f"{x} would be lost in a range or a repeated term: write the sum")
        if has_sums and not self._sums_are_safe():
            raise ValueError("beside numbers with so many digits, a range or a repeated term would be rounded")


def _read(data: bytes, suffix: str) -> tuple[Any, bool]:
    """HiGHS's model of the file, unless it has dropped or changed something, which it tells only in its log.

    The second item is whether it has added up repeated terms.
    """
    import highspy

    highs = highspy.Highs()
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, f"program.{suffix}"), Path(folder, "log")
        options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": _SMALLEST_COEFFICIENT}
        options |= dict.fromkeys(("infinite_bound", "infinite_cost", "large_matrix_value"), inf)
        for option, value in options.items():
            highs.setOptionValue(option, value)
        path.write_bytes(data)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        report = log.read_text(errors="replace").replace(str(path), "the file")
    if _FIXED_COLUMNS.search(report):  # its reader for those passes over integers, and misreads numerals
        raise ValueError("this MPS file has a name with a space, or a line with too many fields: names must be words")
    for kind in ("ERROR", "WARNING"):
        for complaint, line in re.findall(rf"(?m)^{kind}: *(.*)(?:\n *--> the file:(\d+))?", report):
            if not (_REPEATED.search(complaint) or _EMPTY_RANGE.search(complaint)):
                where = f"line {line}: " if line else ""
                raise ValueError(f"{where}this cannot be read whole as an {suffix.upper()} file: {complaint[:200]}")
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        raise ValueError(f"this is not an {suffix.upper()} file with variables")
    limits.require_program_size(highs.getNumCol(), highs.getNumRow())
    return highs.getModel(), bool(_REPEATED.search(report))


def _entries(starts: list[int], places: list[int], values: list[float]) -> Iterable[tuple[int, int, float]]:
    """The rows, the columns and the values of a matrix that is compressed by columns."""
    for j, (start, end) in enumerate(zip(starts, starts[1:])):
        yield from ((i, j, x) for i, x in zip(places[start:end], values[start:end]))


def _mps_sections(text: str) -> dict[str, list[list[str]]]:
    """The words of each line, by the name of the section."""
    _, *parts = _SECTION.split(_COMMENT.sub("", text))
    sections: dict[str, list[list[str]]] = {}
    for name, lines in zip(parts[::2], parts[1::2]):
        sections.setdefault(name.upper(), []).extend(filter(None, map(str.split, lines.splitlines())))
    return sections


def _mps_maximizes(text: str) -> bool:
    """HiGHS takes all but a few ways of saying so for a minimum."""
    senses = {word.lower() for word in _SENSE.findall(text)}
    if unknown := [word for word in senses if not re.fullmatch("(min|max)(imi[sz]e|imum)?", word)]:
        raise ValueError(f"the sense of the objective is {brief(unknown[0])!r}, but it must be MIN or MAX")
    if len({word[:3] for word in senses}) > 1:
        raise ValueError("the file asks both for a minimum and for a maximum")
    return any(word.startswith("max") for word in senses)


def _require_plain_mps(text: str, sections: dict[str, list[list[str]]], names: list[str]) -> None:
    """HiGHS takes the first free row for the objective, and a misspelt name in a bound for a new variable."""
    free = [words[1] for words in sections.get("ROWS", []) if len(words) > 1 and words[0].upper() == "N"]
    named = re.findall(r"(?mi)^[ \t]*OBJNAME\s+(\S+)", text)
    if named and named != free[:1]:
        raise ValueError(f"the objective is the row {brief(named[0])}: make that the first of type N")
    if len(free) > 1 and not named:
        note = "the file has several rows of type N: the first is the objective, and the others bind nothing"
        warn_caller(note, UserWarning)
    used = {word for name, lines in sections.items() if name != "BOUNDS" for words in lines for word in words}
    if unknown := [name for name in names if name not in used]:
        raise ValueError(f"there is a bound on {brief(unknown[0])}, which is not in the section COLUMNS")


def arguments(data: bytes) -> dict[str, Any]:
    """Those of ``quadratic_program``, for the program in a file of either format."""
    text = data.decode(errors="replace")
    sections = _mps_sections(text)
    is_mps = "ROWS" in sections
    is_renamed = not is_mps and "{" not in text and bool(_INDEXED_NAME.search(text))
    if is_renamed:
        data = _INDEXED_NAME.sub(lambda name: name[0].translate(_TO_BRACES), text).encode()
    model, has_repeats = _read(data, "mps" if is_mps else "lp")
    lp, hessian, numbers = model.lp_, model.hessian_, _Numbers(text)
    n, names = lp.num_col_, [name.translate(_TO_BRACKETS) if is_renamed else name for name in lp.col_names_]
    if integers := [name for name, kind in zip(names, lp.integrality_) if kind.name != "kContinuous"]:
        raise ValueError(f"{INTEGERS}: {brief(', '.join(integers))}")
    if is_mps:
        _require_plain_mps(text, sections, names)
    maximize = _mps_maximizes(text) if is_mps else lp.sense_.name == "kMaximize"

    H, rows = [[QQ.zero()] * n for _ in range(n)], [[QQ.zero()] * n for _ in range(lp.num_row_)]
    for i, j, x in _entries(hessian.start_, hessian.index_, hessian.value_):
        H[i][j] = H[j][i] = numbers.exact(x, (1,) if is_mps else (1, 0.5) if i == j else (2, 1))
    for i, j, x in _entries(lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_):
        rows[i][j] = numbers.exact(x)

    def ends(values: Iterable[float], absent: float) -> list[Any]:
        return [None if x == absent else numbers.exact(x) if isfinite(x) else x for x in values]

    found: dict[str, Any] = {"H": H, "A": [], "b": [], "Aeq": [], "beq": []}
    found["f"] = list(map(numbers.exact, lp.col_cost_))
    for row, low, high in zip(rows, ends(lp.row_lower_, -inf), ends(lp.row_upper_, inf)):
        if low is not None and low == high:
            found["Aeq"].append(row)
            found["beq"].append(high)
            continue
        for sign, side in ((1, high), (-1, low)):
            if side is not None:
                found["A"].append([sign * x for x in row])
                found["b"].append(sign * side)
    found |= {"lower": ends(lp.col_lower_, -inf), "upper": ends(lp.col_upper_, inf)}
    found |= {"constant": numbers.exact(lp.offset_), "maximize": maximize, "names": names}
    numbers.require_none_lost(has_repeats or bool(is_mps and sections.get("RANGES")))
    return found
