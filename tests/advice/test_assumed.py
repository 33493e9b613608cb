"""What is assumed is called assumed, follows its setting, and has that setting's uncertainty."""

import numpy as np
import pytest
from known_stock import AGES, SETTINGS, YEARS, write_stock
from small_stock import MATURITY, WEIGHTS, write
from support import ROOT, columns

import muppy
from muppy.runs.csv_files import csv_text
from muppy.tables import rows_of

DEMO = ROOT / "muppy" / "example" / "settings.yaml"
FITTED = [method for method in SETTINGS if method != "given"]


def listed(result, name):
    return {
        row["year"]: row for row in rows_of(result.tables["assumptions"]) if row["name"] == name
    }


@pytest.fixture(scope="module", params=FITTED)
def unseen(request, tmp_path_factory):
    """A run whose last year has no catch of age 1, and whose survey has a gap there."""
    folder = tmp_path_factory.mktemp("unseen")
    write_stock(folder)
    no_catch = 0 if request.param in ("vpa", "xsa") else -1  # the others could fit a 0
    for name, value in (("catch", no_catch), ("survey", -1)):
        table = columns(folder / f"{name}.csv")
        table["value"][-len(AGES)] = value
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")
    changes = ["xsa.power_to_age=1"] if request.param == "xsa" else []
    return muppy.assess(folder / f"{request.param}.yaml", overrides=changes)


@pytest.mark.slow
def test_a_class_that_nothing_has_seen_follows_the_setting(unseen):
    result = muppy.forecast(unseen, overrides=["forecast.recruitment.geometric_mean=[2005, 2010]"])
    summary, last = result.tables["summary"], len(YEARS) - 1
    assert summary["year"][summary["recruitment_is_assumed"] == 1][0] == YEARS[-1]
    mean = np.exp(np.log(summary["recruitment"][4:10]).mean())
    assert summary["recruitment"][last:] == pytest.approx(mean)
    assert listed(result, "recruits")[YEARS[-1]]["basis"] == "the geometric mean of 2005-2010"
    assert f"{mean:.0f}*" in str(result)


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["curve", "{geometric_mean: [-15, 0]}"])
def test_such_a_class_is_as_uncertain_as_recruitment_is(unseen, setting):
    summary = muppy.forecast(unseen, overrides=[f"forecast.recruitment={setting}"]).tables[
        "summary"
    ]
    last = len(YEARS) - 1
    spread, cvs = np.log(summary["recruitment"][:last]).std(), summary["recruitment_cv"][last:]
    if np.isnan(summary["ssb_cv"]).all():  # the method has no uncertainty
        assert np.isnan(cvs).all()
    else:
        # XSA's come from 20 replicates.
        assert cvs == pytest.approx(spread, rel=0.3 if unseen.headline["method"] == "xsa" else 0.12)


def test_only_a_part_of_a_plus_group_is_assumed(tmp_path):
    numbers, f = np.tile([100.0, 50.0, 50.0], (9, 1)), np.full((8, 3), np.log(2) - 0.2)
    for name, table in {"n": numbers[:-1], "f": f, "w": 1000 + 0 * f}.items():
        write(tmp_path / f"{name}.csv", table)
    write(tmp_path / "mat.csv", np.tile([0.0, 0, 1], (8, 1)))
    settings = {
        "method": "given",
        "years": {"first": 2000, "last": 2007},
        "ages": {"first": 1, "last": 3, "plus_group": True},
        "data.numbers": tmp_path / "n.csv",
        "data.fishing_mortality": tmp_path / "f.csv",
        "data.catch_weights": tmp_path / "w.csv",
        "data.maturity": tmp_path / "mat.csv",
        "natural_mortality.at_age": 0.2,
        "recruitment.model": "constant",
        "fbar": {"first_age": 1, "last_age": 2},
    }
    # Half of the fish survive each year, so the newest class is half of the plus group.
    share = listed(muppy.assess(settings), "assumed_share_of_ssb")[2010]["value"]
    assert share == pytest.approx(0.5)


def test_a_years_own_row_comes_before_the_mean(small):
    weights = np.outer(1 + np.arange(13) / 10, WEIGHTS)
    write(small.parent / "w.csv", weights)
    result = muppy.assess(small, overrides=["forecast={use_later_rows: true, biology_years: 5}"])
    table = result.tables["forecast_by_age"]
    found = [table["catch_weights"][table["year"] == year] for year in (2012, 2013, 2014)]
    assert np.array(found) == pytest.approx(np.outer([2.2, 2.0, 2.0], WEIGHTS))
    basis = listed(result, "catch_weights")[2013]["basis"]
    assert basis == "given to 2012, and then the mean of 2008-2012"
    assert not [notice for notice in result.warnings if notice.code == "unused-setting"]


@pytest.mark.parametrize(("name", "row"), [("w", WEIGHTS), ("mat", MATURITY)])
def test_a_row_for_the_assessment_year_is_not_passed_over_in_silence(small, name, row):
    assert muppy.check(small, strict=True).converged  # its row is the mean
    write(small.parent / f"{name}.csv", np.vstack([np.tile(row, (12, 1)), 0.8 * row]))
    with pytest.raises(muppy.InputError, match=r"row for 2012 .* 'forecast.use_later_rows: true'"):
        muppy.check(small, strict=True)
    assert muppy.check(small, strict=True, overrides=["forecast.use_later_rows=true"]).converged


def test_a_harvest_rate_that_ends_in_the_forecast_is_marked(saithe_run):
    result = muppy.forecast(saithe_run)
    summary = result.tables["summary"]
    assert summary["year"][summary["harvest_rate_is_assumed"] == 1].tolist() == [2020]
    past, coming = summary["catch"][40:42]
    share = listed(result, "assumed_share_of_harvest_rate")[2020]["value"]
    assert share == pytest.approx(2 * coming / (past + 2 * coming))
    assert "rests partly on the forecast catch of 2021" in " ".join(str(result).split())
    by_calendar = muppy.forecast(saithe_run, overrides=["report.harvest_rate_year=calendar"])
    assert not by_calendar.tables["summary"]["harvest_rate_is_assumed"].any()


@pytest.mark.parametrize("fishing_year", ["calendar", "september", "autumn"])
@pytest.mark.parametrize("rule", ["harvest_rate", "harvest_rate_next_year"])
def test_the_harvest_rate_is_the_one_that_the_rule_sets(small, rule, fishing_year):
    changes = [
        "forecast.rule=null",
        f"forecast.rule={{type: {rule}, harvest_rate: 0.15, last_tac: 3}}",
        f"forecast.fishing_year={fishing_year}",
    ]
    tables = muppy.assess(small, overrides=changes).tables
    assert tables["forecast"]["harvest_rate"][1:4] == pytest.approx(0.15, rel=1e-3)
    if fishing_year == "september":
        assert tables["tac_options"]["harvest_rate"][0] == pytest.approx(0.15, rel=1e-3)
