"""ICES' MSY rule, its assumptions and its scenarios, against a forecast written out apart."""

import pytest
from advice.test_ices_advice import assumed, options
from conversion import repeat_later_rows
from support import shared

import muppy


@pytest.fixture(scope="module")
def cod(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cod")
    muppy.convert(shared("lowestoft", "nscod"), out=folder / "cod")
    repeat_later_rows(folder / "cod")
    muppy.assess(folder / "cod" / "settings.yaml", out=folder / "run")
    return folder


COD_RULE = ["forecast.rule.type=ices_msy", "reference_points={f_msy: 0.33, msy_b_trigger: 165}"]


@pytest.mark.slow
def test_north_sea_cod(cod):
    def rule(*overrides, basis="Rule"):
        result = muppy.forecast(cod / "run", overrides=[*COD_RULE, *overrides])
        return options(result)[basis], assumed(result), [notice.code for notice in result.warnings]

    row, table, codes = rule()
    found = (table["ssb", 2016]["value"], row["catch"], row["ssb"])
    assert found == pytest.approx((176.41, 77.25, 227.11), rel=0.005)
    assert codes.count("assumed-recruits") == 1
    row, _, _ = rule("reference_points.msy_b_trigger=250")
    assert (row["fbar"], row["catch"]) == pytest.approx((0.2329, 57.17), rel=0.005)
    mean = "forecast.recruitment={geometric_mean: [2005, 2014]}"
    row, table, codes = rule(mean, basis="F = Fmsy")
    found = (table["recruits", 2016]["value"], row["catch"], row["ssb"])
    assert found == pytest.approx((224_700, 70.94, 170.56), rel=0.005)
    assert "assumed-recruits" not in codes
    # The reference figures are for the full F_MSY. But 6.2% of age 1 is mature, at 407 g, so the
    # fewer recruits take SSB in 2016 below the trigger.
    ssb = 176.41 - (735_045 - 224_700) * 0.0624903 * 407e-6
    assert rule(mean)[0]["fbar"] == pytest.approx(0.33 * ssb / 165, rel=1e-3)
