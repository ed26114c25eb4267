"""Files of NumPy, SciPy, MATLAB and Excel, as those libraries write them, and with damage or false sizes."""

import datetime
import gzip
import io
import pickle
import random
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from sage_cpfactor import RoundedInputWarning, read_matrices, read_matrix
from sage_cpfactor._sage import AA, QQ, matrix
from sage_cpfactor.reading import limits

A = matrix(QQ, [[7, "1/10", 0], ["1/10", 3, 2], [0, 2, 9]])
B = matrix(QQ, [[2, 1], [1, 5]])
FLOATS, INTEGERS = np.array(A.rows(), dtype=float), np.array(B.rows(), dtype=int)


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def edited(archive, old, new):
    with zipfile.ZipFile(io.BytesIO(archive)) as parts:
        assert any(old in parts.read(name) for name in parts.namelist())
        return zipped({name: parts.read(name).replace(old, new) for name in parts.namelist()})


def npy(shape, body=b""):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return written(np.lib.format.write_array_header_1_0, header) + body


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return save


LABELLED = [["Covariances"], [], [None, None, *"xyz"], *([None, k, *row] for k, row in zip("xyz", FLOATS.tolist()))]
FILES = {
    "npy": written(np.save, FLOATS),
    "npy of float32, by columns": written(np.save, np.asfortranarray(FLOATS, dtype=">f4")),
    "npy of strings": written(np.save, np.array([[str(x) for x in row] for row in A])),
    "npz beside other arrays": written(np.savez_compressed, n=3, A=FLOATS, v=np.ones(3), F=np.ones((3, 5)), s="x"),
    **{
        f"sparse {form}": written(scipy.sparse.save_npz, scipy.sparse.coo_matrix(FLOATS).asformat(form))
        for form in ("csr", "csc", "coo", "dia", "bsr")
    },
    "mat": written(scipy.io.savemat, {"A": FLOATS, "n": 3, "title": "x", "v": np.ones(3), "none": []}),
    "mat, compressed": written(scipy.io.savemat, {"A": FLOATS}, do_compression=True),
    "mat, sparse": written(scipy.io.savemat, {"A": scipy.sparse.csc_matrix(FLOATS)}),
    "mat, structure": written(scipy.io.savemat, {"problem": {"A": FLOATS, "name": "x"}}),
    "mat of version 4": written(scipy.io.savemat, {"A": FLOATS, "n": 3}, format="4"),
    "xlsx": workbook(Sheet=FLOATS.tolist()),
    "xlsx with labels and notes": workbook(Notes=[["Made in", 2020]], Data=LABELLED, Empty=[]),
    "xlsx with a triangle of text": workbook(Sheet=[[7, "1/10", 0], [None, 3, "sqrt(4)"], [None, None, " 9"]]),
    "xlsx with a stored formula": edited(
        workbook(Sheet=[[7, 0.1, 0], ["=B1", 3, 2], [0, 2, 9]]), b"<f>B1</f>", b"<f>B1</f><v>0.1</v>"
    ),
    "gzip": gzip.compress(b"7,0.1,0\n0.1,3,2\n0,2,9\n"),
    "npy in gzip": gzip.compress(written(np.save, FLOATS)),
    "zip": zipped({"data/": "", "data/A.txt": A.str(), "__MACOSX/._A.txt": b"\0\5"}),
}


@pytest.mark.parametrize("name", FILES)
def test_every_kind_of_file_gives_the_matrix(saved, name):
    assert read_matrices(saved(FILES[name])) == [A] and read_matrix(saved(FILES[name])).is_immutable()


@pytest.mark.parametrize(
    "data",
    [
        written(np.savez, first=FLOATS, second=INTEGERS),
        written(scipy.io.savemat, {"first": FLOATS, "second": INTEGERS}),
        workbook(first=LABELLED, second=INTEGERS.tolist()),
        zipped({"first": A.str(), "second": B.str()}),
        gzip.compress(f"first =\n{A}\nsecond =\n{B}".encode()),
    ],
    ids=["npz", "mat", "xlsx", "zip", "gzip"],
)
def test_one_of_several_is_chosen_by_name_or_position(saved, data):
    path = saved(data)
    assert read_matrices(path) == [A, B]
    assert read_matrix(path, name="second") == read_matrix(path, name=2) == B
    with pytest.raises(ValueError, match="file: there are 2 matrices, 'first', 'second': choose one with name="):
        read_matrix(path)
    with pytest.raises(ValueError, match="no matrix is called 'third': choose from 'first', 'second'"):
        read_matrix(path, name="third")


def test_stacks_and_cells(saved):
    cells = np.empty(2, dtype=object)
    cells[:] = [INTEGERS, 2 * INTEGERS]
    assert read_matrices(saved(written(np.save, np.array([INTEGERS, 2 * INTEGERS])))) == [B, 2 * B]
    for value in (np.dstack([INTEGERS, 2 * INTEGERS]), cells):
        assert read_matrices(saved(written(scipy.io.savemat, {"T": value}))) == [B, 2 * B]


