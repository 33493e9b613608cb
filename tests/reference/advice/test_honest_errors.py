"""Draws, intervals and comparisons that once claimed more than they knew."""

import pytest
from advice.test_honest_errors import BACKWARD
from support import fitted, shared

import muppy
from muppy.notices import Code
from muppy.review.diagnostics import refits


@pytest.fixture(scope="module")
def cod(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cod")
    muppy.convert(shared("lowestoft", "nscod"), out=folder)
    return folder / "settings.yaml"


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "warns"), [(0.02, False), (0.2, True), (0.3, True)])
def test_a_random_walk_that_follows_the_noise_is_named(cod, sigma, warns):
    walk = f"selection={{model: random_walk, sigma: {sigma}, age_correlation: 0.7}}"
    codes = {warning.code for warning in fitted(cod, "years.first=1983", walk).warnings}
    assert (Code.VANISHED_VARIANCE in codes) is warns


@pytest.mark.slow
def test_backward_leave_one_out_keeps_nothing_of_the_survey(cod):
    assert refits.leave_one_out(fitted(BACKWARD)).passed is None
    table = refits.leave_one_out(fitted(cod, "direction=backward")).tables["leave_one_out"]
    assert table["ref_biomass"][1] == pytest.approx(486.9, abs=0.05)
