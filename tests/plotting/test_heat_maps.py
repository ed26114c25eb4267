import numpy as np
import pytest
from proofs import LARGE, given, witness_for

from sage_cpfactor import cp_factorization, examples
from sage_cpfactor._sage import ZZ


def drawn(certificate):
    """The axes of each heat map, from left to right."""
    return certificate.plot().matplotlib().axes[0].child_axes


def test_a_factor_is_white_where_it_is_zero_and_darkest_where_it_is_largest():
    certificate = LARGE["order 10"]()
    (axes,), F = drawn(certificate), certificate.numerical_factor()
    brightness = np.asarray(axes.images[0].get_array())[:, :, :3].mean(axis=2)
    assert np.array_equal(brightness == 1, F == 0) and brightness.flat[F.argmax()] == brightness.min()


def test_a_witness_is_red_where_it_is_negative_and_stands_beside_its_matrix():
    witness = witness_for(examples.not_cp())
    left, right = drawn(witness)
    pixels = np.asarray(left.images[0].get_array())
    assert list((pixels[:, :, 0] > pixels[:, :, 2]).flat) == [x < 0 for x in witness.matrix().list()]
    assert [text.get_text() for text in right.texts] == list(map(str, examples.not_cp().list()))


def test_a_small_block_is_labelled_with_its_indices():
    witness = LARGE["small support"]()
    support = [str(i) for i in range(40) if witness.matrix()[i]]
    assert [[label.get_text() for label in axes.get_xticklabels()] for axes in drawn(witness)] == [support] * 2


def test_a_factor_beyond_floats_is_drawn_in_a_unit():
    (axes,) = drawn(given([ZZ(10) ** 800], [(3, 1)]))
    (bar,) = axes.child_axes
    assert "1e400" in bar.get_ylabel() and bar.get_ylim() == pytest.approx((0, 3))


@pytest.mark.parametrize("make", [LARGE["irrational"], LARGE["wide witness"], lambda: cp_factorization([[0]])])
def test_a_plain_kernel_gets_a_picture(make):
    assert make().plot()._repr_png_().startswith(b"\x89PNG")
