"""Many matrices on several workers, large files, and start-up."""

import gzip
import io
import json
import multiprocessing
import random
import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
import zlib
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import openpyxl
import psutil
import scipy.io
import scipy.sparse

from sage_cpfactor import decide_many, examples, read_matrices

from .measure import duration, measure, table


@contextmanager
def _dask(workers: int) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def _pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def workers(options: Namespace) -> None:
    makers = (partial(examples.random_interior, 5), partial(examples.random_low_rank, 5, 3), examples.random_horn_face)
    matrices = [makers[seed % 2 if seed % 50 else 2](seed=seed) for seed in range(1000)]

    def seconds(executor: Any) -> float:
        decide_many(matrices[:200], executor=executor, progress=False)  # start-up
        times = []
        for _ in range(3):
            start = time.perf_counter()
            entries = decide_many(matrices, executor=executor, progress=False)
            times.append(time.perf_counter() - start)
            assert not any(isinstance(entry, Exception) for entry in entries)
        return fmean(times)

    def rows() -> Iterator[list[str]]:
        yield ["none", f"{seconds(None):.2f} s", "", ""]
        for name, make in (("process pool", _pool), ("Dask", _dask)):
            times: dict[int, list[float]] = {1: [], 2: []}
            for count in (1, 2) * 5:  # in turns, as a shared machine's speed drifts
                with make(count) as executor:  # type: ignore[operator]
                    times[count].append(seconds(executor))
            one, two = fmean(times[1]), fmean(times[2])
            yield [name, f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}"]

    table("1,000 random matrices of order 5", ["executor", "one worker", "two workers", "speed-up"], rows())


_Rows = list[list[str]]


def _lines(rows: _Rows, separator: str, form: str = "{}", end: str = "\n") -> str:
    return end.join(form.format(separator.join(row)) for row in rows)


def _listed(rows: _Rows, form: str) -> str:
    return "".join(form.format(i, j, x) for i, row in enumerate(rows, 1) for j, x in enumerate(row, 1))


def _labelled(rows: _Rows, columns: range, separator: str) -> str:
    heading = ["", *(f"v{j}" for j in columns)]
    return _lines([heading, *([f"v{i}", *row[columns.start : columns.stop]] for i, row in enumerate(rows))], separator)


def _with_totals(rows: _Rows) -> str:
    sums = [str(sum(map(Decimal, row))) for row in rows]
    body = _labelled([[*row, x] for row, x in zip(rows, sums)], range(len(rows) + 1), ",")
    return body.replace(f"v{len(rows)}", "Total") + "\nTotal," + ",".join(sums)


def _blocks(rows: _Rows) -> list[range]:
    return [range(j, min(j + 8, len(rows))) for j in range(0, len(rows), 8)]


def _cells(rows: _Rows, form: str) -> _Rows:
    return [[form.format(x) for x in row] for row in rows]