def test_a_faulty_matrix_is_named_and_leaves_the_others_readable(saved):
    path = saved(written(np.savez, A=FLOATS, F=np.triu(FLOATS), n=[[4]]))
    assert read_matrix(path, name="A") == A and read_matrix(path, name="n") == matrix([[4]])
    with pytest.raises(ValueError, match=r"file: matrix F: entry \(0, 1\) .* symmetric"):
        read_matrices(path)


def test_roots_in_a_sheet_and_rounded_floats(saved):
    assert read_matrix(saved(workbook(Sheet=[[2, "√2"], ["√2", 1]])))[0, 1] == AA(2).sqrt()
    for data in (workbook(Sheet=(INTEGERS / 3).tolist()), written(np.save, INTEGERS / 3)):
        with pytest.warns(RoundedInputWarning, match=r"cell A1|entry \(0, 0\)") as caught:
            read_matrix(saved(data))
        assert len(caught) == 1


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[3, 2.375], [2.375, "7,5"]], [3, "19/8", "19/8", "15/2"]),
        ([[0.5, -2.375], ["-2,375", "1.000,5"]], ["1/2", "-19/8", "-19/8", "2001/2"]),
        ([[1.5e-7, 2.375], [2.375, "1,000.5"]], ["3/20000000", "19/8", "19/8", "2001/2"]),
        ([[2.375], ["0,5;7"]], ["19/8", "1/2", "1/2", 7]),
    ],
)
def test_a_number_in_a_sheet_is_not_read_by_the_decimal_mark_of_its_text(saved, rows, expected):
    assert read_matrix(saved(workbook(Sheet=rows))) == matrix(QQ, 2, 2, expected)


def test_a_number_in_a_sheet_does_not_show_the_decimal_mark_of_its_text(saved):
    with pytest.raises(ValueError, match="cell B2: '7,125' could be 57/8 .* or 7125"):
        read_matrix(saved(workbook(Sheet=[[0.5, 0], [0, "7,125"]])))


def test_only_an_averaged_matrix_warns_again(saved):
    thirds = INTEGERS / 3
    noisy = thirds + np.array([[0, 1e-16], [0, 0]])
    for last in (noisy, scipy.sparse.csc_matrix(noisy)):
        with pytest.warns(RoundedInputWarning) as caught:
            read_matrices(saved(written(scipy.io.savemat, {"A": thirds, "B": thirds, "C": last})))
        assert ["averaged" in str(warning.message) for warning in caught] == [False, True]


def with_formula(cell, settings):
    """B in a workbook with this XML for its cell A2, and with these attributes of its calculation."""
    data = edited(workbook(Sheet=INTEGERS.tolist()), b'<c r="A2" t="n"><v>1</v></c>', cell.encode())
    return edited(data, b'calcId="124519" fullCalcOnLoad="1"', settings.encode())


@pytest.mark.parametrize(
    ("formula", "result", "settings"),
    [
        ("<f>", 0, 'calcId="124519" fullCalcOnLoad="1"'),
        ("<f>", 0, 'calcId="124519" calcMode="manual" calcOnSave="0"'),
        ('<f t="array" ref="A2:B2">', 1, 'calcId="124519" fullCalcOnLoad="1"'),
        ("<f>", 1, 'calcId="191029" fullCalcOnLoad="true"'),
        ("<f>", 1, 'calcId="191029" calcCompleted="0"'),
        ("<f>", "", 'calcId="191029"'),
    ],
)
def test_a_result_that_was_not_calculated_is_refused(saved, formula, result, settings):
    with pytest.raises(ValueError, match="cell A2: .*recalculate it"):
        read_matrix(saved(with_formula(f'<c r="A2">{formula}B1</f><v>{result}</v></c>', settings)))


def test_a_calculated_result_may_be_zero_or_empty(saved):
    empty = with_formula('<c r="A2" t="str"><f>""</f><v></v></c>', 'calcId="191029"')
    zero = edited(with_formula('<c r="A2"><f>B1</f><v>0</v></c>', 'calcId="191029"'), b"<v>1</v>", b"<v>0</v>")
    assert read_matrix(saved(empty)) == B and read_matrix(saved(zero)) == matrix([[2, 0], [0, 5]])


def test_hidden_rows_and_sheets_are_read(saved):
    book = openpyxl.load_workbook(io.BytesIO(workbook(first=FLOATS.tolist(), second=INTEGERS.tolist())))
    book["first"].row_dimensions[3].hidden = book["first"].column_dimensions["C"].hidden = True
    book["second"].sheet_state = "hidden"
    assert read_matrices(saved(written(book.save))) == [A, B]


@pytest.mark.parametrize("compressed", [False, True])
def test_an_object_leaves_the_matrices_beside_it(saved, compressed):
    model = scipy.io.matlab.MatlabObject(np.array([[(1.0,)]], dtype=[("weight", object)]), "model")
    cells = np.empty(2, dtype=object)
    cells[0], cells[1] = model, 2 * INTEGERS
    variables = {"s": {"A": FLOATS, "fit": model, "more": cells}, "fit": model, "B": INTEGERS}
    assert read_matrices(saved(written(scipy.io.savemat, variables, do_compression=compressed))) == [A, 2 * B, B]


