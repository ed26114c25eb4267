"""LP and MPS files, read exactly by HiGHS, which knows only floats.

It adds and halves numbers, for a range or a term that is repeated, and it drops tiny ones. But each number that it
returns is an affine function of the numerals in the file, and on short integers floats are exact. So it reads the
file once with zeros for all numerals, and once for each group of their digits. Those readings add up to the true one.
"""

import re
import tempfile
from collections.abc import Iterable, Iterator
from math import inf, isfinite
from pathlib import Path
from typing import Any
from unicodedata import decomposition

from .._sage import QQ, Scalar
from ..display import brief
from . import limits, mps
from .numerals import rational, significant_digits

INTEGERS = "the program has integer variables, and only real ones are supported"

_GROUP = 10**8  # a group of digits is below this. Even all the numerals of a file then add up to less than 2^53
_DOUBLE_DIGITS = 17  # with so many, a numeral names a double
_WHOLE = 1e20  # a smaller integer must be a double as it stands. A larger one is a way to write a huge bound
_COMMENT = re.compile(r"\\.*")
_TOKEN = re.compile(
    r"""[\^/]\s*[\d.]+                             # the 2 of a square or of a half, which is no coefficient
    | (?P<numeral>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) (?![\w.]*[ \t]*:)  # unless it is the label of a row
    | [^\s\\:+<>^=/*\[\]-]+                        # a name, which may hold digits
    """,
    re.VERBOSE | re.ASCII,
)
_INDEXED_NAME = re.compile(r"(?<![\w.])[A-Za-z_][\w.]*(?:\[[\w.,]+\])+")  # as Gurobi writes, and HiGHS cannot read
_TO_BRACES, _TO_BRACKETS = str.maketrans("[]", "{}"), str.maketrans("{}", "[]")
# Complaints in the log of HiGHS that do no harm here: repeated terms, an empty range, and tiny coefficients.
_HARMLESS = re.compile(r"appears more than once|summed|inconsistent bounds|below tol")
_UNTOLD = re.compile("not shown")  # it lists only ten, and the others may do harm

Place = tuple[Any, ...]  # the name of a part of the model, and the indices within it


def arguments(data: bytes) -> dict[str, Any]:
    """Those of ``quadratic_program``, for the program in a file of either format."""
    text = data.decode(errors="replace")
    if mps.recognizes(text):
        return _of_mps(mps.plain(text))
    return _of_lp(_COMMENT.sub("", text))


def _of_mps(plain: mps.Plain) -> dict[str, Any]:
    model = _read(plain.text, "mps")
    found = _arrays(plain.text, "mps", model, [plain.names[name] for name in model.lp_.col_names_])
    if plain.is_doubled:
        found["H"] = [[x / 2 for x in row] for row in found["H"]]
    return found | {"maximize": plain.maximize}


def _of_lp(text: str) -> dict[str, Any]:
    has_braces = "{" in text
    if not has_braces:
        text = _INDEXED_NAME.sub(lambda name: name[0].translate(_TO_BRACES), text)
    model = _read(text, "lp")
    names = [name if has_braces else name.translate(_TO_BRACKETS) for name in model.lp_.col_names_]
    if odd := next(filter(_is_no_name, names), None):
        advice = "write sums of a number times a name, with no round brackets, and with plain spaces and signs"
        raise ValueError(f"{brief(odd)!r} would be taken for the name of a variable: {advice}")
    return _arrays(text, "lp", model, names) | {"maximize": model.lp_.sense_.name == "kMaximize"}


def _is_no_name(name: str) -> bool:
    """HiGHS takes any word for a name, such as the (x of 2 (x + y), the ,5y of 1,5y, or a typeset square."""
    is_typeset = any(not c.isascii() and (not c.isalnum() or "<super>" in decomposition(c)) for c in name)
    return is_typeset or name.count("(") != name.count(")") or name.startswith(("(", ","))


def _read(text: str, suffix: str) -> Any:
    """HiGHS's model of the text, unless it has dropped or changed something, which it tells only in its log."""
    import highspy

    highs = highspy.Highs()
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, f"program.{suffix}"), Path(folder, "log")
        options: dict[str, Any] = {"log_to_console": False, "log_file": str(log)}
        options |= dict.fromkeys(("infinite_bound", "infinite_cost", "large_matrix_value"), inf)
        for option, value in options.items():
            highs.setOptionValue(option, value)
        path.write_bytes(text.encode())
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        report = log.read_text(errors="replace").replace(str(path), "the file")
    for kind in ("ERROR", "WARNING"):
        for complaint, line in re.findall(rf"(?m)^{kind}: *(.*)(?:\n *--> the file:(\d+))?", report):
            if _UNTOLD.search(complaint):
                raise ValueError("over ten rows repeat a variable or have a constant on the left: add up their terms")
            if not _HARMLESS.search(complaint):
                where = f"line {line}: " if line else ""
                raise ValueError(f"{where}this cannot be read whole as an {suffix.upper()} file: {complaint[:200]}")
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        raise ValueError(f"this is not an {suffix.upper()} file with variables")
    limits.require_program_size(highs.getNumCol(), highs.getNumRow())
    return highs.getModel()


