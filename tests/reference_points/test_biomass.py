"""B_loss and B_pa against values worked out by hand."""

import numpy as np
import pytest

from muppy.reference_points.biomass import b_loss, b_pa
from muppy.settings.refpoints import Refpoints


def test_b_loss_counts_the_last_estimate_but_not_the_forecast():
    summary = {"year": np.arange(2019, 2023), "ssb": np.array([50.0, 60, 45, 30])}
    assert b_loss(summary, last_year=2021)[:2] == (45, "lowest estimated SSB, in 2021")


@pytest.mark.parametrize(
    ("cv", "options", "value", "basis"),
    [
        (0.1, {"least_b_pa_sigma": 0}, 117.88, "0.1), the CV of SSB in 2021"),  # e^0.1645
        (0.1, {}, 138.96, "0.2), since the CV of SSB in 2021 is only 0.100"),
        (np.nan, {}, 138.96, "0.2), since the CV of SSB in 2021 is unknown"),
        (0.3, {}, 163.80, "0.3), the CV of SSB in 2021"),  # e^0.4935
        (0.3, {"b_pa_sigma": 0.1}, 117.88, "0.1), with the given sigma"),
        (0.3, {"b_pa_sigma": 0.0}, 100, "0), with the given sigma"),
    ],
)
def test_b_pa_by_each_sigma(cv, options, value, basis):
    point = b_pa(100, Refpoints(**options), cv=cv, year=2021)
    assert point.value == pytest.approx(value, abs=0.01)
    assert point.basis == f"B_lim x exp(1.645 x {basis}"
