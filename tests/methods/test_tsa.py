"""TSA on stocks that are simulated here, from its equations written out again."""

from dataclasses import replace

import numpy as np
import pytest
from samples import grid
from support import command

import muppy
from muppy.advice.summary import summary_table
from muppy.errors import InputError
from muppy.formats.documents import read_inputs
from muppy.methods.tsa.method import METHOD
from muppy.methods.tsa.setup import selection_basis
from muppy.review.retro import peeled
from muppy.runs.csv_files import csv_text

pytestmark = pytest.mark.slow

SETTINGS = """
method: tsa
years: {first: 1991, last: 2020}
ages: {first: 1, last: 6, plus_group: true}
data:
  {catch: catch.csv, catch_weights: weights.csv, maturity: maturity.csv, landings: landings.csv}
units: {landings: kt}
natural_mortality: {at_age: 0.2}
fbar: {first_age: 3, last_age: 5}
recruitment: {model: constant}
selection: {flat_from_age: 5}
catch: {epsilon: 0, sigma_pattern: 0.1, sigma_multiplier: 1}
surveys:
  spring:
    {data: spring.csv, in_assessment_year: true, f_before: 0.2, m_before: 0.3, plus_group: true,
     correlation: 0, absent_rows: missing}
  autumn: {data: autumn.csv, kind: total_biomass, f_before: 0.8, m_before: 0.8}
tsa:
  polynomials: 2
  year_sigma: estimate
  surveys: {spring: {year_sigma: estimate}, autumn: {drift_sigma: estimate}}
forecast: {rule: {type: harvest_rate, harvest_rate: 0.2, last_tac: 20}}
"""
YEARS, AGES = np.arange(1991, 2022), np.arange(1, 7)
WEIGHTS, MATURITY = 400.0 * AGES, 1 / (1 + np.exp(3.5 - AGES))
REPLICATES = 20
CLOSED, UNSAMPLED, UNKNOWN = 8, 14, 19  # rows
TRUTH = {
    "level_sigma": 0.12,
    "year_sigma": 0.15,
    "selection_sigma": 0.12,
    "f_sigma": 0.15,
    "recruitment_sigma": 0.5,
    "recruits": 5e4,
    **{f"q[spring,{age}]": 0.004 * age for age in range(1, 5)},
    "survey_sigma[spring]": 0.2,
    "year_sigma[spring]": 0.2,
    "q[autumn]": 3.0,
    "survey_sigma[autumn]": 0.1,
    "drift_sigma[autumn]": 0.15,
}


def polynomials():
    """The first two in min(a, 5), by Gram and Schmidt."""
    found = [np.ones(6) / np.sqrt(6)]
    for power in (1, 2):
        polynomial = np.minimum(AGES, 5.0) ** power
        polynomial -= sum(other * (other @ polynomial) for other in found)
        found.append(polynomial / np.linalg.norm(polynomial))
    return np.array(found[1:])


def simulated(seed):
    """The data, and the true SSB and Fbar."""
    random, n = np.random.default_rng(seed), len(YEARS)

    def noise(name, width=1):
        return random.normal(0, TRUTH.get(name, name), (n, width))

    level = np.log(0.3) + noise("level_sigma").cumsum(axis=0) + noise("year_sigma")
    selection = (np.array([1.0, -0.4]) + noise("selection_sigma", 2).cumsum(axis=0)) @ polynomials()
    f = np.exp(level + selection + noise("f_sigma", 6))
    f[CLOSED] = 0
    numbers = TRUTH["recruits"] * np.exp(noise("recruitment_sigma") - 0.45 * (AGES - 1))
    for row in range(1, n):
        alive = numbers[row - 1] * np.exp(-f[row - 1] - 0.2)
        numbers[row, 1:] = [*alive[:4], alive[4:].sum()]
    catch = numbers * f / (f + 0.2) * -np.expm1(-f - 0.2)
    landings = catch @ WEIGHTS / 1e6 * np.exp(noise(0.1))[:, 0]
    catch *= np.exp(noise(0.1, 6))
    catch[[UNSAMPLED, UNKNOWN]] = catch[4, 2] = landings[UNKNOWN] = np.nan
    landings = np.where(np.isnan(catch).any(axis=1), landings, catch @ WEIGHTS / 1e6)
    alive = numbers * np.exp(-0.2 * f - 0.3 * 0.2)
    spring = np.column_stack([alive[:, :3], alive[:, 3:].sum(axis=1)]) * 0.004 * AGES[:4]
    spring *= np.exp(noise("survey_sigma[spring]", 4) + noise("year_sigma[spring]"))
    spring[11] = spring[20, 1] = np.nan
    drift = noise("drift_sigma[autumn]").cumsum(axis=0)
    autumn = (numbers * np.exp(-0.8 * (f + 0.2))) @ WEIGHTS[:, None] / 1e6 * TRUTH["q[autumn]"]
    autumn *= np.exp(drift - drift[0] + noise("survey_sigma[autumn]"))
    autumn[-1] = np.nan
    data = {"catch": catch[:-1], "landings": landings[:-1], "spring": spring, "autumn": autumn}
    return data, {"ssb": numbers @ (WEIGHTS * MATURITY) / 1e6, "fbar": f[:, 2:5].mean(axis=1)}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder, data = tmp_path_factory.mktemp("tsa"), simulated(0)[0]
    data |= {"weights": np.tile(WEIGHTS, (30, 1)), "maturity": np.tile(MATURITY, (30, 1))}
    for name, values in data.items():
        values = values.reshape(len(values), -1)
        year, age = grid(YEARS[: len(values)], AGES[: values.shape[1]])
        table = {"year": year, **({"age": age} if age.max() > 1 else {}), "value": values.ravel()}
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")
    (folder / "tsa.yaml").write_text(SETTINGS, encoding="utf-8")
    return folder / "tsa.yaml"


