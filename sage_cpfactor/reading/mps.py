"""An MPS file, checked line by line, and written again in the one layout that HiGHS is sure to read whole.

Left to itself, HiGHS passes over a line that starts with a name such as ``name``, or that lacks a value. It merges sets
of bounds, takes a misspelt name for a new variable, and needs the sections in their usual order.
"""

import re
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from ..display import brief
from ..errors import warn_caller
from . import limits

_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX")  # in the order that HiGHS needs
_SETTINGS = ("OBJSENSE", "OBJSENS", "OBJNAME")  # each has one word, on its own line or on the next
_OTHER_KINDS = ("SOS", "SETS", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS")
# The types of bounds: those that set the lower one, those that set the upper one, and those that take no number.
_SIDES = {"lower": ("LO", "LI", "MI", "FX", "FR", "BV"), "upper": ("UP", "UI", "SC", "PL", "FX", "FR", "BV")}
_WITHOUT_VALUE = ("MI", "PL", "FR", "BV")
_LINE = re.compile(r".+")
_HEADINGS = [re.compile(rf"(?mi)^[ \t]*{name}[ \t\r]*$") for name in ("ROWS", "COLUMNS")]
_PULP_SENSE = re.compile(r"(?mi)^\*SENSE:\s*(\S+)")
_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf|infinity)", re.ASCII | re.IGNORECASE)


class Plain(NamedTuple):
    """The ``text`` calls the rows r0, r1 and so on, and the variables x0, x1, whose true ``names`` are kept here."""

    text: str
    names: dict[str, str]
    maximize: bool
    is_doubled: bool  # whether its quadratic part is twice that of the file


def recognizes(text: str) -> bool:
    return all(heading.search(text) for heading in _HEADINGS)


def plain(text: str) -> Plain:
    file = _File()
    for sense in _PULP_SENSE.findall(text):
        file.take_setting("OBJSENSE", sense)
    for line in _LINE.finditer(text):
        if not line[0].startswith("*") and (words := line[0].split()):
            try:
                file.take(words, is_indented=line[0][0].isspace())
            except limits.Exceeded:
                raise
            except ValueError as error:
                number = text.count("\n", 0, line.start()) + 1
                raise ValueError(f"line {number}: {error}") from None
    return file.finished()


