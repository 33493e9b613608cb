"""The report's three formats, and what its first section and the advice sheet's tables say."""

import io
import shutil
import zipfile

import docx
import numpy as np
import openpyxl
import pytest
from support import SAITHE

import muppy
from muppy.advice.assessment import assessment_of
from muppy.notices import Code, Notice
from muppy.reporting.document import Box, Document, Findings, Paragraph, Section, numbered
from muppy.reporting.panels import Finding
from muppy.reporting.quantities import Quantity
from muppy.reporting.sections import advice_sheet, analyses, scenarios
from muppy.reporting.sections.attention import attention
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Column, Table
from muppy.reporting.writers import page_layout as layout
from muppy.reporting.writers.excel import workbook_file
from muppy.reporting.writers.html import html_page
from muppy.reporting.writers.word import word_file
from muppy.review.diagnostics import Verdict
from muppy.rounding import change, general, ices, p_value, percent, tonnes, whole
from muppy.runs.fit_file import read_fit
from muppy.runs.records import Record

NAMES = ["=1+1", "<b>&amp;</b>", "a\x00\x1b\uffff\ud800", "#N/A", "007"]
SHOWN = ["=1+1", "<b>&amp;</b>", r"a\x00\x1b\uffff\ud800", "#N/A", "007"]


def document(*blocks):
    box = Box("Advice", NAMES)
    return Document(NAMES[0], NAMES[2], "", box, box, numbered([Section("Part", blocks)]), "")


def plain(heading, values, rounding=general):
    return Column(Quantity(heading, rounding=rounding), values)


def cells(table):
    return {column.title: column.texts for column in table.columns}


def test_names_stay_text_in_every_format():
    table = Table(NAMES[2], [plain(NAMES[0], NAMES)], NAMES, name="a/b[c]'")
    report = document(table, Findings([Finding("CHECK", NAMES[1], NAMES[2], True)]))
    assert b"<b>" not in html_page(report, {}).encode()
    (grid,) = docx.Document(io.BytesIO(word_file(report, {}))).tables
    assert [row.cells[0].text for row in grid.rows] == [NAMES[0], *SHOWN]
    content = workbook_file(report)
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book.sheetnames == ["Index", "1.1 A b c"]
    assert [(item.value, item.data_type) for item in book.worksheets[1]["A"][3:8]] == [
        (text, "s") for text in SHOWN
    ]
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize(
    ("rounding", "value", "held", "number_format"),
    [
        (ices, 0.35776123456789, 0.35776123456789, "0.00"),
        (percent, 0.1723, 0.1723, "0.0%"),
        (change, -9.04, -0.0904, "0.0%"),
        (change, 0.0004, 0.000004, "0.0%"),
        (tonnes, 77.2345678, 77234.5678, "0"),
        (general, 1.23456789e-7, 1.23456789e-7, "0.000E+00"),
        (p_value, 2.5e-9, 2.5e-9, '[<0.001]"<0.001";General'),
        (whole, np.nan, None, "General"),
    ],
)
def test_the_workbook_keeps_the_digits_that_it_does_not_show(rounding, value, held, number_format):
    content = workbook_file(document(Table("T", [plain("x", [value], rounding)])))
    cell = openpyxl.load_workbook(io.BytesIO(content)).worksheets[1]["A4"]
    assert cell.value == (held and pytest.approx(held, rel=1e-14))
    assert cell.number_format == number_format


def test_a_wide_table_is_continued_within_the_page():
    ages = [plain(f"Age {age}", [12345678.0], whole) for age in range(30)]
    parts = layout.parts_of(Table("N", [plain("Year", [2000]), *ages]))
    assert [item.heading for part in parts for item in part[1:]] == [item.heading for item in ages]
    assert [part[0].heading for part in parts] == ["Year"] * 3
    assert max(sum(item.width for item in part) for part in parts) < 174 / 25.4 * 72 + 0.01


def test_decimal_points_align():
    ((column,),) = layout.parts_of(Table("F", [plain("F", [0.127, 0.36, 12.0], ices)]))
    digit, point = 8 * 0.556, 8 * 0.278  # Arial at 8 points
    assert column.cells == ["0.127", "0.36", "12.0"]
    assert column.pads == pytest.approx([0, digit, 2 * digit])
    ((column,),) = layout.parts_of(Table("F", [plain("F", [0.36, 0.0], ices)]))
    assert column.pads == pytest.approx([0, point + 2 * digit])


def test_tables_are_numbered_within_the_sections_that_are_left():
    table, empty = Table("T", [plain("x", [1])], text="See {ref}."), Table("E", [])
    sections = numbered([Section("A", [empty]), Section("B", [table, empty, table])])
    assert [item.text for item in sections[0].blocks] == ["See Table 1.1.", "See Table 1.2."]


@pytest.fixture(scope="module")
def saithe(saithe_run):
    return assessment_of(read_fit(saithe_run).fit)


