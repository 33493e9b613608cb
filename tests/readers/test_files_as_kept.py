"""Totals, notes, units and effort are told from the data, and one run reports every fault."""

import numpy as np
import openpyxl
import pytest
from small_stock import MATURITY, write_small

import muppy
from muppy.formats.documents import read_inputs
from muppy.readers.age_tables import read_age_table, read_year_table
from muppy.readers.text import read_text
from muppy.schema.base import Source

PLAIN = [[10, 20, 5], [11, 22, 7], [12, 24, 9]]
WIDE = "Year,1,2,3+\n2000,10,20,5\n2001,11,22,7\n2002,12,24,9\n"
ACROSS = "Age,2000,2001,2002\n1,10,11,12\n2,20,22,24\n3+,5,7,9\n"
LONG = "year,age,catch\n" + "".join(
    f"{2000 + row},{column + 1},{value}\n" for (row, column), value in np.ndenumerate(PLAIN)
)


def beside(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.split(), cells, strict=True))


def saved(folder, text, mark=","):
    """As text with this separator, or without one as a workbook whose table starts in column B."""
    path = folder / "table"
    if mark:
        path.write_text(text.replace(",", mark), encoding="utf-8")
        return str(path)
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append([None, *(int(c) if c.isdecimal() else c for c in line.split(","))])
    book.save(path)
    return str(path)


def read(folder, text, mark=",", quantity="catch", **options):
    table = read_age_table(Source(file=saved(folder, text, mark), **options), quantity)
    said = " ".join(remark.entry.sentence() for remark in table.origin.remarks)
    warnings = [remark.warning for remark in table.origin.remarks if remark.warning]
    return table.grid(range(2000, 2003), range(1, 4)).tolist(), said, warnings


KEPT = {
    "total column": (beside(WIDE, "Total", 35, 40, 45), "agrees with its parts"),
    "rounded total": (beside(WIDE, "Samtals", 36, 39, 45), "agrees with its parts"),
    "total row": (WIDE + "Alls,33,66,21\n", "agrees with its parts"),
    "both totals": (beside(WIDE + "SUM,33,66,21", "Gesamt", 35, 40, 45, 120), "rows of totals"),
    "totals across": (beside(ACROSS + "All,35,40,45", "Sum", 33, 66, 21, 120), "row 'All'"),
    "a year's total": (LONG.replace("2001,1", "2000,Total,35\n2001,1"), "agrees with its parts"),
    "an age's total": (LONG + "Total,2,66\nTotal,Total,120\n", "2 values left out, as a total"),
    "mean row": (WIDE + "Mean,11,22,7\n", "rows of means"),
    "tonnes": (beside(WIDE, "Total(t)", 1, 2, 3), "not checked"),
    "title": ("Table 4. Catch at age\n" + WIDE, "as a title"),
    "title like a header": ("Catch by year and age\n" + LONG, "as a title"),
    "header in two rows": ("Year,Age\n" + WIDE.replace("Year", "Yr"), "as a title"),
    "title across": ("Table 4. Catch at age\n" + ACROSS, "as a title"),
    "footnotes": (WIDE + "\nSource: InterCatch 2025\n1) Revised in 2001\n", "lines 6-7"),
    "footnote across": (ACROSS + "* Preliminary\n", "as a footnote"),
    "a year's footnote": (WIDE + "2002 is still preliminary\n", "as a footnote"),
    "marks": (WIDE.replace("2002", "2002*").replace("22", "22¹").replace("3+", "3+†"), "3 values"),
    "marked headers": (LONG.replace("catch", "catch(a)").replace("year", "year²"), "mark"),
    "marks across": (ACROSS.replace("2002", "2002**"), "'2002**'"),
    "letter": (WIDE.replace("24", "24a") + "a Estimated from lengths\n", "'24a'"),
    "units": (WIDE.replace("\n", "\nyear,000s,000s,000s\n", 1), "as units"),
}