class _File:
    def __init__(self) -> None:
        self._section = ""
        self._lines: dict[str, list[str]] = {name: [] for name in _SECTIONS}
        self._rows: dict[str, str] = {}  # the new name for each old one
        self._columns: dict[str, str] = {}
        self._sections_of: dict[str, set[str]] = {}  # where each variable is named
        self._free_rows: list[str] = []
        self._settings: dict[str, str] = {}
        self._sets: dict[str, str] = {}  # the name of the one set of each section that has sets
        self._entries: set[Hashable] = set()

    def take(self, words: list[str], is_indented: bool) -> None:
        section, first = self._section, words[0].upper()
        if section == "ENDATA":
            raise ValueError("the file goes on after ENDATA")
        if first == "NAME" and not self._rows:
            self._section = ""
        elif first in _SETTINGS and len(words) == 2 and not (is_indented and self._columns):
            self.take_setting(first, words[1])
        elif first == "QSECTION" and len(words) == 2:
            if words[1:] != self._free_rows[:1]:
                raise ValueError(f"the row {brief(words[1])} is quadratic, but only the objective may be")
            self._section = "QUADOBJ"
        elif first in _OTHER_KINDS and (len(words) == 1 or not is_indented):
            raise ValueError(f"the section {first} is not supported: constraints must be linear, and variables real")
        elif first in (*_SECTIONS, *_SETTINGS, "ENDATA") and len(words) == 1:
            self._section = first
        elif section in _SETTINGS and len(words) == 1:
            self.take_setting(section, words[0])
        elif section in _SECTIONS:
            self._lines[section] += self._rewritten(words)
        else:
            raise ValueError(f"{brief(' '.join(words))!r} is in no section of an MPS file")

    def take_setting(self, name: str, word: str) -> None:
        if name != "OBJNAME":
            if not re.fullmatch("(min|max)(imi[sz]e|imum)?", word.lower()):
                raise ValueError(f"the sense of the objective is {brief(word)!r}, but it must be MIN or MAX")
            name, word = "OBJSENSE", word.lower()[:3]
        if self._settings.setdefault(name, word) != word:
            raise ValueError(f"the file gives {name} both as {self._settings[name]} and as {brief(word)}")

    def _rewritten(self, words: list[str]) -> Iterator[str]:
        """The lines that stand for this one, with one entry each."""
        if self._section == "ROWS":
            yield self._new_row(words)
        elif self._section == "BOUNDS":
            yield self._bound(words)
        elif self._section == "COLUMNS" and words[1:2] == ["'MARKER'"]:
            yield " ".join(["marker", *words[1:]])
        elif self._section == "COLUMNS":
            if words[0] in self._columns and words[0] != next(reversed(self._columns)):
                raise ValueError(f"the lines of the variable {brief(words[0])} must stand together")
            yield from self._pairs(self._column(words[0]), words[1:], self._row)
        elif self._section in ("RHS", "RANGES"):
            has_set = len(words) % 2  # its name may be left out
            self._require_one_set(words[0] if has_set else "")
            yield from self._pairs("set", words[has_set:], self._row)
        else:
            yield from self._pairs(self._column(words[0]), words[1:], self._column)

    def _new_row(self, words: list[str]) -> str:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise _malformed(words, "N, L, G or E, and a name")
        kind, name = words[0].upper(), words[1]
        if name in self._rows:
            raise ValueError(f"there are two rows called {brief(name)}")
        self._rows[name] = f"r{len(self._rows)}"
        if kind == "N":
            self._free_rows.append(name)
        limits.require_program_size(0, len(self._rows) - 1)  # one is the objective
        return f"{kind} {self._rows[name]}"

    def _pairs(self, lead: str, words: list[str], renamed: Callable[[str], str]) -> Iterator[str]:
        if len(words) not in (2, 4):
            raise _malformed(words, "one or two pairs of a name and a number")
        for name, number in zip(words[::2], words[1::2]):
            other = renamed(name)
            place = sorted([lead, other]) if self._section == "QUADOBJ" else [lead, other]  # it holds one triangle
            self._require_new((self._section, *place), f"the entry for {brief(name)}")
            yield f"{lead} {other} {_number(number)}"

    def _bound(self, words: list[str]) -> str:
        kind, rest = words[0].upper(), words[1:]
        sides = [side for side, kinds in _SIDES.items() if kind in kinds]
        has_value = kind not in _WITHOUT_VALUE or len(rest) == 3  # some programs write one that means nothing
        names = rest[:-1] if has_value else rest
        if not sides or len(names) not in (1, 2):
            raise _malformed(words, "a type of bound, the name of its set, a variable, and for most types a number")
        self._require_one_set(names[0] if len(names) == 2 else "")
        for side in sides:
            self._require_new((side, names[-1]), f"the {side} bound on {brief(names[-1])}")
        value = "" if kind in _WITHOUT_VALUE else _number(rest[-1])
        return f"{kind} set {self._column(names[-1])} {value}"

    def _row(self, name: str) -> str:
        if name not in self._rows:
            raise ValueError(f"{brief(name)} is not in the section ROWS")
        return self._rows[name]

    def _column(self, name: str) -> str:
        self._sections_of.setdefault(name, set()).add(self._section)
        limits.require_program_size(len(self._sections_of), 0)
        return self._columns.setdefault(name, f"x{len(self._columns)}")

    def _require_new(self, entry: Hashable, words: str) -> None:
        if entry in self._entries:
            raise ValueError(f"{words} is a duplicate")
        self._entries.add(entry)

    def _require_one_set(self, name: str) -> None:
        if (first := self._sets.setdefault(self._section, name)) != name:
            raise ValueError(f"{self._section} has two sets, {brief(first)!r} and {brief(name)!r}: keep one")

    def finished(self) -> Plain:
        if self._section != "ENDATA":
            raise ValueError("this MPS file has no line ENDATA, so it may have been cut short")
        if self._lines["QUADOBJ"] and self._lines["QMATRIX"]:
            raise ValueError("the quadratic part of the objective is given in two sections")
        objective = self._settings.get("OBJNAME")
        if objective and [objective] != self._free_rows[:1]:
            raise ValueError(f"the objective is the row {brief(objective)}: make that the first of type N")
        if len(self._free_rows) > 1 and not objective:
            note = "the file has several rows of type N: the first is the objective, and the others bind nothing"
            warn_caller(note, UserWarning)
        self._doubt_undeclared()
        is_doubled = bool(full := self._lines.pop("QMATRIX"))
        self._lines["QUADOBJ"] += _plus_transpose(full)
        sections = ("\n ".join([name, *lines]) for name, lines in self._lines.items() if lines)
        text = "\n".join(["NAME", *sections, "ENDATA\n"])
        names = {new: old for old, new in self._columns.items()}
        return Plain(text, names, self._settings.get("OBJSENSE") == "max", is_doubled)

    def _doubt_undeclared(self) -> None:
        """Some programs leave a variable out of COLUMNS if it has only quadratic terms. Others are misspelt."""
        for name, sections in self._sections_of.items():
            if sections == {"BOUNDS"}:
                raise ValueError(f"there is a bound on {brief(name)}, which is not in the section COLUMNS")
            if len(sections) == 1 and "COLUMNS" not in sections:
                warn_caller(f"{brief(name)} is not in the section COLUMNS: it is taken for a new variable", UserWarning)


def _plus_transpose(lines: list[str]) -> list[str]:
    """The lines of a full Q, as those of one triangle of Q + Q^T. Floats may have left Q not quite symmetric."""
    places = [tuple(line.split()[:2]) for line in lines]
    if set(places) != {(j, i) for i, j in places}:
        raise ValueError("QMATRIX must list both triangles of a symmetric matrix: for one, call the section QUADOBJ")
    return lines + [line for line, (i, j) in zip(lines, places) if i == j]


def _number(word: str) -> str:
    if not _NUMBER.fullmatch(word):
        raise ValueError(f"{brief(word)!r} is not a number")
    return word.lower().replace("d", "e")  # Fortran's exponent


def _malformed(words: list[str], wanted: str) -> ValueError:
    return ValueError(f"{brief(' '.join(words))!r} should be {wanted}. A name with a space cannot be read")
