"""The saithe assessments, against Muppet and against the reports."""

import numpy as np
import pytest
from support import CONFIGS, columns, fitted, largest_miss, saithe_case, shared

from muppy.advice.summary import point_summary
from muppy.advice.uncertainty import with_cvs


def test_2021_gives_muppets_numbers(saithe_run):
    expected = saithe_case().parent / "expected"
    summary, by_year = (
        columns(saithe_run / "summary.csv"),
        columns(expected / "resultsbyyear", "\t"),
    )
    for ours, theirs in (("ssb", "Spawningstock"), ("ref_biomass", "HCRrefbio"), ("fbar", "RefF")):
        assert largest_miss(summary[ours], by_year[theirs]) < 0.002
    cells = columns(expected / "resultsbyyearandage", "\t")
    for file, column in (("numbers.csv", "N"), ("fishing_mortality.csv", "F")):
        table = columns(saithe_run / file)
        assert list(table) == ["year", *map(str, range(1, 15))]
        values = np.column_stack(list(table.values())[1:]).ravel()
        assert values == pytest.approx(cells[column], rel=0.002)


def test_2021_gives_muppets_standard_errors(saithe, saithe_run):
    rows = [
        line.split()
        for line in (saithe_case().parent / "expected" / "muppet.std").read_text().splitlines()
    ]
    errors = [float(row[3]) for row in rows if row[1] == "Spawningstock"]
    summary = columns(saithe_run / "summary.csv")
    assert largest_miss((summary["ssb"] * summary["ssb_cv"])[:42], errors[:42]) < 0.1
    # In Muppet's forecast the rule reads the true stock, and future recruits have no error.
    ssb = with_cvs(lambda vectors: {"": saithe.problem.trajectory(vectors).ssb}, saithe)[""]
    assert largest_miss(ssb.value * ssb.cv, errors) < 0.1
    assert summary["ref_biomass_cv"][summary["year"] == 2021] == pytest.approx(0.16, abs=0.01)
    assert (summary["ssb_lo"] < summary["ssb"]).all()
    assert (summary["ssb"] < summary["ssb_hi"]).all()


@pytest.mark.parametrize(("year", "limit"), [(2021, 0.035), (2015, 0.015)])
def test_agrees_with_the_report(year, limit):
    published = columns(shared("published", f"saithe-{year}", "result_summary.csv"))
    summary = point_summary(fitted(CONFIGS / f"saithe-{year}.yaml"))
    rows = np.flatnonzero(published["year"] >= 1985)
    assert largest_miss(summary["ref_biomass"][rows], published["b4plus"][rows]) < limit
    assert largest_miss(summary["ssb"][rows], published["ssb"][rows]) < limit