def fitted(path, *overrides):
    inputs = read_inputs(path, overrides)
    METHOD.plan(inputs.settings, inputs.stock)
    return METHOD.fit(inputs.settings, inputs.stock)


@pytest.fixture(scope="module")
def fit(path):
    return fitted(path)


@pytest.fixture(scope="module")
def replicates(fit):
    """Fits of new stocks, each with its truth."""

    def one(seed):
        data, truth = simulated(seed)
        surveys = {
            name: survey._replace(values=data[name]) for name, survey in fit.stock.surveys.items()
        }
        stock = replace(fit.stock, catch=data["catch"], landings=data["landings"], surveys=surveys)
        return METHOD.fit(fit.settings, stock), truth

    return [one(seed) for seed in range(1, REPLICATES + 1)]


def test_known_parameters_come_back_with_intervals_that_cover(replicates):
    assert all(refit.converged for refit, _ in replicates)
    tables, truth = [refit.parameters() for refit, _ in replicates], np.array(list(TRUTH.values()))
    assert list(tables[0]["name"]) == list(TRUTH)
    estimates, errors = (
        np.array([table[key] for table in tables]) for key in ("estimate", "std_error")
    )
    of_median = 1.25 * estimates.std(axis=0, ddof=1) / np.sqrt(REPLICATES)  # its standard error
    assert (abs(np.median(estimates, axis=0) - truth) < 3 * of_median).all()
    assert (of_median < 0.2 * truth).all()
    covered = abs(np.log(estimates / truth)) < 1.96 * errors / estimates
    has_interval = np.isfinite(errors)  # a σ on its bound has none
    assert has_interval.mean() > 0.9
    assert 0.88 < covered[has_interval].mean() < 0.99


@pytest.mark.parametrize("name", ["ssb", "fbar"])
def test_the_intervals_of_the_stock_cover(replicates, name):
    rows, scores = np.delete(np.arange(30), CLOSED), []
    for refit, truth in replicates:
        table = summary_table(refit)
        scores.append(np.log(table[name][rows] / truth[name][rows]) / table[f"{name}_cv"][rows])
    assert abs(np.mean(scores)) < 0.3
    assert 0.85 < np.std(scores) < 1.2


def test_the_residuals_are_standard_normal(replicates):
    tables = [refit.residuals() for refit, _ in replicates]
    for column in ("standardised", "decorrelated"):
        values = np.concatenate([table[column][table["year"] > 1994] for table in tables])
        assert abs(values.mean()) < 0.05
        assert values.std() == pytest.approx(1, abs=0.05)


def test_the_uncertainty_holds_that_of_the_parameters(fit):
    steps = fit.uncertainty().steps[:, -len(fit.theta) :]
    np.testing.assert_allclose(steps.T @ steps, fit.covariance, atol=1e-10)
    known = replace(fit, covariance=0 * fit.covariance)
    given_theta, whole = (summary_table(each)["ssb_cv"][29] for each in (known, fit))
    assert 0.02 < given_theta < 0.99 * whole


def test_the_width_of_the_prior_does_not_matter(path, fit):
    wide = fitted(path, "tsa.prior_sigma=30")
    assert wide.objective > fit.objective + 10
    for name in ("ssb", "fbar"):
        np.testing.assert_allclose(summary_table(wide)[name], summary_table(fit)[name], rtol=0.01)


