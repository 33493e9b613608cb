"""A number in a cell that is merged over several ages or years is warned of."""

import openpyxl
import pytest
from small_stock import CATCH, FIRST

import muppy


def warnings(small, merged):
    book = openpyxl.Workbook()
    for row in (["Catch at age"], ["year", *range(1, 7)]):
        book.active.append(row)
    for row, values in enumerate(CATCH.tolist()):
        book.active.append([FIRST + row, *values])
    book.active.merge_cells(merged)
    book.save(small.parent / "c.xlsx")
    found = muppy.check(small, overrides=[f"data.catch={small.parent}/c.xlsx"]).warnings
    return [notice for notice in found if notice.subject == "merged-cells"]


@pytest.mark.parametrize("merged", ["F5:G5", "B4:B5", "C6:D7"])
def test_a_number_over_several_cells(small, merged):
    (warning,) = warnings(small, merged)
    assert merged in warning
    assert warning.can_change_advice


@pytest.mark.parametrize("merged", ["A1:G1", "G5:H5"])
def test_a_title_or_a_widened_cell_passes(small, merged):
    assert not warnings(small, merged)