@pytest.mark.slow
def test_attention_has_what_failed_and_what_was_not_run(saithe):
    verdicts = [
        Verdict("jitter", True, "fine."),
        Verdict("sop", False, "far off."),
        Verdict("profile", None, "none."),
    ]
    rho, peel = Verdict("retro", False, "rho."), Notice(Code.RISK, "Peel.")
    records = {
        "retro": Record(job="retro", fingerprint="", verdicts=[rho], warnings=[peel]),
        "diagnose": Record(job="diagnose", fingerprint="", verdicts=verdicts),
    }
    count, findings, _ = attention(Sources(saithe, records))
    assert count.text == "Of 3 checks, 2 failed, and there is 1 warning."
    loud = [(item.mark, item.text) for item in findings.items if item.stands_out]
    assert loud == [("CHECK", "rho."), ("CHECK", "far off."), ("WARNING", "Peel.")]
    lacking = {item.command.split()[1]: item.text for item in findings.items if item.command}
    assert set(lacking) == {"diagnose", "assess", "ensemble", "compare", "refpoints", "simulate"}
    assert "hindcast" in lacking["diagnose"]
    assert "jitter" not in lacking["diagnose"]


@pytest.mark.slow
def test_equal_jitter_rows_become_a_sentence(saithe):
    def last_block(biomass):
        table = {"start": np.arange(3), "converged": np.full(3, True), "objective": np.ones(3)}
        table["ref_biomass"] = np.array(biomass)
        verdicts = [Verdict("jitter", True, "fine.", "jitter")]
        record = Record(job="diagnose", fingerprint="", tables={"jitter": table}, verdicts=verdicts)
        return analyses.diagnostics(Sources(saithe, {"diagnose": record}))[-1]

    sentence = "Every start ends at an objective of 1.000 and a B4+ of 50.0 kt."
    assert last_block([50, 50.001, 50]) == Paragraph(sentence)
    found = cells(last_block([50, 70.0, 50]))
    assert (found["Number of starts"], found["B4+ (kt)"]) == (["2", "1"], ["50.0", "70.0"])


@pytest.mark.slow
def test_the_advice_sheet(saithe):
    sources = Sources(saithe)
    stock, pressure = map(cells, advice_sheet.status(sources))
    assert (stock["Year"], pressure["Year"][-1]) == (["2019", "2020", "2021"], "2020")
    assert float(stock["SSB (t)"][-1]) == pytest.approx(218_555, rel=1e-3)
    assert stock["Blim (44000 t)"] == ["above"] * 3
    raised = saithe.status | {"reference_value": saithe.status["reference_value"] * 0 + 210}
    stock = cells(advice_sheet.status(Sources(saithe._replace(status=raised)))[0])
    assert stock["Blim (210000 t)"] == ["BELOW", "BELOW", "above"]
    history = cells(*advice_sheet.history(sources))
    assert history["Fishing year"][-2:] == ["2020/2021", "2021/2022"]
    assert history["TAC (t)"][-2:] == ["78574", ""]
    assert float(history["Advice (t)"][-1]) == pytest.approx(77_200, abs=50)
    options = cells(scenarios.catch_scenarios(sources)[0])
    assert options["SSB 2023 (t)"][options["Basis"].index("SSB = Blim")] == "44000"


@pytest.mark.slow
def test_the_formats_agree_and_spare_the_users_work(saithe_run, tmp_path):
    run = shutil.copytree(saithe_run, tmp_path / "run")
    with pytest.raises(muppy.InputError, match="--format doc: there is no such format"):
        muppy.report(run, format="doc")
    muppy.forecast(run, out=run / "forecast", catch_options=[60])
    muppy.forecast(run, out=run / "other", catch_options=[55], harvest_rate=0.1)
    (run / "report.docx").write_text("my own")
    result = muppy.report(run, format=["html", "docx", "xlsx"])
    assert (run / "set-aside/1/report.docx").read_text() == "my own"
    assert any("other/catch_options.csv are left out" in text for text in result.warnings)
    page, word = (run / "report.html").read_text("utf-8"), docx.Document(run / "report.docx")
    book = openpyxl.load_workbook(run / "report.xlsx")
    assert "Catch = 55" not in page
    assert page.count("<table") == len(word.tables) >= len(book.sheetnames) - 1 > 10
    assert page.count("<img") == len(word.inline_shapes)
    rows = {row[0]: row for row in book["3.2 Catch scenarios"].values}
    assert (rows["Basis"][1], rows["Catch = 60 *"][1]) == ("Catch 2022 (t)", pytest.approx(60_000))
    assert not any("_" in cell.text for grid in word.tables for cell in grid.rows[0].cells)
    muppy.assess(SAITHE, out=run, overrides=["forecast.rule.last_tac=70"])
    assert not list(run.glob("report.*"))
