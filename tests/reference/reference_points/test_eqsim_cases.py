"""`muppy refpoints` against ICES' eqsim, on four stocks through `method: given`."""

import numpy as np
import pytest
import yaml
from scipy.stats import norm
from support import columns, fitted, largest_miss, shared

import muppy
from muppy.reference_points import curves, yield_and_risk
from muppy.reference_points.conditions import all_pairs, conditions_of
from muppy.reference_points.long_term import Run, random_numbers, simulated
from muppy.tables import where

FORMS = {"Segreg": "hockey_stick", "Ricker": "ricker", "Bevholt": "beverton_holt"}
COLUMNS = {
    "numbers": "N",
    "fishing_mortality": "F",
    "natural_mortality": "M",
    "stock_weights": "stock_weight",
    "catch_weights": "catch_weight",
    "landings_weights": "landings_weight",
    "maturity": "maturity",
    "landed_fraction": "landings_fraction",
    "f_before_spawning": "f_before_spawning",
    "m_before_spawning": "m_before_spawning",
}


def settings_of(case):
    text = (case / "settings.txt").read_text(encoding="utf-8")
    given = {key: yaml.safe_load(value) for key, value in map(str.split, text.splitlines())}
    stock = columns(case / "stock.csv")

    def span(values):
        return {"first": int(values.min()), "last": int(values.max())}

    return {
        "method": "given",
        "years": span(stock["year"]),
        "ages": span(stock["age"]) | {"plus_group": True},
        "units": {"weight": "kg"},
        "data": {
            key: {"file": str(case / "stock.csv"), "column": name} for key, name in COLUMNS.items()
        },
        "fbar": {"first_age": given["fbar.first"], "last_age": given["fbar.last"]},
        "reference_points": {"b_lim": given["Blim"] / 1e3},
        "refpoints": {
            "curves": [FORMS[name] for name in given["models"].split(",")],
            "years": given["Nrun"],
            "f_max": given["Fscan.max"],
            "f_steps": given["Fscan.n"],
            "biology_years": [given["bio.first"], given["bio.last"]],
            "selection_years": [given["sel.first"], given["sel.last"]],
            "constant_biology": given["bio.const"],
            "constant_selection": given["sel.const"],
            "f_cv": given["Fcv"],
            "f_autocorrelation": given["Fphi"],
            "ssb_cv": given["SSBcv"],
            "recruitment_autocorrelation": given["rhologRec"],
            "recruitment_trim": given["recruitment.trim"],
            "b_trigger": given["Btrigger"] / 1e3,
        },
    }


@pytest.fixture(scope="module", params=["saithe-2021", "saiNS", "codNS", "solKA"])
def case(request, tmp_path_factory):
    """The settings file, and a reader of eqsim's results."""
    folder, path = shared("eqsim-cases", request.param), tmp_path_factory.mktemp("case") / "s.yaml"
    path.write_text(yaml.safe_dump(settings_of(folder)), encoding="utf-8")
    return path, folder / "expected"


def their_curves(table, repeats=1):
    """From tonnes to thousand tonnes."""
    form = np.array([FORMS[name] for name in table["model"]])
    b = np.where(form == "hockey_stick", table["b"] / 1e3, table["b"] * 1e3)
    fields = form, table["a"] * 1e3, b, table["sigma"], np.nan_to_num(table["rho"])
    return curves.Curves(*(np.tile(values, repeats) for values in fields))


@pytest.mark.slow
def test_the_pairs_are_eqsims(case):
    pairs, theirs = all_pairs(fitted(case[0])), columns(case[1] / "sr_pairs.csv")
    assert pairs.years.tolist() == theirs["ssb_year"].tolist()
    assert largest_miss(1e3 * pairs.ssb, theirs["ssb"]) < 1e-6
    assert largest_miss(pairs.recruits, theirs["recruits"]) < 1e-6


