"""Workbooks as assessors keep them, and as programs leave them."""

from zipfile import ZipFile

import numpy as np
import pytest
from support import SAITHE, problem_of, shared

import muppy
from muppy.formats.documents import read_inputs
from muppy.readers.age_tables import read_age_table
from muppy.schema.base import Source


def test_the_workbook_as_kept():
    path = shared("faults", "workbooks", "as-kept.yaml")
    inputs = read_inputs(path, ["surveys.Q1.in_assessment_year=true"])
    by_year = read_inputs(path, ["data.maturity.sheet=MatY"]).stock
    np.testing.assert_array_equal(inputs.stock.biology.maturity, by_year.biology.maturity)
    assert inputs.stock.catch[0].tolist()[::9] == [339, 660]
    assert not inputs.stock.warnings
    for words in ("'Total'", "InterCatch", "maturity of every year", "index is not divided"):
        assert words in " ".join(inputs.stock.notes)


def test_formulas_that_were_never_calculated(tmp_path):
    source = shared("faults", "surveys", "formulas.xlsx")
    with pytest.raises(muppy.InputError, match=r"C326 was never calculated. Open .* and save it"):
        problem_of(SAITHE, f"surveys.spring.data={source}")
    with ZipFile(source) as old, ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():  # a spreadsheet program drops the request when it saves
            new.writestr(name, old.read(name).replace(b'fullCalcOnLoad="1"', b""))
    assert read_age_table(Source(file=str(tmp_path / "saved.xlsx")), "index").values[-1] == 0


def test_last_years_settings_on_this_years_workbook():
    settings = shared("faults", "workbooks", "next-year.yaml")
    (later,) = read_inputs(settings).stock.warnings
    assert "catch has 2025; surveys.Q1 has 2026" in later
    (stale,) = read_inputs(settings, ["years.last=2025", "data.landings=null"]).stock.warnings
    assert stale.label == "stale-forecast:forecast/2025"
    assert "replace the observed" in stale
    assert read_inputs(settings, ["years.last=2025", "data.forecast=null"]).stock.warnings == []