def test_the_smoothed_stock_keeps_the_population_equation(fit):
    past = fit.history(fit.vector)
    alive = (past.numbers * np.exp(-past.f - 0.2))[:-1]
    older = np.column_stack([alive[:, :4], alive[:, 4:].sum(axis=1)])
    np.testing.assert_allclose(past.numbers[1:, 1:], older, rtol=1e-6)
    assert not past.f[CLOSED].any()


def test_each_value_is_fitted_once(fit):
    table = fit.residuals()
    counts = dict(zip(*np.unique(table["source"], return_counts=True), strict=True))
    expected = {
        "catch": 27 * 6 - 1,
        "landings": 1,
        "survey spring": 30 * 4 - 1,
        "survey autumn": 30,
    }
    assert counts == expected
    assert table["year"][table["source"] == "landings"] == YEARS[UNSAMPLED]


def test_a_peel_with_masked_years_is_blind_to_them(fit):
    settings, stock = peeled(fit.settings, fit.stock, 3)
    masked = METHOD.fit(settings, stock, near=fit)
    assert masked.setup.model.path.shape == fit.setup.model.path.shape
    table = masked.residuals()
    last = {name: table["year"][table["source"] == name].max() for name in set(table["source"])}
    assert (last["catch"], last["survey autumn"], last["survey spring"]) == (2017, 2017, 2018)
    afresh = METHOD.refit(fit, settings, stock)
    np.testing.assert_allclose(
        summary_table(masked)["ssb"], summary_table(afresh)["ssb"], rtol=1e-3
    )


def test_catch_at_age_alone_gives_a_less_certain_stock(fit):
    blank = {
        name: survey._replace(values=np.nan * survey.values)
        for name, survey in fit.stock.surveys.items()
    }
    alone = METHOD.fit(fit.settings, replace(fit.stock, surveys=blank))
    assert alone.converged
    table, truth = summary_table(alone), simulated(0)[1]["ssb"][29]
    assert table["ssb_cv"][29] > summary_table(fit)["ssb_cv"][29]
    assert abs(np.log(table["ssb"][29] / truth)) < 2 * table["ssb_cv"][29]


def test_the_polynomials(fit):
    np.testing.assert_allclose(selection_basis(fit.settings).T[1:], polynomials(), atol=1e-12)


def test_the_closed_loops_errors_have_the_fitted_size(fit):
    padded = fit.settings, fit.stock
    errors = METHOD.error_model(fit, fit.vector, padded, np.random.default_rng(1))
    numbers, f, biology = np.full(6, 1e3), np.full(6, 0.3), fit.stock.biology.row(0)
    value = dict(zip(*(fit.parameters()[key] for key in ("name", "estimate")), strict=True))
    catch = np.log([errors.catch(25, numbers, f, biology) for _ in range(1000)])
    assert catch.mean() == pytest.approx(np.log(600 * -np.expm1(-0.5)), abs=0.01)
    assert catch.std() == pytest.approx(0.1, rel=0.05)
    logs = np.log(
        [errors.indices(25, numbers, f, biology, ["spring"])["spring"] for _ in range(1000)]
    )
    assert logs[:, 3].mean() == pytest.approx(np.log(3e3 * value["q[spring,4]"]) - 0.12, abs=0.03)
    expected = value["year_sigma[spring]"] ** 2 + value["survey_sigma[spring]"] ** 2 * np.eye(4)
    np.testing.assert_allclose(np.cov(logs.T), expected, atol=0.012)


def test_a_fit_that_fails_says_why(path, tmp_path):
    done = command("assess", path, "--out", tmp_path / "run", "--set", "fitting.max_iterations=1")
    assert done.returncode == 3
    assert "did not converge: the largest gradient is" in " ".join(
        (done.stdout + done.stderr).split()
    )


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("tsa.polynomials=5", "ages 1 to 5 allow at most 4"),
        ("tsa.surveys.sprung.year_sigma=0.1", "no survey has this name"),
        ("tsa.f_sigma=-1", "cannot be below 0"),
        ("tsa.f_sigma={bounds: [0, 1]}", "both must be above 0"),
        ("catch.sigma_multiplier=0", "must be above 0"),
        ("surveys.autumn.kind=fbar", "TSA has no index of fbar"),
        ("years.last=1994", "needs catch at age in 5 years"),
    ],
)
def test_what_cannot_be_fitted_is_refused(path, override, message):
    with pytest.raises(InputError, match=message):
        muppy.check(path, overrides=[override])
