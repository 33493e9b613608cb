"""Residuals, retro and the stochastic forecast of the state-space method, against SAM's."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import SAITHE, shared

import muppy
from muppy.advice.summary import summary_table
from muppy.errors import InputError, UnavailableError
from muppy.methods.state_space.settings import StochasticForecast
from muppy.reporting.figures.review import diagnostic_pictures
from muppy.review.diagnostics import independence, patterns, profiles
from muppy.review.retro import fit_peels
from muppy.runs.fit_file import fingerprint, read_fit
from muppy.runs.provenance import advice_basis
from muppy.tables import rows_of, where

pytestmark = pytest.mark.slow
CASES = ("saithe", "nscod")
NAMES = {"rec": "recruitment", "tsb": "total_biomass", "R": "recruitment"}


def expected(case, name):
    with shared("sam-cases", case, "expected", f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A case's folder, with its settings and its assessment."""

    @cache
    def assessed(case):
        folder = tmp_path_factory.mktemp(case)
        muppy.convert(shared("sam-cases", case), out=folder, method="state_space")
        muppy.assess(folder / "settings.yaml", out=folder / "run")
        return folder

    return assessed


@pytest.fixture(scope="module")
def fit(run):
    return cache(lambda case: read_fit(run(case) / "run").fit)


def forecast_of(folder, **keys):
    result = muppy.forecast(folder / "run", overrides=[f"state_space.forecast={keys}"])
    return result, {
        (row["year"], row["quantity"]): row for row in rows_of(result.tables["stochastic_forecast"])
    }


@pytest.mark.parametrize("case", CASES)
def test_one_step_residuals_are_sams_once_the_prior_has_faded(fit, case):
    table = fit(case).one_step_residuals()
    fleets = list(dict.fromkeys(table["source"]))
    sams = {
        (fleets[int(row["fleet"]) - 1], int(row["year"]), int(row["age"])): row["residual"]
        for row in expected(case, "residuals")
    }
    rows = rows_of(where(table, table["year"] >= table["year"].min() + 3))
    assert len(rows) > 500
    assert [row["standardised"] for row in rows] == pytest.approx(
        [float(sams[row["source"], row["year"], row["age"]]) for row in rows], abs=1e-3
    )


def test_the_runs_test_and_the_figure_take_the_one_step_residuals(fit):
    cod = fit("nscod")
    judged = patterns.residual_runs(cod).tables["decorrelated_residuals"]
    assert judged["decorrelated"].std() == pytest.approx(1, abs=0.05)
    assert cod.residuals()["decorrelated"].std() < 0.85
    tables = independence.one_step(cod).tables | independence.process(cod, 1).tables
    assert set(diagnostic_pictures(tables)) == {"one_step_residuals", "process_residuals"}


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda z: z, None),
        (lambda z: z + 0.4, "mean"),
        (lambda z: z * 0.7, "standard deviation"),
        (lambda z: (z + np.roll(z, 1, axis=0)) / 2**0.5, "correlation between years"),
        (lambda z: (z + np.roll(z, 1, axis=1)) / 2**0.5, "correlation between ages"),
    ],
)
def test_the_verdicts_pass_white_noise_and_name_each_fault(fit, monkeypatch, spoil, named):
    table = {
        "source": np.full(240, "catch"),
        "year": np.arange(1970, 2010).repeat(6),
        "age": np.tile(np.arange(6), 40),
        "standardised": spoil(np.random.default_rng(1).standard_normal((40, 6))).ravel(),
    }
    cod = fit("nscod")
    for name in ("one_step_residuals", "process_residuals"):
        monkeypatch.setattr(type(cod), name, lambda *_: table)
    for found in (independence.one_step(cod), independence.process(cod, 1)):
        assert found.passed == (named is None)
        assert named is None or f"catch has a {named} of" in found.finding


@pytest.mark.parametrize("case", CASES)
def test_process_residuals_have_unit_variance_and_follow_the_seed(fit, case):
    """At the best σ the objective has no slope in it, which makes their mean square about 1."""
    draws = [fit(case).process_residuals(np.random.default_rng(n % 40)) for n in range(41)]
    values = np.array([draw["standardised"] for draw in draws])
    for source in ("log N", "log F"):
        assert (values[:, draws[0]["source"] == source] ** 2).mean() == pytest.approx(1, abs=0.04)
    assert (values[0] == values[40]).all()
    assert (values[0] != values[1]).all()


