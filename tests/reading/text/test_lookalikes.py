"""Signs and lines with two meanings: percentages and comments, counts, keys, edges, and means beside a triangle."""

import json
import random

import pytest

from sage_cpfactor import parse_matrices, parse_matrix, read_matrix
from sage_cpfactor._sage import QQ, matrix

A, B = matrix(QQ, [[7, 2, 1], [2, 3, 0], [1, 0, 9]]), matrix(QQ, [[6, 1], [1, 5]])
SHARES = matrix(QQ, [["1/4", "-3/40"], ["-3/40", 12]])


@pytest.mark.parametrize(
    "text",
    [
        "25%,-7.5%\n-7.5%,1200%",
        ",x,y\nx,25.00%,-7.50%\ny,-7.50%,1200.00%",
        'x,y\n0.25,-7.5%\n-7.5%,"1,200.00%"',
        ";x;y\nx;25,0 %;-7,5 %\ny;-7,5 %;1.200,0 %",
        "25\xa0%;-7,5\xa0%\n-7,5\xa0%;1\u202f200\xa0%",
        '"25%","-7,5%"\n"-7,5%","1200%"',
        "\tx\ty\tnote\nx\t25%\t-7.5%\tchecked\ny\t-7.5%\t1200%\tguessed",
        "25% -7.5%\n-7.5% 1200%",
        "Shares in %\nx,25%\ny,-7.5%,1200%",
        "| | x | y |\n|--|--|--|\n| x | 25% | -7.5% |\n| y | -7.5% | 1200% |",
        ",x,y,Total\nx,25%,-7.5%,18%\ny,-7.5%,1200%,1193%",
    ],
)
def test_percentages(text):
    assert parse_matrix(text) == SHARES


@pytest.mark.parametrize(
    "text",
    [
        *("B = [% rows\n6 1\n1 5];", "B = [6 1% row 1\n1 5%row 2\n];", "B = [6, 1,% it's first\n1, 5]"),
        *("B = [6 1%\n1 5]", "B = [6 1.%% first\n1 5]", "B = [6 ...% more\n1; 1 5]", "B = [6 1; 1 5]'% transposed"),
        *("B = [6 1; 1 5]\nn = 2% the order", "6 1% first\n1 5% second", "6,1%first\n1,5", "6 1# first\n1 5"),
        *("B = [[6, 1],# first\n[1, 5]]", "B = [6 1# first\n1 5]", "6 & 1 \\\\% first\n1 & 5"),
        "\\begin{bmatrix}%\n6 & 1\\\\% 2 & 3\n1 & 5%\n\\end{bmatrix} with 5\\% noise",
        # These are no comments.
        *("Top 10% share,6,1\nrest,1,5", "5% sample\n6 1\n1 5", "With 5% noise, B = [[6, 1], [1, 5]]"),
        *("x [%],% urban\n6,1\n1,5", "x,# of y\n6,1\n1,5"),
        '{"labels": ["5% x",\n"y"], "matrix": [[6, 1], [1, 5]]}',
    ],
)
def test_a_comment_needs_no_space_before_it(text):
    assert parse_matrix(text) == B


@pytest.mark.parametrize("text", ["30% 0\n0 40% roughly", "[[6, 1], [1, 7%2\n]]", "[30% 10%\n10% 40%\n]"])
def test_a_percentage_or_a_remainder_is_not_dropped(text):
    with pytest.raises(ValueError, match="line"):
        parse_matrix(text)


@pytest.mark.parametrize("size", ["", "{0}\n", "{0} {0}\n"])
@pytest.mark.parametrize("matrices", [[A], [A, B], [B, A, B], [B, B, A, A]])
@pytest.mark.parametrize("gap", ["\n", "\n\n"])
def test_a_count_before_the_matrices(size, matrices, gap):
    tables = [size.format(M.nrows()) + "\n".join(" ".join(map(str, row)) for row in M) for M in matrices]
    gap = "\n\n" if len(matrices) == 1 else gap
    assert parse_matrices(f"# examples\n{len(matrices)}{gap}" + "\n\n".join(tables)) == matrices
    with pytest.raises(ValueError, match="line"):
        parse_matrices(f"5{gap}" + "\n\n".join(tables))


@pytest.mark.parametrize("form", [str, lambda M: str(list(map(list, M))), lambda M: f"M = matrix({M.rows()})"])
def test_a_count_before_matrices_in_brackets(form):
    assert parse_matrices("2\n" + "\n\n".join(map(form, [A, B]))) == [A, B]
    with pytest.raises(ValueError, match="line 1"):
        parse_matrices("3\n" + "\n\n".join(map(form, [A, B])))


def test_a_first_entry_is_no_count():
    assert parse_matrices("2\n1 5\n\n6\n1 5") == [matrix([[2, 1], [1, 5]]), B]
    assert parse_matrices("2\n3\n7 2 1\n2 3 0\n1 0 9\n2\n6 1\n1 5") == [A, B]
    with pytest.raises(ValueError, match="line"):
        parse_matrix("1\n6 1\n1 5")


@pytest.mark.parametrize("target", ['s["{}"]', "s['{}']", 's[["{}"]]', "s[:{}]", "s${}", "s.{}", "s('{}')"])
def test_assignments_to_members(tmp_path, target):
    path = tmp_path / "script"
    lines = zip(map(target.format, "avb"), ("[7 2 1; 2 3 0; 1 0 9]", "[1, 2]", "np.array([[6, 1], [1, 5]])"))
    path.write_text("s = {}\n" + "\n".join(map(" = ".join, lines)))
    assert parse_matrices(path.read_text()) == [A, B]
    assert read_matrix(path, name="s.b") == B