def _exact_numbers(text: str, suffix: str, model: Any) -> dict[Place, Any]:
    """Those of the ``model`` of this text. One that is missing is zero."""
    tokens = [token for token in _TOKEN.finditer(text) if token["numeral"]]
    values = {numeral: _value(numeral) for numeral in {token[0] for token in tokens}}
    starts, ends = [0, *(token.end() for token in tokens)], [*(token.start() for token in tokens), len(text)]
    between = [text[start:end] for start, end in zip(starts, ends)]
    infinities = {place: x for place, x in _numbers(model) if not isfinite(x)}

    def reading(digits: dict[str, int]) -> dict[Place, int]:
        """The finite numbers with these in the place of the numerals. They are counted in halves."""
        filled = (f"{digits[token[0]]} {after}" for token, after in zip(tokens, between[1:]))
        other = _read(between[0] + "".join(filled), suffix)
        found = {place: 2 * x for place, x in _numbers(other) if x and place not in infinities}
        is_alike = other.lp_.col_names_ == model.lp_.col_names_ and other.lp_.num_row_ == model.lp_.num_row_
        if not is_alike or not all(x.is_integer() for x in found.values()):
            raise ValueError("it is not clear where a number ends and a name starts: put a space between them")
        return {place: int(x) for place, x in found.items()}

    base = reading(dict.fromkeys(values, 0))
    places = max((x.denominator().valuation(prime) for x in values.values() for prime in (2, 5)), default=0)
    scale = 10 ** int(places)  # makes all values integers
    totals = {place: scale * halves for place, halves in base.items()}
    for unit, digits in _groups({numeral: int(scale * x) for numeral, x in values.items()}):
        found = reading(digits)
        for place in found.keys() | base.keys():
            totals[place] = totals.get(place, 0) + unit * (found.get(place, 0) - base.get(place, 0))
    return {place: QQ((total, 2 * scale)) for place, total in totals.items()} | infinities


def _value(numeral: str) -> Scalar:
    """A numeral stands for its double, and so for the shortest decimal of that."""
    x, digits = float(numeral), significant_digits(numeral.lower())
    is_double = isfinite(x) and (x or not digits) and digits <= _DOUBLE_DIGITS
    if not is_double or (numeral.isdigit() and x < _WHOLE and int(numeral) != rational(repr(x))):
        raise ValueError(f"{brief(numeral)} does not fit a double, as numbers in this format must")
    return rational(repr(x))


def _groups(left: dict[str, int]) -> Iterator[tuple[int, dict[str, int]]]:
    """The digits of all these integers in the base ``_GROUP``, place by place, with the unit of each place."""
    unit = 1
    while any(left.values()):
        digits = {numeral: x % _GROUP for numeral, x in left.items()}
        if any(digits.values()):
            yield unit, digits
        unit, left = unit * _GROUP, {numeral: x // _GROUP for numeral, x in left.items()}


def _numbers(model: Any) -> Iterator[tuple[Place, float]]:
    lp = model.lp_
    yield ("constant",), lp.offset_
    vectors = {"f": lp.col_cost_, "lower": lp.col_lower_, "upper": lp.col_upper_}
    vectors |= {"least": lp.row_lower_, "most": lp.row_upper_}
    for name, entries in vectors.items():
        yield from (((name, i), float(x)) for i, x in enumerate(entries))
    for name, M in (("A", lp.a_matrix_), ("H", model.hessian_)):
        yield from (((name, i, j), x) for i, j, x in _entries(M.start_, M.index_, M.value_))


def _entries(starts: list[int], places: list[int], values: list[float]) -> Iterable[tuple[int, int, float]]:
    """The rows, the columns and the values of a matrix that is compressed by columns."""
    for j, (start, end) in enumerate(zip(starts, starts[1:])):
        yield from ((i, j, x) for i, x in zip(places[start:end], values[start:end]))


def _arrays(text: str, suffix: str, model: Any, names: list[str]) -> dict[str, Any]:
    """HiGHS holds the lower triangle of H, and gives each row two sides."""
    if integers := [name for name, kind in zip(names, model.lp_.integrality_) if kind.name != "kContinuous"]:
        raise ValueError(f"{INTEGERS}: {brief(', '.join(integers))}")
    numbers, n = _exact_numbers(text, suffix, model), len(names)

    def number(*place: Any) -> Any:
        return numbers.get(place, QQ.zero())

    found: dict[str, Any] = {"A": [], "b": [], "Aeq": [], "beq": [], "constant": number("constant"), "names": names}
    found["H"] = [[number("H", max(i, j), min(i, j)) for j in range(n)] for i in range(n)]
    found["f"] = [number("f", j) for j in range(n)]
    for name, absent in (("lower", -inf), ("upper", inf)):
        found[name] = [None if (x := number(name, j)) == absent else x for j in range(n)]
    for i in range(model.lp_.num_row_):
        row, least, most = [number("A", i, j) for j in range(n)], number("least", i), number("most", i)
        if least == most:
            found["Aeq"].append(row)
            found["beq"].append(most)
            continue
        for sign, side in ((1, most), (-1, least)):
            if sign * side != inf:
                found["A"].append([sign * x for x in row])
                found["b"].append(sign * side)
    return found
