"""The registry of quantities, and that one entry in it reaches every writer."""

import docx
import numpy as np
import openpyxl
import pytest
from support import columns

import muppy
from muppy.advice import summary
from muppy.reporting import quantities
from muppy.reporting.quantities import Quantities, Quantity
from muppy.reporting.table import columns_of, with_parts
from muppy.rounding import Rounding, general, p_value, relative_change, tonnes

SAITHE_LABELS = Quantities(ref_biomass="B4+", fbar="F4-9", recruitment_age=3)


@pytest.mark.parametrize(
    ("name", "file", "value", "title", "text"),
    [
        ("ref_biomass", "", 379.44, "B4+ (kt)", "379.4"),
        ("ref_biomass_cv", "", 0.1234, "CV of B4+", "12.3%"),
        ("recruitment", "", 28181.4, "Recruitment (age 3) (thousands)", "28181"),
        ("recruitment_lo", "", 20000.2, "Recruitment low (thousands)", "20000"),
        ("fbar_hi", "", 0.2345, "F4-9 high", "0.23"),
        ("ssb_p05", "", 1.2345, "SSB, 5% point (kt)", "1.23"),
        ("bias", "self_test", 0.0512, "Bias", "+5.1%"),
        ("bias", "assessment_error", 0.0512, "Bias", "0.051"),
        ("year_class", "", 2019, "Year class", "2019"),
        ("not_registered", "", 0.123456, "Not registered", "0.1235"),
    ],
)
def test_a_column_gets_its_label_unit_and_rounding(name, file, value, title, text):
    (column,) = columns_of({name: [value]}, SAITHE_LABELS, file=file)
    assert (column.title, column.texts, column.values) == (title, [text], [value])


def test_words_are_told_from_numbers_by_their_type():
    table = {"run": ["2021", "1e3"], "ssb": [1.0, np.nan], "converged": [True, False], "note": [""]}
    shown = columns_of(table, Quantities())
    assert [column.is_text for column in shown] == [True, False, True]
    assert [column.texts for column in shown] == [["2021", "1e3"], ["1.00", ""], ["yes", "no"]]


def test_the_parts_of_the_catch_follow_the_whole():
    table = dict.fromkeys(["catch", "catch_cv", "fbar", "fbar_cv", "catch_trawl", "fbar_trawl"])
    chosen = with_parts(table, SAITHE_LABELS, ["catch", "catch_cv", "fbar"])
    assert [quantity.label for quantity in chosen.values()] == [
        *("Catch", "CV of catch", "trawl", "F4-9", "F trawl")
    ]


@pytest.mark.parametrize(
    ("rounding", "value", "text"),
    [
        (general, 0.29999, "0.3"),
        (general, 999.96, "1000"),
        (general, 12345.6, "12346"),
        (general, -1.23456e-7, "-1.235e-07"),
        (general, 0.0, "0"),
        (p_value, 0.0009, "<0.001"),
        (relative_change, -1e-6, "0%"),
        (tonnes, 77.2344, "77234"),
        (Rounding(0, grouped=True, missing="-"), 1234567.8, "1,234,568"),
        (Rounding(0, grouped=True, missing="-"), np.inf, "-"),
    ],
)
def test_rounding(rounding, value, text):
    assert rounding(value) == text


@pytest.mark.slow
def test_a_new_series_is_named_once_and_shows_everywhere(small, monkeypatch):
    known = summary.yearly_series

    def with_mean_age(fit, course):
        mean_age = course.numbers @ fit.stock.ages / course.numbers.sum(axis=-1)
        return known(fit, course) | {"mean_age": mean_age}

    monkeypatch.setattr(summary, "yearly_series", with_mean_age)
    for registry in (quantities.STOCK_SERIES, quantities.QUANTITIES):  # the second holds the first
        monkeypatch.setitem(
            registry, "mean_age", Quantity("Age in the stock", "years", Rounding(5))
        )
    run, heading = small.parent / "run", "Age in the stock (years)"
    result = muppy.assess(small, out=run)
    muppy.report(run, format=["html", "docx", "xlsx"])

    value = columns(run / "summary.csv")["mean_age"][0]
    assert str(result).count(heading) == 2  # in the history and in the forecast
    assert f"{value:.5f}" in str(result)
    assert f">{value:.5f}<" in result._repr_html_()
    assert f">{value:.5f}<" in (run / "report.html").read_text("utf-8")
    grids = docx.Document(run / "report.docx").tables
    assert f"{value:.5f}" in [cell.text for grid in grids for cell in grid.rows[1].cells]
    book = openpyxl.load_workbook(run / "report.xlsx")
    sheet = next(sheet for sheet in book if sheet.title.endswith("Stock summary"))
    cell = sheet[4][[cell.value for cell in sheet[3]].index(heading)]
    assert (cell.value, cell.number_format) == (pytest.approx(value, rel=1e-14), "0.00000")
