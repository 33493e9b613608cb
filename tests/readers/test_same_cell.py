"""No row is dropped as a repeat if any column tells it apart."""

import numpy as np
import pytest
from small_stock import CATCH, FIRST

import muppy
from muppy.formats.documents import read_inputs
from muppy.readers.age_tables import read_age_table
from muppy.schema.base import Source


def by_part(small, column, shares):
    rows = [
        f"{FIRST + row},{age + 1},{name},{share * value}\n"
        for (row, age), value in np.ndenumerate(CATCH)
        for name, share in shares.items()
    ]
    (small.parent / "parts.csv").write_text(f"year,age,{column},catch\n" + "".join(rows))
    return read_inputs(small, [f"data.catch={small.parent}/parts.csv"])


@pytest.mark.parametrize(
    ("column", "shares"),
    [("fleet", {"a": 0.5, "b": 0.5}), ("Quarter", {1: 0.1, 2: 0.2, 3: 0.3, 4: 0.4})],
)
def test_the_catch_is_summed_over_its_parts(small, column, shares):
    inputs = by_part(small, column, shares)
    assert inputs.stock.catch == pytest.approx(CATCH)
    assert [entry.action for entry in inputs.ledger if column in entry.cells] == ["merged"]


@pytest.mark.parametrize(
    ("column", "shares"),
    [
        ("version", {"old": 1, "new": 1}),
        ("fleet", {"a": 1, "Total": 1}),
        ("fleet", {"a": 0.3, "b": 0.7, "international": 1}),
    ],
)
def test_a_sum_that_could_be_wrong_is_refused_as_one_fault(small, column, shares):
    with pytest.raises(
        muppy.InputError, match=f"^[^\\n]*line 2: .* line 3, where column '{column}'"
    ):
        by_part(small, column, shares)


@pytest.mark.parametrize(
    "text",
    [
        "year,age,area,index\n2000,1,north,5\n2000,1,south,5\n",
        "year,age,index,cv\n2000,1,5,0.1\n2000,1,5,0.2\n",
        "year,1,2,note\n2000,5,6,spring\n2000,5,6,autumn\n",
        "year,age,index\n2000,3,5\n2000,3+,5\n",
    ],
)
def test_equal_values_of_other_tables_are_refused(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(muppy.InputError, match="is also on line 3"):
        read_age_table(Source(file=str(tmp_path / "t.csv")), "index")


def test_a_row_that_nothing_tells_apart_is_a_repeat(tmp_path):
    (tmp_path / "t.csv").write_text("year,age,index,cv\n2000,1,5,0.1\n2000,1,5.0,0.10\n")
    table = read_age_table(Source(file=str(tmp_path / "t.csv")), "index")
    assert (table.values.tolist(), table.origin.repeats) == ([5], 1)


@pytest.mark.parametrize("share", [np.nan, -0.1])
def test_no_part_hides_a_gap_or_a_negative_value(small, share):
    with pytest.raises(muppy.InputError, match=r"line 3: catch is .* Write 0 if nothing"):
        by_part(small, "fleet", {"a": 1, "b": share})
