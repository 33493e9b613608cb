"""`compare` never takes a table's forecast for its last estimate without a word."""

import shutil

import pytest
from support import edit

import muppy
from muppy.tables import rows_of

HEADER = "year RefF CalcCatchIn1000tons CatchIn1000tons Spawningstock Recruitment N1 N3 N6"


def muppet_table(folder, youngest):
    rows = [HEADER.replace("N1", youngest).split()] + [
        [
            year,
            0.3 if year < 2023 else 0.9,
            20,
            20 if year < 2023 else -1,
            2075 - year,
            7,
            50,
            20,
            4,
        ]
        for year in range(2015, 2029)
    ]
    path = folder / "resultsbyyear"
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.mark.parametrize("youngest", ["N1", "N1st"])
def test_muppets_table_ends_a_year_after_its_last_catch(tmp_path, youngest):
    result = muppy.compare([muppet_table(tmp_path, youngest)])
    (row,) = rows_of(result.tables["comparison"])
    assert (row["year"], row["ssb"], row["fbar"], row["recruitment"]) == (2023, 52, 0.3, 50)
    assert not result.warnings


def test_another_table_that_runs_past_its_catch_is_warned_of(tmp_path):
    path = muppet_table(tmp_path, "N1")
    edit(path, "CalcCatchIn1000tons\tCatchIn1000tons", "fitted\tcatch")
    edit(path, "\tN3", "\tage3")
    (warning,) = muppy.compare([path]).warnings
    assert warning.code == "not-comparable"
    assert "runs to 2028" in warning
    assert "last catch is of 2022" in warning


def test_muppys_summary_ends_in_its_assessment_year(small, tmp_path):
    run = tmp_path / "run"
    muppy.assess(small, out=run)
    forecast = muppy.forecast(run, out=tmp_path / "forecast")
    result = muppy.compare([run, run / "summary.csv", forecast, tmp_path / "forecast"])
    for name in ("year", "ssb", "fbar", "harvest_rate"):
        first, *others = result.tables["comparison"][name]
        assert others == pytest.approx([first] * 3, rel=1e-4)
    assert not result.warnings
    (warning,) = muppy.compare([run, shutil.copy(run / "summary.csv", tmp_path)]).warnings
    assert "the latest assessment beside it is of 2012" in warning
