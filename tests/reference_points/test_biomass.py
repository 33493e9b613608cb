"""B_loss, B_lim and B_pa against values worked out by hand."""

import numpy as np
import pytest

from muppy.reference_points.biomass import b_lim, b_loss, b_pa


def test_b_loss_counts_the_last_estimate_but_not_the_forecast():
    summary = {"year": np.arange(2019, 2023), "ssb": np.array([50.0, 60, 45, 30])}
    assert b_loss(summary, last_year=2021)[:2] == (45, "lowest estimated SSB, in 2021")


def test_b_loss_stands_in_for_b_lim_only_if_asked():
    assert b_lim(44, default_b_loss=50)[:2] == (44, "given")
    assert b_lim(None, default_b_loss=50)[:2] == (50, "B_loss, since none is given")
    assert np.isnan(b_lim(None).value)


@pytest.mark.parametrize(
    ("cv", "options", "value", "basis"),
    [
        (0.1, {}, 117.88, "0.100), the CV of the last SSB"),  # e^0.1645
        (0.1, {"least_sigma": 0.2}, 138.96, "0.2), since the CV of SSB in 2021 is only 0.100"),
        (np.nan, {"least_sigma": 0.2}, 138.96, "0.2), since the CV of SSB in 2021 is unknown"),
        (0.3, {"least_sigma": 0.2}, 163.80, "0.3), the CV of SSB in 2021"),  # e^0.4935
        (0.3, {"least_sigma": 0.2, "sigma": 0.1}, 117.88, "0.1), with the given sigma"),
        (0.3, {"sigma": 0.0}, 100, "0), with the given sigma"),
    ],
)
def test_b_pa_by_each_sigma(cv, options, value, basis):
    point = b_pa(100, cv=cv, year=2021, **options)
    assert point.value == pytest.approx(value, abs=0.01)
    assert point.basis == f"B_lim x exp(1.645 x {basis}"


def test_an_agreed_b_pa_replaces_the_calculation():
    assert b_pa(100, cv=0.3, year=2021, least_sigma=0.2, agreed=150)[:2] == (150, "given")


def test_without_a_cv_or_a_floor_there_is_no_b_pa():
    point = b_pa(100, cv=np.nan, year=2021)
    assert np.isnan(point.value)
    assert point.basis == "the last SSB has no CV, so give reference_points.b_pa"
