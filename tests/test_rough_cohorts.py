"""The rough cohort analysis, on a stock whose N and F are known."""

import numpy as np
import pytest
from known_stock import true_stock

from muppy.rough_cohorts import cohort_analysis, fully_fished_ages


def exact_catch(plus_group):
    numbers, f = true_stock(np.random.default_rng(1), plus_group)
    return numbers, numbers * f / (f + 0.2) * -np.expm1(-f - 0.2), np.full(f.shape, 0.2)


@pytest.mark.parametrize("plus_group", [True, False])
def test_it_finds_the_early_years(plus_group):
    numbers, catch, m = exact_catch(plus_group)
    assert cohort_analysis(catch, m, plus_group)[0][:8] == pytest.approx(numbers[:8], rel=0.2)


def test_the_fully_fished_ages_stop_above_the_young_ones():
    _, catch, m = exact_catch(True)  # ages 4 and 5 have the full F, and age 3 has 80% of it
    assert fully_fished_ages(catch, m, True, 5) in (2, 3)
    assert fully_fished_ages(catch, m, True, 1) == 1


def test_they_take_in_a_catch_of_every_year():
    _, catch, m = exact_catch(True)
    catch[0, 2:] = 0
    assert fully_fished_ages(catch, m, True, 5) == 4
