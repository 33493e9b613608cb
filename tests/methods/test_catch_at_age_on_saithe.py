"""The default method and its variants, fitted to saithe."""

import json

import numpy as np
import pytest
from support import CONFIGS, SAITHE, fitted

import muppy
from muppy.advice.summary import point_summary


def test_2021_gives_muppets_objective_and_advice(saithe_run):
    record = json.loads((saithe_run / "fit.json").read_text())
    assert record["converged"]
    assert record["objective"] == pytest.approx(-751.33, abs=0.02)
    assert sum(record["components"].values()) == pytest.approx(record["objective"])
    assert round(record["tac"], 1) == 77.2


@pytest.mark.slow
def test_cvs_come_where_muppets_hessian_fails():
    cut = ["years.last=2011", "data.forecast=null", "recruitment.autocorrelation=estimate"]
    result = muppy.assess(CONFIGS / "saithe-2015.yaml", overrides=cut)
    assert result.converged
    assert any(
        "Without information" in text and "recruitment.breakpoint" in text
        for text in result.warnings
    )
    assert any("On a bound" in text and "selection[1,8]" in text for text in result.warnings)
    assert (result.tables["summary"]["ssb_cv"] > 0.03).all()
    assert (result.tables["summary"]["ssb_cv"] < 0.3).all()


def test_a_selection_period_without_years_is_dropped():
    fit = fitted(SAITHE, "selection.period_ends=[1996, 2020]")
    assert fit.converged
    assert fit.status[fit.problem.layout.names.index("selection[3,3]")] == "unused"


@pytest.mark.slow
def test_backward_model_makes_its_own_forward_fit():
    summary = point_summary(fitted(CONFIGS / "saithe-2021-backward.yaml"))
    assert summary["ref_biomass"][summary["year"] == 2021] == pytest.approx(
        331.1, rel=0.002
    )  # Muppet's


@pytest.mark.slow
def test_reweighting_takes_the_pattern_from_the_backward_model():
    backward, reweighted = (
        fitted(CONFIGS / f"saithe-2021-{run}.yaml") for run in ("backward", "reweighted")
    )
    names = backward.problem.layout.names
    sigmas = {
        age: np.exp(backward.vector[names.index(f"surveys.spring.sigma[{age}]")])
        for age in range(2, 11)
    }
    assert reweighted.settings.surveys["spring"].sigma_pattern == pytest.approx(sigmas)
    place = reweighted.problem.layout.names.index("surveys.spring.sigma_multiplier")
    assert reweighted.status[place] == "estimated"
    assert reweighted.objective < fitted(SAITHE).objective


@pytest.mark.slow
def test_random_walk_follows_its_sigma():
    def roughness(sigma):
        walk = "selection={model: random_walk, age_correlation: 0.8, flat_from_age: 9}"
        fit = fitted(SAITHE, walk, f"selection.sigma={sigma}")
        assert fit.converged
        f = fit.problem.trajectory(fit.vector).f[: fit.problem.n_fitted, 2:]
        assert np.ptp(f[:, 0] / f[:, 5]) > 0.01  # not separable
        return np.diff(np.log(f), axis=0).std()

    assert roughness(0.05) < 0.7 * roughness(0.3)
