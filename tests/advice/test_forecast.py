"""Forecasts and catch options from a stored fit."""

import numpy as np
import pytest
from support import columns, command

import muppy
from muppy.tables import rows_of


def options_of(result):
    return {row["basis"]: row for row in rows_of(result.tables["catch_options"])}


def test_unchanged_forecast_equals_the_assessments(saithe_run, tmp_path):
    muppy.forecast(saithe_run, out=tmp_path)
    for name in ("summary.csv", "forecast.csv", "catch_options.csv"):
        assert (tmp_path / name).read_text() == (saithe_run / name).read_text()


def test_catch_options(saithe_run):
    result = muppy.forecast(saithe_run, catch_options=[60, 5000], f_options=[0.3])
    options, summary = options_of(result), columns(saithe_run / "summary.csv")
    assert options["Rule"]["tac_change_percent"] == pytest.approx(
        100 * (77.225 / 78.574 - 1), abs=0.01
    )
    assert options["Rule"]["ssb"] == pytest.approx(summary["ssb"][43])
    assert options["Zero catch"]["fbar"] == 0
    assert options["F = F2020"]["fbar"] == pytest.approx(summary["fbar"][40])
    assert options["F = 0.3"]["fbar"] == pytest.approx(0.3)
    assert options["SSB = Blim"]["ssb"] == pytest.approx(44)
    assert options["SSB = Bpa"]["ssb"] == pytest.approx(61)
    assert options["Catch = 60"]["catch_cv"] == 0
    assert 0.1 < options["Catch = 60"]["ssb_cv"] < 0.3
    assert "cut" in options["Catch = 5000"]["note"]
    # The same catch taken by a projection leaves the same stock.
    path = muppy.forecast(saithe_run, catches=[summary["catch"][41], 60]).tables["forecast"]
    assert path["ssb"][2] == pytest.approx(options["Catch = 60"]["ssb"])


def test_a_limit_out_of_reach_is_said_so(saithe_run):
    row = options_of(muppy.forecast(saithe_run, overrides=["reference_points.b_pa=900"]))[
        "SSB = Bpa"
    ]
    assert row["catch"] == 0
    assert "not reached" in row["note"]


def test_given_catches_and_f(saithe_run):
    table = muppy.forecast(saithe_run, catches=[70], fbars=[0.2, 0.3], years=4).tables["forecast"]
    assert table["catch"][0] == pytest.approx(70)
    assert table["fbar"][1:] == pytest.approx([0.2, 0.3, 0.3])
    assert np.isnan(table["tac"]).all()


def test_another_rate_or_tac(saithe_run):
    result = muppy.forecast(saithe_run, harvest_rate=0.1)
    assert result.headline["tac"] == pytest.approx(
        0.05 * result.headline["ref_biomass"] + 78.574 / 2
    )
    table = muppy.forecast(saithe_run, tac=60).tables["forecast"]
    assert (table["tac"][0], table["catch"][0]) == pytest.approx((60, 43 + 20))


def test_a_catch_beyond_the_stock_is_cut_and_reported(saithe_run):
    result = muppy.forecast(saithe_run, catches=[2000])
    assert result.tables["forecast"]["catch_cut"].all()
    assert np.isfinite(result.tables["forecast"]["ssb"]).all()
    assert any("cannot yield" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "natural_mortality.at_age=0.3"], "needs a new fit"),
        (["--catch", "-5"], "0 or more"),
        (["--catches", "70;80"], "--catches"),
        (["--fbars", "0.2", "--tac", "50"], "replace the rule"),
    ],
)
def test_bad_requests(saithe_run, tmp_path, arguments, words):
    done = command("forecast", saithe_run, "--out", tmp_path / "out", *arguments)
    assert done.returncode == 2
    assert words in done.stderr
    assert not (tmp_path / "out").exists()
