"""`muppy refpoints`: its parts against values worked out apart, and the command as it is used."""

import json
from functools import cache

import numpy as np
import pytest
import yaml
from scipy.optimize import brentq
from support import SAITHE, columns, command, fitted

import muppy
from muppy.jobs.common import load
from muppy.model.population import Biology
from muppy.reference_points import curves, yield_and_risk
from muppy.reference_points.conditions import Conditions
from muppy.reference_points.eqsim import capped_points, findings_of
from muppy.reference_points.long_term import (
    GROUPS,
    LongTerm,
    Run,
    Statistic,
    random_numbers,
    simulated,
)
from muppy.reference_points.under_rule import biomass_points
from muppy.reference_points.warnings import eqsim_warnings, one_sided_run
from muppy.settings.refpoints import Refpoints

SMALL = ("refpoints={draws: 40, years: 100, f_steps: 21}",)
WEIGHTS, MATURE, SELECTION = np.array([[100.0, 500, 1000], [0, 0.5, 1], [0.2, 1, 1]])
LANDED = np.array([0.0, 0.5, 1])


def three_ages(lag, plus_group, f_before):
    """A stock without noise, with a million recruits at any SSB above a tonne."""
    tables = (WEIGHTS, WEIGHTS, WEIGHTS, MATURE, 0.2, f_before, 0.5)
    biology = Biology(*(table * np.ones((1, 3)) for table in tables))
    given = Conditions(
        biology, 1.1 * WEIGHTS[None], SELECTION[None], LANDED[None], lag, plus_group, 300.0
    )
    curve = curves.Curves(*(np.full(40, field) for field in ("hockey_stick", 1e6, 1e-3, 0.0, 0.0)))
    return Run(
        given,
        curve,
        random_numbers(100, 40, np.random.default_rng(1)),
        Refpoints(),
        has_error=False,
    )


def by_hand(fbar, plus_group, f_before):
    """Landings and SSB of that stock in equilibrium."""
    f = fbar * SELECTION
    z = f + 0.2
    numbers = 1e3 * np.exp(-np.array([0, z[0], z[0] + z[1]]))
    numbers[2] /= 1 - plus_group * np.exp(-z[2])
    landings = numbers * f / z * (1 - np.exp(-z)) * LANDED * 1.1 * WEIGHTS
    return landings.sum() / 1e6, (
        numbers * WEIGHTS * MATURE * np.exp(-f_before * f - 0.1)
    ).sum() / 1e6


@pytest.mark.parametrize(
    "stock", [(0, True, 0.0), (1, False, 0.0), (3, True, 0.6), (0, False, 0.6)]
)
@pytest.mark.parametrize("trigger", [None, 1.5])
def test_the_equilibrium_is_the_one_worked_by_hand(stock, trigger):
    def miss(f):
        return f - 0.5 * min(1, by_hand(f, *stock[1:])[1] / trigger)

    f = brentq(miss, 0, 0.5) if trigger else 0.5
    assert (f < 0.45) == bool(trigger)
    found = simulated(three_ages(*stock)._replace(trigger=trigger), np.array([0.5])).statistics
    ours = [found[name].pooled[0] for name in ("landings_p50", "ssb_p50")]
    assert ours == pytest.approx(by_hand(f, *stock[1:]), rel=2e-3 if trigger else 1e-5)


@pytest.mark.parametrize(
    ("form", "b", "shape"),
    [
        ("hockey_stick", 43.0, lambda s: np.minimum(s, 43)),
        ("ricker", 0.02, lambda s: s * np.exp(-0.02 * s)),
        ("beverton_holt", 0.05, lambda s: s / (1 + 0.05 * s)),
    ],
)
def test_a_true_curve_is_found(form, b, shape):
    ssb = np.random.default_rng(1).uniform(10, 100, 30)
    pairs = curves.Pairs(np.arange(30), ssb, 7 * shape(ssb))
    counts = curves.resamples(pairs, 5, np.random.default_rng(2))
    found = curves.likeliest(Refpoints().curves, pairs, counts)
    assert set(found.form) == {form}
    assert [*found.a, *found.b] == pytest.approx([7] * 5 + [b] * 5, rel=1e-3)


def exactly(**statistics):
    targets = np.linspace(0, 1, 41)
    rows = {name: statistic(targets) for name, statistic in statistics.items()}
    return LongTerm(
        targets, {name: Statistic(row, np.tile(row[:, None], GROUPS)) for name, row in rows.items()}
    )


