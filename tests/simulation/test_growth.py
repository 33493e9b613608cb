"""Density-dependent growth, and the two slips of Muppet's that touch the rule's biomass."""

from math import exp, log

import jax
import numpy as np
import pytest
from scipy.optimize import brentq
from support import SAITHE, columns, problem_of, saithe_case, shared

import muppy
from muppy.formats.documents import read_inputs
from muppy.jobs.closed_loop import checkpoint_for
from muppy.model import decisions, growth, projection
from muppy.model.population import Biology
from muppy.model.simulation import open_loop_year, true_year
from muppy.runs.fit_file import fingerprint
from muppy.settings.simulation import Simulation
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.growth import growth_model
from muppy.simulation.noise import Experiment, prepared
from muppy.simulation.scenarios import scenarios_of
from muppy.tables import rows_of

OWN = (
    "simulation.growth={start: {age: 3, weight: 1300, drop_per_million: 2, crowding_to_age: 4}, "
    "younger_weights: {2: 600}, factor: 3, power: 0.9, density: {drop_per_kt: 0.0002}, "
    "catch_weights: {factor: 1.5, power: 0.95}, maturity: {midpoint: 3000, slope: 4}}"
)


def haddock(*parts):
    return shared("muppet-cases", "haddock", "simulation", *parts or ["icehad.dat.prog"])


def batch_of(fit, *overrides, years=4):
    settings = read_inputs(SAITHE, overrides).settings
    return prepared(Experiment(fit, fit.vector[None], 1, years, 1), settings, 0, detailed=True)


