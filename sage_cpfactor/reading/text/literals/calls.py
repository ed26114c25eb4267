"""The functions, methods and options that leave the value of a matrix alone. ``inv(...)`` is not one of them."""

import re
from typing import NamedTuple

from ....display import brief
from ..cell_grid import fault
from ..cells import is_total, plain_label

_MODULE = r"(?:\w{1,10}(?:\.|::)){0,2}"
_TYPE = r"(?:Float\d\d|U?Int\d*|Big(?:Int|Float)|Rational\{\w+\}|Real|Any)"
# These make a list of their arguments, and those take one list, with options.
LIST_MAKERS = rf"(?:c|[rc]bind|list|List|data\.frame|{_TYPE})"
WRAPPERS = (
    rf"{_MODULE}(?:(?:Immutable|Mutable|Symmetric|as\.?|to_)?(?:Dense)?[Mm]atrix(?:\{{(?:\w|\{{\w+\}})+\}})?|(?:as|nd)?[aA]rray"
    r"|[tT]ensor|[mM]at|sym|vector|DataFrame|structure|[rR]eshape|ArrayReshape|Partition|SparseArray|Normal|N|t"
    r"|(?:Matrix|Table)Form|[tT]ranspose|Symmetric|Hermitian|sparse|full|double|single|u?int\d+|(?:cs[rc]|coo)_(?:matrix|array))"
)
RINGS = r"(?:QQ(?:bar)?|ZZ|RR|RDF|AA|SR|Rationals(?:\(\))?|Integers\(\)|RealField\(\d*\))"
METHOD = re.compile(
    r"\s*(?:\.reshape\((?P<shape>[-\d\s,()\[\]]{1,40})\)|\.(?:T\b|(?:transpose|toarray|todense|copy)\(\))|\.?'|~|\^T\b"
    r"|\.(?:astype|change_ring)\((?:QQ|AA|RDF|(?:np\.)?float\d*)\)|//\s*(?:\w+Form|N|Normal|Transpose)\b)"
)
KEYWORD = re.compile(r"""\s*(?:["']([^"'\n]{1,80})["']\s*:|`?([\w.]{1,80})`?\s*(?:=(?!=)|:(?= [\[{])))\s*""")

_SIZE_KEYS = ("nrow", "ncol", "nrows", "ncols", "dim", ".Dim", "shape", "size")
_SIZES = re.compile(r"(?:c?\(|[\[{])?\s*-?\d{1,18}L?(?:[\s,]+-?\d{1,18}L?){0,2}\s*[)\]}]?")
_LABEL_KEYS = ("dimnames", ".Dimnames", "index", "columns", "row.names", "names")
_LAYOUT_KEYS = ("sparse", "byrow", "order", "storage", "scan", "format")  # a transpose is the same matrix
_IDLE_KEYS = (*_LAYOUT_KEYS, "immutable", "copy", "device", "requires_grad", "class")
_TYPE_KEYS = (None, "datatype", "ring", "base_ring", "shape")
_TYPES = re.compile(
    rf"""{RINGS}|TRUE|FALSE|T|F|:[UL]|\[\]|symmetric|anything|rational|["'<]*{_MODULE}(?:(?:long)?double|(?:float|[uU]?int|f|i|U)\d*"""
    r"""|object|Fraction|integer)(?:\[\d\])?["']?"""
)
_DTYPE = re.compile(r"""(?!.*bool)[\w.'"<>]+""")
_WHOLE = re.compile(r"(?<![a-z])(?:u?int(?:eger)?s?|ZZ|BigInt|i\d)(?![a-z])", re.IGNORECASE)
_LABEL_LIST = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Options(NamedTuple):
    sizes: list[int]
    whole: bool  # whether the entries are made integers


def makes_integers(name: str) -> bool:
    return "Rational" not in name and bool(_WHOLE.search(name))


def sizes_in(words: str) -> list[int]:
    """The sizes in such as ``c(3L, 3L)``. NumPy's -1 leaves one open."""
    return [int(size[:18]) for size in re.findall(r"-?\d+", words) if size != "-1"]


def is_size(words: str) -> bool:
    return bool(_SIZES.fullmatch(words.strip()))


def options(text: str, arguments: list[tuple[int, int]]) -> Options:
    """What the arguments beside a matrix say."""
    sizes, whole, labels = [], False, []
    for start, end in arguments:
        keyword = KEYWORD.match(text, start, end)
        key, value = keyword[2] if keyword else None, text[keyword.end() if keyword else start : end].strip()
        if (key is None or key in _SIZE_KEYS) and is_size(value):
            sizes += sizes_in(value)
        elif (key in _TYPE_KEYS and _TYPES.fullmatch(value)) or (key == "dtype" and _DTYPE.fullmatch(value)):
            whole = whole or makes_integers(value)
        elif key in _LABEL_KEYS:
            labels += [names.split(",") for names in _LABEL_LIST.findall(value)]
        elif key not in _IDLE_KEYS:
            shown = brief(" ".join(text[start:end].split()))
            raise fault(
                text, start, f"the argument {shown!r} may change the matrix: give the entries over the reals alone"
            )
    check_labels(text, arguments[0][0] if arguments else 0, labels)
    return Options(sizes, whole)


def check_labels(text: str, at: int, labels: list[list[str]]) -> None:
    """The entries of a literal are read by position, so its labels must not say otherwise."""
    if any(is_total(name.strip()) for names in labels for name in names):
        raise fault(text, at, "these labels name totals: leave the totals out, or give the table as CSV")
    plain = [[plain_label(name.strip()) for name in names] for names in labels]
    if len(plain) == 2 and any(a != b and (a in plain[1] or b in plain[0]) for a, b in zip(*plain)):
        raise fault(text, at, "the columns are labelled in another order than the rows")
