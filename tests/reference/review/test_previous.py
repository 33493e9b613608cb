"""`assess --previous` on a workbook with a stale TAC, and on North Sea cod."""

import pytest
from support import edit, shared

import muppy

pytestmark = pytest.mark.slow


def test_a_tac_that_was_not_moved_on(tmp_path):
    path, run = shared("faults", "workbooks", "next-year.yaml"), tmp_path / "run"
    muppy.assess(path, out=run)
    later = ["years.last=2025", "data.forecast=null"]
    stale = muppy.assess(path, overrides=later, previous=run)
    assert round(stale.headline["tac"], 1) == 19.8
    assert "advised 23.26 kt" in next(text for text in stale.warnings if text.code == "stale-tac")
    with pytest.raises(muppy.InputError, match=r"stale-tac:forecast\.rule\.last_tac"):
        muppy.assess(path, overrides=later, previous=run, strict=True)
    for tac, advice in (("last_tac=23.3", 22.5), ("tacs={2026: 18}", 19.8)):
        result = muppy.assess(path, overrides=[*later, f"forecast.rule.{tac}"], previous=run)
        assert round(result.headline["tac"], 1) == advice
        assert "stale-tac" not in [notice.code for notice in result.warnings]


def test_a_tiny_revision_is_a_tiny_step_where_an_early_survey_follows_the_recent_f(tmp_path):
    muppy.convert(shared("lowestoft", "nscod"), out=tmp_path / "cod")
    settings = tmp_path / "cod" / "settings.yaml"
    muppy.assess(settings, out=tmp_path / "old", overrides=["years.last=2013"])
    catch = tmp_path / "cod" / "data" / "catch.csv"
    cell = catch.read_text().splitlines()[8].split(",")[2]
    edit(catch, cell, str(1.01 * float(cell)))
    table = muppy.assess(settings, previous=tmp_path / "old").tables["previous_steps"]
    assert 0 < abs(table["change"][list(table["step"]).index("revised_data")]) < 0.01


def test_a_stage_without_the_new_survey_assumes_the_stated_recruits(tmp_path):
    """The curve would give that class thrice the recent recruits, and the survey take them away."""
    muppy.convert(shared("sam-cases", "nscod"), out=tmp_path)
    path = tmp_path / "settings.yaml"
    advice = [
        "fbar={first_age: 2, last_age: 4}",
        "reference_points={b_lim: 118, b_pa: 165, msy_b_trigger: 165, f_msy: 0.33}",
        "forecast.rule={type: ices_msy, last_tac: 40}",
        "forecast.intermediate_year={fbar: last}",
        "forecast.recruitment={resample: [-9, 0]}",
        "forecast.draws=0",
    ]
    old = muppy.assess(path, overrides=[*advice, "years.last=2013"])
    steps = muppy.assess(path, overrides=advice, previous=old).headline["previous"]["steps"]
    assert steps["new_surveys"] == pytest.approx(1.9, abs=0.5)