def steps(batch, level=0.2):
    """Each year's state, noise and series."""
    state = batch.state
    for row in range(len(batch.years.errors.assessment)):
        noisy = jax.tree.map(lambda values, row=row: values[row], batch.years)
        following, series = open_loop_year(batch, np.float64(level), state, noisy)
        yield state, noisy, series
        state = following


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
            [own[0] for own in columns(haddock("expected", f"{name}.mcmc"), " ").values()]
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
    problem, series = problem_of(haddock()), {name: own[42:] for name, own in series.items()}
    given, fbar = problem.future[-1].biology, problem.model.management.fbar
    drawn = np.loadtxt(haddock("expected", "parameter.mcmc"), skiprows=1)[0]
    truth = problem.trajectory(problem.layout.start).regime.parameters._replace(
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
        ours = [own for name, own in table.items() if 2058 <= int(name[-4:]) <= 2067]
        for name, level, limit in (("p05", 0.05, 0.1), ("p50", 0.5, 0.05), ("p95", 0.95, 0.1)):
            assert np.quantile(ours, level) == pytest.approx(row[name], rel=limit), row["file"]
    points = {row["name"]: row for row in rows_of(result.tables["reference_points"])}
    assert "without density-dependent growth" in points["F_0.1"]["basis"]


def test_another_stock_grows_by_its_own_constants(saithe):
    years = [series for *_, series in steps(batch_of(saithe, OWN, "simulation.weights=null"))]
    ages = list(saithe.settings.ages.all)
    n, w, caught, mature = (
        [dict(zip(ages, year[name][0], strict=True)) for year in years]
        for name in ("numbers", "stock_weights", "catch_weights", "maturity")
    )
    assert list(w[0].values()) == pytest.approx(saithe.problem.future[0].biology.stock_weights)
    for y in (1, 2, 3):
        g = 1 - 0.0002 * sum(n[y - 1][age] * w[y - 1][age] for age in ages if age >= 3) / 1e6
        assert w[y][2] == 600
        assert w[y][3] == pytest.approx(1300 - 2 * (n[y][3] + n[y][4]) / 1000)
        for age in range(4, ages[-1] + 1):
            assert w[y][age] == pytest.approx(3 * w[y - 1][age - 1] ** 0.9 * g)
            assert caught[y][age] == pytest.approx(1.5 * w[y][age] ** 0.95)
            assert mature[y][age] == pytest.approx(1 / (1 + (3000 / w[y][age]) ** 4))


def test_years_with_known_landings_keep_their_biology(saithe):
    batch = batch_of(saithe, OWN)
    noisy = jax.tree.map(lambda values: values[0], batch.years)
    noisy = noisy._replace(year=noisy.year._replace(is_observed=1.0))
    year = true_year(batch, batch.state, noisy, np.float64(0.2))[1]
    assert (year.biology.catch_weights == noisy.year.biology.catch_weights).all()
    assert (year.next_biology.stock_weights == noisy.year.next_biology.stock_weights).all()


@pytest.mark.parametrize("rule", ["harvest_rate", "harvest_rate_next_year"])
def test_the_assessor_errs_in_growth(saithe, rule):
    batch = batch_of(
        saithe,
        OWN,
        f"forecast.rule.type={rule}",
        "forecast.fishing_year=calendar",
        "reference_biomass=null",
        "reference_biomass={above_length: 55}",
        "simulation={assessor_weight_years: 2, weights: {sigma: 0.1}, assessment: null}",
        years=7,
    )
    noise = np.log(batch.years.growth_noise.growth[:, 0])
    ahead = int(rule == "harvest_rate_next_year")  # k is that of the biomass's own year
    k = exp(noise[2 + ahead : 5 + ahead].mean() - noise[5 + ahead])
    assert noise[0] == 0
    assert batch.years.errors.assumed_growth[[1 - ahead, 5], 0] == pytest.approx(
        [exp(-noise[1]), k]
    )

    def above(weight):
        return 1 / (1 + exp(-25.224 - 5.307 * log(weight / 55**3))) if weight else 0

    (state, noisy, now), (*_, then) = list(steps(batch))[5:]
    setting, year = true_year(batch, state, noisy, np.float64(0.2))
    seen = decisions.decide(setting, state, year, noisy.errors)
    if rule == "harvest_rate":
        fish = zip(now["numbers"][0], now["stock_weights"][0], strict=True)
        assert seen.ref_biomass[0] == pytest.approx(
            sum(n * w * above(k * w) for n, w in fish) / 1e6
        )
        assert seen.trigger[0] == pytest.approx(k * now["trigger"][0])
    else:  # the start weight is only foreseen
        assert seen.ref_biomass[0] == pytest.approx(k * then["ref_biomass"][0], rel=0.01)


@pytest.mark.slow
def test_the_closed_loop_grows_as_the_open_one(saithe):
    overrides = (OWN, "forecast.rule={type: catch, catches: [60]}", "simulation.weights.sigma=0.05")
    experiment = Experiment(saithe, saithe.vector[None], 1, 4, 1)
    closed = ClosedLoop(experiment, read_inputs(SAITHE, overrides).settings, None).iteration(0)
    opened = [series["ssb"][0] for *_, series in steps(batch_of(saithe, *overrides), -1)]
    assert closed["ssb"] == pytest.approx(opened)
    assert not any(closed["failed"])


def test_muppets_switch_fills_in_what_is_not_given():
    given = Simulation(density_dependent_growth=True, growth={"density": {"drop_per_kt": 0}})
    assert (given.growth.density.drop_per_kt, given.growth.density.highest) == (0, 0.9)
    assert Simulation(**given.model_dump()) == given
    assert Simulation(density_dependent_growth=True, growth=None).growth.start.weight == 198


@pytest.mark.slow
def test_a_selection_by_age_draws_a_warning():
    result = muppy.simulate(SAITHE, overrides=[OWN], method="normal", iterations=10, years=5)
    assert any("selection is not by size" in text for text in result.warnings)


def test_the_reference_length_is_cut_unless_that_is_corrected(saithe):
    correction = "muppet_slips.whole_reference_length=false"
    kept, corrected = problem_of(haddock()), problem_of(haddock(), correction)
    assert [own.model.management.reference.length for own in (kept, corrected)] == [44, 44.5]
    assert any(correction in text for text in muppy.check(haddock()).warnings)
    assert not any(correction in text for text in muppy.check(saithe_case()).warnings)
    released = corrected.settings.changed(muppet_slips={"assessor_knows_weights": False})
    assert fingerprint(kept.settings, kept.stock) == fingerprint(released, kept.stock)


def test_a_checkpoint_is_not_resumed_with_another_length(saithe, tmp_path):
    def key(length, slip):
        settings = saithe.settings.changed(
            reference_biomass={"above_length": length},
            muppet_slips={"whole_reference_length": slip},
        )
        fit = type("Fit", (), {"settings": settings})
        experiment = Experiment(fit, saithe.vector[None], 1, 2, 1)
        return vars(checkpoint_for(experiment, scenarios_of(settings, (), ()), "same", tmp_path))

    assert key(44.0, True) == key(44.0, False) == key(44.5, False) != key(44.5, True)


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
