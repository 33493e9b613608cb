"""One advice, whatever the rule, the forecast's length and the last years' fishery."""

import pytest
from conversion import repeat_later_rows
from support import shared

import muppy
from muppy.tables import rows_of

pytestmark = pytest.mark.slow


TARGET_F = "forecast.rule={type: target_f, catches: [60.6], f: [0.33]}"


def run_of(name, folder):
    muppy.convert(shared("lowestoft", name), out=folder)
    repeat_later_rows(folder)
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


def test_options_after_a_closed_last_year(tmp_path):
    muppy.convert(shared("faults", "lowestoft", "closed-last-year"), out=tmp_path)
    result = muppy.assess(tmp_path / "settings.yaml")
    fbar, options = result.tables["summary"]["fbar"], result.tables["catch_options"]
    at = result.tables["summary"]["year"].tolist().index(2020)
    assert options["fbar"][0] == pytest.approx(fbar[at - 2 : at].sum() / 3, rel=1e-4)
    assert options["catch"][options["basis"].index("F = F2020")] == 0
    assert "in 2020 is 0." in words(result)