def test_the_curves_fit_at_least_as_well(case):
    fit = fitted(case[0])
    pairs, theirs = all_pairs(fit), columns(case[1] / "sr_fit.csv")
    for name, expected in zip(theirs["model"], theirs["log_likelihood"], strict=True):
        curve = curves.fitted(FORMS[name], pairs, np.ones((1, len(pairs.years))))
        density = norm.logpdf(
            np.log(pairs.recruits), np.log(curve.function()(pairs.ssb)), curve.sigma
        )
        assert curves.log_likelihood(pairs, curve.sigma[0]) == pytest.approx(density.sum())
        assert density.sum() > expected - 1e-6

    rows = np.loadtxt(case[1] / "bootstrap_rows_seed1.csv", delimiter=",", dtype=int) - 1
    counts = np.array([np.bincount(row, minlength=len(pairs.years)) for row in rows], float)
    draws = columns(case[1] / "sr_draws.csv")
    draws = their_curves(where(draws, draws["seed"] == 1))
    ours = curves.likeliest(fit.settings.refpoints.curves, pairs, counts)
    misses = np.log(pairs.recruits / draws.function()(pairs.ssb[:, None]).T)
    their_sigma = np.sqrt((counts * misses**2).mean(axis=-1))
    assert (ours.sigma < their_sigma + 1e-6).all()
    is_same = (ours.form == draws.form) & np.isclose(ours.b, draws.b, rtol=1e-3, atol=0)
    assert is_same.mean() > 0.2
    if fit.settings.refpoints.recruitment_autocorrelation:
        assert ours.rho[is_same] == pytest.approx(draws.rho[is_same], abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["constant", "rule"])
def test_the_long_term_from_their_draws(case, name):
    """Against the mean of eqsim's two seeds, from the draws of both."""
    fit, draws = fitted(case[0]), their_curves(columns(case[1] / "sr_draws.csv"), repeats=2)
    given = fit.settings.refpoints
    random = random_numbers(given.years, len(draws.a), np.random.default_rng(1))
    trigger, b_lim = given.b_trigger * (name == "rule"), fit.settings.reference_points.b_lim
    run = Run(conditions_of(fit, all_pairs(fit)), draws, random, given, True, trigger, b_lim)
    result = simulated(run, np.linspace(0, given.f_max, given.f_steps))

    def theirs(file, column):
        table = columns(case[1] / file)
        return table[column][table["run"] == name].reshape(2, -1).mean(axis=0)

    def miss(value, column):
        return largest_miss(value[0], theirs("reference_points.csv", column))

    (lower, upper), f_p05 = yield_and_risk.msy_range(result), yield_and_risk.f_at_risk(result, 0.05)
    within = (result.targets > 0) & (result.targets <= theirs("reference_points.csv", "f_upper"))
    for column in ("landings_p50", "ssb_p50"):
        ours = 1e3 * result.statistics[column].pooled
        assert largest_miss(ours[within], theirs("by_f.csv", column)[within]) < 0.04
    assert max(miss(lower, "f_lower"), miss(upper, "f_upper")) < 0.06
    assert miss(yield_and_risk.smoothed(result, "landings_p50").peak(), "f_msy") < 0.12
    if np.isnan(theirs("reference_points.csv", "f_p05")):
        assert f_p05[0] == np.inf
    else:
        assert miss(f_p05, "f_p05") < 0.06


@pytest.mark.slow
def test_the_whole_command_is_near_eqsim(case):
    """With muppy's own resamples and fits."""
    result = muppy.refpoints(case[0])
    points, subjects = (
        result.headline["reference_points"],
        [notice.subject for notice in result.warnings],
    )
    is_cod = case[1].parent.name == "codNS"  # whose plus group is landed at a weight of 0 twice
    assert ("data.landings_weights" in subjects) == ("refpoints.f_max" in subjects) == is_cod
    theirs = columns(case[1] / "reference_points.csv")
    f_msy = theirs["f_msy"][theirs["run"] == "constant"].mean()
    f_p05 = theirs["f_p05"][theirs["run"] == "rule"].mean()
    assert points["F_MSY_uncapped"] == pytest.approx(f_msy, rel=0.12)
    assert points["F_MSY"] == pytest.approx(np.fmin(f_msy, f_p05), rel=0.12)


@pytest.mark.slow
def test_curves_that_do_not_bend_are_warned_of(tmp_path):
    settings = settings_of(shared("eqsim-cases", "codNS"))
    settings["refpoints"] |= {"curves": ["ricker"], "draws": 100}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    result = muppy.refpoints(tmp_path / "s.yaml")
    assert "refpoints.curves" in [notice.subject for notice in result.warnings]
    assert np.isfinite(result.tables["msy_by_f"]["ssb_p95"]).all()
