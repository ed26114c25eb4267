"""The forms of a text. Each is a rule that finds the matrices in a text, or nothing if that is not of its form."""

from ..found import Found, counted
from ..limits import MAX_LINES, MAX_RUN, MAX_WORDS
from . import dimacs, latex, listings, market, objects, octave
from .decoding import decodings, without_chatter, without_comments
from .literals import statements
from .tables import several

# Comments carry the meaning in the first two, and the others have comments of their own.
_WITH_COMMENTS = (market.found, octave.found, latex.found, dimacs.found)
_WITHOUT_COMMENTS = (objects.found, listings.found, statements.found)
# A table may hold anything in its title, so these are tried only on what is no table.
_LAST_RESORTS = (statements.in_prose, listings.in_bare_triplets)
_CLASSES = bytes(ord(" " if chr(c).isspace() else "," if chr(c) in ',;&|~"()[]{}' else "x") for c in range(256))


def _check_bulk(text: str) -> None:
    """Refuse more than any matrix needs, at the speed of copying: a file of a few kilobytes may unpack to it."""
    lines = words = marks = 0
    for start in range(0, len(text) if len(text) > MAX_RUN else 0, MAX_RUN + 1):
        classes = text[start : start + MAX_RUN + 1].encode("ascii", "replace").translate(_CLASSES)
        lines += text.count("\n", start, start + MAX_RUN + 1)
        words, marks = words + classes.count(b"x ") + classes.count(b"x,"), marks + classes.count(b",")
        for count, most, what in (
            (lines, MAX_LINES, "lines"),
            (words, MAX_WORDS, "numbers and words"),
            (marks, 2 * MAX_WORDS, "brackets and separators"),
            (max(classes.count(b" "), classes.count(b"x")), MAX_RUN, "characters in a word or a gap"),
        ):
            if count > most:
                raise ValueError(f"there are more than {most:,} {what}, which is the limit")


def in_text(text: str) -> list[Found]:
    """What a normalized text holds, which is never nothing."""
    _check_bulk(text)
    for form in _WITH_COMMENTS:
        if found := counted(form(text)):
            return found
    bare = without_chatter(without_comments(text))
    for form in _WITHOUT_COMMENTS:
        if found := counted(form(bare)):
            return found
    try:
        return several.found(bare, text)
    except ValueError:
        for form in _LAST_RESORTS:
            if found := counted(form(bare)):
                return found
        raise


def in_encoded_text(data: bytes) -> list[Found]:
    """The same for bytes. If they fit several code pages, all those that give matrices must give the same."""
    texts = dict(decodings(data))
    if len(texts) == 1:
        return in_text(*texts.values())
    results: dict[str, list[Found]] = {}
    errors = []
    for encoding, text in texts.items():
        try:
            found = in_text(text)
            next((item for item in found if not item.minor), found[0]).read()
            results[encoding] = found
        except ValueError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    (first, found), *others = results.items()
    for second, other in others:
        if len(other) != len(found) or any(_outcome(a) != _outcome(b) for a, b in zip(found, other)):
            raise ValueError(f"the code pages {first} and {second} give different matrices: save the file as UTF-8")
    return found


def _outcome(found: Found) -> list[str] | None:
    """The entries as text, since to compare algebraic numbers can take long."""
    try:
        return list(map(str, found.read().matrix.list()))
    except ValueError:
        return None