@pytest.mark.parametrize("mark", [",", ";", "\t", " ", ""])
@pytest.mark.parametrize("kind", KEPT)
def test_what_is_no_data_is_entered(tmp_path, kind, mark):
    values, said, warnings = read(tmp_path, KEPT[kind][0], mark)
    assert (values, warnings) == (PLAIN, [])
    assert KEPT[kind][1] in said


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [
        (beside(WIDE, "Total", 35, 43, 45), ",", "cell E3 is 43, but its parts add up to 40"),
        (beside(WIDE, "Total", 35, 43, 45), "", "cell F3 is 43, but its parts add up to 40"),
        (WIDE + "Total,33,60,21\n", ",", "cell C5 is 60, but its parts add up to 66"),
        (ACROSS + "Total,35,40,20\n", ",", "cell D5 is 20, but its parts add up to 45"),
        (beside(ACROSS, "Total", 33, 60, 21), ",", "cell E3 is 60"),
        (LONG + "2001,all,50\n", ",", "cell C11 is 50, but its parts add up to 40"),
    ],
)
def test_a_wrong_total_is_named(tmp_path, text, mark, words):
    values, _, (warning,) = read(tmp_path, text, mark)
    assert values == PLAIN
    assert words in warning


def test_all_ages_have_a_mean_weight_but_no_mean_catch(tmp_path):
    text = beside(WIDE, "All", 12, 13, 15)
    assert not read(tmp_path, text, quantity="catch_weights")[2]
    assert read(tmp_path, text)[2]


def test_a_total_of_countries_is_the_landings(tmp_path):
    path = saved(tmp_path, "Year,TAC,Norway,UK,Total\n2000,50,10,20,30\n2001,50,11,22,43\n")
    table = read_year_table(Source(file=path), "landings")
    assert table.values.tolist() == [30, 43]
    assert "cell E3 is 43, but its parts add up to 33" in table.origin.remarks[0].warning


@pytest.mark.parametrize("mark", [",", " ", ""])
@pytest.mark.parametrize(
    "last",
    ["2OO3,1,2,3", "200e,1,2,3", "#REF!,1,2,3", "next,1,2,3", "2OO3,NA,NA,4", "2003,1,2,3x"],
)
def test_a_slip_in_the_last_row_is_no_footnote(tmp_path, last, mark):
    with pytest.raises(muppy.InputError, match="line 5"):
        read(tmp_path, f"{WIDE}{last}\ne Estimated from lengths\n", mark)


def test_units_that_muppy_does_not_know(tmp_path):
    values, said, _ = read(tmp_path, WIDE.replace("\n", "\n,Stück,Stück,Stück\n", 1))
    assert values == PLAIN
    assert "as units (Stück)" in said
    assert read(tmp_path, WIDE.replace("\n", "\n-,-,-,-\n", 1))[0] == PLAIN


def test_a_slip_in_an_ogives_first_value_is_named(tmp_path):
    path = saved(tmp_path, ONE_ROW["column"].replace("1,0.0", "1,none yet"))
    with pytest.raises(muppy.InputError, match="line 3: maturity: 'none yet' is not a number"):
        read_inputs(write_small(tmp_path), [f"data.maturity={path}"])


def test_words_between_rows_of_data_are_refused(tmp_path):
    with pytest.raises(muppy.InputError, match="line 5"):
        read(tmp_path, WIDE + "The other fleet's catch\n2003,1,2,3\n")


@pytest.mark.parametrize("text", [beside(WIDE, "Effort", 1, 2, 4), ACROSS + "Effort,1,2,4\n"])
def test_effort_divides_only_when_asked(tmp_path, text):
    values, said, (warning,) = read(tmp_path, text, quantity="index")
    assert values == PLAIN
    assert "not divided" in said
    assert "effort: divide" in warning
    assert read(tmp_path, text, quantity="index", effort="ignore")[::2] == (PLAIN, [])
    values, said, warnings = read(tmp_path, text, quantity="index", effort="divide")
    assert (values, warnings) == ([[10, 20, 5], [5.5, 11, 3.5], [3, 6, 2.25]], [])
    assert "is divided by it" in said


