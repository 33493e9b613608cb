"""Tables as people save them give the clean file's values, or an error that says where and why."""

import re

import numpy as np
import openpyxl
import pytest
from support import SAITHE, command, edit, problem_of, saithe_copy

import muppy
from muppy.readers.age_tables import read_age_table
from muppy.schema.base import Source

EXPECTED = [[1.5, 2000], [np.nan, 0.25]]
LONG = "year,age,catch\n2000,3,1.5\n2000,4,2000\n2001,3,NA\n2001,4,0.25\n"
SPELLINGS = {
    "no last line end": LONG.strip(),
    "crlf": LONG.replace("\n", "\r\n"),
    "cr": LONG.replace("\n", "\r"),
    "tabs with an empty cell": LONG.replace(",", "\t").replace("NA", ""),
    "aligned": LONG.replace(",", "  \t ").replace("NA", "-1"),
    "semicolons": LONG.replace(",", ";").replace(".", ","),
    "spaces with decimal commas": LONG.replace(",", " ").replace(".", ","),
    "thousands set apart": LONG.replace(",", ";").replace("4;2000", "4;2 000"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in LONG.split()),
    "title and empty rows": "Table 8.2, catch in 2000 (þorskur)\n\n" + LONG.replace("\n", "\n,,\n"),
    "comments": "# from the survey\n#" + LONG.replace("1.5", "1.5#revised, 2002"),
    "no header": LONG.partition("\n")[2],
    "synonyms in any order": "CANUM;Aldur;Ár\n0,25;4;2001\n2000;4;2000\n1,5;3;2000\n;3;2001",
    "write.table": '"year" "age" "cno"\n"1" 2000 3 1.5\n"2" 2000 4 2e3\n"3" 2001 4 0.25\n',
    "write.csv": '"","year","age","x"\n"1",2000,3,1.5\n"2",2000,4,2000\n"3",2001,4,0.25\n',
    "a repeated row": LONG + "2000,3,1.5\n",
    "as printed": "Table 3\nYear/Age   3    4+\n2000     1.5  2000\n2001      -1  0.25\n",
    "an R matrix": '"X3" "X4."\n"2000" 1.5 2000\n"2001" NA 0.25\n',
    "as XSA prints": "YEAR 3 +gp\n2000 1.5 2000\n2001 NA 0.25\n",
    "an FLR frame": "age,year,unit,data\n3,2000,unique,1.5\n4,2000,unique,2e3\n4,2001,unique,.25",
    "years across": "age,2000,2001,2002\n3,1.5,,1\n4+,2000,0.25,1\n",
}


def values(path, **options):
    table = read_age_table(Source(file=str(path), **options), "catch")
    return table.grid([2000, 2001], [3, 4])


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_text_however_it_was_saved(tmp_path, spelling, encoding):
    (tmp_path / "afli þö.txt").write_bytes(SPELLINGS[spelling].encode(encoding))
    np.testing.assert_array_equal(values(tmp_path / "afli þö.txt"), EXPECTED)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes on the data"])
    rows = [[], [None, "Catch"], [None, "Year", 3, "4+"], [None, 2000, 1.5, 2000]]
    sheet = book.create_sheet("catch")
    for row in [*rows, [None, 2001, None, "0.25"]]:
        sheet.append(row)
    book.save(path)
    np.testing.assert_array_equal(values(path), EXPECTED)
    book.copy_worksheet(sheet)["C4"] = "=1+1"
    book.save(path)
    np.testing.assert_array_equal(values(path, sheet="catch"), EXPECTED)
    for name, message in {
        None: "sheets catch, catch Copy. Name one",
        "cach": "Did you mean 'catch'",
        "catch Copy": "line 4: a formula has no stored value",
    }.items():
        with pytest.raises(muppy.InputError, match=message):
            values(path, sheet=name)


