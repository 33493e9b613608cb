"""One advice, whatever the rule, the forecast's length and the last years' fishery."""

from dataclasses import replace

import numpy as np
import pytest
from support import SAITHE, problem_of

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.model import projection
from muppy.review.retro import peeled

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("fishing_year", ["calendar", "september", "autumn"])
@pytest.mark.parametrize("kind", ["harvest_rate", "harvest_rate_next_year", "target_f", "fbar"])
def test_the_forecasts_length_changes_no_advice(saithe_run, kind, fishing_year):
    changes = [
        f"forecast.rule={{type: {kind}, catches: [70], f: [0.3]}}",
        f"forecast.fishing_year={fishing_year}",
    ]
    long = muppy.forecast(saithe_run, overrides=changes, years=8)
    for years in (1, 2, 3):
        short = muppy.forecast(saithe_run, overrides=changes, years=years)
        assert short.headline == long.headline
        for name in ("tac", "catch", "ssb"):
            np.testing.assert_allclose(
                short.tables["forecast"][name], long.tables["forecast"][name][:years]
            )


def test_one_year_is_enough_for_a_rule_that_looks_ahead(saithe_run):
    changes = ["forecast.rule.type=harvest_rate_next_year"]
    tac = muppy.forecast(saithe_run, overrides=changes, years=1).headline["tac"]
    assert tac == pytest.approx(76.7, abs=0.05)


@pytest.mark.parametrize("closed", [1, 4])
def test_selection_comes_from_years_with_a_fishery(saithe, closed):
    course, end = saithe.problem.trajectory(saithe.vector), saithe.problem.n_fitted
    f, model = course.past.f.copy(), saithe.problem.model
    f[end - closed : end] = 0
    constants, _ = projection.starting_point(
        course.past._replace(f=f),
        model.management,
        model.dynamics.recruitment,
        model.dynamics.plus_group,
    )
    fished = slice(end - closed - 3, end - closed)
    assert constants.selection == pytest.approx(
        (f[fished] / course.fbar[fished, None]).mean(axis=0)
    )
    assert constants.recent_effort == pytest.approx(course.fbar[end - 3 : end - closed].sum() / 3)


def test_no_tac_change_from_a_closure(saithe_run):
    result = muppy.forecast(saithe_run, overrides=["forecast.rule.last_tac=0"])
    assert np.isnan(result.tables["catch_options"]["tac_change_percent"]).all()


@pytest.mark.parametrize("kind", ["harvest_rate", "target_f", "fbar", "catch"])
def test_a_past_year_without_landings_takes_the_recent_f(saithe, kind):
    base = problem_of(SAITHE, f"forecast.rule={{type: {kind}, catches: [70], f: [0.9]}}")
    peel = build_problem(*peeled(base.settings, base.stock, 2))
    landings, row = peel.stock.landings.copy(), peel.n_fitted
    landings[row] = np.nan
    course = peel._replace(stock=replace(peel.stock, landings=landings)).trajectory(
        peel.layout.start_from(saithe.problem.layout, saithe.vector)
    )
    assert course.fbar[row] == pytest.approx(course.fbar[row - 3 : row].mean())
    assert course.catch[row + 1] == pytest.approx(landings[row + 1])