@pytest.mark.parametrize(
    ("f_p05", "expected"),
    [
        (np.inf, [0.5, 0.3882, 0.6118]),  # F(1 - F) = 0.95 / 4
        (0.55, [0.5, 0.3882, 0.55]),
        (0.3, [0.3, 0.2753, 0.3]),  # F(1 - F) = 0.95 x 0.21
        (-np.inf, [np.nan] * 3),
    ],
)
def test_f_p05_caps_f_msy_and_its_range(f_p05, expected):
    result = exactly(landings_p50=lambda f: f * (1 - f))
    points = capped_points(
        result, np.full(len(yield_and_risk.resampled(result, "landings_p50")), f_p05)
    )
    assert [point.value for point in points.values()] == pytest.approx(
        expected, abs=1e-3, nan_ok=True
    )
    assert ("F_p05" in points["F_MSY"].basis) == (f_p05 == 0.3)


def test_risk_is_interpolated_or_off_the_grid():
    result = exactly(risk=lambda f: 0.01 + 0.3 * f)
    found = [yield_and_risk.f_at_risk(result, level)[0] for level in (0.005, 0.05, 0.5)]
    assert found == pytest.approx([-np.inf, 0.04 / 0.3, np.inf])


@cache
def found(*overrides):
    changes = (*SMALL, "reference_points.b_pa=null", *overrides)
    fit = fitted(SAITHE).under(load(SAITHE, changes).settings)
    findings = findings_of(fit)
    return findings.points, {
        notice.subject or notice.code for notice in eqsim_warnings(findings, fit)
    }


def values(*overrides):
    return {name: point.value for name, point in found(*overrides)[0].items()}


CHANGES = {
    "curves": "[ricker]",
    "recruitment_years": "[1997, 2020]",
    "left_out_years": "[2018, 2019]",
    "recruitment_autocorrelation": False,
    "recruitment_trim": 1,
    "biology_years": "[1990, 1995]",
    "selection_years": "[1990, 1995]",
    "constant_biology": True,
    "constant_selection": True,
    "f_cv": 0.4,
    "f_autocorrelation": 0.8,
    "ssb_cv": 0.3,
    "b_pa_sigma": 0.1,
    "least_b_pa_sigma": 0.3,
    "b_trigger": "b_pa",
    "years_at_f_msy": 30,
    "draws": 60,
    "years": 110,
    "f_max": 0.9,
    "f_steps": 22,
    "seed": 2,
}


@pytest.mark.slow
@pytest.mark.parametrize("key", Refpoints.model_fields)
def test_each_key_acts_but_not_on_the_fit(key):
    change = f"refpoints.{key}={CHANGES[key]}"
    # Saithe's selection is the same in each of the last ten years.
    start = ["refpoints.selection_years=[1990, 2020]"] * (key == "constant_selection")
    assert values(*start, change) != values(*start)
    assert load(SAITHE, [change]).fingerprint == load(SAITHE, []).fingerprint


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("ssb_cv", "reference_points.b_lim=null"),
        ("f_autocorrelation", "refpoints.f_cv=0"),
        ("least_b_pa_sigma", "refpoints.b_pa_sigma=0.1"),
        ("years_at_f_msy", "refpoints.b_trigger=70"),
    ],
)
def test_an_unused_key_says_so(key, cause):
    change = f"refpoints.{key}={CHANGES[key]}"
    assert values(cause, change) == values(cause)
    with pytest.raises(muppy.InputError, match=f"refpoints.{key} has no effect"):
        muppy.refpoints(SAITHE, overrides=[cause, change], strict=True)


@pytest.mark.slow
def test_b_pa_and_the_trigger():
    assert values()["B_pa"] == pytest.approx(44 * np.exp(1.645 * 0.2))
    assert values("refpoints.least_b_pa_sigma=0")["B_pa"] == pytest.approx(
        58.6, abs=0.1
    )  # CV 0.174
    long = "refpoints.years_at_f_msy=30"
    for changes, name in {
        (): "SSB_MSY_p05",
        (long,): "B_pa",
        (long, "refpoints.b_trigger=ssb_at_f_msy"): "SSB_MSY_p05",
        ("refpoints.b_pa_sigma=0.8",): "B_pa",
    }.items():
        assert values(*changes)["MSY_B_trigger"] == values(*changes)[name]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "agreed", "sigma"),
    [
        ("refpoints.seed=1", None, 0.2),
        ("refpoints.b_pa_sigma=0.1", None, 0.1),
        ("reference_points.b_pa=70", 70, 0.2),
    ],
)
def test_a_simulation_has_the_same_biomass_points(change, agreed, sigma):
    settings = load(SAITHE, ["reference_points.b_pa=null", change]).settings
    simulated, (points, warned) = biomass_points(fitted(SAITHE).under(settings)), found(change)
    for name in ("B_loss", "B_lim", "B_pa", "B_pa_sigma"):
        assert simulated[name][:2] == points[name][:2]
    assert points["B_pa_sigma"].value == pytest.approx(44 * np.exp(1.645 * sigma))
    assert points["B_pa"].value == (agreed or points["B_pa_sigma"].value)
    assert "reference_points.b_pa" not in warned