def _written(write: Callable[..., Any], *arguments: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def _workbook(rows: _Rows) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(list(map(float, row)))
    return _written(book.save)


def _small(rows: _Rows) -> list[_Rows]:
    """Matrices of order 10, with as many entries in all."""
    return [[row[:10] for row in rows[:10]]] * (len(rows) ** 2 // 100)


_FORMS: dict[str, Callable[[_Rows], str | bytes]] = {
    "plain": lambda rows: _lines(rows, " "),
    "CSV": lambda rows: _lines(rows, ","),
    "CSV with labels and totals": _with_totals,
    "stars for a triangle": lambda rows: _lines([["*"] * i + row[i:] for i, row in enumerate(rows)], " "),
    "a common factor": lambda rows: "1.0e+03 *\n" + _lines(rows, " "),
    "wrapped, R": lambda rows: "\n".join(_labelled(rows, block, " ") for block in _blocks(rows)),
    "wrapped, MATLAB": lambda rows: "\n".join(
        f"Columns {b.start + 1} through {b.stop}\n" + _lines([row[b.start : b.stop] for row in rows], " ")
        for b in _blocks(rows)
    ),
    "JSON": lambda rows: "[" + _lines(rows, ", ", "[{}]", ",\n") + "]",
    "JSON of pandas": lambda rows: json.dumps({i: dict(enumerate(map(float, row))) for i, row in enumerate(rows)}),
    "Sage, printed": lambda rows: _lines(rows, " ", "[{}]"),
    "MATLAB": lambda rows: "[" + _lines(rows, " ", end=";\n") + "]",
    "R": lambda rows: "matrix(c(" + _lines(rows, ", ", end=",\n") + f"), {len(rows)})",
    "LaTeX": lambda rows: "\\begin{pmatrix}" + _lines(rows, " & ", end=" \\\\\n") + "\\end{pmatrix}",
    "expressions": lambda rows: "[" + _lines(_cells(rows, "(1 - {})/3"), ", ", "[{}]", ",\n") + "]",
    "roots": lambda rows: _lines(_cells(rows, "{}*sqrt(2)"), " "),
    "Matrix Market": lambda rows: (
        f"%%MatrixMarket matrix coordinate real general\n{len(rows)} {len(rows)} {len(rows) ** 2}\n"
        + _listed(rows, "{} {} {}\n")
    ),
    "sparse listing": lambda rows: _listed(rows, "  ({},{})  {}\n"),
    "Octave, saved": lambda rows: (
        f"# name: A\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows)}\n" + _lines(rows, " ")
    ),
    "many tables": lambda rows: "\n\n".join(_lines(part, " ") for part in _small(rows)),
    "many literals": lambda rows: "\n".join(f"[{_lines(part, ' ', end=';')}]" for part in _small(rows)),
    "gzip": lambda rows: gzip.compress(_lines(rows, " ").encode(), 1),
    "`.npy`": lambda rows: _written(np.save, np.array(rows, dtype=float)),
    "`.npz`, sparse": lambda rows: _written(scipy.sparse.save_npz, scipy.sparse.csr_matrix(np.array(rows, float))),
    "`.mat`": lambda rows: _written(scipy.io.savemat, {"A": np.array(rows, dtype=float)}, do_compression=True),
    "`.xlsx`": _workbook,
}


def _zipped(name: str, chunk: bytes, count: int, others: bytes = b"") -> bytes:
    """An archive with ``count`` chunks in one part, and with the other parts of the archive ``others``."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(name, "w") as part:
            for _ in range(count):
                part.write(chunk)
        for other in set(zipfile.ZipFile(io.BytesIO(others)).namelist()) - {name} if others else ():
            archive.writestr(other, zipfile.ZipFile(io.BytesIO(others)).read(other))
    return file.getvalue()


def _matlab_bomb() -> bytes:
    packer = zlib.compressobj(1)
    packed = b"".join(packer.compress(bytes(10**6)) for _ in range(1000)) + packer.flush()
    return _written(scipy.io.savemat, {}) + struct.pack("<2I", 15, len(packed)) + packed


_SHEET = "xl/worksheets/sheet1.xml"
_OVERSIZE: dict[str, Callable[[], str | bytes]] = {
    "gzip of 10 GB": lambda: gzip.compress(bytes(10**7)) * 1000,
    "gzip of one row of 190 MB": lambda: gzip.compress(b"1 " * 10**6) * 95,
    "gzip of 50 million lines": lambda: gzip.compress(b"1\n" * 10**6) * 50,
    "`.npz` of 1 GB": lambda: _zipped("A.npy", bytes(10**6), 1000),
    "`.mat` of 1 GB": _matlab_bomb,
    "`.xlsx` of 1 GB": lambda: _zipped(_SHEET, b" " * 10**6, 1000, _workbook([["1"]])),
    "`.xlsx` of 25 million tags": lambda: _zipped(_SHEET, b"<c/>" * 250_000, 100, _workbook([["1"]])),
    "`.npy` that declares order 10⁶": lambda: _written(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    ),
    "sparse `.npz` of order 10⁹": lambda: _written(scipy.sparse.save_npz, scipy.sparse.coo_matrix((10**9, 10**9))),
    "sparse listing of order 10⁹": lambda: f"({10**9},{10**9}) 1",
    "a million matrices": lambda: "1 0\n0 1\n\n" * 10**6,
    "`9^9^9`": lambda: "[[9^9^9]]",
    "a million brackets": lambda: "[[" + "(" * 10**6 + "1" + ")" * 10**6 + "]]",
    "the roots of 2 to 1,000": lambda: "\n".join("0 " * k + f"sqrt({k + 2})" for k in range(999)),
    "`10^99999` times a matrix of order 300": lambda: "10^99999 *\n" + ("1 " * 300 + "\n") * 300,
}
_MEMORY = 500 * 10**6  # that a refusal may take, beyond what Sage has


def _refusal(path: Path) -> str:
    """Why the file is refused. The cap is on this process, which ends with the measurement."""
    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + _MEMORY, resource.RLIM_INFINITY))
    try:
        read_matrices(path)
    except ValueError as error:
        return "refused" if "limit" in str(error) or "nested" in str(error) else str(error)
    return "NOT REFUSED"


def reading(options: Namespace) -> None:
    def saved(path: Path, content: str | bytes) -> Path:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def decimals(n: int) -> _Rows:
        rng = random.Random(n)
        lower = [[f"{rng.uniform(0, 100):.4f}" for _ in range(i + 1)] for i in range(n)]
        return [[lower[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]

    def growth(path: Path) -> Iterator[list[str]]:
        matrices = decimals(158), decimals(500)
        for name, write in _FORMS.items():
            small, large = (measure(partial(read_matrices, saved(path, write(x))), options.cap) for x in matrices)
            ratio = f"{large.seconds / small.seconds:.1f}" if small.seconds and large.seconds else ""
            yield [name, duration(small, options.cap), duration(large, options.cap), ratio]

    def refusals(path: Path) -> Iterator[list[str]]:
        for name, write in _OVERSIZE.items():
            run = measure(partial(_refusal, saved(path, write())), options.cap, str)
            yield [name, f"{path.stat().st_size / 1000:,.1f} kB", run.facts, duration(run, options.cap)]

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "matrix")
        table("Reading a file of decimals", ["form", "25,000 entries", "250,000 entries", "ratio"], growth(path))
        table(
            f"Oversize input, with {_MEMORY // 10**6} MB to spare", ["input", "file", "result", "time"], refusals(path)
        )


def startup(options: Namespace) -> None:
    script = """
import time
start = time.perf_counter()
try: import sage.all
except ImportError: import sage.all__sagemath_polyhedra
sage = time.perf_counter()
import sage_cpfactor
package = time.perf_counter()
from sage_cpfactor.cli import main
main(["decide", "samples/ten_days.txt"])
print(sage - start, package - sage, time.perf_counter() - package)
"""
    root = Path(__file__).parent.parent
    runs = [subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True) for _ in range(5)]
    times = zip(*(map(float, run.stdout.splitlines()[-1].split()) for run in runs))
    stages = ("import Sage", "then import sage_cpfactor", "then `cpfactor decide` the ten-day matrix")
    table("A new process", ["stage", "best of five"], ([name, f"{min(t):.2f} s"] for name, t in zip(stages, times)))
