"""Leaving out a survey, and comparing runs, show the advice and weigh it."""

import numpy as np
import pytest
from known_stock import write_stock
from support import columns

import muppy
from muppy.runs.csv_files import csv_text

pytestmark = pytest.mark.slow

# XSA's quick fits, with a second survey whose last years are too high.
SETTINGS = """
extends: xsa.yaml
surveys: {autumn: {data: autumn.csv}}
"""


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two_surveys")
    write_stock(folder)
    survey = columns(folder / "survey.csv")
    noise = np.random.default_rng(2).lognormal(0, 0.12, len(survey["year"]))
    values = survey["value"] * noise * np.where(survey["year"] > 2014, 1.1, 1)
    (folder / "autumn.csv").write_text(csv_text(survey | {"value": values}))
    (folder / "two.yaml").write_text(SETTINGS)
    return folder / "two.yaml"


def left_out(settings, *overrides, **options):
    return muppy.diagnose(settings, only=["leave-one-out"], overrides=overrides, **options)


@pytest.fixture(scope="module")
def usual(settings):
    return left_out(settings)


def test_the_advice_is_that_of_an_assessment_without_the_survey(settings, usual):
    table = usual.tables["leave_one_out"]
    both, spring = (muppy.assess(path) for path in (settings, settings.with_name("xsa.yaml")))
    tacs = [both.headline["tac"], spring.headline["tac"]]
    assert table["advice"][[0, 2]] == pytest.approx(tacs)
    assert table["advice_change"][2] == pytest.approx(tacs[1] / tacs[0] - 1)
    assert usual.headline["passed"]["leave-one-out"] is True
    assert "within the 20% allowed" in usual.headline["verdicts"]["leave-one-out"]
    compared = muppy.compare({"both": both, "spring": spring})
    for name in ("advice", "advice_change"):
        assert compared.tables["comparison"][name] == pytest.approx(table[name][[0, 2]])
    assert "The advice is the TAC" in str(compared)


def test_a_small_move_of_the_stock_that_moves_the_advice_far_is_objected_to(settings, usual):
    """A large catch in the intermediate year leaves a small stock, and F falls with it."""
    ssb = usual.tables["leave_one_out"]["ssb"]
    rule = "{type: ices_msy, last_tac: 20, harvest_rate: null}"
    points = f"{{f_msy: 0.3, msy_b_trigger: {10 * ssb[0]}}}"
    result = left_out(
        settings,
        f"forecast.rule={rule}",
        f"reference_points={points}",
        "forecast.intermediate_year={catch: 75}",
    )
    assert result.headline["passed"]["leave-one-out"] is False
    assert "is inside" in result.headline["verdicts"]["leave-one-out"]
    assert "more than the 20% allowed" in result.headline["verdicts"]["leave-one-out"]


def test_so_is_a_crossing_of_b_lim(settings, usual):
    ssb = usual.tables["leave_one_out"]["ssb"]
    for b_lim, passed in ((ssb[[0, 2]].mean(), False), (ssb.min() / 2, True)):
        headline = left_out(settings, f"reference_points.b_lim={b_lim}").headline
        assert headline["passed"]["leave-one-out"] is passed
        assert ("B_lim" in headline["verdicts"]["leave-one-out"]) is not passed


def test_a_projection_has_no_advice_to_weigh(settings):
    result = left_out(settings, "forecast=null")
    assert np.isnan(result.tables["leave_one_out"]["advice"]).all()
    assert "advice" not in str(result).lower()


def test_a_verdict_on_the_advice_of_another_rule_is_set_aside(settings, tmp_path):
    left_out(settings, out=tmp_path)
    muppy.assess(settings, out=tmp_path, overrides=["name=Renamed"])
    assert (tmp_path / "leave_one_out.csv").is_file()
    muppy.assess(settings, out=tmp_path, overrides=["forecast.rule.harvest_rate=0.3"])
    assert not (tmp_path / "leave_one_out.csv").exists()


def test_advice_for_another_year_has_no_change(settings):
    runs = [muppy.assess(settings, overrides=[f"years.last={year}"]) for year in (2016, 2015)]
    table = muppy.compare(runs).tables["comparison"]
    assert list(table["advice_year"]) == [2018, 2017]
    assert np.isnan(table["advice_change"][1])
