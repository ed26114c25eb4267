"""Seeded random matrices and random damage, in every form."""

import json
import random
import re

import pytest

from sage_cpfactor import parse_matrix
from sage_cpfactor._sage import QQ, latex, matrix

PIECES = [
    *"0123456789 \t\n,;.-+/eE[]{}()\"'#%&|\\*:=x\u2212\xa0\x00\ud800é²٣",
    *[
        "\n",
        "1",
        "2 2\n",
        "...",
        "nan",
        "1e99",
        "//",
        "(*",
        r"\\",
        r"\frac",
        r"\begin{matrix}",
        r"\end{matrix}",
        '{"a":',
    ],
]


def random_matrix(rng, smallest=1):
    n = rng.randint(smallest, 5)
    B = matrix(QQ, n, n, [QQ(rng.randint(-2, 9)) / rng.choice([1, 1, 1, 2, 4]) for _ in range(n * n)])
    return B + B.transpose()


def tables(A, spoil=None):
    """A in each shape, with each separator. ``spoil`` may change the cells first."""
    for separator, mark in [(" ", "."), (",", "."), ("\t", "."), (";", ","), (" ", ",")]:
        full = [[f"{float(x):g}".replace(".", mark) for x in row] for row in A]
        for rows in (full, [r[: i + 1] for i, r in enumerate(full)], [r[i:] for i, r in enumerate(full)]):
            rows = [list(row) for row in rows]
            if spoil:
                spoil(rows)
            yield "\n".join(separator.join(row) for row in rows)


def other_forms(A):
    n, rows = A.nrows(), [[str(x) for x in row] for row in A]
    lists = json.dumps(rows).replace('"', "")
    yield from (A.str(), str(latex(A)), lists, json.dumps({"matrix": rows}), f"matrix(QQ, {n}, {lists})")
    yield lists.replace("[", "{").replace("]", "}")
    yield "[" + "; ".join(map(" ".join, rows)) + "]"
    yield f"%%MatrixMarket matrix array real general\n{n} {n}\n" + "\n".join(map(str, A.list()))
    yield "\n".join(",".join(map(str, row)) for row in [["", *range(n)], *([i, *r] for i, r in enumerate(rows))])


@pytest.mark.parametrize("seed", range(4))
def test_a_written_matrix_is_read_back_or_called_ambiguous(seed):
    rng = random.Random(seed)
    for _ in range(30):
        A = random_matrix(rng, 2)
        for text in other_forms(A):
            assert parse_matrix(text) == A, text
        for text in tables(A):
            for title in ("", "The matrix\n"):
                try:
                    assert parse_matrix(title + text) == A, text
                except ValueError as error:
                    assert "could be" in str(error) and A.nrows() == 2, text


@pytest.mark.parametrize("seed", range(4))
def test_a_spoiled_entry_is_never_skipped(seed):
    rng = random.Random(seed)

    def spoil(rows):
        row = rng.choice(rows)
        row[rng.randrange(len(row))] = rng.choice(["x", "1O", "nan", "?", "1..2", "NA", "#DIV/0!", "-", "2i"])

    for _ in range(40):
        for text in tables(random_matrix(rng, 2), spoil):
            with pytest.raises(ValueError, match="line"):
                pytest.fail(f"{text!r} was read as {parse_matrix(text)}")


@pytest.mark.filterwarnings("ignore::sage_cpfactor.inputs.RoundedInputWarning")
@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_matrix_or_a_located_error(seed):
    rng = random.Random(seed)
    texts = ["".join(rng.choices(PIECES, k=rng.randint(0, 12))) for _ in range(1500)]
    for _ in range(60):
        A = random_matrix(rng)
        for text in [*tables(A), *other_forms(A), *other_forms(A)]:
            for _ in range(rng.randint(1, 3)):
                at = rng.randint(0, len(text))
                text = text[:at] + rng.choice(["", *PIECES]) + text[at + rng.choice([0, 0, 1, 5, 999]) :]
            texts.append(text)
    for text in texts:
        try:
            B = parse_matrix(text)
        except ValueError as error:
            place = re.match(r"(?:matrix .*?: )?(?:the entry at )?line (\d+), column \d+", str(error))
            is_located = place and int(place[1]) <= text.count("\n") + 1
            assert (is_located or "parse_matrices" in str(error)) and len(str(error)) < 400, text
        else:
            assert B.is_symmetric() and B.base_ring() is QQ, text