def test_text_among_a_workbooks_numbers(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in [["year", 3, 4], [2000, 1.5, "2.000"], [2001, None, 0.25]]:
        book.active.append(row)
    book.save(path)
    with pytest.raises(muppy.InputError, match=r"line 2: age 4: '2.000' could be 2000 or 2.0"):
        values(path)
    np.testing.assert_array_equal(values(path, decimal=","), EXPECTED)
    book.active["C2"] = "2000,0"
    book.save(path)
    np.testing.assert_array_equal(values(path), EXPECTED)


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#NAME?", "#SPILL!", "#¡VALOR!"])
@pytest.mark.parametrize(("cell", "column"), [("A3", 0), ("C3", 2)])
@pytest.mark.parametrize("mark", ["", ",", ";", "\t", " "])
def test_an_error_value_is_refused_by_its_cell(tmp_path, error, cell, column, mark):
    rows, path = [["year", 3, 4], [2000, 1, 2], [2001, 3, 4]], tmp_path / "catch"
    rows[2][column] = error
    if mark:
        path.write_text("\n".join(mark.join(map(str, row)) for row in rows), encoding="utf-8")
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    with pytest.raises(muppy.InputError, match=f"cell {cell} holds the error {re.escape(error)}"):
        values(path)


def test_a_loud_comment_is_no_error_and_excels_na_is_missing(tmp_path):
    (tmp_path / "catch.csv").write_text("#NB! revised\n" + LONG.replace("NA", "#N/A"))
    np.testing.assert_array_equal(values(tmp_path / "catch.csv"), EXPECTED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year age catch\n2000 3 1,234\n", "line 2: catch: '1,234' could be 1234 or 1.234"),
        ("year;age;catch\n2000;3;1.234\n", "line 2: catch: '1.234' could be 1234 or 1.234"),
        (LONG + "2000,3,9\n", "line 2: catch for 2000, age 3 is 1.5 here and 9 on line 6"),
        (LONG.replace("1.5", "1,5"), "line 2: 4 values under a header of 3"),
        (LONG.replace("1.5", "1.5 t"), "line 2: catch: '1.5 t' is not a number"),
        ("year 3 4\n2000 1.5\n", "line 2: 2 values under a header of 3"),
        ("year,3,,5\n2000,1,2,3\n", "column 3 is headed '', which is not an age"),
        ("age 2000 2001 2002\n3 1 2\n", "line 2: expected an age and a value for each of 3"),
        ("year,age,maturity\n2000,3,1\n", "no column 'catch'"),
        ("3 2000 1.5\n", "Are year and age in this order"),
        ("", "no data"),
        ("\x01\x02", "line 1: this is not text"),
    ],
)
def test_doubt_is_an_error(tmp_path, text, message):
    (tmp_path / "catch.csv").write_text(text)
    with pytest.raises(muppy.InputError, match=f"catch.csv.*{message}"):
        values(tmp_path / "catch.csv")


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_a_declared_decimal_mark_settles_it(tmp_path, decimal, value):
    (tmp_path / "catch.txt").write_text("year age catch\n2000 3 1,234\n")
    assert values(tmp_path / "catch.txt", decimal=decimal)[0, 0] == value


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1983\t0.083", "1983\t50", "line 3: maturity for 1980, age 4 is 50. Give a share"),
        ("1983\t0.083", "NA\t0.083", "line 3: catch_weights for 1980, age 4 is missing"),
        ("4\t2540", "4\t-5", "line 3: catch for 1980, age 4 is -5"),
    ],
)
def test_impossible_values(tmp_path, old, new, message):
    settings = saithe_copy(tmp_path)
    edit(tmp_path / "data" / "catch_and_stock.dat", old, new)
    with pytest.raises(muppy.InputError, match=message):
        muppy.check(settings)


def test_a_wrong_unit_draws_a_warning():
    assert muppy.check(SAITHE).warnings == []
    warning, *_ = muppy.check(SAITHE, overrides=["units.weight=kg"]).warnings
    assert "sum of products" in warning


def test_a_plus_group_cannot_be_split_silently(tmp_path):
    (tmp_path / "catch.csv").write_text("year,11,12+\n2000,5,9\n")
    with pytest.raises(muppy.InputError, match=r"ages.last: .*catch.csv ends at age 12"):
        problem_of(SAITHE, f"data.catch={tmp_path}/catch.csv")


@pytest.mark.slow
def test_odd_folder_names_in_any_locale(tmp_path):
    settings = saithe_copy(tmp_path / "ufsi þ ö")
    done = command("check", settings, "--set", "name=Þorskur", env={"LC_ALL": "C"})
    assert done.returncode == 0
    assert "Þorskur" in done.stdout


def test_units_that_contradict_each_other(tmp_path):
    settings = saithe_copy(tmp_path)
    rows = "".join(f"{year} {age} 5\n" for year in range(1980, 2021) for age in range(3, 15))
    (tmp_path / "kg.dat").write_text(rows)
    warning, *_ = muppy.check(
        settings, overrides=[f"data.stock_weights={tmp_path}/kg.dat"]
    ).warnings
    assert "must be in one unit" in warning
    edit(tmp_path / "data" / "forecast.dat", "catch_weight", "catch_weight (kg)")
    with pytest.raises(muppy.InputError, match=r"units.weight: it is g, but .* in kg"):
        muppy.check(settings)


def test_forecast_weights_are_merged_into_a_plus_group():
    old = problem_of(SAITHE).stock
    plus = ("ages={last: 12, plus_group: true}", "selection.flat_from_age=11")
    merged = np.average(old.future.catch_weights[0, 11:], weights=old.catch[-3:, 11:].sum(axis=0))
    lower = problem_of(SAITHE, *plus, "ages.last=11").stock.future.catch_weights[0, -1]
    assert problem_of(SAITHE, *plus).stock.future.catch_weights[0, -1] == pytest.approx(merged)
    assert old.future.catch_weights[0, 10] < lower < merged


def test_an_index_of_a_year_class_that_is_not_estimated():
    (warning,) = muppy.check(SAITHE, overrides=["recruitment.delay=2"]).warnings
    assert "age 2 in 2021 is not estimated" in warning
