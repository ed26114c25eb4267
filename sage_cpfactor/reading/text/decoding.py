"""From bytes to text in one plain spelling. Lines and columns stay where an editor shows them."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from ..limits import MAX_LINES, ORDER_EXCEEDED
from .cell_grid import fault

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Not NFKC, which would turn a superscript or a vulgar fraction into further digits.
_SPELLINGS = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63", "-"),
    **dict.fromkeys("\xa0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    **dict.fromkeys("\u201c\u201d\u201e", '"'),
    **dict.fromkeys("\u2018\u2019", "'"),
    **dict.fromkeys("\u2044\u2215", "/"),
    **dict.fromkeys("∗⋆", "*"),
    **dict.fromkeys("│┃║", "|"),
    **dict.fromkeys("─━═", "-"),
    **dict.fromkeys("┌┐└┘├┤┬┴┼╒╕╘╛╞╡╤╧╪╭╮╰╯┏┓┡┩┳╇", "+"),
    # Pieces of tall brackets that enclose no row, and those of a PDF's own font.
    **dict.fromkeys("⎡⎢⎣⎛⎜⎝⎤⎥⎦⎞⎟⎠" + "".join(map(chr, range(0xF8EB, 0xF8FC))), " "),
    **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},  # full-width forms
}
_TALL = re.compile(r"[⎡⎢⎣⎛⎜⎝]( *[^\s⎡⎢⎣⎛⎜⎝⎤⎥⎦⎞⎟⎠][^\n⎡⎢⎣⎛⎜⎝⎤⎥⎦⎞⎟⎠]*)[⎤⎥⎦⎞⎟⎠]")
_BLANKS = bytes(code if code == 10 else 32 for code in range(256))
_FULL_WIDTH = re.compile("[\uff0d\uff10-\uff19]")
_WORD = re.compile(r"[^\W\d]+")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # as a terminal shows it
_KNITTED = re.compile(r"^(?:##|#>)(?= |$)", re.MULTILINE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Every branch starts with a fixed character, which lets the search skip over digits quickly.
_COMMENT = re.compile(
    r"""
      "[^"\n]*"                                                     # a string, which is kept
    | \(\* (?s:.*?) (?:\*\)|\Z)
    | /\* (?s:.*?) (?:\*/|\Z)
    | \# (?: (?<![^\s\]})]\#) | (?<=\d\][,;]\#) )
        (?!N/A|[A-Z/0]{3,6}[!?]) .*                                 # but not a spreadsheet's error value
    | % (?: (?<![^\s;\]})]%) | (?<=\d\][,']%) | (?<=\\\\%) )
        (?![,;)]) (?!\d+[ ]=[ ]*(?:\[|\n\s*\[)) (?![*/]%)  # nor PARI's %1, R's operators,
        (?: (?<!\)[ ]%) | (?!%?[ ]*\d+[ ]*(?:\n|\Z)) )                # a remainder,
        (?: (?<!\d[ ]%) | (?=[ %]*[^\W\d]) ) .*                     # nor a percentage
    | // (?<!\S//) (?<!}}[ ]//) (?: (?<!\d[ ]//) | (?![ ]*\d) )  # nor a postfix call, nor Julia's quotient
        (?: (?<![^\]]\][ ]//) (?<!\)[ ]//) | (?![ ]*\d+;?\s*\Z) ) .*  # of numbers, or of the whole matrix
    | ``` (?<![^\n]```) \w*                                         # a Markdown fence
    """,
    re.VERBOSE,
)
# With no space before it, % or # may be part of a label or a percentage. It starts a comment in a literal of several
# lines, and after a bare row of numbers in a text that has no percentage.
_LITERAL = re.compile(r"""\[[^\[\]"'%#]*[%#][^\[\]]*\n(?=[^\[\]\n]*\])""")  # up to its last line
_IN_LITERAL = re.compile(r"[%#](?<=[\d.,;\[].)(?![,;)]|N/A|[ \t]*[-+.(]?\d).*")
_AFTER_NUMBER = re.compile(r"[%#](?<=\d.)[ %#]*[^\W\d].*")
_BARE_ROW = re.compile(r"[ \t]*(?:\w+ ?=|[-+./\deE]+[ \t,;])[-+./\deE \t,;]*")
_PERCENTAGE = re.compile(r"%(?<=\d%)(?![ %#]*[^\W\d])")
# What programs print that is neither a title nor a row, each after a sign that the text comes from that program.
_CHATTER = {
    " : Matrix": r"(?:(?<=\n\n) +\d+ +\d+ *\n)?^o\d+ : Matrix.*",  # Macaulay2's type
    "[,1]": r"^(?:\[\[\d+\]\])+ *$",  # R's list
    ", , ": r"^, , (?:\w+ = )?\w+$",  # R's stack
    "[1,1] =": r"^ *(?:[{}]|\[\d+,\d+\] =)$",  # Octave's cells
    "....:": r"^ *\.{4}:",  # continued input in Sage, in Python and in R
    ">>> ": r"^\.{3}(?= +\S)",
    " <- ": r"(?<=[,(]\n)\+ ",
    "- [": r"^ *- (?=\[[^\[;,\n]*,[^\[;\n]*\]$)",  # YAML
    "\\\\": r"\\\\ *(?:\\hline *)?$",  # rows that were cut out of LaTeX
    "`": r"^`(?=[\[{])|(?<=[\]}])`$",  # Markdown
    "...": r"\.{3}(?:(?<=[-+*/=]...)|(?<=[-+*/=] ...))(?: +[^\W\d].*)?(?=\n\s*\[)",  # MATLAB's continuation
    "\\\n": r"\\(?<=[-+*/=] \\)$",  # Python's
    ">": r"^(?:julia)?>{1,3} *$",  # a prompt that waits
    "_dp": r"_dp\b(?<=[\d.]_dp)",  # Fortran's usual kind
    "} |": r"\{-?\d+\}(?= \|)",  # Macaulay2's degrees
    "2: ": r"^ *(?:[Rr]ow )?\d{1,4}:(?= +-?[\d.]+(?:[ \t,]|$))",  # numbered rows
    "+ ": r"^ *\+ +\+ *$",  # the corners of a frame
}


def decodings(data: bytes) -> Iterator[tuple[str, str]]:
    """The normalized text of a file, with its encoding. A file in a Windows code page may have several."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_encoding(data[:4096])
    try:
        return iter([(encoding, normalized(data.decode(encoding)))])
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            before = data[: error.start].decode(encoding, "replace")
            raise fault(before, len(before), f"the file is cut short, or is not valid {encoding.upper()}") from None
    return _in_code_pages(data.removeprefix(codecs.BOM_UTF8))


def _in_code_pages(data: bytes) -> Iterator[tuple[str, str]]:
    """The texts that differ in more than their words.

    Pages of single bytes agree on digits, separators, the en dash and the non-breaking space, so one stands for all.
    In an East Asian page, half of a character may pass for a quote, a bar or a backslash.
    """
    texts = {"cp1252": data.decode("cp1252", "replace")}
    for encoding in ("cp932", "cp936", "cp949", "cp950"):
        with suppress(UnicodeDecodeError):
            texts[encoding] = data.decode(encoding)
    if len(texts) > 1:  # which a pair of real curly quotes round a cell would have prevented
        texts["cp1252"] = re.sub("[\u201c\u201d\u201e]", "\ufffd", texts["cp1252"])
    # In the wrong page, full-width numerals would pass for labels.
    texts = {encoding: text for encoding, text in texts.items() if _FULL_WIDTH.search(text)} or texts
    seen = set()
    for encoding, text in texts.items():
        if (outline := _WORD.sub("x", plain := normalized(text))) not in seen:
            seen.add(outline)
            yield encoding, plain


def _unmarked_encoding(head: bytes) -> str:
    """UTF-16 shows in the zero halves of its ASCII characters."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * abs(even - odd) <= len(head):
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"


def normalized(text: str) -> str:
    """The text with one kind of line end, and ASCII for typographic signs and spaces."""
    text = text.rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = _COLOUR.sub("", text, MAX_LINES) if "\x1b" in text else text
    text = text.replace("\r", "\n").replace("\f", " ").replace("\v", " ")
    if not text.isascii():
        text = _TALL.sub(r"[\1]", text, MAX_LINES // 10)
        for character, plain in _SPELLINGS.items():
            text = text.replace(character, plain)
    if control := _CONTROL.search(text):
        raise fault(text, control.start(), f"the control character {control[0]!r} shows that this is not a text file")
    return text


def blank(match: re.Match[str]) -> str:
    """White space in the shape of the match."""
    return match[0].encode("ascii", "replace").translate(_BLANKS).decode()


def replaced(pattern: re.Pattern[str], text: str, replace: Callable[[re.Match[str]], str] = blank) -> str:
    """As ``pattern.sub``, which would keep an object for each of the millions of matches."""
    result, at = io.StringIO(), 0
    for count, match in enumerate(pattern.finditer(text)):
        if count > MAX_LINES:
            raise fault(text, match.start(), ORDER_EXCEEDED)
        if (new := replace(match)) != match[0]:
            result.write(text[at : match.start()] + new)
            at = match.end()
    return result.getvalue() + text[at:] if at else text


def without_comments(text: str) -> str:
    """The text with spaces in place of its comments."""

    def replace(match: re.Match[str]) -> str:
        if match[0].startswith(("(*", "/*")) and not match[0].endswith(("*)", "*/")):
            raise fault(text, match.start(), "this comment is never closed")
        return match[0] if match[0].startswith('"') else blank(match)

    def after_row(match: re.Match[str]) -> str:
        is_row = _BARE_ROW.fullmatch(text, text.rfind("\n", 0, match.start()) + 1, match.start())
        return blank(match) if is_row else match[0]

    if "%" in text or "#" in text:
        text = replaced(_LITERAL, text, lambda literal: replaced(_IN_LITERAL, literal[0]))
        text = text if _PERCENTAGE.search(text) else replaced(_AFTER_NUMBER, text, after_row)
    if text.startswith(("## ", "#> ")) and text.count(f"\n{text[:2]}") == text.rstrip().count("\n"):
        text = replaced(_KNITTED, text)  # knitr shows all output as comments
    return replaced(_COMMENT, text, replace) if any(mark in text for mark in ("#", "%", "//", "*", "`")) else text


def without_chatter(text: str) -> str:
    for sign, pattern in _CHATTER.items():
        if sign in text:
            text = replaced(re.compile(pattern, re.MULTILINE), text)
    return text
