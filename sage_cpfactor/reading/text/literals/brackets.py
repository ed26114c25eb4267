"""Matching brackets, and which of them open a list rather than a part of an entry."""

import re
from collections.abc import Iterator

from ...limits import MAX_DEPTH, MAX_LINES, MAX_NESTING, ORDER_EXCEEDED
from ..cell_grid import fault

Span = tuple[int, int]

# A round bracket opens a list if it is R's c(, or is no call and holds a comma or several numbers.
LIST = re.compile(
    r"""[\[{(](?:
        (?<=\[) (?<![sS]qrt\[) (?<!Surd\[) (?<!Root\[) (?<!Rational\[)
      | (?<=\{) (?: (?<![\w^}\]]\{) | (?<=matrix\{) )
      | (?<=\bc\()
      | (?<=\() (?<![\w}]\() (?= \s*[-+]?[\d.][\d./]*[ \t]+-?[\d.]
                              | [^(),]* (?:\((?:[^()]|\([^()]*\)){0,99}\)[^(),]*){0,9} , )
    )""",
    re.VERBOSE,
)
_BRACKET = re.compile(r"[\[\]{}()]")
_OPENING = re.compile(r"[\[{(]")
_PUNCTUATION = re.compile(r"""[\[{(,;]|"[^"\n]*\"""")
_VISIBLE = re.compile(r"\S")
_CLOSING = {"[": "]", "{": "}", "(": ")"}
_DEEPEST = MAX_DEPTH + MAX_NESTING + 10


class Brackets:
    """The brackets of one text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._known: dict[int, int] = {}

    def closing(self, at: int) -> int:
        """The offset of the bracket that closes the one at ``at``."""
        if at in self._known:
            return self._known[at]
        text, opened = self.text, []
        for count, bracket in enumerate(_BRACKET.finditer(text, at)):
            if bracket[0] in _CLOSING:
                opened.append(bracket.start())
                if len(opened) > _DEEPEST:
                    raise fault(text, bracket.start(), "this is nested deeper than a matrix needs")
                if count > 2 * MAX_LINES:
                    raise fault(text, at, ORDER_EXCEEDED)
                continue
            first = opened.pop()
            if bracket[0] != _CLOSING[text[first]]:
                raise fault(text, bracket.start(), f"expected {_CLOSING[text[first]]!r}, not {bracket[0]!r}")
            if bracket.start() - first > 200:  # so that a long row is scanned once
                self._known[first] = bracket.start()
            if not opened:
                return bracket.start()
        raise fault(text, opened[-1], f"this {text[opened[-1]]!r} is never closed")

    def holding_list(self, start: int, end: int) -> Span | None:
        """The first outermost pair of brackets that is a list, or has one inside."""
        inner = LIST.search(self.text, start, end)
        while inner and (opening := _OPENING.search(self.text, start, end)):
            start = self.closing(opening.start()) + 1
            if start > inner.start():
                return opening.start(), start - 1
        return None

    def items(self, start: int, end: int) -> Iterator[Span]:
        """The parts that commas or semicolons separate, or that are lists with only white space between them."""
        text, at, closed = self.text, start, -1
        while mark := _PUNCTUATION.search(text, at, end):
            at = mark.end()
            if mark[0] in ",;":
                yield from self._stripped(start, mark.start())
                start, closed = at, -1
            elif mark[0] in _CLOSING:
                if closed >= 0 and not _VISIBLE.search(text, closed, mark.start()):
                    yield from self._stripped(start, closed)
                    start = closed
                at = self.closing(mark.start()) + 1
                closed = -1 if _VISIBLE.search(text, start, mark.start()) else at
        yield from self._stripped(start, end)

    def _stripped(self, start: int, end: int) -> Iterator[Span]:
        if first := _VISIBLE.search(self.text, start, end):
            yield first.start(), end
