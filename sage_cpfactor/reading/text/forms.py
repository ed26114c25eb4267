"""The forms of a text. Each is a rule that finds the matrices in a text, or nothing if that is not of its form."""

from ..found import Found, counted
from ..limits import MAX_LINES
from . import latex, listings, market, objects, octave
from .decoding import decodings, without_chatter, without_comments
from .literals import statements
from .tables import several

# Comments carry the meaning in the first two, and LaTeX has comments of its own.
_WITH_COMMENTS = (market.found, octave.found, latex.found)
_WITHOUT_COMMENTS = (objects.found, listings.found, statements.found)
# A table may hold anything in its title, so these are tried only on what is no table.
_LAST_RESORTS = (statements.in_prose, listings.in_bare_triplets)


def in_text(text: str) -> list[Found]:
    """What a normalized text holds, which is never nothing."""
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"there are more than {MAX_LINES:,} lines, which is the limit")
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
