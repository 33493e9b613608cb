"""A workbook's numbers in cells that are merged over several ages or years."""

import re
from collections.abc import Iterator, Mapping

from muppy.errors import some
from muppy.notices import Code, Notice
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.numbers import looks_numeric

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def _over_values(xml: bytes, rows: Mapping[int, list[str]]) -> Iterator[str]:
    """A title does not count, nor a cell that is only widened over empty columns or rows."""
    from openpyxl.utils import range_boundaries

    filled = {
        n
        for cells in rows.values()
        if sum(map(bool, cells)) > 1
        for n, c in enumerate(cells, 1)
        if c
    }
    for name in map(bytes.decode, _MERGE.findall(xml)):
        left, top, right, bottom = range_boundaries(name)
        cells = rows.get(top, [])
        if sum(map(bool, cells)) > 1 and looks_numeric("".join(cells[left - 1 : left])):
            is_wide = any(left < column <= right for column in filled)
            if is_wide or (bottom > top and any(top < line <= bottom for line in rows)):
                yield name


def merged_numbers(xml: bytes, rows: Mapping[int, list[str]], label: str) -> tuple[Remark, ...]:
    """The warning of such cells, if there are any.

    Args:
        xml: The sheet as the workbook stores it. A read-only openpyxl sheet tells of no merges.
        rows: The cells of each line that holds anything, from column A.
        label: The file and the sheet.
    """
    names = list(_over_values(xml, rows))
    if not names:
        return ()
    why = "as the value of the first of the merged cells alone"
    entry = Entry(label, f"cells {some(names)}", len(names), Action.REINTERPRETED, why)
    text = (
        f"{label}: the cells {some(names)} are merged, and their number is read for the first "
        "alone. Unmerge them, and give each its value, or NA if it is missing."
    )
    return (Remark(entry, Notice(Code.DATA_REINTERPRETED, text, "merged-cells")),)