@pytest.mark.parametrize("order", "<>")
def test_version_4_in_either_byte_order(saved, order):
    def variable(kind, name, array, dtype):
        header = struct.pack(f"{order}5i", kind + (1000 if order == ">" else 0), *array.shape, 0, 2)
        return header + name + b"\0" + array.astype(order + dtype).tobytes("F")

    triplets = np.array([[1, 1, 2], [2, 1, 1], [1, 2, 1], [2, 2, 5], [2, 2, 0]])
    data = variable(0, b"A", FLOATS, "f8") + variable(30, b"B", INTEGERS, "i2") + variable(2, b"S", triplets, "f8")
    assert read_matrices(saved(data)) == [A, B, B]


def with_shape(shape):
    """A MATLAB file whose one variable claims this shape."""
    data = written(scipy.io.savemat, {"A": INTEGERS})
    return data[:160] + struct.pack("<2i", *shape) + data[168:]


REFUSED = {
    "cell B2: 'x' is not a number": workbook(Sheet=[[1, 2], [2, "x"]]),
    "cell B1: .* looks like a date": workbook(Sheet=[[1, datetime.date(2024, 1, 2)], [datetime.date(2024, 1, 2), 1]]),
    "cell A2: the result of this formula is not stored": workbook(Sheet=[[1, 2], ["=B1", "=A1"]]),
    "could be a factor": workbook(Sheet=[["Scale:", 1000], [], [1, 0, 0], [0, 1, 0], [0, 0, 1]]),
    "2 rows and 3 columns": written(np.save, np.ones((2, 3))),
    "complex": written(np.save, np.eye(2) * 1j),
    "not a finite number|not a number": written(np.save, np.eye(2) + np.nan),
    "no matrix in this file": zipped({}),
    "OpenDocument": zipped({"content.xml": ""}),
    "-v7": b"MATLAB 7.3 MAT-file".ljust(600),
    "gzip file is damaged": FILES["gzip"][:-9],
    "NumPy file is damaged": FILES["npy"][:-1],
    "packed more than": gzip.compress(gzip.compress(gzip.compress(b"1"))),
    "unusual compression": zipped({"A": "1"}, zipfile.ZIP_BZIP2),
    "2,000 rows": npy((10**6, 10**6)),
    "more than 2,000 rows": with_shape((10**6, 10**6)),
    "2,000 rows or": written(scipy.sparse.save_npz, scipy.sparse.coo_matrix((10**9, 10**9))),
    "10,000 matrices": npy((10_001, 2, 2), bytes(10_001 * 32)),
    "XML entities": edited(FILES["xlsx"], b"<worksheet", b'<!DOCTYPE a [<!ENTITY a "a">]><worksheet'),
    "tags beside its cells": edited(FILES["xlsx"], b"<sheetData>", b"<a/>" * 500_000 + b"<sheetData>"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_cause(saved, message):
    with pytest.raises(ValueError, match=f"file: .*(?:{message})") as caught:
        read_matrix(saved(REFUSED[message]))
    assert ("damaged" in str(caught.value)) == ("damaged" in message)


def test_nothing_is_unpickled(saved, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "made"), "w")

    array = np.array([[Trap(), 1], [1, 1]])
    for data in (written(np.save, array), written(np.savez, A=FLOATS, T=array), pickle.dumps(array)):
        with pytest.raises(ValueError, match="could run code"):
            read_matrix(saved(data))
    assert not (tmp_path / "made").exists()


def test_what_unpacks_counts_against_the_limit(saved, monkeypatch):
    zeros = np.zeros((400, 400))
    packed = zlib.compress(written(scipy.io.savemat, {"A": zeros})[128:])
    files = [
        gzip.compress(b" " * 2_000_000),
        written(np.savez_compressed, A=zeros),
        zipped({"A.gz": gzip.compress(b" " * 600_000 + b"1"), "B.gz": gzip.compress(b" " * 600_000 + b"1")}),
        FILES["mat"][:128] + struct.pack("<2I", 15, len(packed)) + packed,
        edited(FILES["xlsx"], b"<sheetData>", b" " * 2_000_000 + b"<sheetData>"),
    ]
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1_000_000)
    for data in files:
        with pytest.raises(ValueError, match="unpacks to more than"):
            read_matrices(saved(data))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in FILES if name.startswith(("mat", "npy", "sparse c", "zip"))])
def test_damage_gives_a_matrix_or_a_value_error(saved, name):
    rng, refused = random.Random(name), 0
    for _ in range(60):
        data = bytearray(FILES[name])
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 5, 14, 127, 255])
        try:
            assert all(M.is_symmetric() for M in read_matrices(saved(bytes(data))))
        except ValueError:
            refused += 1
    assert refused


def test_text_loads_no_library_for_other_files():
    code = (
        "import sys, sage_cpfactor; sage_cpfactor.parse_matrix('1'); "
        "print({'numpy', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
