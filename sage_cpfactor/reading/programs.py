"""The arguments of ``quadratic_program``, from a file of LP, MPS, MATLAB or NumPy."""

import os
from collections.abc import Iterable
from typing import Any, BinaryIO

from ..display import brief
from ..runtime.signals import shield_in_thread
from . import limits, lp_mps
from .binary import arrays, matlab
from .binary.archives import Allowance, gunzipped, members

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
        return lp_mps.arguments(data.removeprefix(b"\xef\xbb\xbf"))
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
        if value is not None and 0 in value.shape and value.dtype.hasobject and name != "names":
            value = None  # what stands for an object within a structure
        if name in _SETTINGS or (value is not None and 0 in value.shape):
            continue
        if name == "intcon":
            raise ValueError(lp_mps.INTEGERS)
        if value is None:
            raise ValueError(f"{brief(name) or 'a variable'} holds objects, which are not read: save plain numbers")
        if name not in known:
            raise ValueError(f"{brief(name)!r} has no meaning here, where the names are {', '.join(known)}")
        if known[name] in arguments:
            raise ValueError(f"{name} is given twice, under different names")
        arguments[known[name]] = arrays.checked(value)
    if "H" not in arguments and "f" not in arguments:
        raise ValueError("there is no objective, which needs the names H and f")
    for key in arguments.keys() & {"constant", "maximize"}:
        if arguments[key].size != 1 or not hasattr(arguments[key], "flat"):
            raise ValueError(f"{key} must be one number")
        arguments[key] = arguments[key].flat[0]
    for key in arguments.keys() & {"lower", "upper"}:
        if arguments[key].size == 1 and hasattr(arguments[key], "flat"):  # one number bounds all variables
            arguments[key] = arguments[key].flat[0]
    if "names" in arguments:  # MATLAB keeps each string of a cell in an array, and pads those of a matrix
        arguments["names"] = [str(name.item()).strip() for name in arguments["names"].ravel()]
    return {"H": None, "f": None} | arguments
