"""Density-dependent growth, and the two slips of Muppet's that touch the rule's biomass."""

from math import exp, log

import jax
import numpy as np
import pytest
from support import SAITHE

import muppy
from muppy.formats.documents import read_inputs
from muppy.jobs.closed_loop import checkpoint_for
from muppy.model import decisions
from muppy.model.simulation import open_loop_year, true_year
from muppy.settings.simulation import Simulation
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment, prepared
from muppy.simulation.scenarios import scenarios_of

OWN = (
    "simulation.growth={start: {age: 3, weight: 1300, drop_per_million: 2, crowding_to_age: 4}, "
    "younger_weights: {2: 600}, factor: 3, power: 0.9, density: {drop_per_kt: 0.0002}, "
    "catch_weights: {factor: 1.5, power: 0.95}, maturity: {midpoint: 3000, slope: 4}}"
)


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
    errors = batch.years.errors
    assert (errors.next_assumed_growth if ahead else errors.assumed_growth)[
        [1 - ahead, 5], 0
    ] == pytest.approx([exp(-noise[1]), k])

    def above(weight):
        return 1 / (1 + exp(-25.224 - 5.307 * log(weight / 55**3))) if weight else 0

    (state, noisy, now), (*_, then) = list(steps(batch))[5:]
    setting, year = true_year(batch, state, noisy, np.float64(0.2))
    seen = decisions.decide(setting, state, year, noisy.errors)
    if rule == "harvest_rate":
        fish = zip(now["numbers"][0], now["stock_weights"][0], strict=True)
        assert seen.terms.biomass[0] == pytest.approx(
            sum(n * w * above(k * w) for n, w in fish) / 1e6
        )
        assert seen.trigger[0] == pytest.approx(k * now["trigger"][0])
    else:  # the start weight is only foreseen
        assert seen.terms.biomass[0] == pytest.approx(k * then["ref_biomass"][0], rel=0.01)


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