def test_assignments_to_positions():
    assert parse_matrices("s[first] = [7 2 1; 2 3 0; 1 0 9]\ns[[k]] <- [[6, 1], [1, 5]]") == [A, B]
    with pytest.raises(ValueError, match="may change a matrix"):
        parse_matrices("s[i] = [6, 1]\ns[j] = [1, 5]\nt = [[6, 1], [1, 5]]")
    assert parse_matrices("C{1} = [7 2 1; 2 3 0; 1 0 9];\nC{2} = [6 1; 1 5];") == [A, B]
    assert parse_matrix('s["x"]["y"] = [[6, 1], [1, 5]]\nprint(s["x"])') == B


@pytest.mark.parametrize("first", ['s["b"] = [[6, 1], [1, 5]]', 's = {"b": [[6, 1], [1, 5]]}'])
def test_an_assignment_into_a_member_is_refused(first):
    with pytest.raises(ValueError, match="line 2, column 1: this assignment may change a matrix"):
        parse_matrices(f'{first}\ns["b"][0] = [4, 1]')


@pytest.mark.parametrize("change", ["B[0] = [4, 1]", 'B["x"] = [4, 1]', "B(1) = [4]", "B[0:1] = [[4, 1]]", "B[0] = 4"])
@pytest.mark.parametrize("first", ["B = [[6, 1], [1, 5]]", "B =\n6 1\n1 5"])
def test_an_assignment_into_a_matrix_is_refused(first, change):
    with pytest.raises(ValueError, match="line"):
        parse_matrices(f"{first}\n{change}")


@pytest.mark.parametrize("seed", range(12))
def test_a_dimacs_graph_is_its_adjacency_matrix(seed):
    rng, n = random.Random(seed), 1 + seed // 2
    edges = [(i, j) for i in range(n) for j in range(i) if rng.random() < 0.6]
    listed = edges + [(j, i) for i, j in edges] if seed % 2 else edges
    lines = ["c 3 4", "c", f"p {rng.choice(['edge', 'col'])} {n}  {len(rng.choice([edges, listed]))}\t", "n 1 8"]
    lines += [f"e {i + 1} {j + 1}" for i, j in listed]
    assert parse_matrix("\r\n".join(lines)) == matrix(QQ, n, n, lambda i, j: int((max(i, j), min(i, j)) in edges))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 5 3\ne 2 4\ne 4 5", "line 1.*promises 3 edges, but the file has 2"),
        ("p edge 3 1\ne 1 4", "line 2.*from 1 to 3"),
        ("p edge 3 1\ne 1 2 7", "line 2.*expected an edge"),
        ("e 2 4\ne 4 5", "line 1.*starts with 'p edge'"),
        ("p cnf 2 2\n1 0\n0 2", "line 1.*starts with 'p edge'"),
        ("p edge 99999 0", "2,000 rows"),
    ],
)
def test_a_faulty_graph_is_no_table(text, message):
    with pytest.raises(ValueError, match=message):
        parse_matrix(text)


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{heading}\nAge,41.5\nPay,3.2,.61\nDebt,1.8,.12,.35"
            for heading in ("Item,Mean,1,2,3", "Item,M,1,2", "Item,Keskiarvo,(1),(2)", ",SD,A,P", ",Mean,Age,Pay")
        ),
        "Item,Mean,1\nAge,41.5\nPay,3.2,.61",
        "Item,2,3,Mean\nAge,.61,.12,41.5\nPay,,.35,3.2\nDebt,,,1.8",
        "Item,1,2,3,Mean\nAge,,.61,.12,41.5\nPay,,,.35,3.2\nDebt,,,,1.8",
        ",1,2,3\nPay,.61\nDebt,.12,.35\nMean,41.5,3.2,1.8",
        "Pay,.61\nDebt,.12,.35\nMean,41.5,3.2,1.8",
    ],
)
def test_means_do_not_stand_in_for_a_diagonal(text, separator):
    with pytest.raises(ValueError, match="line"):
        pytest.fail(f"read as {parse_matrix(text.replace(',', separator))}")


@pytest.mark.parametrize(
    "text",
    [
        "Item,1,2,3\n1. Age,7\n2. Pay,2,3\n3. Debt,1,0,9",
        ",mean,sd,skew\nmean,7\nsd,2,3\nskew,1,0,9",
        "Mean covariance matrix\nx 7\ny 2 3\nz 1 0 9",
        "K,L,M\n7\n2,3\n1,0,9",
        ",1,2,3\nK,7\nL,2,3\nM,1,0,9",
    ],
)
def test_a_triangle_with_its_diagonal_is_read(text):
    assert parse_matrix(text) == A


def test_a_number_of_json_keeps_its_point_beside_a_decimal_comma():
    text = json.dumps({"columns": ["x", "y"], "data": [[3, 2.375], [2.375, "7,5"]]})
    assert parse_matrix(text) == matrix(QQ, [[3, "19/8"], ["19/8", "15/2"]])


@pytest.mark.parametrize(
    "text", ["a,b,note\n6,1,first\n1,5,second", "a;note;b\n6;;1\n1;new;5", "id,group,a,b\nu,g1,6,1\nv,g2,1,5"]
)
def test_columns_of_text_beside_a_square_are_passed_over(text):
    assert parse_matrix(text) == B


@pytest.mark.parametrize("column", [("NA", "NA"), ("b", "old"), ("times 10", "new"), ("3", "new")])
def test_a_column_that_may_be_more_than_text_is_not(column):
    with pytest.raises(ValueError, match="line"):
        parse_matrix("a,b,c\n6,1,{}\n1,5,{}".format(*column))
