"""The one step of every projection, the curves and the noise, against values worked by hand."""

from math import exp

import numpy as np
import pytest

from muppy.model import stock_recruitment
from muppy.model.noise import ar1
from muppy.model.population import Biology
from muppy.model.step import LifeCycle, given, step

NUMBERS, F, ONES = np.array([100.0, 50.0, 20.0]), np.array([0.1, 0.3, 0.5]), np.ones(3)
NOW, NEXT = (Biology(ONES, ONES, ONES, ONES, m * ONES, None, None) for m in (0.2, 0.4))
SEVEN = given(np.array(7.0))


def stepped(births=SEVEN, young=None, survival_noise=None, **life_cycle):
    return step(
        NUMBERS,
        F,
        biology=NOW,
        next_biology=NEXT,
        life_cycle=LifeCycle(**{"plus_group": False} | life_cycle),
        births=births,
        young=young,
        survival_noise=survival_noise,
    )


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        ({}, [7, 100 * exp(-0.3), 50 * exp(-0.5)]),
        ({"plus_group": True}, [7, 100 * exp(-0.3), 50 * exp(-0.5) + 20 * exp(-0.7)]),
        ({"dies_by_next_m": True}, [7, 100 * exp(-0.5), 50 * exp(-0.7)]),
        ({"survival_noise": np.array([9, 2, 0.5])}, [7, 200 * exp(-0.3), 25 * exp(-0.5)]),
        ({"recruitment_age": 0, "age_0_after_f": True}, [0, 7 * exp(-0.3), 50 * exp(-0.5)]),
    ],
)
def test_a_year_of_deaths_and_ageing(options, numbers):
    assert stepped(**options).numbers == pytest.approx(numbers)


def test_classes_wait_for_the_age_of_recruitment():
    found = stepped(recruitment_age=3, young=np.array([11.0, 12.0]))
    assert (found.numbers[0], *found.young) == (11, 12, 7)


@pytest.mark.parametrize(("age", "parents"), [(1, 70), (0, 100 * exp(-0.3) + 50 * exp(-0.5))])
def test_the_parents_are_the_stock_of_the_year_of_birth(age, parents):
    found = stepped(lambda numbers, f, biology: numbers[1:].sum(), recruitment_age=age)
    assert found.numbers[0] == pytest.approx(parents)


def test_the_curves():
    ssb = np.array([1.0, 4.0])
    assert stock_recruitment.beverton_holt(ssb, 3, 0.5) == pytest.approx([2, 4])
    assert stock_recruitment.ricker(ssb, 3, 0.5) == pytest.approx([3 / exp(0.5), 12 / exp(2)])
    for rounding in ({}, {"parabola": 0.01}, {"hyperbola": 0.001}):
        assert stock_recruitment.hockey_stick(ssb, 3, 2, **rounding) == pytest.approx([3, 6], 1e-5)


def test_autocorrelated_noise_has_a_variance_of_1_in_every_year():
    series = ar1(np.random.default_rng(1).standard_normal((4, 100_000)), 0.6)
    lags = abs(np.subtract.outer(range(4), range(4)))
    np.testing.assert_allclose(np.cov(series), 0.6**lags, atol=0.015)
