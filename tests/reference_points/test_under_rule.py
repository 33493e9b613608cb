"""Simulated reference points, their warnings, and errors of implementation."""

import numpy as np
import pytest
from support import SAITHE, problem_of

import muppy
from muppy.numerics.sampling import mixing
from muppy.reference_points.under_rule import falling_root
from muppy.settings.simulation import Simulation
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment
from muppy.simulation.open_loop import runner
from muppy.simulation.scenarios import scenarios_of
from muppy.simulation.warnings import simulation_warnings
from muppy.tables import rows_of

NORMAL = {"method": "normal", "iterations": 500}


def codes(warnings):
    return {notice.code for notice in warnings}


@pytest.mark.parametrize("guess", [0.02, 0.3, 0.6, 3])
def test_the_search_finds_a_cliff_from_any_side(guess):
    root = falling_root(
        lambda level: np.clip(900 * (0.29 - level), -7, 1), guess=guess, highest=0.75
    )
    assert root == pytest.approx(0.29, abs=1e-4)


@pytest.mark.parametrize("miss", [-1, 1])
def test_the_search_knows_when_there_is_no_root(miss):
    assert falling_root(lambda _: miss, guess=0.3, highest=0.75) is None


@pytest.mark.parametrize(
    ("years", "sigma", "closed_loop", "expected"),
    [
        (60, 0.2, False, set()),
        (30, 0.2, False, {"short-simulation"}),
        (60, 0, False, {"no-assessment-error"}),
        (60, 0, True, set()),
    ],
)
def test_a_short_or_errorless_simulation_is_warned_of(years, sigma, closed_loop, expected):
    settings = problem_of(SAITHE, f"simulation.assessment.sigma={sigma}").settings
    assert (
        codes(simulation_warnings(scenarios_of(settings, [], []), years, closed_loop)) == expected
    )


@pytest.mark.slow
def test_the_limit_is_not_taken_from_a_transient():
    short = muppy.simulate(SAITHE, years=10, harvest_rates=[0.15, 0.2], **NORMAL)
    wide = muppy.simulate(SAITHE, harvest_rates=list(np.arange(12, 41, 2) / 100), **NORMAL)
    limits = [run.headline["reference_points"]["HR_lim"] for run in (short, wide)]
    assert limits == pytest.approx([0.29, 0.29], abs=0.01)
    assert "short-simulation" in codes(short.warnings) - codes(wide.warnings)
    bases = {row["name"]: row["basis"] for row in rows_of(short.tables["reference_points"])}
    assert all("not settled" in bases[name] for name in ("HR_MSY", "HR_p05", "HR_pa"))
    for name in ("HR_MSY", "HR_lim", "F_MSY", "F_p05", "F_pa", "F_lim"):
        assert "not as in `muppy refpoints`" in bases[name]
    assert "not those of ICES' standard procedure" in " ".join(str(short).split())


@pytest.mark.slow
def test_the_limit_under_the_msy_rule_is_that_of_a_constant_f():
    def f_lim(rule):
        changes = [f"forecast.rule={rule}", "reference_points={f_msy: 0.3, msy_b_trigger: 150}"]
        result = muppy.simulate(SAITHE, overrides=changes, fbars=[0.3], **NORMAL)
        return result.headline["reference_points"]["F_lim"]

    assert f_lim("{type: ices_msy}") == pytest.approx(f_lim("{type: fbar, f: [0.3]}"), rel=0.01)


@pytest.mark.slow
def test_both_loops_miss_the_catch_that_an_f_stands_for(saithe):
    settings = problem_of(SAITHE, "forecast.rule={type: fbar, f: [0.3]}").settings
    experiment, catches = Experiment(saithe, saithe.vector[None], 1, 2, 1), []
    for bias in (0, np.log(1.25)):
        noise = Simulation(recruitment_noise=False, implementation={"bias": bias})
        variant = settings.changed(simulation=noise)
        closed = ClosedLoop(experiment._replace(years=1), variant, 0.3).iteration(0)
        catches.append([runner(experiment, variant, 0)(0.3)["catch"][0, 0], closed["catch"][0]])
    assert np.divide(catches[1], catches[0]) == pytest.approx([1.25, 1.25])


@pytest.mark.slow
def test_r_hat_sees_a_chain_that_is_too_narrow():
    values = np.random.default_rng(1).standard_normal((4, 1000, 2))
    values[0, :, 0] /= 20
    r_hat = mixing(values)[0]
    assert r_hat == pytest.approx([1.39, 1], abs=0.03)
    diagnostics = pytest.importorskip("blackjax.diagnostics")
    if hasattr(diagnostics, "rhat"):  # only in later versions
        assert r_hat == pytest.approx(np.array(diagnostics.rhat(values)), rel=1e-3)