@pytest.mark.slow
def test_the_monte_carlo_error_is_the_spread_between_seeds():
    runs = [
        found("refpoints.draws=100", "refpoints.b_trigger=65", f"refpoints.seed={n}")[0]
        for n in range(12)
    ]
    for name in ("F_MSY", "F_lower", "F_p05", "F_lim", "MSY"):
        spread = np.std([points[name].value for points in runs], ddof=1)
        assert 0.5 < np.mean([points[name].error for points in runs]) / spread < 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "subject"),
    [
        ("refpoints.f_max=0.3", "refpoints.f_max"),
        ("refpoints.f_max=3", "refpoints.f_steps"),
        ("reference_points.b_lim=44000", "reference_points.b_lim"),
        ("refpoints.b_trigger=150", "reference_points.f_lim"),
        ("reference_points.b_lim=null", "no-b-lim"),
        ("reference_points.b_pa=50", "reference_points.b_pa"),
    ],
)
def test_a_doubtful_point_is_warned_of(change, subject):
    assert subject in found(change)[1] - found("refpoints.b_trigger=65")[1]


@pytest.mark.parametrize(
    ("signs", "count"),
    [
        ("+-" * 10 + "++" + "---+------+-------", 18),
        ("+--" * 7 + "+" * 9, 9),
        ("+-" * 10 + "+" * 8, 0),
        ("-" * 12 + "+-" * 10, 0),
        ("-" * 9, 0),
    ],
)
def test_a_run_of_one_sign_is_found(signs, count):
    assert one_sided_run(np.array([float(f"{sign}1") for sign in signs])) == count


@pytest.mark.slow
def test_saithe_is_within_its_data():
    assert not {"refpoints.b_trigger", "refpoints.recruitment_years"} & found()[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("biology_years=[2015, 2021]", "fitted years are 1980 to 2020"),
        ("selection_years=[2015, 2010]", "first year is after the last"),
        ("left_out_years=[1970]", "Remove 1970"),
        (f"left_out_years={list(range(1980, 2015))}", "5 year classes"),
        ("recruitment_years=[2015, 2030]", "recruitment_years.*5 year classes"),
        ("curves=[segreg]", "hockey_stick"),
    ],
)
def test_bad_settings_are_refused(change, words):
    with pytest.raises(muppy.InputError, match=words):
        muppy.refpoints(SAITHE, overrides=[f"refpoints.{change}"])


@pytest.mark.slow
def test_from_no_b_lim_to_pasted_points(tmp_path):
    def run(b_lim):
        changes = ("--set", *SMALL, "--set", f"reference_points.b_lim={b_lim}")
        done = command("refpoints", SAITHE, *changes, "--out", tmp_path, "--json")
        return json.loads(done.stdout)

    first = run("null")
    assert {"B_break", "B_loss", "F_MSY_uncapped"} < first["reference_points"].keys()
    assert not {"B_lim", "F_MSY"} & first["reference_points"].keys()
    assert not (tmp_path / "msy_points.yaml").exists()

    points, table = run(44.123)["reference_points"], columns(tmp_path / "msy_points.csv")
    assert points["F_MSY_uncapped"] == first["reference_points"]["F_MSY_uncapped"]
    assert dict(zip(table["name"], table["value"], strict=True)) == pytest.approx(points)
    block = yaml.safe_load((tmp_path / "msy_points.yaml").read_text())["reference_points"]
    assert len(block) == 8
    assert block["f_msy_upper"] == pytest.approx(points["F_upper"], abs=5e-4)

    muppy.assess(SAITHE, out=tmp_path, overrides=[f"reference_points={block}"], report=True)
    assert "Candidates for B_lim" in (tmp_path / "report.html").read_text(encoding="utf-8")
    muppy.assess(SAITHE, out=tmp_path)  # with another B_lim
    assert not list(tmp_path.glob("msy_*"))
    assert list(tmp_path.glob("set-aside/*/msy_by_f.png"))
