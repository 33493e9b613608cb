"""The closed loop: its refits, its faults, and runs that are stopped or lose their workers."""

import os
import pickle
import signal

import numpy as np
import pytest
from support import CONFIGS, SAITHE, fitted

import muppy
from muppy.errors import InputError
from muppy.methods.catch_at_age import closed_loop as refit
from muppy.methods.catch_at_age import error_model
from muppy.methods.catch_at_age.fit import fit_problem
from muppy.numerics.optimiser import WARM_DAMPING
from muppy.settings.simulation import Simulation
from muppy.simulation import closed_loop, cluster, workers
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment

pytestmark = pytest.mark.slow
SMALL = {"closed_loop": True, "method": "normal", "iterations": 4, "years": 4}


@pytest.fixture(scope="module")
def local():
    return muppy.simulate(SAITHE, **SMALL)


def iteration(fit, years=4, level=0.2, number=0, **simulation):
    settings = fit.settings.changed(
        simulation=Simulation(**{"recruitment_noise": False} | simulation)
    )
    loop = ClosedLoop(Experiment(fit, fit.vector[None], 1, years, 1), settings, level)
    return {name: np.array(values) for name, values in loop.iteration(number).items()}


@pytest.fixture
def exact_data(monkeypatch):
    monkeypatch.setattr(error_model, "perturbed", lambda predicted, *_: predicted)


def test_each_tac_comes_from_that_years_fit(saithe):
    series = iteration(saithe)
    assert series["tac"][0] == pytest.approx(77.22, abs=0.01)
    assert series["tac"][1:] == pytest.approx(
        0.1 * series["assessed"][1:] + 0.5 * series["tac"][:-1]
    )
    assert series["catch"][1:] == pytest.approx(series["tac"][:-1] * 2 / 3 + series["tac"][1:] / 3)
    assert (abs(np.log(series["assessed"] / series["ref_biomass"]))[1:] > 1e-4).all()


def test_errors_are_unbiased_and_as_large_as_the_fit_says():
    table = muppy.simulate(SAITHE, **SMALL | {"iterations": 48}).tables["closed_loop"]
    cv = muppy.assess(SAITHE).headline["ref_biomass_cv"]
    assert abs(table["bias"][0]) < 2.5 * cv / np.sqrt(48)
    assert table["cv"][0] == pytest.approx(cv, rel=0.25)


@pytest.mark.parametrize(
    ("inputs", "years", "level", "limit"),
    [
        pytest.param([SAITHE], 4, 0.2, 0.002, id="saithe"),
        pytest.param([SAITHE, "forecast.rule.last_tac_weight=0"], 4, 0.0, 0.005, id="closed"),
        # Its oldest ages come from a new forward fit, whose stock is 15% larger.
        pytest.param([CONFIGS / "saithe-2021-backward.yaml"], 3, 0.2, 0.07, id="backward"),
    ],
)
def test_data_without_errors_give_the_truth_back(inputs, years, level, limit, exact_data):
    series = iteration(fitted(*inputs), years, level)
    assert not series["failed"].any()
    assert series["assessed"] == pytest.approx(series["ref_biomass"], rel=limit)
    assert (series["catch"][1:] < 1e-9).all() == (level == 0)


def test_quick_refits_advise_as_whole_fits_do(saithe, monkeypatch):
    quick, misses = refit.quick_refit, []

    def compared(template, inverse_hessians, settings, stock, earlier, rule_state):
        has_hessian, found = (
            bool(inverse_hessians),
            quick(template, inverse_hessians, settings, stock, earlier, rule_state),
        )
        start = found.problem.layout.start_from(earlier.problem.layout, earlier.vector)
        whole = fit_problem(found.problem, start, WARM_DAMPING)
        tacs = [closed_loop._advice(fit, rule_state)[0].tac for fit in (found, whole)]
        misses.append(has_hessian and abs(tacs[0] / tacs[1] - 1))
        return found

    monkeypatch.setattr(refit, "quick_refit", compared)
    loop = ClosedLoop(Experiment(saithe, saithe.vector[None], 8, 4, 1), saithe.settings, 0.2)
    for number in range(8):
        loop.iteration(number)
    assert 0 < max(misses) < 1e-3


