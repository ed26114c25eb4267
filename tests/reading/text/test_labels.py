"""Row and column labels that differ, or run over lines."""

import pytest

from sage_cpfactor import parse_matrix


@pytest.mark.parametrize(
    "text",
    [
        ",alpha,beta,gamma\nAlpha (2020),4,1,0\nbeta,1,3,2\ngamma,0,2,5",
        "name;alpha;beta;g.\nalpha;4;1;0\nbeta;1;3;2\ngamma;0;2;5",
        ',alpha,beta,gamma\n"alpha\nin euros",4,1,0\nbeta,1,3,2\ngamma,0,2,5',
        ',gamma,alpha,"beta\r\nin euros"\r\nalpha,0,4,1\r\n"beta\r\nin euros",2,1,3\r\ngamma,5,0,2',
    ],
)
def test_labels_may_be_respelled_or_wrapped(text):
    assert parse_matrix(text).list() == [4, 1, 0, 1, 3, 2, 0, 2, 5]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\nb,4,1,0\nc,1,3,2\nd,0,2,5",
        ",a,b,c\nb,4,1,0\na,1,3,2\nd,0,2,5",
        ",a,b,c\na,4,1,0\nb,1,3,2\ntotal,5,4,2",
    ],
)
def test_a_label_of_its_own_excuses_no_misplaced_row(text):
    with pytest.raises(ValueError, match=r"line \d, column \d"):
        parse_matrix(text)


def test_an_error_below_a_wrapped_label_has_its_line():
    with pytest.raises(ValueError, match="line 4, column 5"):
        parse_matrix(',a,b\n"a\nin euros",4,1\nb,1,NaN')
