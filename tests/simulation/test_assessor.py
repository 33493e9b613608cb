"""What the assessor inside a simulation knows: the error in F, and the classes that are unseen."""

import jax
import numpy as np
import pytest
from small_stock import MATURITY, WEIGHTS, F, N, write
from support import SAITHE, fitted, problem_of

from muppy.advice.forecast import course_of
from muppy.model.simulation import open_loop_year
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment, prepared
from muppy.simulation.open_loop import runner
from muppy.simulation.warnings import known_recruits

MSY = "forecast.rule={type: ices_msy, b_lim_year: none}"
RATE = "forecast.rule={type: harvest_rate, harvest_rate: 0.2, last_tac: 5}"
RULES = [
    MSY,
    RATE,
    RATE.replace("type: harvest_rate", "type: harvest_rate_next_year"),
    "forecast.rule={type: target_f, catches: [5], f: [0.3]}",
]
ASSUMED = [
    "curve",
    "{geometric_mean: [-4, 0]}",
    "{resample: [2003, 2006]}",
    "{numbers: {2010: 3000, 2012: 15000, 2013: 500}}",
]
KNOWS = "muppet_slips.assessor_knows_recruits=true"


@pytest.fixture
def experiment_of(small):
    """For the small stock, whose recruits of the assessment year are unseen."""

    def build(*overrides, years=2, age=1):
        tables = {"n": N[:-1], "f": F, "w": np.tile(WEIGHTS, (13, 1))}
        for name, table in (tables | {"mat": np.tile(MATURITY, (13, 1))}).items():
            write(small.with_name(f"{name}.csv"), table, first_age=age)
        fit = fitted(
            small,
            f"ages={{first: {age}, last: {age + 5}}}",
            f"reference_biomass.from_age={age}",
            "reference_points={f_msy: 0.3, msy_b_trigger: 0.1}",
            *overrides,
        )
        return Experiment(fit, fit.vector[None], 500, years, 1)

    return build


def by_year(experiment):
    """Each year's series, in NumPy."""
    batch = prepared(experiment, experiment.fit.settings, 0)
    state, rows = batch.state, []
    for row in range(experiment.years):
        noisy = jax.tree.map(lambda values, row=row: values[row], batch.years)
        state, series = open_loop_year(batch, None, state, noisy)
        rows.append(series)
    return rows


@pytest.mark.parametrize("age", [0, 1, 3])
@pytest.mark.parametrize("assumed", ASSUMED)
@pytest.mark.parametrize("rule", RULES)
def test_the_first_tac_is_the_advice_whatever_the_true_recruits(experiment_of, rule, assumed, age):
    experiment = experiment_of(rule, f"forecast.recruitment={assumed}", age=age)
    first, fit = by_year(experiment)[0], experiment.fit
    assert np.log(first["recruits"]).std() > 0.1
    assert first["tac"] == pytest.approx(course_of(fit).tac[fit.n_fitted], rel=1e-9)


def test_a_class_that_is_seen_is_not_assumed(small):
    fit = fitted(small, RATE, "reference_biomass.from_age=1", "forecast.rule.last_tac_weight=0")
    second = by_year(Experiment(fit, fit.vector[None], 500, 2, 1))[1]
    assert second["tac"] == pytest.approx(0.2 * second["ref_biomass"], rel=1e-6)


@pytest.mark.parametrize("rule", RULES)
def test_under_the_slip_a_tac_follows_a_class_that_is_unseen(experiment_of, rule):
    assert by_year(experiment_of(rule, KNOWS))[1]["tac"].std() > 1e-3


@pytest.mark.parametrize("span", [None, [-1, 0], [2010, 0], [2000, 2006]])
def test_a_span_moves_with_the_years_if_it_counts_back(experiment_of, span):
    assumed = f"{{geometric_mean: {span}}}" if span else "curve"
    plain = "forecast.rule.last_tac_weight=0"
    experiment = experiment_of(RATE, plain, f"forecast.recruitment={assumed}", years=4)
    rows = by_year(experiment)
    known = [*np.tile(N[:-1, :1], 500), *(row["recruits"] for row in rows[:3])]
    recruits = course_of(experiment.fit).numbers[-1, 0]
    if span:
        first, last = (year - 2000 if year > 0 else 14 + year for year in span)
        recruits = np.exp(np.log(known[first : last + 1]).mean(axis=0))
    seen = rows[3]["ref_biomass"] + (recruits - rows[3]["recruits"]) * WEIGHTS[0] / 1e6
    assert rows[3]["tac"] == pytest.approx(0.2 * seen, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "is_warned"),
    [((KNOWS,), True), ((KNOWS, "reference_biomass.from_age=3"), False), ((), False)],
)
def test_the_slip_is_warned_of_where_it_matters(experiment_of, changes, is_warned):
    assert bool(known_recruits(experiment_of(RATE, *changes).fit, False)) == is_warned


@pytest.mark.slow
@pytest.mark.parametrize("rule", [MSY, "forecast.rule={type: fbar, f: [0.3]}"])
def test_the_error_in_f_is_eqsims(experiment_of, rule):
    error = "simulation.assessment={sigma: 0.234, autocorrelation: 0.423, applies_to: f}"
    experiment = experiment_of(rule, error, years=60)
    logs = np.log(runner(experiment, experiment.fit.settings, 0)(0.3)["fbar"][:, 10:] / 0.3)
    assert (logs.mean(), logs.std()) == pytest.approx((0, 0.234), abs=0.004)
    memory = np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1]
    assert memory == pytest.approx(0.423, abs=0.02)


@pytest.mark.slow
def test_a_closed_loop_holds_a_given_number_only_until_its_class_is_seen(saithe):
    def assessed(*changes):
        fixed = "forecast.rule={type: catch, catches: [60]}"
        fit = saithe.under(problem_of(SAITHE, fixed, *changes).settings)
        experiment = Experiment(fit, fit.vector[None], 1, 2, 1)
        return ClosedLoop(experiment, fit.settings, None).iteration(0)["assessed"]

    plain, given = assessed(), assessed("forecast.recruitment={numbers: {2018: 500000}}")
    assert given[0] > 1.1 * plain[0]
    assert given[1] == pytest.approx(plain[1])
