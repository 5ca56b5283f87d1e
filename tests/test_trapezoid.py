import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_fflfp import ModelError, Trapezoid

corners = st.lists(st.integers(-20, 20), min_size=4, max_size=4).map(sorted)


def test_short_forms():
    assert list(Trapezoid(2)) == [2, 2, 2, 2]
    assert list(Trapezoid(1, 3)) == [1, 1, 3, 3]
    assert list(Trapezoid(1, 2, 5)) == [1, 2, 2, 5]


@pytest.mark.parametrize("bad", [(), (2, 1), (1, 2, 3, 4, 5), (float("nan"),), ("1",), (True,)])
def test_refuses(bad):
    with pytest.raises(ModelError):
        Trapezoid(*bad)


def test_arithmetic_by_hand():
    a, b = Trapezoid(-1, 2, 3, 5), Trapezoid(1, 2, 4, 8)
    assert a + b == Trapezoid(0, 4, 7, 13)
    assert -a == Trapezoid(-5, -3, -2, 1)
    assert a - b == Trapezoid(-9, -2, 1, 4)
    assert a * b == Trapezoid(-8, 4, 12, 40)
    assert a / b == Trapezoid(-1, 0.5, 1.5, 5)
    assert (1 + a, 1 - a, -2 * a) == (
        Trapezoid(0, 3, 4, 6),
        Trapezoid(-4, -2, -1, 2),
        Trapezoid(-10, -6, -4, 2),
    )
    assert 8 / b == Trapezoid(1, 2, 4, 8)
    with pytest.raises(ZeroDivisionError):
        b / a


def test_cut_and_membership():
    a = Trapezoid(0, 4, 6, 14)
    assert [a.cut(alpha) for alpha in (0, 0.25, 1)] == [(0, 14), (1, 12), (4, 6)]
    assert [a.membership(x) for x in (-1, 0, 1, 4, 5, 12, 14)] == [0, 0, 0.25, 1, 1, 0.25, 0]
    assert Trapezoid(3).membership(3) == 1
    with pytest.raises(ModelError):
        a.cut(1.5)


@given(corners, corners)
def test_product_spans_all_products(a, b):
    product = Trapezoid(*a) * Trapezoid(*b)
    inside = [x * y for x, y in itertools.product(range(a[0], a[3] + 1), range(b[0], b[3] + 1))]
    assert product.support == (min(inside), max(inside))


@given(corners, st.sampled_from([0, 10**12]))
def test_centroid_matches_the_formula_in_exact_arithmetic(offsets, shift):
    a, b, c, d = (Fraction(each + shift) for each in offsets)
    exact = a if a == d else (a + b + c + d - (c * d - a * b) / (c + d - a - b)) / 3
    found = Trapezoid(*map(float, (a, b, c, d))).centroid
    assert found == pytest.approx(float(exact), rel=3e-16, abs=1e-13)
