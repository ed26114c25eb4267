"""Unpacking, a little at a time, so that a small file cannot fill the memory."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...display import brief
from .. import limits

_CHUNK = 1 << 20
_UNPACKED = f"this unpacks to more than {limits.MAX_FILE_BYTES // 10**6} MB, which is the limit"


class Allowance:
    """The bytes that all parts of one file may still unpack to."""

    def __init__(self) -> None:
        self.left = limits.MAX_FILE_BYTES

    def spend(self, size: int, excess: str = _UNPACKED) -> None:
        self.left -= size
        if self.left < 0:
            raise limits.Exceeded(excess)

    def read(self, stream: Any, excess: str = _UNPACKED) -> bytes:
        data = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self.spend(len(chunk), excess)
            data.write(chunk)
        return data.getvalue()

    def inflated(self, packed: bytes) -> bytes:
        data, unpacker = io.BytesIO(), zlib.decompressobj()
        for start in range(0, len(packed), 4096):  # which is at most 4 MB
            self.spend(data.write(unpacker.decompress(packed[start : start + 4096])))
        return data.getvalue()


@contextmanager
def intact(kind: str) -> Iterator[None]:
    """Whatever a library raises for a damaged file of this kind becomes a ``ValueError``."""
    try:
        yield
    except (ImportError, MemoryError, TimeoutError, limits.Exceeded):  # these are no sign of damage
        raise
    except Exception as error:
        raise ValueError(f"this {kind} is damaged or cut short ({brief(error) or type(error).__name__})") from None


def gunzipped(data: bytes, allowance: Allowance) -> bytes:
    import gzip

    with intact("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        return allowance.read(stream)


def members(data: bytes, allowance: Allowance) -> dict[str, bytes]:
    """The files in a zip archive, without the hidden ones that a Mac adds."""
    import zipfile

    if data.count(b"PK\x01\x02") > 2 * limits.MAX_MATRICES:  # each has an entry that starts so
        raise limits.Exceeded(limits.COUNT_EXCEEDED)
    with intact("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    files = [
        file
        for file in archive.infolist()
        if not file.filename.endswith(("/", ".DS_Store")) and not file.filename.startswith("__MACOSX/")
    ]
    if sum(file.file_size for file in files) > allowance.left:
        raise limits.Exceeded(_UNPACKED)
    # Python unpacks the other methods without regard to how much was asked for.
    if any(
        file.flag_bits & 1 or file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for file in files
    ):
        raise ValueError("this zip archive has a password, or an unusual compression: unpack it")
    if len({file.filename for file in files}) < len(files):
        raise ValueError("this zip archive has two files of the same name")
    with intact("zip archive"):
        return {file.filename: allowance.read(archive.open(file)) for file in files}


def stored(parts: dict[str, bytes]) -> io.BytesIO:
    """An archive without compression, which a library can open without meeting a size that lies."""
    import zipfile

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    file.seek(0)
    return file
