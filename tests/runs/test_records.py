"""Records hold values, and those of formats 1 and 2 show what they showed when they were stored."""

import json
import re
import shutil

import openpyxl
import pytest
from support import ROOT

import muppy
from muppy.reporting.panels import as_tables
from muppy.reporting.results.analyses import ANALYSES, analysis_results
from muppy.reporting.writers.terminal import terminal_text
from muppy.runs.records import read_record

RELEASED = ROOT / "tests" / "released"
OLD_RECORDS = sorted(path for path in RELEASED.glob("[12]/**/*.json") if path.stem in ANALYSES)
each_old_record = pytest.mark.parametrize(
    "path", OLD_RECORDS, ids=lambda path: path.relative_to(RELEASED).as_posix()
)


def is_shown_as(cell, old_text):
    """The same words, or a number that rounds to the old text."""
    found = re.fullmatch(r"([+-]?\d+(?:\.(\d+))?)(%?)", old_text)
    if not found or cell.number is None:
        return cell.text == {"Yield": "Catch"}.get(old_text, old_text)
    number = cell.number * (100 if found[3] else 1)
    return abs(number - float(found[1])) <= 0.5001 * 10 ** -len(found[2] or "")


def edited(path, folder, change):
    stored = json.loads(path.read_text("utf-8"))
    change(stored)
    (folder / path.name).write_text(json.dumps(stored), "utf-8")
    return folder / path.name


def test_every_job_has_an_old_record():
    assert {path.stem for path in OLD_RECORDS} == set(ANALYSES)


@each_old_record
def test_an_old_record_shows_its_titles_sentences_and_numbers(path):
    panels = json.loads(path.read_text("utf-8"))["panels"]
    tables = as_tables(analysis_results(read_record(path)))
    assert [table.title for table in tables] == [panel["title"] for panel in panels]
    for table, panel in zip(tables, panels, strict=True):
        assert list(table.notes)[: len(panel["lines"])] == panel["lines"]
        for column, (heading, texts) in zip(table.columns, panel["cells"].items(), strict=True):
            assert all(map(is_shown_as, column.cells, texts)), (heading, column.texts, texts)
            assert len(column.values) == len(texts)
            if re.fullmatch(r"B\d\+|F\d-\d|Recruitment \(.*|Run of .*", heading):
                assert column.heading == heading


@each_old_record
def test_a_record_is_stored_as_values_and_comes_back_the_same(path, tmp_path):
    record = read_record(path)
    ((name, text),) = record.file().items()
    stored = json.loads(text)
    assert stored["format_version"] == 3
    assert "panels" not in stored
    again = read_record(tmp_path / name, text.encode())
    assert again.file() == record.file()
    assert terminal_text(analysis_results(again)) == terminal_text(analysis_results(record))


def test_what_only_the_old_text_said_is_kept(tmp_path):
    caveat = "The previous run is only a projection, so its catch stands in for the advice here."

    def with_other_fbar_and_no_advice(stored):
        stored["tables"]["previous_estimates"]["note"][3] = "defined anew"
        stored["panels"][2]["cells"]["Note"] = ["", "", "", "was F2-5"]
        stored["panels"][-1]["lines"][0] += f" {caveat}"

    path = edited(
        RELEASED / "2/catch_at_age/previous.json", tmp_path, with_other_fbar_and_no_advice
    )
    text = " ".join(terminal_text(analysis_results(read_record(path))).split())
    assert "was F2-5" in text
    assert text.endswith(caveat)


def test_an_old_retro_of_a_method_that_cannot_refit_is_its_note(tmp_path):
    def without_peels(stored):
        stored["headline"] |= {"note": "NOTE: N and F are given.", "passed": None}
        stored["panels"] = [{"title": "", "cells": {}, "lines": [stored["headline"]["note"]]}]

    path = edited(RELEASED / "2/catch_at_age/retro.json", tmp_path, without_peels)
    assert terminal_text(analysis_results(read_record(path))) == "NOTE: N and F are given."


def test_a_record_that_lacks_a_value_is_named_as_damaged(tmp_path):
    run = shutil.copytree(RELEASED / "2/catch_at_age", tmp_path / "run")
    (text,) = read_record(run / "simulate.json").file().values()
    (run / "simulate.json").write_text(text.replace('"description"', '"other"'), "utf-8")
    with pytest.raises(muppy.InputError, match=r"simulate\.json: the file is damaged.*simulate`"):
        muppy.report(run)


@pytest.mark.slow
def test_the_workbook_of_old_records_has_all_their_digits(tmp_path):
    run = shutil.copytree(RELEASED / "2/catch_at_age", tmp_path / "run")
    muppy.report(run, format="xlsx")
    book = openpyxl.load_workbook(run / "report.xlsx")
    for sheet_name, file, table, name, heading in (
        ("Why the advice changed", "previous", "previous_steps", "advice", "Advice (kt)"),
        ("Mohn s rho", "retro", "mohn_rho", "rho", "Mohn's rho"),
        ("Comparison", "comparison/compare", "comparison", "ssb", "SSB (kt)"),
        ("Terminal estimates and", "ensemble", "ensemble", "tac", "TAC (kt)"),
        ("Stock and recruitment", "refpoints", "msy_curves", "weight", "Share of draws"),
        ("Long term", "simulate", "long_term", "catch_p50", "Catch (kt)"),
    ):
        sheet = next(sheet for sheet in book if sheet_name in sheet.title)
        cell = sheet[4][[cell.value for cell in sheet[3]].index(heading)]
        stored = json.loads((run / f"{file}.json").read_text("utf-8"))["tables"][table][name][0]
        assert cell.value == pytest.approx(stored, rel=1e-14)
        assert re.fullmatch(r"0(\.0+)?%?", cell.number_format)


@pytest.mark.slow
def test_the_rows_that_a_forecast_added_are_found_with_or_without_its_record(small):
    run = small.parent / "run"
    muppy.assess(small, out=run)
    muppy.forecast(run, out=run / "new", catch_options=[1.5])
    muppy.forecast(run, out=run / "old", catch_options=[2], f_options=[0.25])
    (run / "old" / "forecast.json").unlink()  # format 2 had none
    muppy.report(run)
    page = (run / "report.html").read_text("utf-8")
    assert sorted(re.findall(r">([^<>]*) \*<", page)) == ["Catch = 1.5", "Catch = 2", "F = 0.25"]
