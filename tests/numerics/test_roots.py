"""Roots and percentiles, against closed forms and NumPy."""

import numpy as np
import pytest

from muppy.numerics.percentiles import percentiles
from muppy.numerics.roots import bisect, first_crossing, newton_root


def test_newton_finds_a_root_or_the_nearer_end():
    targets = np.array([0.5, 2.0, 0.01])
    found = newton_root(lambda x: np.exp(-x) - targets, np.full(3, 3.0))
    assert found == pytest.approx([np.log(2), 0, 3])


def test_the_first_crossing_of_several():
    heights = np.array([0.5, -1.0, 2.0])
    found = first_crossing(lambda x: np.sin(x) - heights, np.linspace(0, 10, 101))
    assert found == pytest.approx([np.pi / 6, 0, np.inf])


def test_bisection_ends_on_the_low_side():
    assert 2**0.5 - 1e-5 < bisect(lambda x: x * x < 2, 4.0, 20) < 2**0.5


@pytest.mark.parametrize("method", ["linear", "nearest"])
def test_percentiles_are_numpys(method):
    values, levels = np.random.default_rng(1).normal(size=(38, 4, 3)), [5, 50, 95]
    expected = np.percentile(values, levels, axis=0, method=method)
    np.testing.assert_allclose(percentiles(values, levels, nearest=method == "nearest"), expected)
