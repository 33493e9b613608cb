"""The closed loop: refits, fallback, resuming, and the cluster."""

import numpy as np
import pytest
from support import CONFIGS, SAITHE, fitted, shared

import muppy
from muppy.settings.simulation import Simulation
from muppy.simulation import closed_loop, workers
from muppy.simulation.noise import Experiment

pytestmark = pytest.mark.slow
SMALL = {"closed_loop": True, "method": "normal", "iterations": 4, "years": 4}


@pytest.fixture(scope="module")
def local():
    return muppy.simulate(SAITHE, **SMALL)


def iteration(fit, years=4, level=0.2):
    settings = fit.settings.changed(simulation=Simulation(recruitment_noise=False))
    series = closed_loop.closed_loop_iteration(
        Experiment(fit, fit.vector[None], 1, years, 1), settings, level, 0
    )
    return {name: np.array(values) for name, values in series.items()}


def test_each_tac_comes_from_that_years_fit(saithe):
    series = iteration(saithe)
    assert series["tac"][0] == pytest.approx(77.22, abs=0.01)
    assert series["tac"][1:] == pytest.approx(
        0.1 * series["assessed"][1:] + 0.5 * series["tac"][:-1]
    )
    assert series["catch"][1:] == pytest.approx(series["tac"][:-1] * 2 / 3 + series["tac"][1:] / 3)
    error = abs(np.log(series["assessed"] / series["ref_biomass"]))[1:]
    assert ((error > 1e-4) & (error < 0.5)).all()


def test_a_failed_refit_is_counted_and_the_last_tac_stands(monkeypatch):
    monkeypatch.setattr(closed_loop, "_assess", lambda *_: None)
    result = muppy.simulate(SAITHE, **SMALL)
    assert result.tables["closed_loop"]["failed_refits"][0] == 12
    assert result.tables["simulated_years"]["catch_p50"][1:] == pytest.approx(77.22, abs=0.01)
    assert any("12 of 12 refits failed" in text for text in result.warnings)


def test_a_closed_fishery_is_assessed_too():
    series = iteration(fitted(SAITHE, "forecast.rule.last_tac_weight=0"), level=0.0)
    assert series["catch"][1:] == pytest.approx(0)
    assert not series["failed"].any()
    assert series["assessed"] == pytest.approx(series["ref_biomass"], rel=0.4)


@pytest.mark.parametrize("name", ["backward", "mackerel"])
def test_other_kinds_of_model(name):
    mackerel = shared("muppet-cases", "mackerel", "GeoMean2Periods", "mackerel.dat.opt.final")
    series = iteration(
        fitted(mackerel if name == "mackerel" else CONFIGS / "saithe-2021-backward.yaml"), 3
    )
    assert not series["failed"].any()
    assert series["assessed"] == pytest.approx(series["ref_biomass"], rel=0.5)


def test_an_interrupted_run_resumes(local, monkeypatch, tmp_path):
    def stopping(experiment, settings, level, number):
        if number >= 2:
            raise KeyboardInterrupt
        return closed_loop.closed_loop_iteration(experiment, settings, level, number)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workers, "closed_loop_iteration", stopping)
        muppy.simulate(SAITHE, out=tmp_path, **SMALL)
    (checkpoint,) = tmp_path.iterdir()
    checkpoint.write_text(checkpoint.read_text() + '\n{"format_version": 1, "task": ["ru')
    resumed = muppy.simulate(SAITHE, out=tmp_path, **SMALL)
    assert resumed.headline["resumed"] == 2
    assert resumed.headline["long_term"] == local.headline["long_term"]
    assert not checkpoint.exists()


def test_a_cluster_gives_the_same_results(local):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        remote = muppy.simulate(SAITHE, scheduler=cluster.scheduler_address, **SMALL)
    assert remote.headline["long_term"] == local.headline["long_term"]
