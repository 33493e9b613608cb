"""ICES' MSY rule, its assumptions and its scenarios, against a forecast written out apart."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm
from small_stock import MATURITY, WEIGHTS, F, M, N, write
from support import SAITHE, fitted

import muppy
from muppy.advice.assessment import assessment_of
from muppy.advice.forecast import course_of
from muppy.errors import InputError
from muppy.settings.simulation import Simulation
from muppy.simulation.closed_loop import ClosedLoop
from muppy.simulation.noise import Experiment
from muppy.tables import rows_of

PATTERN = F[-3:].mean(axis=0) / F[-3:, 2:5].mean()
RECENT = F[-3:, 2:5].mean()
MEAN = np.exp(np.log(N[2:10, 0]).mean())
MSY = "forecast={rule: {type: ices_msy, f: []}, recruitment: {geometric_mean: [2002, 2009]}}"


def step(n, fbar, recruits=MEAN):
    return np.append(recruits, (n * np.exp(-fbar * PATTERN - M))[:-1])


def caught(n, fbar, weights=WEIGHTS):
    f = fbar * PATTERN
    return (n * f / (f + M) * (1 - np.exp(-f - M)) * weights).sum() / 1e6


def spawning(n, fbar=0.0, before=0.0):
    return (n * np.exp(-before * fbar * PATTERN) * MATURITY * WEIGHTS).sum() / 1e6


AHEAD = step(N[-1], RECENT)
S = spawning(AHEAD)


def advise(settings, *overrides, **points):
    points = {"f_msy": 0.3, "msy_b_trigger": 1} | points
    listed = ", ".join(f"{name}: {value}" for name, value in points.items())
    return muppy.assess(settings, overrides=[MSY, f"reference_points={{{listed}}}", *overrides])


def options(result, name="catch_options"):
    return {row["basis"]: row for row in rows_of(result.tables[name])}


def assumed(result):
    return {(row["name"], row["year"]): row for row in rows_of(result.tables["assumptions"])}


@pytest.mark.parametrize("ratio", [0.5, 1.6])
def test_f_falls_below_the_trigger(small, ratio):
    result = advise(small, msy_b_trigger=ratio * S, f_msy_lower=0.2, f_msy_upper=0.4)
    rows, scale = options(result), min(1, 1 / ratio)
    assert result.headline["tac"] == pytest.approx(caught(AHEAD, 0.3 * scale))
    for basis, f in {
        "Rule": 0.3,
        "MSY approach": 0.3,
        "Fmsy lower": 0.2,
        "Fmsy upper": 0.4,
    }.items():
        assert rows[basis]["fbar"] == pytest.approx(f * scale)
        assert rows[basis]["ssb"] == pytest.approx(spawning(step(AHEAD, f * scale)))
    assert rows["F = Fmsy"]["fbar"] == pytest.approx(0.3)
    assert "\nAdvice\n" in str(result)


def test_the_b_lim_clause(small):
    unfished, at_rule = (spawning(step(AHEAD, f)) for f in (0, 0.3 / 2))
    assert at_rule > S
    b_lim = (unfished + at_rule) / 2
    f = brentq(lambda f: spawning(step(AHEAD, f)) - b_lim, 0, 1)
    lowered = advise(small, msy_b_trigger=2 * S, b_lim=b_lim)
    assert lowered.headline["tac"] == pytest.approx(caught(AHEAD, f))
    assert f"so it is lowered to {f:.4g}" in " ".join(str(lowered).split())
    closed = advise(small, msy_b_trigger=2 * S, b_lim=1.01 * unfished)
    assert closed.headline["tac"] == 0
    assert options(closed)["5% risk"]["note"] == "not reached, even at zero catch"
    plain = pytest.approx(caught(AHEAD, 0.15))
    assert advise(small, msy_b_trigger=2 * S, b_lim=(S + at_rule) / 2).headline["tac"] == plain
    without = advise(small, "forecast.rule.b_lim_year=none", msy_b_trigger=2 * S, b_lim=b_lim)
    assert without.headline["tac"] == plain


def test_the_clause_waits_until_ssb_is_below_b_lim(small):
    assert spawning(step(AHEAD, 1.5)) < 0.9 * S
    result = advise(small, f_msy=1.5, b_lim=0.9 * S)
    assert result.headline["tac"] == pytest.approx(caught(AHEAD, 1.5))


def test_f_before_spawning(small):
    f = brentq(lambda f: f - 0.3 * spawning(AHEAD, f, 0.7) / (1.5 * S), 0, 1)
    result = advise(small, "spawning.f_before=0.7", msy_b_trigger=1.5 * S)
    rule, later = options(result)["Rule"], spawning(step(AHEAD, f), f, 0.7)
    assert (rule["fbar"], rule["catch"]) == pytest.approx((f, caught(AHEAD, f)))
    assert rule["ssb_change_percent"] == pytest.approx(100 * (later / spawning(AHEAD, f, 0.7) - 1))
    assert options(result)["SSB = SSB2013"]["ssb_change_percent"] == pytest.approx(0, abs=1e-6)

    b_lim = spawning(AHEAD, f / 2, 0.7)  # an autumn spawner's clause is for the advice year itself
    changes = ("spawning.f_before=0.7", "forecast.rule.b_lim_year=advice")
    autumn = advise(small, *changes, msy_b_trigger=1.5 * S, b_lim=b_lim)
    assert options(autumn)["Rule"]["fbar"] == pytest.approx(f / 2)

    changes = ("spawning.f_before=0.7", "forecast.rule.trigger_year=intermediate")
    earlier = options(advise(small, *changes, msy_b_trigger=2 * S))["Rule"]
    assert earlier["fbar"] == pytest.approx(0.3 * spawning(N[-1], RECENT, 0.7) / (2 * S))


@pytest.fixture
def discarding(small):
    landed = np.array([0, 0.3, 0.7, 0.9, 1, 1])
    write(small.parent / "p.csv", np.tile(landed, (12, 1)))
    heavier = WEIGHTS * (1 + 0.2 * (1 - landed))
    write(small.parent / "lw.csv", np.tile(heavier, (12, 1)))
    return (
        "data={landed_fraction: p.csv, landings_weights: lw.csv}".replace(
            "p.csv", str(small.parent / "p.csv")
        ).replace("lw.csv", str(small.parent / "lw.csv")),
        landed,
        heavier,
    )


def test_discards(small, discarding):
    data, landed, heavier = discarding
    rule = options(advise(small, data))["Rule"]
    assert rule["landings"] == pytest.approx(caught(AHEAD, 0.3, landed * heavier))
    assert rule["landings"] + rule["discards"] == pytest.approx(rule["catch"])
    assert rule["fbar_discards"] == pytest.approx(0.3 * (PATTERN * (1 - landed))[2:5].mean())
    f = brentq(lambda f: caught(N[-1], f, landed * heavier) - 2, 0, 3)
    table = assumed(advise(small, data, "forecast.intermediate_year.landings=2"))
    assert table["fbar", 2012]["value"] == pytest.approx(f)
    assert table["landings", 2012]["value"] == pytest.approx(2)
    with pytest.raises(InputError, match="do not keep landings and discards apart"):
        advise(small, "forecast.intermediate_year.landings=2")


@pytest.mark.parametrize(
    "rule",
    [
        "{type: fbar, f: [0.3]}",
        "{type: target_f, f: [0.3]}",
        "{type: ices_msy}",
    ],
)
@pytest.mark.parametrize("given", ["fbar: recent", "fbar: last", "fbar: 0.11", "catch: 2"])
def test_the_intermediate_year_is_apart_from_the_rule(small, rule, given):
    fbar = {
        "fbar: recent": RECENT,
        "fbar: last": F[-1, 2:5].mean(),
        "fbar: 0.11": 0.11,
        "catch: 2": brentq(lambda f: caught(N[-1], f) - 2, 0, 3),
    }[given]
    result = advise(small, f"forecast={{rule: {rule}, intermediate_year: {{{given}}}, draws: 0}}")
    assert result.tables["forecast"]["fbar"][:2] == pytest.approx([fbar, 0.3])
    assert result.headline["advice_year_catch"] == pytest.approx(caught(step(N[-1], fbar), 0.3))


def test_a_rule_on_next_years_biomass_sees_the_intermediate_year(small):
    rule = "{type: harvest_rate_next_year, harvest_rate: 0.2, last_tac: 3}"
    result = advise(small, f"forecast={{rule: {rule}, intermediate_year: {{fbar: 0.11}}}}")
    assert result.headline["tac"] == pytest.approx(0.2 * step(N[-1], 0.11) @ WEIGHTS / 1e6)


def test_recruits_by_year_replace_estimates_and_have_their_share(small):
    result = advise(small, "forecast.recruitment={2011: 5000, 2013: 7000}")
    start = N[-1] * [1, 5000 / N[-2, 0], 1, 1, 1, 1]
    ahead = step(start, RECENT, 7000)
    assert result.headline["tac"] == pytest.approx(caught(ahead, 0.3))
    table = assumed(result)
    assert table["recruits", 2011]["basis"] == "given, in place of the estimate"
    assert table["recruits", 2012]["basis"] == "estimated"
    chosen = ahead * [1, 0, 1, 0, 0, 0]
    assert table["assumed_share_of_catch", 2013]["value"] == pytest.approx(
        caught(chosen, 0.3) / caught(ahead, 0.3)
    )
    assert table["assumed_share_of_ssb", 2014]["value"] == pytest.approx(
        spawning(step(chosen, 0.3)) / spawning(step(ahead, 0.3))
    )


def test_only_unusual_recruits_draw_a_warning(small):
    def codes(recruits):
        return [
            notice.code
            for notice in advise(small, f"forecast.recruitment={{2013: {recruits}}}").warnings
        ]

    assert "assumed-recruits" in codes(1.1 * N[:, 0].max())
    assert "assumed-recruits" in codes(0.9 * N[:, 0].min())
    assert "assumed-recruits" not in codes(0.9 * N[:, 0].max())


def test_further_rows_and_changes(small):
    further = "scenarios: {fbars: [0.1], catches: [1], ssbs: [9], tac_changes: [-0.15]}"
    rows = options(
        advise(small, f"forecast={{{further}, advice: {{2012: 4}}, rule: {{last_tac: 2}}}}")
    )
    assert rows["F = 0.1"]["catch"] == pytest.approx(caught(AHEAD, 0.1))
    assert rows["SSB = 9"]["ssb"] == pytest.approx(9)
    assert rows["F = F2012"]["fbar"] == pytest.approx(RECENT)
    assert rows["TAC -15%"]["catch"] == pytest.approx(1.7)
    changes = [rows["Catch = 1"][f"{name}_change_percent"] for name in ("tac", "advice")]
    assert changes == pytest.approx([-50, -75])


def test_resampled_recruits_give_the_risk_that_counting_gives(small):
    """Only the class of 2013 varies in the SSB of 2014, and it is one of eight."""
    ssbs = np.sort([spawning(step(step(N[-1], RECENT, r), 0.3)) for r in N[2:10, 0]])
    changes = "forecast={draws: 4000, recruitment: {geometric_mean: null, resample: [2002, 2009]}}"
    result = advise(small, changes, b_lim=ssbs[1:3].mean())
    at_f = options(result, "stochastic_options")["F = Fmsy"]
    assert options(result)["Rule"]["p_below_blim"] == pytest.approx(2 / 8, abs=0.02)
    assert (at_f["ssb_lo"], at_f["ssb_hi"]) == pytest.approx(ssbs[[0, -1]])
    assert "understated-risk" in [notice.code for notice in result.warnings]


def test_the_curves_recruits_are_lognormal(small):
    changes = "forecast={draws: 20000, recruitment: {geometric_mean: null}}"
    result = advise(small, changes, "recruitment={sigma: 0.5, r_max: 8000}")
    years = result.tables["stochastic_years"]
    found = [years[f"recruitment{end}"][1] for end in ("_lo", "", "_hi")]
    assert found == pytest.approx(8000 * np.exp(0.5 * norm.ppf([0.025, 0.5, 0.975])), rel=0.03)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("reference_points.f_msy=null", "needs reference_points.f_msy"),
        ("forecast.fishing_year=autumn", "Choose calendar"),
        ("forecast.recruitment.geometric_mean=[1990, 2005]", "from 2000 to 2011"),
        ("forecast.recruitment={2005: 100}", "Remove 2005"),
        ("forecast.recruitment.resample=[2002, 2005]", "set the other to null"),
        ("forecast.intermediate_year={catch: 1, fbar: 0.2}", "give one of"),
        ("forecast.advice={2011: 3}", "Add '2012: KT'"),
    ],
)
def test_refusals(small, change, remedy):
    with pytest.raises(InputError, match=remedy):
        advise(small, change)


def test_without_a_rule_or_points_it_is_a_projection(small):
    for overrides in (
        [],
        ["forecast.rule={type: status_quo, f: []}", "reference_points.f_msy=0.3"],
    ):
        result = muppy.assess(small, overrides=overrides)
        assert "\nProjection\n" in str(result)
        assert "\nAdvice\n" not in str(result)
        assert not result.headline["is_advice"]


@cache
def saithe_with(*overrides):
    return assessment_of(fitted(SAITHE, *overrides)).tables


def test_the_median_meets_each_target_and_risk_rises_with_catch():
    tables = saithe_with("forecast.draws=1001")
    rows = {row["basis"]: row for row in rows_of(tables["stochastic_options"])}
    assert rows["Last TAC"]["catch"] == pytest.approx(78.574)
    assert rows["SSB = Blim"]["ssb"] == pytest.approx(44)
    assert rows["SSB = Blim"]["p_below_blim"] == pytest.approx(0.5, abs=0.001)
    for name in ("catch_options", "tac_options"):
        table = tables[name]
        assert (np.diff(table["p_below_blim"][np.argsort(table["catch"])]) >= 0).all()
        assert table["p_below_blim_at_catch"][-1] == pytest.approx(0.05, abs=0.002)
    years = tables["stochastic_years"]
    assert years["recruitment_hi"][-1] > 2 * years["recruitment"][-1]


def test_a_fishing_years_row_is_the_forecast_with_that_tac(saithe_run):
    row = next(
        option for option in rows_of(saithe_with()["tac_options"]) if option["basis"] == "TAC -20%"
    )
    catches = [2 / 3 * 78.574 + row["tac"] / 3, row["tac"]]
    left = fitted(SAITHE).settings.forecast.rule.tac_left
    catches[0] += left - 2 / 3 * 78.574 if left else 0
    forecast = muppy.forecast(saithe_run, catches=catches).tables["forecast"]
    assert row["tac"] == pytest.approx(0.8 * 78.574)
    assert (row["fbar"], row["ssb"]) == pytest.approx((forecast["fbar"][1], forecast["ssb"][2]))
    table = saithe_with()["tac_options"]
    assert table["tac"][0] == pytest.approx(77.2, abs=0.05)
    assert table["ssb"][table["basis"].index("SSB = Blim")] == pytest.approx(44, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("b_lim", [None, 1.2 * S])
def test_a_simulation_without_noise_is_the_forecast(small, b_lim):
    overrides = [
        "forecast={rule: {type: ices_msy, f: []}, years: 8}",
        f"reference_points={{f_msy: 0.6, msy_b_trigger: {1.3 * S}, b_lim: {b_lim or 'null'}}}",
        "spawning.f_before=0.3",
        "simulation={recruitment_noise: false, maturity_noise: false}",
    ]
    forecast = muppy.assess(small, overrides=overrides).tables["forecast"]
    simulated = muppy.simulate(small, overrides=overrides, iterations=2, years=8).tables
    assert simulated["simulated_years"]["catch_p50"] == pytest.approx(forecast["catch"], rel=1e-5)


@pytest.mark.slow
def test_the_closed_loop_fishes_near_f_msy():
    rule = "{type: ices_msy, harvest_rate: null}"
    overrides = [f"forecast={{rule: {rule}, fishing_year: calendar}}", "reference_points.f_msy=0.4"]
    fit = fitted(SAITHE, *overrides)
    known_start = fit.settings.changed(simulation=Simulation())
    loop = ClosedLoop(Experiment(fit, fit.vector[None], 6, 6, 1), known_start, 0.4)
    runs = [loop.iteration(number) for number in range(6)]
    fbar = np.median([run["fbar"] for run in runs], axis=0)
    assert not np.any([run["failed"] for run in runs])
    assert fbar[0] == pytest.approx(course_of(fit).fbar[fit.n_fitted - 3 : fit.n_fitted].mean())
    assert fbar[1:].mean() == pytest.approx(0.4, rel=0.25)
