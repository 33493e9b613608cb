"""One advice, whatever the rule, the forecast's length and the last years' fishery."""

from dataclasses import replace

import numpy as np
import pytest
from support import SAITHE, problem_of, shared

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.model import projection
from muppy.review.retro import peeled
from muppy.tables import rows_of

pytestmark = pytest.mark.slow
TARGET_F = "forecast.rule={type: target_f, catches: [60.6], f: [0.33]}"


def run_of(name, folder):
    muppy.convert(shared("lowestoft", name), out=folder)
    muppy.assess(folder / "settings.yaml", out=folder / "run")
    return folder / "run"


@pytest.fixture(scope="module")
def cod(tmp_path_factory):
    return run_of("nscod", tmp_path_factory.mktemp("cod"))


@pytest.fixture(scope="module")
def mackerel(tmp_path_factory):
    return run_of("mackerel", tmp_path_factory.mktemp("mackerel"))


def words(result):
    return " ".join(str(result).split())


def test_ssb_change_is_from_each_rows_own_ssb(mackerel):
    table = muppy.forecast(mackerel, overrides=["reference_points.f_msy=0.21"]).tables
    change = {row["basis"]: row["ssb_change_percent"] for row in rows_of(table["catch_options"])}
    assert (change["Zero catch"], change["F = Fmsy"]) == pytest.approx((13.5, 1.4), abs=0.05)


@pytest.mark.parametrize("fishing_year", ["calendar", "september"])
@pytest.mark.parametrize(("last_tac", "tacs"), [(35, [42, 50.4]), (300, [250])])
def test_target_f_limits_the_change_from_the_last_tac(cod, fishing_year, last_tac, tacs):
    limited = f"forecast={{fishing_year: {fishing_year}, rule: {{max_change: 0.2}}}}"
    result = muppy.forecast(
        cod, overrides=[TARGET_F, limited, f"forecast.rule.last_tac={last_tac}"]
    )
    assert result.headline["tac"] == pytest.approx(tacs[0])
    assert result.tables["forecast"]["tac"][: len(tacs)] == pytest.approx(tacs)
    assert f"from the last TAC ({last_tac} kt) is held" in words(result)


@pytest.mark.parametrize(("given", "last"), [("{}", 60.6), ("{2015: 35}", 35)])
def test_target_f_stabilises_on_the_last_tac_or_else_the_catch(cod, given, last):
    free = muppy.forecast(cod, overrides=[TARGET_F]).headline["tac"]
    held = muppy.forecast(
        cod, overrides=[TARGET_F, f"forecast.rule={{last_tac_weight: 0.25, tacs: {given}}}"]
    )
    assert held.headline["tac"] == pytest.approx(0.75 * free + 0.25 * last)


def test_a_given_catch_is_the_tac_in_headline_and_forecast(cod):
    result = muppy.forecast(cod, overrides=[TARGET_F, "forecast.rule.catches=[60.6, 40]"])
    table = result.tables["forecast"]
    assert [result.headline["tac"], table["tac"][0], table["catch"][1]] == pytest.approx([40] * 3)
    assert "given in the settings" in words(result)


@pytest.mark.parametrize(
    ("rule", "row", "name"),
    [
        ("type: target_f, catches: [952], f: [0.21]", 1, "SSB on 1 January 2017"),
        ("type: harvest_rate_next_year, harvest_rate: 0.1", 1, "SSB on 1 January 2017"),
        ("type: harvest_rate, harvest_rate: 0.1", 0, "SSB in 2016, with the mortality of 2015"),
    ],
)
def test_the_rules_ssb_is_named_beside_the_printed_one(mackerel, rule, row, name):
    result = muppy.forecast(
        mackerel, overrides=[f"forecast.rule={{{rule}, last_tac: 600, b_trigger: 3600}}"]
    )
    assert f"The rule reads {name}" in words(result)
    assert f"maturity: {result.tables['forecast']['ssb'][row]:.1f} kt." in words(result)


@pytest.mark.parametrize("fishing_year", ["calendar", "september", "autumn"])
@pytest.mark.parametrize("kind", ["harvest_rate", "harvest_rate_next_year", "target_f", "fbar"])
def test_the_forecasts_length_changes_no_advice(saithe_run, kind, fishing_year):
    changes = [
        f"forecast.rule={{type: {kind}, catches: [70], f: [0.3]}}",
        f"forecast.fishing_year={fishing_year}",
    ]
    long = muppy.forecast(saithe_run, overrides=changes, years=8)
    for years in (1, 2, 3):
        short = muppy.forecast(saithe_run, overrides=changes, years=years)
        assert short.headline == long.headline
        for name in ("tac", "catch", "ssb"):
            np.testing.assert_allclose(
                short.tables["forecast"][name], long.tables["forecast"][name][:years]
            )


def test_one_year_is_enough_for_a_rule_that_looks_ahead(saithe_run):
    changes = ["forecast.rule.type=harvest_rate_next_year"]
    tac = muppy.forecast(saithe_run, overrides=changes, years=1).headline["tac"]
    assert tac == pytest.approx(76.7, abs=0.05)


@pytest.mark.parametrize("closed", [1, 4])
def test_selection_comes_from_years_with_a_fishery(saithe, closed):
    course, end = saithe.problem.trajectory(saithe.vector), saithe.problem.n_fitted
    f, model = course.past.f.copy(), saithe.problem.model
    f[end - closed : end] = 0
    regime, _ = projection.starting_point(
        course.past._replace(f=f),
        model.management,
        model.dynamics.recruitment,
        model.dynamics.plus_group,
    )
    fished = slice(end - closed - 3, end - closed)
    assert regime.selection == pytest.approx((f[fished] / course.fbar[fished, None]).mean(axis=0))
    assert regime.recent_effort == pytest.approx(course.fbar[end - 3 : end - closed].sum() / 3)


def test_no_tac_change_from_a_closure(saithe_run):
    result = muppy.forecast(saithe_run, overrides=["forecast.rule.last_tac=0"])
    assert np.isnan(result.tables["catch_options"]["tac_change_percent"]).all()


@pytest.mark.parametrize("kind", ["harvest_rate", "target_f", "fbar", "catch"])
def test_a_past_year_without_landings_takes_the_recent_f(saithe, kind):
    base = problem_of(SAITHE, f"forecast.rule={{type: {kind}, catches: [70], f: [0.9]}}")
    peel = build_problem(*peeled(base.settings, base.stock, 2))
    landings, row = peel.stock.landings.copy(), peel.n_fitted
    landings[row] = np.nan
    course = peel._replace(stock=replace(peel.stock, landings=landings)).trajectory(
        peel.layout.start_from(saithe.problem.layout, saithe.vector)
    )
    assert course.fbar[row] == pytest.approx(course.fbar[row - 3 : row].mean())
    assert course.catch[row + 1] == pytest.approx(landings[row + 1])


def test_options_after_a_closed_last_year(tmp_path):
    muppy.convert(shared("faults", "lowestoft", "closed-last-year"), out=tmp_path)
    result = muppy.assess(tmp_path / "settings.yaml")
    fbar, options = result.tables["summary"]["fbar"], result.tables["catch_options"]
    at = result.tables["summary"]["year"].tolist().index(2020)
    assert options["fbar"][0] == pytest.approx(fbar[at - 2 : at].sum() / 3, rel=1e-4)
    assert options["catch"][options["basis"].index("F = F2020")] == 0
    assert "in 2020 is 0." in words(result)
