"""Encodings, line ends and limits."""

import io

import pytest

from sage_cpfactor import parse_matrix, read_matrix
from sage_cpfactor._sage import QQ, ZZ, matrix
from sage_cpfactor.reading import limits
from sage_cpfactor.reading.limits import MAX_FILE_BYTES
from sage_cpfactor.reading.sources import of_stream
from sage_cpfactor.reading.text import recognition

TEXT = "Größen\n;é;ü\né;1,5;\u20132\nü;\u20132;\xa03\n"


def matrix_from_stream(stream):
    return of_stream(stream).one("")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
def test_files_as_people_save_them(tmp_path, encoding, line_end):
    path = tmp_path / "A.dat"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_matrix(path) == read_matrix(str(path)) == matrix(QQ, [["3/2", -2], [-2, 3]])


@pytest.mark.parametrize(("name", "encoding"), [("表", "cp932"), ("許", "cp950")])
def test_a_second_byte_that_is_a_backslash(name, encoding):
    assert name.encode(encoding).endswith(b"\\")
    data = f'{{"name": "{name}", "matrix": [[2, 1], [1, 3]]}}'.encode(encoding)
    assert matrix_from_stream(io.BytesIO(data)) == matrix(QQ, [[2, 1], [1, 3]])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("身長,5\n体重,-1,2\n年齢,-1,1,3", "cp932"),
        ("5,\uff0d1,\uff0d1\n\uff0d1,2,1\n\uff0d1,1,3", "cp950"),
        (",東京,大阪,京都\n東京,5,-1,-1\n大阪,-1,2,1\n京都,-1,1,3", "cp932"),
        (",나,가,다\n가,-1,5,-1\n나,2,-1,1\n다,1,-1,3", "cp949"),
    ],
)
def test_east_asian_tables_keep_all_rows(text, encoding):
    assert matrix_from_stream(io.BytesIO(text.encode(encoding))) == matrix(QQ, [[5, -1, -1], [-1, 2, 1], [-1, 1, 3]])


def test_code_pages_that_disagree_are_named():
    with pytest.raises(ValueError, match="cp1252 and cp932 give different matrices"):
        matrix_from_stream(io.BytesIO("a|5\nb|1|2\nポ1|2|3".encode("cp932")))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1 2\n2\x003", "line 2, column 2: the control character"),
        ("1 2\n2 35".encode("utf-16")[:-1], "line 2, column 4: the file is cut short"),
    ],
)
def test_errors_name_the_file(tmp_path, data, message):
    path = tmp_path / "A.txt"
    path.write_bytes(data)
    with pytest.raises(ValueError, match=f"A.txt: .*{message}"):
        read_matrix(path)


def test_large_files_and_endless_streams_are_refused(tmp_path):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b" " * size

    path = tmp_path / "large"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="200 MB"):
        read_matrix(path)
    with pytest.raises(ValueError, match="200 MB"):
        matrix_from_stream(Endless())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 " * 2001, "2,000 rows"),
        ("1," * 100_000, "2,000 rows"),
        ("1\n" * 2001, "2,000 rows"),
        ("1\n" * 100_000, "2,000 rows"),
        ("2001 2001\n1 2 3", "2,000 rows"),
        ("[" + "[1]," * 2001 + "]", "2,000 rows"),
        ("matrix(99999, [1])", "2,000 rows"),
        (r"\begin{matrix}" + r"1\\" * 2001 + r"\end{matrix}", "2,000 rows"),
        ("%%MatrixMarket matrix coordinate real general\n999999 999999 0", "2,000 rows"),
        ("1e999999999", "100,000 digits"),
        ("[[" + "1" * 100_001 + "]]", "100,000 digits"),
        ("[" * 15 + "1" + "]" * 15, "nested"),
        ("[" * 100_000, "nested"),
        ('{"a":' * 100_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_limits(text, message):
    with pytest.raises(ValueError, match=f"line .*{message}"):
        parse_matrix(text)


@pytest.mark.parametrize(("unit", "message"), [("\n1", "lines"), ("1 ", "words"), ("[", "brackets"), (" ", "gap")])
def test_bulk_is_refused_before_any_form_is_tried(monkeypatch, unit, message):
    for name, most in (("MAX_RUN", 100), ("MAX_LINES", 500), ("MAX_WORDS", 1000)):
        monkeypatch.setattr(recognition, name, most)
    with pytest.raises(ValueError, match=f"more than .*{message}"):
        parse_matrix(unit * 3000)


def test_exponents_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TOTAL_DIGITS", 250_000)
    with pytest.raises(ValueError, match="digits in all"):
        parse_matrix("1e99999 1e99999\n1e99999 1e99999")


@pytest.mark.parametrize("form", ["{}", '"{}",', "[[{}]]", '{{"A": [[{}]]}}'])
def test_the_longest_entry_is_read(form):
    assert parse_matrix(form.format("9" * 100_000))[0, 0] == ZZ(10) ** 100_000 - 1
