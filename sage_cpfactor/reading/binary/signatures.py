"""The forms of a file, each known by its first bytes. Any other file is text."""

from collections.abc import Iterator
from functools import partial

from ..found import Found, counted, refused, within
from ..text.recognition import in_encoded_text
from . import arrays, matlab, workbooks
from .archives import Allowance, gunzipped, members

_MOST_LAYERS = 2  # as for a workbook in gzip
_UNREAD = {
    (b"\xd0\xcf\x11\xe0",): "an old or protected Excel workbook: save it as .xlsx or CSV",
    (b"%PDF-",): "a PDF document: copy the matrix into a text file",
    (b"MATLAB 7.3", b"\x89HDF"): "an HDF5 file: in MATLAB or Octave, save the matrix with -v7",
    (b"Octave-1-",): "Octave's own binary format: save the matrix with -v7 or -text",
    (b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\0\0"): "a binary file of R: write the matrix with write.csv or dput",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which could run code: use numpy.save or text",
    (b"x\x9c",): "a saved Sage object, which could run code: load it in Sage, if you trust it",
    (b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"): "packed in a way other than gzip or zip: unpack it",
    (b"\x89PNG", b"\xff\xd8\xff"): "a picture: type the matrix into a text file",
}
_UNREAD_ARCHIVES = {
    "content.xml": "an OpenDocument file: save it as .xlsx or CSV",
    "xl/workbook.bin": "a binary Excel workbook: save it as .xlsx or CSV",
    "word/document.xml": "a Word document: copy the matrix into a text file",
}


def in_bytes(data: bytes, allowance: Allowance | None = None, layers: int = 0) -> list[Found]:
    """What a file holds, which is never nothing."""
    allowance = allowance or Allowance()
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")) and layers == _MOST_LAYERS:
        raise ValueError(f"this is packed more than {_MOST_LAYERS} times over, which is the limit")
    for starts, advice in _UNREAD.items():
        if data.startswith(starts):
            raise ValueError(f"this is {advice}")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise ValueError("this is a tar archive: unpack it")
    if data.startswith(b"\x1f\x8b"):
        return in_bytes(gunzipped(data, allowance), allowance, layers + 1)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        found = counted(_in_archive(members(data, allowance), allowance, layers + 1))
    elif data.startswith(arrays.MAGIC):
        found = arrays.in_npy(data)
    elif matlab.recognizes(data):
        found = counted(matlab.variables(data, allowance))
    else:
        return in_encoded_text(data)
    if not found:
        raise ValueError("there is no matrix in this file")
    return found


def _in_archive(parts: dict[str, bytes], allowance: Allowance, layers: int) -> Iterator[Found]:
    for name, advice in _UNREAD_ARCHIVES.items():
        if name in parts:
            raise ValueError(f"this is {advice}")
    if "[Content_Types].xml" in parts:
        yield from workbooks.sheets(parts)
    elif {"format.npy", "shape.npy", "data.npy"} <= set(parts):
        yield Found(partial(arrays.sparse_reading, parts))
    else:
        for name, data in parts.items():
            try:
                yield from within(name.removesuffix(".npy"), in_bytes(data, allowance, layers))
            except ValueError as error:
                yield refused(error, name.removesuffix(".npy"))
