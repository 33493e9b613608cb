"""The tables that only one method reads: in fit.json, in fingerprints and in peels."""

import json
import shutil

import numpy as np
import pytest
from known_stock import YEARS, write_stock
from support import ROOT

from muppy.formats.documents import read_inputs
from muppy.review.retro import peeled
from muppy.runs.csv_files import plain_values
from muppy.runs.earlier_formats import migrated_data
from muppy.runs.fit_file import fingerprint, read_fit

# Settings with such tables, and the fingerprints that the release of format 2 gave them.
CASES = {
    "catch_at_age": (
        ["direction=backward", "data={oldest_numbers: oldest.dat, oldest_f: oldest.dat}"],
        "51661deaf66fae31",
    ),
    "state_space": (
        ["state_space={catch: {weights: f.csv}, smooth: {maturity: {data: maturity.csv}}}"],
        "f6aec5d7f7577cfb",
    ),
    "vpa": (["vpa.oldest_f.data=f.csv"], "72d0a5a7dc8f79ea"),
    "given": (["data.catch=null", "given={numbers_cv: f.csv, f_cv: 0.1}"], "fdb50d80b5382bb3"),
}
ROWS = [[1.0, 2.0], [3.0, None]]


def inputs_of(method, folder):
    write_stock(folder)
    (folder / "oldest.dat").write_text("0.5 0.4\n" * (len(YEARS) + 1))
    return read_inputs(folder / f"{method}.yaml", CASES[method][0])


@pytest.fixture(autouse=True)
def in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", CASES)
def test_released_fingerprints_hold(method, tmp_path):
    inputs = inputs_of(method, tmp_path)
    assert inputs.stock.method_tables
    assert fingerprint(inputs.settings, inputs.stock) == CASES[method][1]


def test_a_new_table_counts_in_the_fingerprint(tmp_path):
    settings, stock, *_ = inputs_of("vpa", tmp_path)
    found = {fingerprint(settings, stock)}
    for effort in (1.0, 2.0):
        stock.method_tables["new.effort"] = np.full(len(YEARS), effort)
        found.add(fingerprint(settings, stock))
    assert len(found) == 3


@pytest.mark.parametrize(
    ("fields", "tables", "is_implied"),
    [
        ({}, {}, False),
        ({"oldest_f": ROWS}, {"oldest_f": ROWS}, False),
        ({"assumed_f": ROWS[0], "given": None}, {"vpa.oldest_f": ROWS[0]}, False),
        ({"further": {"catch.weights": ROWS}}, {"state_space.catch.weights": ROWS}, False),
        (
            {"given": {"numbers": ROWS, "f": ROWS[:1], "has_catch": False, "f_cv": ROWS[1:]}},
            {"numbers": ROWS, "fishing_mortality": ROWS[:1], "given.f_cv": ROWS[1:]},
            True,
        ),
    ],
)
def test_the_fields_of_format_2_become_tables(fields, tables, is_implied):
    data = migrated_data({"oldest_numbers": None, "oldest_f": None} | fields)
    assert (data["method_tables"], data["catch_is_implied"]) == (tables, is_implied)


def test_a_released_fit_keeps_its_tables_and_its_fingerprint(tmp_path):
    path = shutil.copy(ROOT / "tests/released/2/given/fit.json", tmp_path / "fit.json")
    given, stored = json.loads(path.read_text("utf-8"))["data"]["given"], read_fit(path)
    assert plain_values(stored.fit.stock.method_tables) == {
        "numbers": given["numbers"],
        "fishing_mortality": given["f"],
        "given.numbers_cv": given["numbers_cv"],
    }
    assert fingerprint(stored.fit.settings, stored.fit.stock) == stored.fingerprint


def test_a_peel_cuts_data_and_drops_what_a_fit_made(tmp_path):
    _, peel = peeled(*inputs_of("state_space", tmp_path)[:2], 5)
    assert [len(table) for table in peel.method_tables.values()] == [len(peel.years) + 1] * 2
    assert peeled(*inputs_of("catch_at_age", tmp_path)[:2], 5)[1].method_tables == {}
