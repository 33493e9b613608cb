"""Sampling and simulation from an estimate that is only tables of N and F."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import CONFIGS, fitted

import muppy
from muppy.advice.draws import quick_draws
from muppy.advice.forecast import course_of
from muppy.advice.summary import terminal_values
from muppy.errors import UnavailableError
from muppy.estimate import Directions
from muppy.method import Coordinates
from muppy.runs.checkpoint import Checkpoint
from muppy.settings.simulation import Simulation
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment
from muppy.simulation.open_loop import runner

pytestmark = pytest.mark.slow
XSA = CONFIGS / "saithe-2021-xsa.yaml"
SMALL = {"iterations": 6, "years": 4}


def test_without_noise_the_open_loop_is_the_forecast():
    fit = fitted(XSA)
    settings = fit.settings.changed(
        forecast={"years": 4}, simulation=Simulation(recruitment_noise=False)
    )
    estimate = fit.under(settings)
    series = runner(Experiment(estimate, estimate.vector[None], 1, 4, 1), settings, 0)(0.2)
    for name in ("ssb", "catch", "fbar", "tac"):
        assert series[name][0] == pytest.approx(getattr(course_of(estimate), name)[-4:], rel=1e-9)


def test_replicates_are_the_draws_and_are_stored(tmp_path):
    fit, sampled = fitted(XSA), muppy.sample(XSA, out=tmp_path)
    count = len(vectors := fit.uncertainty().vectors)
    assert (sampled.headline["method"], sampled.headline["draws"]) == ("replicates", count)
    result = muppy.simulate(XSA, draws=tmp_path, iterations=count, years=4)
    # From age 4, on catch weights, as the settings define it.
    weights = fit.stock.future.catch_weights[0] * (fit.stock.ages >= 4)
    biomass = fit.history(vectors).numbers[:, -1] @ weights / 1e6
    assert sampled.headline["ref_biomass"]["value_p95"] == pytest.approx(np.quantile(biomass, 0.95))
    years = result.tables["simulated_years"]
    assert years["ref_biomass_p50"][0] == pytest.approx(np.median(biomass), rel=0.03)
    assert f"{count} draws (replicates)" in " ".join(str(result).split())
    assert not any(notice.code == "poor-sampling" for notice in result.warnings)


def test_a_point_alone_draws_a_warning(monkeypatch):
    monkeypatch.setattr(type(fitted(XSA)), "uncertainty", lambda _: None)
    files = "muppet_tables.simulation_files=[ssb, parameter]"
    result = muppy.simulate(XSA, overrides=[files, "simulation.start_error=0"], **SMALL)
    assert any("has no uncertainty" in notice for notice in result.warnings)
    assert any("parameter.mcmc is not written" in notice for notice in result.warnings)
    years = result.tables["simulated_years"]
    assert years["ssb_p05"][0] == years["ssb_p95"][0]


def test_another_method_can_assess_the_truth(saithe):
    experiment = Experiment(saithe, saithe.vector[None], 1, 3, 1, assessor=fitted(XSA).settings)
    series = ClosedLoop(experiment, saithe.settings, 0.2).iteration(0)
    assert series["assessed"][0] == pytest.approx(terminal_values(fitted(XSA))["ref_biomass"])
    assert not any(series["failed"])
    tacs, assessed = np.array(series["tac"]), np.array(series["assessed"])
    assert tacs[1:] == pytest.approx(0.1 * assessed[1:] + 0.5 * tacs[:-1])


def test_normal_draws_have_the_spread_and_keep_to_the_bounds():
    centre = np.zeros(2)
    estimate = SimpleNamespace(vector=centre, uncertainty=lambda: Directions(np.diag([0.7, 1])))
    assert quick_draws(estimate, None, 2, 1000, 1).flat[:, 0].std() == pytest.approx(0.7, rel=0.05)
    cut = quick_draws(estimate, Coordinates([], None, centre - 9, centre + 0.1), 2, 1000, 1)
    assert cut.flat[:, 0].max() == centre[0] + 0.1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "nuts"}, "no posterior"),
        ({"method": "normal"}, "no normal approximation"),
        ({"closed_loop": True}, "leave out --closed-loop"),
    ],
)
def test_what_a_method_lacks_is_said(options, words):
    with pytest.raises(UnavailableError, match=f"^XSA .*{words}"):
        muppy.simulate(XSA, **SMALL, **options)


def test_a_checkpoint_keeps_its_mark_for_none(tmp_path):
    checkpoint = Checkpoint(tmp_path, "key")
    checkpoint.add(("rule", None, 0), {"tac": [np.nan, 0.0]})
    assert '["rule", -1.0, 0], "series": {"tac": [-1.0, 0.0]}' in checkpoint.path.read_text()
    ((task, series),) = checkpoint.finished()
    assert task == ("rule", None, 0)
    assert series["tac"] == pytest.approx([np.nan, 0.0], nan_ok=True)
