"""Retrospective peels."""

import json
from dataclasses import replace

import numpy as np
import pytest
from known_stock import write_stock
from support import CONFIGS, SAITHE, problem_of

import muppy
from muppy.advice.summary import terminal_values
from muppy.jobs.common import load
from muppy.methods.catch_at_age.fit import fit_stock
from muppy.methods.catch_at_age.problem import build_problem
from muppy.review import retro
from muppy.review.retro import peeled, rho_verdict
from muppy.tables import from_rows


def test_a_peel_is_blind_to_later_data():
    problem = problem_of(SAITHE)
    stock, survey = problem.stock, problem.stock.surveys["spring"]
    catch, index = stock.catch.copy(), survey.values.copy()
    catch[-3:] *= np.linspace(0.2, 5, 14)
    index[-3:] *= 9
    spoilt = replace(stock, catch=catch, surveys={"spring": survey._replace(values=index)})
    honest, other = (
        fit_stock(*retro.peeled(problem.settings, data, 3), like=problem)
        for data in (stock, spoilt)
    )
    assert other.objective == honest.objective
    assert terminal_values(other) == terminal_values(honest)


def test_periods_windows_and_migrations_move_or_drop_out():
    problem = problem_of(
        SAITHE, "selection.period_ends=[1996, -4]", "migrations=[{year: 2018, age: 7}]"
    )
    peel = build_problem(*retro.peeled(problem.settings, problem.stock, 5), like=problem)
    years = problem.grid.years
    assert years[peel.model.dynamics.fishing.periods[:, 1] > 0][-1] == 2011
    assert list(peel.model.management.recent_rows @ years) == [2013, 2014, 2015]
    assert not peel.layout.in_use[peel.layout.names.index("migrants[2018,7]")]
    assert not peel.model.dynamics.migrations.any()


def test_a_failed_peel_does_not_stop_the_rest(monkeypatch):
    def failing(settings, *rest, **options):
        fit = fit_stock(settings, *rest, **options)
        return replace(fit, converged=settings.years.last != 2018)

    monkeypatch.setattr("muppy.methods.catch_at_age.fit.fit_stock", failing)
    result = muppy.retro(SAITHE, peels=3)
    assert result.headline["failed"] == [2019]
    assert set(result.tables["retro"]["assessment_year"]) == {2021, 2020, 2018}
    assert list(result.tables["mohn_rho"]["peels"]) == [2] * 5
    assert any("2019 is left out" in text for text in result.warnings)


@pytest.mark.slow
def test_backward_peels_equal_a_backward_assessment_of_those_years():
    backward = CONFIGS / "saithe-2021-backward.yaml"
    peels = muppy.retro(backward, peels=2).tables["retro_peels"]
    alone = muppy.assess(backward, overrides=["years={last: 2018, last_landings: 2020}"])
    assert peels["ref_biomass"][2] == pytest.approx(alone.headline["ref_biomass"], rel=0.002)


@pytest.mark.parametrize("options", [{"peels": 0}, {"peels": 39}, {"span": (2000, 2017)}])
def test_impossible_requests(options):
    with pytest.raises(muppy.InputError, match="peels"):
        muppy.retro(SAITHE, **options)


@pytest.mark.parametrize(
    ("rho", "passed"),
    [
        (-0.23, (False, False)),
        (-0.16, (False, True)),
        (-0.14, (True, True)),
        (0.19, (True, True)),
        (0.21, (False, True)),
        (0.31, (False, False)),
    ],
)
def test_the_limits_of_rho(rho, passed):
    table = from_rows(
        [{"quantity": "fbar", "rho": 3.4, "peels": 5}, {"quantity": "ssb", "rho": rho, "peels": 5}]
    )
    assert (rho_verdict(table).passed, rho_verdict(table, short_lived=True).passed) == passed


def test_the_verdict_is_shown_and_stored(tmp_path):
    result = muppy.retro(SAITHE, peels=1, short_lived=True, out=tmp_path)
    stored = json.loads((tmp_path / "retro.json").read_text(encoding="utf-8"))
    assert result.headline["verdict"] in json.dumps(stored)
    assert result.headline["passed"] is (-0.22 <= result.headline["rho"]["ssb"] <= 0.3)
    assert "short-lived" in str(result)


@pytest.mark.parametrize(("method", "last"), [("state_space", 2009), ("catch_at_age", 2012)])
def test_only_sams_peels_shorten_a_survey_that_has_ended(tmp_path, method, last):
    write_stock(tmp_path)
    changes = [f"surveys.old={{data: {tmp_path / 'survey.csv'}, last_year: 2012}}"]
    loaded = load(tmp_path / f"{method}.yaml", changes)
    surveys = peeled(loaded.settings, loaded.stock, 3)[1].surveys
    assert 2001 + np.flatnonzero(surveys["old"].values[:, 0] > 0)[-1] == last
    np.testing.assert_array_equal(surveys["spring"].values, loaded.stock.surveys["spring"].values)
