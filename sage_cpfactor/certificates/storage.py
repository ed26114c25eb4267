"""Versioned JSON with exact numbers, written atomically. ``docs/formats.md`` describes it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar, require_pari
from ..algebra.embeddings import common_field, in_aa, isolating_interval, ordered_field, primitive_element, roots
from ..algebra.matrices import from_rows, frozen
from ..display import brief
from ..runtime.budget import Budget

FORMAT = "sage_cpfactor"
TOLERANCE_VERSION = 2  # the first with a tolerance, which a reader of version 1 would overlook

Document = dict[str, Any]
Versions = Mapping[str, Sequence[int]]  # for each kind of document, the format versions that it can have
_PLAIN = {int, type(ZZ.one()), type(QQ.one())}
_SHORT_NATURALS = re.compile(r"[0-9]{1,600}( [0-9]{1,600})*")
_RATIONAL = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def header(kind: str, version: int = 1, tolerance: Scalar = 0) -> Document:
    """A file has the oldest version that can hold it."""
    document = {"format": FORMAT, "version": version, "kind": kind}
    if tolerance:
        document |= {"version": max(version, TOLERANCE_VERSION), "tolerance": str(tolerance)}
    return document


def dumps(document: Document) -> str:
    """JSON with one line for each row of a matrix and each term, so that a person can read it."""
    members = []
    for key, value in document.items():
        if key == "proof":
            text = json.dumps(value, separators=(",", ":")).replace(',{"rule"', ',\n  {"rule"')
        elif isinstance(value, list) and value and isinstance(value[0], list | dict):
            text = "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
        else:
            text = json.dumps(value)
        members.append(f" {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(members) + "\n}\n"


def _unique_keys(members: list[tuple[str, Any]]) -> Document:
    document = dict(members)
    if len(document) < len(members):  # readers disagree on which one counts
        raise ValueError("a JSON object has the same key twice")
    return document


def loads(data: bytes, kinds: Versions) -> Document:
    """Parse one of our documents, which must be of one of these kinds."""
    try:
        document = json.loads(data, object_pairs_hook=_unique_keys)
    except RecursionError:
        raise ValueError("the file is nested too deeply to be one of sage_cpfactor's") from None
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        if b'"kind": "result"' in data[:200]:
            raise ValueError('this is a results file: save the "certificate" of one of its lines on its own') from None
        raise ValueError(f"the file is not JSON: {error}") from None
    return checked(document, kinds)


def checked(document: Any, kinds: Versions) -> Document:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'this is not a file that sage_cpfactor wrote: it lacks "format": "{FORMAT}"')
    version, kind = member(document, "version", int), member(document, "kind", str)
    if kind not in kinds:
        is_newer = version > max(map(max, kinds.values()))
        advice = ". If a later release wrote it, upgrade sage_cpfactor" if is_newer else ""
        raise ValueError(f"the file holds a {brief(ascii(kind))}, not a {' or a '.join(kinds)}{advice}")
    if version < min(kinds[kind]):
        raise ValueError(f"the file has format version {version}, but a {kind!r} needs version {min(kinds[kind])}")
    if version not in kinds[kind]:
        known = " and ".join(map(str, kinds[kind]))
        raise ValueError(
            f"the file has format version {version}, and this release reads a {kind!r} only in {known}: "
            "upgrade sage_cpfactor"
        )
    return document


def member(document: Any, key: str, kind: type) -> Any:
    """``document[key]``, or a ValueError unless it is there and has this type."""
    value = document.get(key) if isinstance(document, dict) else None
    if type(value) is not kind:
        names = {int: "whole number", str: "string", list: "list", dict: "object", bool: "true or false"}
        raise ValueError(f'"{key}" is missing, or is not a JSON {names[kind]}')
    return value


def rational(text: Any) -> Scalar:
    if not isinstance(text, str) or not _RATIONAL.fullmatch(text):
        raise ValueError(f'{brief(ascii(text))} is not an exact number, which is a string such as "-3/7"')
    above, _, below = text.partition("/")
    return QQ((ZZ(above, 10), ZZ(below or "1", 10)))


def _text(x: Any) -> str:
    return str(x) if type(x) is not int or x.bit_length() < 2000 else str(ZZ(x))


class Writer:
    """Spells the given rows of numbers. ``field`` describes the field that they need."""

    def __init__(self, rows: Iterable[Iterable[Any]]) -> None:
        irrational = [x for row in rows if not set(map(type, row)) <= _PLAIN for x in row if type(x) not in _PLAIN]
        self.field: Any = "QQ"
        self._coordinates: dict[int, Any] = {}
        if not irrational:
            return
        ring = common_field(irrational)
        if ring is AA:
            polynomial, root, coordinates = primitive_element([in_aa(x) for x in irrational])
        else:
            polynomial, root, coordinates = ring.polynomial(), in_aa(ring.gen()), [x.list() for x in irrational]
        self._kept = irrational  # so that their ids stay theirs
        self._coordinates = {id(x): y for x, y in zip(irrational, coordinates)}
        if polynomial.degree() > 1:
            self.field = {
                "polynomial": [str(c) for c in polynomial],
                "root": [str(end) for end in isolating_interval(polynomial, root)],
                "name": None if ring is AA else ring.variable_name(),
            }

    def number(self, x: Any) -> Any:
        coordinates = self._coordinates.get(id(x))
        if coordinates is None:
            return _text(x)
        return [str(c) for c in coordinates] if any(coordinates[1:]) else str(coordinates[0])

    def rows(self, rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
        return [
            list(map(str, row))
            if set(map(type, row)) == {int} and max(map(abs, row)) < 1 << 1900
            else list(map(self.number, row))
            for row in rows
        ]


def _is_name(name: Any) -> bool:
    """Whether Sage takes this as the name of a generator."""
    return isinstance(name, str) and name[:1].isalpha() and name.replace("_", "").isalnum()


class Reader:
    """Reads the numbers of a document. Nothing in it is evaluated.

    They lie in ``field``. ``ring`` is where the user had them, which may be ``AA`` instead.
    """

    def __init__(self, document: Document, budget: Budget) -> None:
        self.budget = budget
        self.field = self.ring = QQ
        if document.get("field") != "QQ":
            description = member(document, "field", dict)
            require_pari()
            polynomial = QQ["x"]([rational(c) for c in member(description, "polynomial", list)])
            ends, name = [rational(end) for end in member(description, "root", list)], description.get("name")
            if name is not None and not _is_name(name):
                raise ValueError("the name of the field's generator must be a plain identifier")
            if len(ends) != 2 or polynomial.degree() < 1 or not polynomial.is_irreducible():
                raise ValueError("the field needs an irreducible polynomial, and the two ends of an interval")
            inside = polynomial.number_of_roots_in_interval(*ends) if ends[0] <= ends[1] else 0
            if inside != 1:
                raise ValueError(f"the field's interval must hold one root of its polynomial, but holds {inside}")
            self._root = roots(polynomial)[polynomial.number_of_roots_in_interval(None, ends[1]) - 1]
            self._degree = polynomial.degree()
            self.field = ordered_field(polynomial, name or "a", self._root) or AA
            self.ring = AA if name is None else self.field

    def number(self, value: Any) -> Scalar:
        if isinstance(value, list) and self.field is not QQ and len(value) == self._degree:
            coordinates = [rational(c) for c in value]
            return AA(QQ["x"](coordinates)(self._root)) if self.field is AA else self.field(coordinates)
        return rational(value)

    def row(self, values: Any, length: int, name: str) -> list[Any]:
        if not isinstance(values, list) or len(values) != length:
            raise ValueError(f"{name} must be a list of {length} numbers")
        self.budget.spend(length)
        if set(map(type, values)) == {str} and _SHORT_NATURALS.fullmatch(" ".join(values)):  # the usual case, at speed
            return list(map(int, values))
        return [0 if x == "0" else self.number(x) for x in values]

    def matrix(self, document: Document, key: str, order: int | None = None) -> Matrix:
        """A square matrix, which may not be symmetric."""
        rows = member(document, key, list)
        if order not in (None, len(rows)):
            raise ValueError(f'"{key}" has {len(rows)} rows, but the matrix has order {order}')
        entries = [self.row(row, len(rows), f'row {i} of "{key}"') for i, row in enumerate(rows)]
        return frozen(from_rows(entries, common_field(x for row in entries for x in row)))
