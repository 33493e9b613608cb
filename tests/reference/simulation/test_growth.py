"""Density-dependent growth, and the two slips of Muppet's that touch the rule's biomass."""

from math import exp

import numpy as np
import pytest
from scipy.optimize import brentq
from support import columns, problem_of, saithe_case, shared

import muppy
from muppy.model import growth, projection
from muppy.model.population import Biology
from muppy.runs.fit_file import fingerprint
from muppy.simulation.growth import growth_model
from muppy.tables import rows_of


def haddock(*parts):
    return shared("muppet-cases", "haddock", "simulation", *parts or ["icehad.dat.prog"])


@pytest.fixture(scope="module")
def sample():
    """Muppet's first draw: the model, and its catch weights, stock weights and series from T."""
    lines = haddock("expected", "all.mcmc").read_text(encoding="utf-8").splitlines()
    start = lines.index("#CatchWeights") + 1 + 2021 - 1979
    caught = np.loadtxt(lines[start : start + 50])
    problem = problem_of(haddock())
    # Age 1 weighs 35 g after year T, which gives away each year's noise in catch weights.
    weights = 35 * (caught / caught[:, :1]) ** (1 / 0.7388)
    weights[0] = problem.future[0].biology.stock_weights
    series = {
        name: np.array(
            [column[0] for column in columns(haddock("expected", f"{name}.mcmc"), " ").values()]
        )
        for name in ("n1st", "refbio1", "ssb", "f", "catch", "hcrrefbio")
    }
    return growth_model(problem.settings), caught, weights, series


def test_catch_weights_are_muppets(sample):
    model, caught, weights, _ = sample
    ours = growth.at_weights(model, Biology(*[None] * 7), weights, np.ones(50)).catch_weights
    noise = caught / ours
    assert noise[0] == pytest.approx(noise[0, 0], rel=1e-5)
    assert np.log(noise[:, 0]).mean() == pytest.approx(0, abs=0.05)


def test_weights_grow_as_muppets(sample):
    model, _, weights, series = sample
    # Year T's growth has no noise. Its biomass is that of ages 3+, and last year's recruits.
    numbers = np.zeros(10)
    numbers[1] = series["n1st"][41] * exp(-0.2)
    numbers[2] = series["refbio1"][42] * 1e6 / weights[0, 2]
    older = growth.a_year_older(model, weights, numbers, 1.0)
    assert older[0, 2:] == pytest.approx(weights[1, 2:], rel=3e-5)
    noise = weights[1:, 2:] / older[:-1, 2:]
    assert noise / noise[:, :1] == pytest.approx(1, rel=3e-5)


def test_maturity_and_selection_give_muppets_ssb(sample):
    """Muppet's numbers are rebuilt from its recruits, Fbar and biomass, and then give its SSB."""
    model, _, weights, series = sample
    problem, series = problem_of(haddock()), {name: values[42:] for name, values in series.items()}
    given, fbar = problem.future[-1].biology, problem.model.management.fbar
    drawn = np.loadtxt(haddock("expected", "parameter.mcmc"), skiprows=1)[0]
    truth = problem.trajectory(problem.layout.start).constants.parameters._replace(
        selection_slope=drawn[4], selection_midpoint=drawn[5]
    )
    caught, numbers, ssb = sample[1], np.full(10, 3e4) * 0.6 ** np.arange(10), []

    def f_at(row, shift):
        return series["f"][row] * growth.selection_at(model, truth, weights[row], exp(shift), fbar)

    def miss(shift, row):
        z = (f := f_at(row, shift)) + 0.2
        return (numbers * f / z * (1 - np.exp(-z))) @ caught[row] / 1e6 - series["catch"][row]

    for row in range(24):
        numbers[0] = series["n1st"][row]
        numbers[2:] *= series["refbio1"][row] * 1e6 / (numbers[2:] @ weights[row, 2:])
        shifts = np.linspace(-0.7, 0.7, 15)
        misses = np.array([miss(shift, row) for shift in shifts])
        shift = shifts[abs(misses).argmin()]
        if misses[0] * misses[-1] < 0:
            shift = brentq(miss, -0.7, 0.7, args=(row,))
        f, biology = f_at(row, shift), growth.at_weights(model, given, weights[row], np.ones(()))
        ssb.append(projection.population.spawning_biomass(numbers, f, biology))
        alive = numbers * np.exp(-f - 0.2)
        numbers = np.array([0, *alive[:-2], alive[-2:].sum()])
    # By then the guess at the first numbers is forgotten.
    assert ssb[16:] == pytest.approx(series["ssb"][16:24], rel=2e-5)


@pytest.mark.slow
def test_the_long_term_is_muppets(tmp_path):
    result = muppy.simulate(haddock(), out=tmp_path, years=50, iterations=2000)
    for row in rows_of(columns(haddock("expected", "long_term.csv"))):
        table = columns(tmp_path / row["file"], " ")
        ours = [column for name, column in table.items() if 2058 <= int(name[-4:]) <= 2067]
        for name, level, limit in (("p05", 0.05, 0.1), ("p50", 0.5, 0.05), ("p95", 0.95, 0.1)):
            assert np.quantile(ours, level) == pytest.approx(row[name], rel=limit), row["file"]
    points = {row["name"]: row for row in rows_of(result.tables["reference_points"])}
    assert "without density-dependent growth" in points["F_0.1"]["basis"]


def test_the_reference_length_is_cut_unless_that_is_corrected(saithe):
    correction = "muppet_slips.whole_reference_length=false"
    kept, corrected = problem_of(haddock()), problem_of(haddock(), correction)
    assert [case.model.management.reference.length for case in (kept, corrected)] == [44, 44.5]
    assert any(correction in text for text in muppy.check(haddock()).warnings)
    assert not any(correction in text for text in muppy.check(saithe_case()).warnings)
    released = corrected.settings.changed(muppet_slips={"assessor_knows_weights": False})
    assert fingerprint(kept.settings, kept.stock) == fingerprint(released, kept.stock)


@pytest.mark.slow
def test_the_assessor_of_a_control_file_knows_the_weights():
    def run(*overrides):
        options = {"method": "normal", "iterations": 50, "years": 6}
        result = muppy.simulate(saithe_case("simulation"), overrides=overrides, **options)
        is_warned = any("assessor_knows_weights=false" in text for text in result.warnings)
        return result.tables["long_term"]["catch_p50"][0], is_warned

    known = run("simulation.assessor_weight_years=0")
    assert not known[1]
    assert run("simulation.assessor_weight_years=3") == (known[0], True)
    catch, is_warned = run(
        "simulation.assessor_weight_years=3", "muppet_slips.assessor_knows_weights=false"
    )
    assert catch != known[0]
    assert not is_warned
