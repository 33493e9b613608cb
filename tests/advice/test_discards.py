"""Landings, discards and the catch by fleet: from the files to the tables and the ICES file."""

from xml.etree import ElementTree

import numpy as np
import pytest
from support import columns, edit

import muppy
from muppy.jobs.common import load
from muppy.review.changes.data import Run, Update, revised_cells
from muppy.review.retro import peeled
from muppy.simulation.observed import Observer, extended

YEARS = range(2000, 2006)
# Ages 1 to 4, of which 3 and 4 make the plus group. Weights are in kg.
TABLES = {
    "catch": [100, 200, 30, 10],
    "catch_weights": [0.6, 1.5, 2.6, 5],
    "maturity": [0, 0.5, 1, 1],
    "landed_fraction": [0.2, 0.5, 0.8, 1],
    "landings_weights": [1, 2, 3, 5],
    "discard_weights": [0.5, 1, 1, 0],
}
SETTINGS = """
method: vpa
vpa: {terminal_f: 0.5}
years: {first: 2000, last: 2005}
ages: {first: 1, last: 3, plus_group: true}
fbar: {first_age: 1, last_age: 2}
natural_mortality: {at_age: 0.2}
units: {weight: kg}
data:
"""
PARTS = ["landings", "discards", "fbar_landings", "fbar_discards"]


@pytest.fixture
def small(tmp_path):
    for name, row in TABLES.items():
        rows = [",".join(map(str, [year, *row])) for year in YEARS]
        (tmp_path / f"{name}.csv").write_text("\n".join(["year,1,2,3,4", *rows]) + "\n")
    path = tmp_path / "settings.yaml"
    path.write_text(SETTINGS + "".join(f"  {name}: {name}.csv\n" for name in TABLES))
    return path


def stock_of(path, *overrides):
    return load(path, overrides).stock


def test_a_plus_group_keeps_what_was_landed_and_discarded(small):
    stock = stock_of(small)
    # 24 fish of 3 kg and 10 of 5 kg are landed, and 6 of 1 kg discarded.
    expected = [[0.2, 0.5, 34 / 40], [1000, 2000, 122_000 / 34], [500, 1000, 1000]]
    np.testing.assert_allclose([table[0] for table in stock.split], expected)
    assert not [warning for warning in stock.warnings if warning.code == "sum-of-products"]
    assert any("landed_fraction" in note and "plus group" in note for note in stock.notes)


@pytest.mark.parametrize("name", ["landings_weights", "discard_weights"])
def test_one_weight_follows_from_the_other(small, name):
    np.testing.assert_allclose(stock_of(small, f"data.{name}=null").split, stock_of(small).split)


def test_without_either_weight_both_are_the_catch_weights(small):
    stock = stock_of(small, "data.landings_weights=null", "data.discard_weights=null")
    np.testing.assert_allclose([table[0] for table in stock.split[1:]], [[600, 1500, 3200]] * 2)
    assert any("landings_weights, discard_weights" in note for note in stock.notes)


def test_weights_without_a_fraction_say_that_they_do_nothing(small):
    warnings = muppy.check(small, overrides=["data.landed_fraction=null"]).warnings
    assert any("landings_weights" in text and "without effect" in text for text in warnings)


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("landed_fraction", "2002,0.2", "2002,20", "line 4.*2002, age 1 is 20.*not a percentage"),
        ("landed_fraction", "2002,0.2", "2002,", "line 4.*2002, age 1 is missing"),
        ("discard_weights", "2003,0.5", "2003,NA", "line 5.*2003, age 1 is missing"),
    ],
)
def test_a_bad_cell_is_refused(small, name, old, new, said):
    edit(small.parent / f"{name}.csv", old, new)
    with pytest.raises(muppy.InputError, match=f"{name}.csv, {said}"):
        stock_of(small)


def test_the_weight_of_no_fish_is_that_of_the_nearest_years(small):
    edit(small.parent / "landed_fraction.csv", "2005,0.2", "2005,1")
    edit(small.parent / "discard_weights.csv", "2005,0.5", "2005,0")
    assert stock_of(small).split.discard_weights[-1, 0] == 500


def test_weights_that_miss_the_catch_weights_are_warned_of(small):
    edit(small.parent / "landings_weights.csv", "2001,1,2", "2001,1,4")
    (warning,) = [notice for notice in stock_of(small).warnings if notice.code == "sum-of-products"]
    assert "in 2001 at age 2 they average 2500 g against 1500 g" in warning


@pytest.mark.slow
def test_the_parts_by_hand(small):
    run = small.parent / "run"
    result = muppy.assess(small, out=run, report=True, overrides=["report.stock_code=abc"])
    summary, forecast = result.tables["summary"], result.tables["forecast"]
    assert list(summary)[-6:-2] == PARTS
    assert list(forecast)[-7:-2] == ["catch_cut", *PARTS]
    # Landed: 20·1 + 100·2 + 122 t. Discarded: 80·0.5 + 100·1 + 6 t.
    assert [summary[name][0] for name in PARTS[:2]] == pytest.approx([0.342, 0.146])
    n, f = (
        np.column_stack(list(columns(run / f"{name}.csv").values())[1:])
        for name in ("numbers", "fishing_mortality")
    )
    np.testing.assert_allclose(summary["fbar_landings"], f[:, :2] @ [0.1, 0.25], rtol=1e-5)
    caught = n * f / (f + 0.2) * (1 - np.exp(-f - 0.2))
    np.testing.assert_allclose(forecast["discards"], caught[6:] @ [0.4, 0.5, 0.15] / 1e3, rtol=1e-5)

    root = ElementTree.parse(run / "standard_graphs.xml").getroot()
    first, *_, last = root.findall("Fish_Data")
    tonnes = [float(first.findtext(tag)) for tag in ("Catches", "Landings", "Discards")]
    assert tonnes == pytest.approx([488, 342, 146])
    assert last.find("Landings") is None
    tags = ("ConfidenceIntervalDefinition", "RecruitmentDescription", "ModelName")
    assert [root.findtext(tag) for tag in tags] == ["95%", "Recruitment", "SCA"]
    assert root.find("Assessment_retro-bias") is None
    assert any("Run `muppy retro`" in warning for warning in result.warnings)
    assert "F discards" in (run / "report.html").read_text(encoding="utf-8")


def test_a_stock_without_parts_has_no_such_columns(small):
    summary = muppy.assess(small, overrides=["data.landed_fraction=null"]).tables["summary"]
    assert not set(PARTS) & set(summary)


def test_peels_and_the_closed_loop_cut_and_extend_the_split(small):
    edit(small.parent / "landed_fraction.csv", "2005,0.2", "2005,0.5")
    loaded = load(small, ["forecast.biology_years=3"])
    assert peeled(loaded.settings, loaded.stock, 3)[1].split.landed_fraction.shape == (5, 3)
    settings, room = extended(loaded.settings, loaded.stock, 4)
    seen = Observer(settings, room, None).inputs(8, settings)[1]
    assert seen.split.landed_fraction[:, 0] == pytest.approx([0.2] * 5 + [0.5, 0.3, 0.3])


def test_a_revised_fraction_is_listed(small):
    old = load(small, [])
    edit(small.parent / "landed_fraction.csv", "2001,0.2", "2001,0.3")
    new = load(small, [])
    cells = revised_cells(Update(Run(old.settings, old.stock), Run(new.settings, new.stock)))
    rows = zip(*(cells[name] for name in ("table", "year", "age", "current")), strict=True)
    assert list(rows) == [("landed_fraction", 2001, 1, 0.3)]
