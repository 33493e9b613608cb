"""Intervals and risks are those of the catch that will be taken, and a run has one of each."""

import numpy as np
import pytest
from known_stock import write_stock
from small_stock import MATURITY, WEIGHTS, M, N
from support import fitted

import muppy
from muppy.advice.forecast import outlook_of
from muppy.advice.futures import Futures
from muppy.tables import rows_of

RULE = [
    "forecast.rule=null",
    "forecast.rule={type: ices_msy, last_tac: 3}",
    "reference_points={f_msy: 0.5, msy_b_trigger: 8, b_lim: 5}",
    "forecast.intermediate_year={fbar: 0}",
]
# One error scales all ages, and nothing else varies.
SCALED = [
    "given={numbers_cv: 0.25, correlation: 1}",
    "forecast.recruitment={2013: 8000, 2014: 8000}",
]


def option(result, basis, table="catch_options"):
    return next(row for row in rows_of(result.tables[table]) if row["basis"] == basis)


def ssb_after(scale, catch, selection):
    """In 2014, of the small stock times a factor, unfished in 2012 and then giving up a catch."""
    numbers = np.append(8000, scale * N[-1, :-1] * np.exp(-M))
    f = np.outer(np.linspace(0, 5, 20_001), selection)
    catches = (numbers * f / (f + M) * -np.expm1(-f - M)) @ WEIGHTS / 1e6
    left = (numbers * np.exp(-f - M))[:, :-1] @ (WEIGHTS * MATURITY)[1:] / 1e6
    return np.interp(catch, catches, left)


def test_intervals_and_risks_against_a_calculation_apart(small):
    result = muppy.assess(small, overrides=[*RULE, *SCALED, "forecast.draws=20000"])
    selection, tac = result.tables["forecast_by_age"]["selection"][-6:], result.headline["tac"]
    forecast = result.tables["forecast"]
    ends = [ssb_after(np.exp(0.25 * z), tac, selection) for z in (-1.96, 1.96)]
    assert [forecast["ssb_lo"][2], forecast["ssb_hi"][2]] == pytest.approx(ends, rel=0.02)
    slope = np.log(ssb_after(1.01, tac, selection) / ssb_after(1 / 1.01, tac, selection)) / 0.0199
    assert forecast["ssb_cv"][2] == pytest.approx(0.25 * slope, rel=0.01)
    safe = option(result, "5% risk")
    assert ssb_after(np.exp(-0.25 * 1.645), safe["catch"], selection) == pytest.approx(5, rel=0.02)
    assert safe["p_below_blim_at_catch"] == pytest.approx(0.05, abs=1e-3)
    assert safe["p_below_blim"] < 0.04
    assert safe["note"] == "the risk at this catch"


@pytest.mark.parametrize("draws", [0, 200])
@pytest.mark.parametrize("fishing_year", ["calendar", "september"])
def test_one_interval_for_one_quantity(saithe_run, draws, fishing_year):
    changes = [f"forecast={{draws: {draws}, fishing_year: {fishing_year}}}"]
    result = muppy.forecast(saithe_run, overrides=changes)
    tables, forecast = result.tables, result.tables["forecast"]
    assert option(result, "Rule")["ssb_cv"] == pytest.approx(forecast["ssb_cv"][2], rel=1e-4)
    assert forecast["catch_cv"][1] == 0 < forecast["tac_cv"][0]
    assert forecast["ssb_cv"][0] < forecast["ssb_cv"][1] < forecast["ssb_cv"][2]
    for name in ("ssb_lo", "ssb_hi", "recruitment_lo", "fbar_hi", "catch_hi"):
        assert (tables["summary"][name][-6:] == forecast[name]).all()
        if draws:
            assert (tables["stochastic_years"][name] == forecast[name]).all()
    if draws:
        assert option(result, "Rule", "stochastic_options")["ssb_lo"] == forecast["ssb_lo"][2]


def test_the_length_of_the_forecast_changes_no_risk(saithe_run):
    changes = ["forecast.draws=200", "reference_points={b_lim: 150, b_pa: 160, msy_b_trigger: 160}"]
    short, long = (muppy.forecast(saithe_run, overrides=changes, years=n) for n in (1, 9))
    for name in ("p_below_blim", "p_below_blim_at_catch"):
        risks = short.tables["catch_options"][name]
        assert 0 < risks[0] < 1
        assert (risks == long.tables["catch_options"][name]).all()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["state_space", "tsa"])
def test_the_draws_have_the_fitted_noise_in_survival(tmp_path, method):
    write_stock(tmp_path)
    changes = ["tsa.n_sigma=0.1"] if method == "tsa" else []
    fit = fitted(tmp_path / f"{method}.yaml", "forecast.draws=2000", *changes)
    course, row = Futures(fit, outlook_of(fit)).drawn(), fit.n_fitted
    survivors = course.numbers[:, row, :-1] * np.exp(-course.f[:, row, :-1] - 0.2)
    spread = np.log(course.numbers[:, row + 1, 1:] / survivors).std(axis=0)
    table = fit.parameters()
    sigma = 0.1 if changes else table["estimate"][np.char.startswith(table["name"], "n_sigma")][-1]
    assert spread == pytest.approx(sigma, rel=0.06)