def test_what_has_no_such_residuals_says_so(fit):
    with pytest.raises(UnavailableError, match="did not converge"):
        replace(fit("nscod"), converged=False).one_step_residuals()
    verdict = muppy.diagnose(SAITHE, only=["one-step"]).headline["verdicts"]["one-step"]
    assert verdict.startswith("NOTE: only a method with random effects")


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("target", ["fval", "catchval"])
@pytest.mark.parametrize("is_exact", [True, False])
def test_the_forecast_is_sams(run, case, target, is_exact):
    scenario = f"{target}-deterministic" if is_exact else target
    years = [row for row in expected(case, "forecast_settings") if row["scenario"] == scenario]
    units = {"f_factors": ("fscale", 1), "fbars": ("fval", 1), "catches": ("catchval", 1000)}
    targets = {
        key: {int(row["year"]): float(row[name]) / unit for row in years if row[name] != "NA"}
        for key, (name, unit) in units.items()
    }
    _, ours = forecast_of(run(case), **targets, deterministic=is_exact, draws=10_000)
    sams = [row for row in expected(case, "forecast") if row["scenario"] == scenario]
    assert len(sams) == len(ours) == 20
    for sam in sams:
        name = NAMES.get(sam["quantity"], sam["quantity"])
        row, unit = ours[int(sam["year"]), name], 1 if name in ("recruitment", "fbar") else 1000
        median, low, high = (float(sam[key]) / unit for key in ("median", "low", "high"))
        # Of 2000 draws, a median has an error of 0.028σ and a 2.5% quantile one of 0.06σ.
        sigma = np.log(high / low) / 3.92
        assert [row["lo"], row["hi"]] == pytest.approx([low, high], rel=1e-4 + 0.24 * sigma)
        # The median of ten values that are drawn alike falls on the fifth or the sixth.
        if is_exact or name != "recruitment":
            assert row["median"] == pytest.approx(median, rel=1e-4 + 0.11 * sigma)


def test_a_factor_carries_forward_and_f_comes_back_from_zero(run):
    keys = {"f_factors": {2016: 0.5, 2018: 0}, "fbars": {2019: 0.2}, "catches": {2020: 9000}}
    result, ours = forecast_of(run("nscod"), **keys, deterministic=True)
    first, *later = (ours[year, "fbar"]["median"] for year in range(2015, 2020))
    assert later == pytest.approx([first / 2, first / 2, 0, 0.2])
    assert "cannot yield the catch of 2020" in str(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fbars": {2014: 0.2}}, "begins in 2015"),
        ({"fbars": {2016: 0.2}, "catches": {2016: 50}}, "one target"),
    ],
)
def test_targets_that_cannot_hold_are_refused(run, keys, message):
    with pytest.raises(InputError, match=message):
        forecast_of(run("nscod"), **keys)
    with pytest.raises(InputError, match=message):
        muppy.assess(run("nscod") / "settings.yaml", overrides=[f"state_space.forecast={keys}"])


def test_the_forecast_marks_the_advice_but_not_the_fit(run, fit):
    cod = fit("nscod")
    other = cod.settings.changed(state_space={"forecast": StochasticForecast(seed=2)})
    assert fingerprint(other, cod.stock) == fingerprint(cod.settings, cod.stock)
    assert advice_basis("", other) != advice_basis("", cod.settings)
    assert "stochastic_forecast" not in cod.extra_tables()
    assert "stochastic_forecast" in cod.under(other).extra_tables()
    with pytest.raises(InputError, match="needs a new fit"):
        muppy.forecast(run("nscod") / "run", overrides=["state_space.recruitment=ricker"])


@pytest.mark.parametrize("case", CASES)
def test_the_retro_is_sams(run, fit, case):
    tables = muppy.retro(run(case) / "settings.yaml", peels=5).tables
    ours = {(row["assessment_year"], row["year"]): row for row in rows_of(tables["retro"])}
    for sam in expected(case, "retro"):
        last, year = fit(case).settings.assessment_year - int(sam["peel"]), int(sam["year"])
        row = ours[last, year]
        assert row["ssb"] * 1000 == pytest.approx(float(sam["SSB"]), rel=2e-3)
        assert row["recruitment"] == pytest.approx(float(sam["R"]), rel=2e-3)
        assert year == last or row["fbar"] == pytest.approx(float(sam["Fbar"]), rel=2e-3)
    rho = dict(zip(tables["mohn_rho"]["quantity"], tables["mohn_rho"]["rho"], strict=True))
    now, before = expected(case, "mohn")
    assert [rho["ssb"], rho["recruitment"], rho["fbar"]] == pytest.approx(
        [float(now["SSB"]), float(now["R"]), float(before["Fbar"])], abs=1e-3
    )


@pytest.mark.parametrize("case", CASES)
def test_the_peels_have_sams_objectives_and_parameters(fit, case):
    peels = fit_peels(fit(case).settings, fit(case).stock, 5)[1:]
    for peel, sam in zip(peels, expected(case, "retro_objective"), strict=True):
        assert peel.fit.objective == pytest.approx(float(sam["objective"]), abs=0.01)
        assert peel.fit.n_parameters == int(sam["fixed_parameters"])


def test_the_biomass_profile_is_level_with_the_fit_and_as_wide_as_the_cv(fit):
    cod = fit("nscod")
    summary = summary_table(cod)
    value, cv = (summary[name][cod.n_fitted] for name in ("ref_biomass", "ref_biomass_cv"))
    found = profiles.profiles(cod, {"ref_biomass": list(value * np.exp([-cv, 0, cv]))})
    below, at, above = found.tables["profiles"]["total"]
    assert at == pytest.approx(0, abs=0.05)
    assert (below + above) / 2 - at == pytest.approx(0.5, abs=0.1)