def test_quick_state_space_refits_advise_as_whole_fits_do():
    fit = fitted(CONFIGS / "saithe-2021-state-space.yaml")
    experiment = Experiment(fit, fit.vector[None], 2, 3, 1)
    loop = ClosedLoop(experiment, fit.settings, 0.2)
    quick, whole = loop.iteration(1)["tac"], loop._run(1, fit, {})["tac"]
    assert quick == pytest.approx(whole, rel=1e-3)
    assert quick != whole
    assert fit.uncertainty() is not None  # which leaves compiled code in the fit
    sent = pickle.loads(pickle.dumps(workers.Work(experiment, {"rule": fit.settings})))
    assert sent("rule", 0.2, 1)["tac"] == quick


def test_a_failed_refit_is_counted_and_the_last_tac_stands(monkeypatch):
    monkeypatch.setattr(closed_loop, "_assess", lambda *_: None)
    result = muppy.simulate(SAITHE, **SMALL)
    assert result.tables["closed_loop"]["failed_refits"][0] == 12
    assert result.tables["simulated_years"]["catch_p50"][1:] == pytest.approx(77.22, abs=0.01)
    assert any("12 of 12 refits failed" in text for text in result.warnings)


def seen_by_assessors(fit, monkeypatch, **faults):
    """The truth and the data of the last year, with every TAC as the first."""
    data = []
    monkeypatch.setattr(closed_loop, "_assess", lambda _, inputs, *rest: data.append(inputs[1]))
    return iteration(fit, faults=faults), data[-1]


def test_each_fault_acts_as_defined(saithe, monkeypatch, exact_data):
    truth, data = seen_by_assessors(saithe, monkeypatch)
    row, index = saithe.n_fitted, data.surveys["spring"].values

    same, drifted = seen_by_assessors(saithe, monkeypatch, q_drift={"spring": 0.1})
    ratio = drifted.surveys["spring"].values[row : row + 4] / index[row : row + 4]
    assert ratio == pytest.approx(np.outer([1, 1.1, 1.21, 1.331], np.ones(ratio.shape[1])))
    assert same["ssb"] == pytest.approx(truth["ssb"])

    more, reported = seen_by_assessors(saithe, monkeypatch, unreported_catch=0.2)
    assert more["catch"] == pytest.approx(truth["catch"] / 0.8)
    assert reported.landings[row:] == pytest.approx(data.landings[row:], rel=0.01)

    dying, assumed = seen_by_assessors(saithe, monkeypatch, m_factor=2)
    assert (assumed.biology.natural_mortality == data.biology.natural_mortality).all()
    assert dying["ssb"][1] / truth["ssb"][1] == pytest.approx(np.exp(-0.2), rel=0.03)

    _, shifted = seen_by_assessors(saithe, monkeypatch, selection_shift=-1)
    ages = [np.average(stock.ages, weights=stock.catch[row]) for stock in (shifted, data)]
    assert 0.2 < ages[1] - ages[0] < 1

    _, blind = seen_by_assessors(saithe, monkeypatch, noise_surveys=["spring"])
    values = blind.surveys["spring"].values
    assert values[row + 3] == pytest.approx(values[row + 1], rel=0.02)
    assert index[row + 3] != pytest.approx(index[row + 1], rel=0.1)


def test_a_drifting_survey_misleads_the_assessors(saithe, exact_data):
    series = iteration(saithe, faults={"q_drift": {"spring": 0.2}})
    assert series["assessed"][-1] > 1.2 * series["ref_biomass"][-1]


