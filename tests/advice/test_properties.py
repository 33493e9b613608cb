"""What must hold of the advice for a stock of any shape, under any method."""

from functools import cache

import numpy as np
import pytest
from random_stock import SHAPES, random_stock

import muppy
from muppy.methods import METHODS
from muppy.tables import rows_of

pytestmark = pytest.mark.slow
COMPILED = ("catch_at_age", "state_space", "tsa")  # each shape costs them seconds
CASES = [
    pytest.param(seed, method, marks=pytest.mark.fits_once)
    for method in METHODS
    for seed in range(2 if method in COMPILED else 2 * len(SHAPES))
]
RULES = {
    "ices_msy": {"type": "ices_msy"},
    "harvest_rate": {"type": "harvest_rate", "harvest_rate": 0.2},
    "target_f": {"type": "target_f", "f": [0.3]},
}
every_case = pytest.mark.parametrize(("seed", "method"), CASES)


@cache
def run_of(seed, method):
    run = muppy.assess(random_stock(seed, method))
    assert run.converged
    return run


def advice(run, rule="ices_msy", scale=1.0, **forecast):
    keys = {"rule": RULES[rule] | {"last_tac": 15 * scale}, "intermediate_year": {"fbar": "last"}}
    points = {"f_msy": 0.3, "msy_b_trigger": 40 * scale, "b_lim": 25 * scale}
    changes = {"forecast": keys | {"draws": 0} | forecast, "reference_points": points}
    return muppy.forecast(run, overrides=changes)


@every_case
def test_a_survey_row_that_is_all_missing_changes_nothing(seed, method):
    settings = random_stock(seed, method)
    if survey := settings.get("surveys.spring"):
        survey["data"] = survey["data"].reindex(range(2000, settings["years"]["last"] + 2))
        survey["in_assessment_year"] |= method != "xsa"  # there it moves the whole survey a year
    else:  # a method that reads no survey
        settings["surveys.spring"] = random_stock(seed, "xsa")["surveys.spring"]
    found, usual = advice(muppy.assess(settings)), advice(run_of(seed, method))
    for name in ("ssb", "catch", "recruitment_is_assumed"):
        expected = usual.tables["summary"][name]
        np.testing.assert_allclose(found.tables["summary"][name], expected, rtol=1e-3)


@every_case
def test_a_change_of_units_scales_the_advice_and_nothing_else(seed, method):
    larger = advice(muppy.assess(random_stock(seed, method, scale=1000)), scale=1000)
    usual = advice(run_of(seed, method))
    for name, factor in {"tac": 1000, "ssb": 1000, "fbar": 1, "ssb_cv": 1}.items():
        expected = factor * usual.tables["catch_options"][name]
        found = larger.tables["catch_options"][name]
        np.testing.assert_allclose(found, expected, rtol=2e-3, atol=1e-5)


@every_case
@pytest.mark.parametrize("rule", RULES)
def test_the_assumed_recruits_move_the_advice_exactly_when_they_enter_it(seed, method, rule):
    low, high = (
        advice(run_of(seed, method), rule, recruitment={"geometric_mean": span})
        for span in ([2000, 2003], [2004, 2007])
    )
    by_age, year = low.tables["forecast_by_age"], low.headline["advice_year"]
    year_read = year - 1 if rule == "harvest_rate" else year
    enters = by_age["assumed_numbers"][by_age["year"] == year_read].any()
    assert (abs(high.headline["tac"] / low.headline["tac"] - 1) > 1e-9) == enters
    if rule == "ices_msy":
        shares = {row["name"]: row["value"] for row in rows_of(low.tables["assumptions"])}
        assert (shares["assumed_share_of_catch"] > 0) == enters


@every_case
@pytest.mark.parametrize("fishing_year", ["calendar", "september"])
def test_more_catch_never_lowers_a_risk(seed, method, fishing_year):
    scenarios = {"catches": [2, 5, 10, 20, 30, 50, 1000]}
    result = advice(run_of(seed, method), draws=60, scenarios=scenarios, fishing_year=fishing_year)
    table = result.tables["catch_options" if fishing_year == "calendar" else "tac_options"]
    order = 1 + np.argsort(table["catch"][1:] if fishing_year == "calendar" else table["tac"][1:])
    for name in ("p_below_blim", "p_below_blim_at_catch"):
        risks = table[name][order]
        assert (np.diff(risks) >= 0).all()
        assert risks[-1] > risks[0]