def test_effort_that_cannot_divide(tmp_path):
    with pytest.raises(muppy.InputError, match="has no column 'effort'"):
        read(tmp_path, WIDE, quantity="index", effort="divide")
    with pytest.raises(muppy.InputError, match="line 3: effort is '0'"):
        read(tmp_path, beside(WIDE, "Effort", 1, 0, 4), quantity="index", effort="divide")


def test_units_are_checked(tmp_path):
    settings, weights = write_small(tmp_path), (tmp_path / "w.csv").read_text()
    (tmp_path / "w.csv").write_text(weights.replace("\n", "\n" + ",kg" * 6 + "\n", 1))
    with pytest.raises(muppy.InputError, match=r"units.weight: it is g, but .* in kg"):
        read_inputs(settings)
    assert read_inputs(settings, ["units.weight=kg"]).stock.biology.catch_weights[0, 0] == 3e5
    (tmp_path / "w.csv").write_text("Mean weight (kg)\n" + weights)
    assert "has kg in its title, but is read in g" in read_inputs(settings).stock.warnings[0]


OGIVE = ",".join(map(str, MATURITY))
ONE_ROW = {
    "column": "Ogive\nAge,Maturity\n" + "".join(f"{a},{m}\n" for a, m in enumerate(MATURITY, 1)),
    "among columns": "age,M,mat\n" + "".join(f"{a},0.2,{m}\n" for a, m in enumerate(MATURITY, 1)),
    "row": f"1,2,3,4,5,6\n{OGIVE}\n",
    "labelled row": f"Age,1,2,3,4,5,6\nMaturity,{OGIVE}\nSource: the annex\n",
    "all years": f"Year,Age 1,Age 2,Age 3,Age 4,Age 5,Age 6\nAll years,{OGIVE}\n",
    "their span": f"Year,1,2,3,4,5,6\n1990-2020,{OGIVE}\n",
    "among rows": f"Age,1,2,3,4,5,6\nM{',0.2' * 6}\nMaturity,{OGIVE}\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("mark", [",", ""])
@pytest.mark.parametrize("layout", ONE_ROW)
def test_one_row_by_age_serves_all_years(tmp_path, layout, mark):
    settings, path = write_small(tmp_path), saved(tmp_path, ONE_ROW[layout], mark)
    for name in ("maturity", "f_before_spawning", "natural_mortality", "stock_weights"):
        column = {"among columns": "mat", "among rows": "Maturity"}.get(layout)
        column = None if name == "maturity" else column
        if name == "maturity" or column or layout in ("row", "all years", "their span"):
            source = f"{{file: {path}, column: {column or 'null'}}}"
            inputs = read_inputs(settings, [f"data.{name}={source}"])
            assert (getattr(inputs.stock.biology, name) == MATURITY).all()
            assert any(f"the {name} of every year" in entry.why for entry in inputs.ledger)
    for key in ("data.catch", "data.numbers"):
        with pytest.raises(muppy.InputError, match="needed by year"):
            read_inputs(settings, [f"{key}={path}"])
    with pytest.raises(muppy.InputError, match="index is needed by year"):
        read_age_table(Source(file=path), "index")


@pytest.mark.parametrize("label", ["2005", "2000-2005"])
def test_a_row_for_some_years_serves_no_others(tmp_path, label):
    path = saved(tmp_path, f"Year,1,2,3,4,5,6\n{label},{OGIVE}\n")
    with pytest.raises(muppy.InputError, match=r"is missing, as is all of .*2006-2011"):
        read_inputs(write_small(tmp_path), [f"data.maturity={path}", "years.first=2004"])


def faults(settings, *overrides):
    with pytest.raises(muppy.InputError) as caught:
        read_inputs(settings, overrides)
    assert type(caught.value) is muppy.InputError
    return str(caught.value)


def test_faults_of_all_cells_and_tables_come_at_once(tmp_path):
    settings = write_small(tmp_path)
    weights, maturity = ((tmp_path / name).read_text() for name in ("w.csv", "mat.csv"))
    (tmp_path / "w.csv").write_text(weights.replace("600.0", "6oo", 2).replace("900.0", "-9", 1))
    (tmp_path / "mat.csv").write_text(maturity.replace("0.7", "NA", 1))
    message = faults(settings, "data.landings=lost.csv", "fbar.last_age=9", "units.landings=t")
    assert message.startswith("6 problems:\n")
    for words in (
        "w.csv, line 2: age 2: '6oo'",
        "w.csv, line 3: age 2: '6oo'",
        "2000, age 3 is -9",
        "maturity for 2000, age 4 is missing",
        "data.landings: there is no file",
        "fbar.last_age: 9 is outside",
    ):
        assert words in message


def test_a_flood_of_faults_is_capped_and_hides_no_other_file(tmp_path):
    settings = write_small(tmp_path)
    (tmp_path / "w.csv").write_text((tmp_path / "w.csv").read_text().replace(".0", "x"))
    (tmp_path / "mat.csv").write_text((tmp_path / "mat.csv").read_text().replace("0.7", "70", 1))
    first, *listed, last = faults(settings).splitlines()
    assert (first, len(listed), last) == (f"{13 * 6 + 1} problems:", 20, "  and 59 more.")
    assert "not a percentage" in listed[-1]


def test_faults_of_all_keys_come_at_once(tmp_path):
    settings = write_small(tmp_path)
    text = settings.read_text().replace("fbar: {first_age", "fbar: {frist_age")
    settings.write_text(text.replace("last: 6", "last: six").replace("constant", "flat"))
    first, *listed = faults(settings).splitlines()
    assert first == "3 problems:"
    assert "line 9: fbar.frist_age: unknown key" in listed[0]
    assert "line 5: ages.last" in listed[1]
    assert "line 8: recruitment.model" in listed[2]


def test_a_guessed_encoding_is_named(tmp_path):
    settings = write_small(tmp_path)
    text, weights = settings.read_text(), (tmp_path / "w.csv").read_text()
    for comment, n_warnings in (("# ", 0), ("", 2)):
        name = "# name: Ýsa\nname: Small" if comment else "name: Ýsa"
        settings.write_bytes(text.replace("name: Small", name).encode("cp1252"))
        table = f"# þyngd\n{weights}" if comment else weights.replace("year", "ár")
        (tmp_path / "w.csv").write_bytes(table.encode("cp1252"))
        inputs = read_inputs(settings)
        assert sum("Windows-1252" in entry.why for entry in inputs.ledger) == 2
        assert (
            sum(notice.code == "guessed-encoding" for notice in inputs.stock.warnings) == n_warnings
        )


def test_a_stray_byte_leaves_the_rest_as_utf_8(tmp_path):
    settings = write_small(tmp_path)
    settings.write_bytes(settings.read_text().replace("Small", "Þorskur").encode() + b"# 5\xb0C\n")
    inputs = read_inputs(settings)
    assert inputs.settings.name == "Þorskur"
    assert "stray bytes (first on line 11)" in inputs.ledger[0].why
    (tmp_path / "de.txt").write_bytes("„Maß“ für".encode("cp1252"))  # ß“ is valid UTF-8 by chance
    assert read_text(tmp_path / "de.txt") == "„Maß“ für"


@pytest.mark.slow
def test_a_large_file_is_refused_at_its_first_repeat(tmp_path):
    with pytest.raises(muppy.InputError, match="line 11: this row repeats line 2"):
        read(tmp_path, LONG + LONG.partition("\n")[2] * 20_000)
    rows = "".join(f"2000,{n % 9},{n}\n" for n in range(60_000))
    with pytest.raises(muppy.InputError, match=r"line 2: .* is 0 here and 9 on line 11"):
        read(tmp_path, "year,age,catch\n" + rows)


def test_all_contradictions_are_named_in_one_run(small):
    changes = ["fbar.last_age=9", "forecast.rule.tacs={2005: 3}", "spawning.f_before=2"]
    with pytest.raises(muppy.InputError, match=r"(?s)3 problems.*last_age.*tacs.*f_before"):
        muppy.check(small, overrides=changes)