def test_another_method_assesses():
    result = muppy.simulate(
        SAITHE, overrides=["simulation.assessor={method: xsa, xsa: {q_flat_from_age: 6}}"], **SMALL
    )
    first_tac = muppy.assess(SAITHE, overrides=["method=xsa", "xsa.q_flat_from_age=6"]).headline[
        "tac"
    ]
    left = fitted(SAITHE).settings.forecast.rule.tac_left or 2 / 3 * 78.574
    assert result.tables["simulated_years"]["catch_p50"][0] == pytest.approx(left + first_tac / 3)
    assert result.tables["closed_loop"]["failed_refits"][0] == 0
    assert "XSA" in str(result)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("assessor={fbar: {first_age: 5}}", "differ only in their model"),
        ("assessor={natural_mortality: {at_age: 0.3}}", "use simulation.faults"),
        ("assessor={method: vpa, vpa: {terminal_f: 0.2}}", "read no survey"),
        ("assessor={method: sam}", "simulation.assessor"),
        ("faults.q_drift={autumn: 0.1}", "The surveys are: spring"),
    ],
)
def test_refusals(change, remedy):
    with pytest.raises(InputError, match=remedy):
        muppy.simulate(SAITHE, overrides=[f"simulation.{change}"], **SMALL)


def test_an_interrupted_run_resumes(local, monkeypatch, tmp_path):
    usual = ClosedLoop.iteration

    def stopping(loop, number):
        if number >= 2:
            raise KeyboardInterrupt
        return usual(loop, number)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ClosedLoop, "iteration", stopping)
        muppy.simulate(SAITHE, out=tmp_path, **SMALL)
    (checkpoint,) = tmp_path.iterdir()
    checkpoint.write_text(checkpoint.read_text() + '\n{"format_version": 1, "task": ["ru')
    resumed = muppy.simulate(SAITHE, out=tmp_path, **SMALL)
    assert resumed.headline["resumed"] == 2
    assert resumed.headline["long_term"] == local.headline["long_term"]
    assert not checkpoint.exists()


def test_processes_give_the_same_results(local, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 1)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    assert muppy.simulate(SAITHE, **SMALL).headline["long_term"] == local.headline["long_term"]


@pytest.fixture
def loopback():
    import dask
    from distributed import LocalCluster

    # Else a worker that has lost its scheduler goes on calling it for half a minute.
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),
        LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as process,
    ):
        yield process


def once_two_are_done(monkeypatch, act):
    from muppy.runs.checkpoint import Checkpoint

    add, count = Checkpoint.add, []

    def counted(checkpoint, *entry):
        add(checkpoint, *entry)
        count.append(entry[0])
        if len(count) == 2:
            act()

    monkeypatch.setattr(Checkpoint, "add", counted)
    return count


MANY = SMALL | {"iterations": 40}


def test_a_lost_worker_costs_only_its_unfinished_iterations(loopback, monkeypatch):
    expected = muppy.simulate(SAITHE, **MANY).headline["long_term"]
    pid = loopback.workers[0].pid  # its nanny starts another
    done = once_two_are_done(monkeypatch, lambda: os.kill(pid, signal.SIGKILL))
    remote = muppy.simulate(SAITHE, scheduler=loopback.scheduler_address, **MANY)
    assert remote.headline["long_term"] == expected
    assert len(done) == 40
    assert loopback.workers[0].pid != pid


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_lost_cluster_says_how_to_resume(loopback, monkeypatch, tmp_path, lost):
    def lose():
        monkeypatch.setattr(cluster, "PATIENCE", 1.0)
        part = loopback.workers[0] if lost == "workers" else loopback.scheduler
        loopback.sync(part.close)

    done = once_two_are_done(monkeypatch, lose)
    with pytest.raises(InputError, match=r"cluster is lost.* of 40 iterations .*same command"):
        muppy.simulate(SAITHE, out=tmp_path, scheduler=loopback.scheduler_address, **MANY)
    kept = len(done)
    assert muppy.simulate(SAITHE, out=tmp_path, **MANY).headline["resumed"] == kept < 40
