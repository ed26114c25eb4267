"""The arguments of ``quadratic_program``, from a file of LP, MPS, MATLAB or NumPy."""

import os
import re
import tempfile
from collections.abc import Iterable
from math import inf, isfinite
from pathlib import Path
from typing import Any, BinaryIO

from .._sage import QQ, Scalar
from ..display import brief
from ..errors import warn_caller
from ..runtime.signals import shield_in_thread
from . import limits
from .binary import arrays, matlab
from .binary.archives import Allowance, gunzipped, members
from .numerals import rational, significant_digits

Arguments = dict[str, Any]

_NAMES = {  # for each argument, what MATLAB's quadprog and the published collections call it
    "H": ("H",),
    "f": ("f",),
    "A": ("A", "Aineq"),
    "b": ("b", "bineq"),
    "Aeq": ("Aeq",),
    "beq": ("beq",),
    "lower": ("lower", "lb", "LB"),
    "upper": ("upper", "ub", "UB"),
    "constant": ("constant", "cons"),
    "maximize": ("maximize",),
    "names": ("names",),
}
_SETTINGS = ("x0", "options", "solver")  # of a local solver, which say nothing about the program
_INTEGERS = "has integer variables, and only real ones are supported"

_COMMENT = re.compile(r"(?m)\\.*|^\*.*")
_NUMERAL = re.compile(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_DOUBLE_DIGITS = 17  # with so many, a numeral names a double
_SAFE_DIGITS = 13  # sums of numbers within so many places are still known after rounding
_STANDS_APART = 1e20  # such a number is a bound, and takes part in no sum


def read_program(path: str | os.PathLike[str]) -> Arguments:
    """The quadratic program in a file, as a dictionary for ``quadratic_program(**arguments)``.

    The file is in the LP or the MPS format, or is a ``.mat`` or ``.npz`` file with the arrays ``H``, ``f``, ``A``,
    ``b``, ``Aeq``, ``beq``, ``lb`` and ``ub``. It may be in gzip. Its form is detected. A ``ValueError`` starts with
    the path.
    """
    with shield_in_thread(), open(os.path.expanduser(path), "rb") as file:
        return of_stream(file, os.fspath(path))


def of_stream(file: BinaryIO, path: str) -> Arguments:
    try:
        data, allowance = Allowance().read(file, limits.SIZE_EXCEEDED), Allowance()
        if data.startswith(b"\x1f\x8b"):
            data = gunzipped(data, allowance)
        if data.startswith(b"PK"):
            parts = members(data, allowance).items()
            return _named((name.removesuffix(".npy"), arrays.array_in(part)) for name, part in parts)
        if data.startswith(b"MATLAB 7.3"):
            raise ValueError("this is a MATLAB file of version 7.3: save it with the option -v7")
        if matlab.recognizes(data):
            return _named(_unpacked(list(matlab.values(data, allowance))))
        return _by_highs(data.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _unpacked(variables: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """The fields of a lone structure, which is how MATLAB passes a whole problem."""
    if len(variables) == 1 and (value := variables[0][1]) is not None and value.dtype.names and value.size == 1:
        return [(name, value[name].item()) for name in value.dtype.names]
    return variables


def _named(variables: Iterable[tuple[str, Any]]) -> Arguments:
    known, arguments = {name: key for key, names in _NAMES.items() for name in names}, Arguments()
    for name, value in variables:
        if name in _SETTINGS or (value is not None and 0 in value.shape):
            continue
        if name == "intcon":
            raise ValueError(f"the program {_INTEGERS}")
        if value is None:
            raise ValueError(f"{brief(name) or 'a variable'} holds objects, which are not read: save plain numbers")
        if name not in known:
            raise ValueError(f"{brief(name)!r} has no meaning here, where the names are {', '.join(known)}")
        if known[name] in arguments:
            raise ValueError(f"{name} is given twice, under different names")
        arguments[known[name]] = arrays.checked(value)
    if "H" not in arguments and "f" not in arguments:
        raise ValueError("there is no objective, which needs the names H and f")
    if "f" not in arguments:
        limits.require_program_size(n := max(arguments["H"].shape, default=1), 0)
        arguments["f"] = [0] * n
    for key in arguments.keys() & {"constant", "maximize"}:
        if arguments[key].size != 1 or not hasattr(arguments[key], "flat"):
            raise ValueError(f"{key} must be one number")
        arguments[key] = arguments[key].flat[0]
    if "names" in arguments:  # MATLAB keeps each string of a cell in an array, and pads those of a matrix
        arguments["names"] = [str(name.item()).strip() for name in arguments["names"].ravel()]
    return {"H": None} | arguments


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

    def require_none_lost(self) -> None:
        """In a sum, a tiny number can vanish without a trace."""
        for x in self._written - self._used:
            if 0 < x < min(1, self._largest / 10**_SAFE_DIGITS):
                raise ValueError(f"{x} would be lost in a range or a repeated term: write the sum")


def _read(data: bytes, suffix: str) -> Any:
    """HiGHS's model of the file, unless it has dropped or changed something, which it tells only in its log."""
    import highspy

    highs = highspy.Highs()
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, f"program.{suffix}"), Path(folder, "log")
        options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": 1e-12}
        options |= dict.fromkeys(("infinite_bound", "infinite_cost", "large_matrix_value"), inf)
        for option, value in options.items():
            highs.setOptionValue(option, value)
        path.write_bytes(data)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        report = log.read_text(errors="replace").replace(str(path), "the file")
    harmless = "appears more than once|inconsistent bounds|fixed format parser|with spaces|summed"
    for kind in ("ERROR", "WARNING"):
        for complaint, line in re.findall(rf"(?m)^{kind}: *(.*)(?:\n *--> the file:(\d+))?", report):
            if not re.search(harmless, complaint):
                where = f"line {line}: " if line else ""
                raise ValueError(f"{where}this cannot be read whole as an {suffix.upper()} file: {complaint[:200]}")
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        raise ValueError(f"this is not an {suffix.upper()} file with variables")
    limits.require_program_size(highs.getNumCol(), highs.getNumRow())
    return highs.getModel()


def _entries(starts: list[int], places: list[int], values: list[float]) -> Iterable[tuple[int, int, float]]:
    """The rows, the columns and the values of a matrix that is compressed by columns."""
    for j, (start, end) in enumerate(zip(starts, starts[1:])):
        yield from ((i, j, x) for i, x in zip(places[start:end], values[start:end]))


def _by_highs(data: bytes) -> Arguments:
    text = data.decode(errors="replace")
    is_mps = bool(re.search(r"(?mi)^ROWS\s*$", text))
    model = _read(data, "mps" if is_mps else "lp")
    lp, hessian, numbers = model.lp_, model.hessian_, _Numbers(text)
    n, names = lp.num_col_, list(lp.col_names_)
    if integers := [name for name, kind in zip(names, lp.integrality_) if kind.name != "kContinuous"]:
        raise ValueError(f"the program {_INTEGERS}: {brief(', '.join(integers))}")
    if is_mps and len(re.findall(r"(?mi)^\s+N\s+\S+\s*$", text)) > 1:
        warn_caller(
            "the file has several rows of type N: the first is the objective, and the others bind nothing", UserWarning
        )

    H, rows = [[QQ.zero()] * n for _ in range(n)], [[QQ.zero()] * n for _ in range(lp.num_row_)]
    for i, j, x in _entries(hessian.start_, hessian.index_, hessian.value_):
        H[i][j] = H[j][i] = numbers.exact(x, (1,) if is_mps else (1, 0.5) if i == j else (2, 1))
    for i, j, x in _entries(lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_):
        rows[i][j] = numbers.exact(x)

    def ends(values: Iterable[float], absent: float) -> list[Any]:
        return [None if x == absent else numbers.exact(x) if isfinite(x) else x for x in values]

    arguments: Arguments = {"H": H, "f": list(map(numbers.exact, lp.col_cost_)), "A": [], "b": [], "Aeq": [], "beq": []}
    for row, low, high in zip(rows, ends(lp.row_lower_, -inf), ends(lp.row_upper_, inf)):
        if low is not None and low == high:
            arguments["Aeq"].append(row)
            arguments["beq"].append(high)
            continue
        for sign, side in ((1, high), (-1, low)):
            if side is not None:
                arguments["A"].append([sign * x for x in row])
                arguments["b"].append(sign * side)
    arguments |= {"lower": ends(lp.col_lower_, -inf), "upper": ends(lp.col_upper_, inf)}
    arguments |= {"constant": numbers.exact(lp.offset_), "maximize": lp.sense_.name == "kMaximize", "names": names}
    numbers.require_none_lost()
    return arguments
