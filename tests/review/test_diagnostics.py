"""Diagnostics: that they find what is there, and pass what is right."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support import SAITHE

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.methods.catch_at_age.synthetic import simulated_stock
from muppy.review.diagnostics import patterns, refits
from muppy.tables import where


def test_runs_test_counts_every_order():
    orders = [
        np.where(np.isin(range(9), chosen), 1.0, -1.0) for chosen in combinations(range(9), 4)
    ]
    results = [patterns.runs_test(order) for order in orders]
    for runs, chance in set(results):
        assert chance == pytest.approx(np.mean([other <= runs for other, _ in results]))


def test_decorrelated_residuals_are_standard_normal_and_a_trend_is_found(saithe):
    stock = simulated_stock(saithe.problem, saithe.vector, np.random.default_rng(5))
    truth = replace(saithe, problem=build_problem(saithe.settings, stock))
    table = truth.residuals()
    survey = where(table, table["source"] == "survey spring")

    def neighbours(name):
        values = survey[name].reshape(37, 9)
        return np.corrcoef(values[:, 1:].ravel(), values[:, :-1].ravel())[0, 1]

    assert neighbours("standardised") > 0.4
    assert abs(neighbours("decorrelated")) < 0.15
    assert survey["decorrelated"].std() == pytest.approx(1, abs=0.15)
    assert patterns.residual_runs(truth).passed
    drifting = replace(stock, catch=stock.catch * np.linspace(0.4, 2, 41)[:, None])
    assert not patterns.residual_runs(
        replace(saithe, problem=build_problem(saithe.settings, drifting))
    ).passed


def test_catch_curves_and_consistency_of_exact_cohorts(saithe):
    strength = np.random.default_rng(0).lognormal(0, 0.5, 60)
    rows, ages = np.indices((41, 14))
    stock = replace(
        saithe.stock, catch=strength[rows - ages + 14] * np.exp(-0.45 * ages), surveys={}
    )
    tables = patterns.cohort_signals(saithe.settings, stock).tables
    assert tables["catch_curves"]["z"] == pytest.approx(0.45)
    assert tables["internal_consistency"]["r"] == pytest.approx(1)
    assert tables["catch_curves"]["year_class"].max() == 2020 - 6


def test_sum_of_products_needs_no_fit():
    result = muppy.diagnose(SAITHE, only=["sop"])
    assert result.tables["sum_of_products"]["ratio"][0] == pytest.approx(57.6594 / 58.347, rel=1e-5)
    assert result.headline["passed"] == {"sop": False}
    assert "-5.9%, in 1985" in str(result)


def test_jitter_is_seeded_and_notices_a_better_optimum(saithe):
    first, again, other = (
        refits.jitter(saithe, 2, seed).tables["jitter"]["ssb"].tolist() for seed in (1, 1, 2)
    )
    assert first == again != other
    assert refits.jitter(saithe, 2, 1).passed
    assert not refits.jitter(replace(saithe, objective=saithe.objective + 1), 2, 1).passed


@pytest.mark.slow
def test_profiles(saithe):
    wanted = {
        "M": [0.2, 0.3],
        "ref_biomass": (),
        "surveys.spring.correlation": (),
        "recruitment.autocorrelation": [0.1, 0.4],
    }
    table = muppy.diagnose(SAITHE, only=["profile"], profiles=wanted).tables["profiles"]
    assert table["converged"].all()
    assert table["total"] == pytest.approx(
        sum(table[name] for name in ("catch", "landings", "recruitment", "survey spring"))
    )
    for name, setting in (
        ("M", "natural_mortality.at_age=0.3"),
        ("recruitment.autocorrelation", "recruitment.autocorrelation=0.4"),
    ):
        change = muppy.assess(SAITHE, overrides=[setting]).headline["objective"] - saithe.objective
        assert table["total"][table["profile"] == name] == pytest.approx([0, change], abs=1e-4)
    for name in ("ref_biomass", "surveys.spring.correlation"):
        # The points are 0.75 standard errors apart, so the Hessian predicts a rise of 0.28.
        rise = table["total"][table["profile"] == name]
        assert (rise[4], (rise[3] + rise[5]) / 2) == pytest.approx((0, 0.75**2 / 2), abs=0.02)


@pytest.mark.slow
def test_refitting_parts():
    result = muppy.diagnose(
        SAITHE, only=["leave-one-out", "self-test", "hindcast"], self_tests=20, peels=3
    )
    without = muppy.assess(SAITHE, overrides=["surveys.spring.weight=0"]).headline["ref_biomass"]
    assert result.tables["leave_one_out"]["ref_biomass"][1] == pytest.approx(without)
    assert result.headline["passed"] == {
        "leave-one-out": True,
        "self-test": True,
        "hindcast": True,
    }
    cells = result.tables["hindcast_cells"]
    assert set(cells["year"]) == {2019, 2020, 2021}
    assert (cells["observed"][0], cells["naive"][0]) == (0.36, 0.09)
    assert result.tables["hindcast"]["mase"][0] == pytest.approx(
        cells["error"].sum() / cells["naive_error"].sum()
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"only": ["jiter"]}, "Did you mean 'jitter'"),
        ({"profiles": {"recruitment.sigm": ()}}, "recruitment.sigma"),
    ],
)
def test_unknown_names(options, words):
    with pytest.raises(muppy.InputError, match=words):
        muppy.diagnose(SAITHE, **options)
