"""Rows of one year and age that another column tells apart: they are summed or refused."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from muppy.errors import line_name, some
from muppy.readers.age_tables.age_table import AgeTable
from muppy.readers.cells import Row
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.numbers import MISSING
from muppy.readers.table import Table, matches
from muppy.readers.totals import is_summary

# Columns that split a catch into parts. Another, such as 'version', may hold alternatives.
_PARTS = ("fleet", "gear", "metier", "métier", "country", "area", "season", "quarter", "sex")
_ROUNDING = 0.01


def first_of_cell(table: AgeTable) -> tuple[np.ndarray, np.ndarray]:
    """Where each year and age first occurs, and for each value which of those it belongs to."""
    cells = table.years * 1000 + table.ages
    return np.unique(cells, return_index=True, return_inverse=True)[1:]


def _differs(whole: Table, one: Row, other: Row, column: int) -> bool:
    texts = one.cells[column], other.cells[column]
    if texts[0] == texts[1] or all(text.lower() in MISSING for text in texts):
        return False
    return whole.value(one, column) != whole.value(other, column)


def refuse_rows_told_apart(table: AgeTable, whole: Table) -> None:
    """Refuse, as one fault, two rows for a cell that differ in a column besides the values read."""
    first, group = first_of_cell(table)
    read = {n for name, n in whole.positions.items() if name not in ("age", "effort")}
    others = [n for n in range(len(whole.header)) if n not in read]
    for cell in np.flatnonzero(first[group] != np.arange(len(group))):
        # A wide table's values run through its rows once for each age.
        one, other = (whole.rows[n % len(whole)] for n in (first[group[cell]], cell))
        for column in (n for n in others if _differs(whole, one, other, n)):
            name = whole.column_name(column) if whole.header[column] else f"column {column + 1}"
            table.fail(
                table.years[cell],
                table.ages[cell],
                f"is also on {line_name(table.file, table.lines[cell])}, where {name} is "
                f"'{other.cells[column]}' and not '{one.cells[column]}'. Give one row for each: "
                "add the parts up, average them, or keep the one that is meant.",
            )


def _holds_a_total(values: np.ndarray, group: np.ndarray, part: np.ndarray) -> bool:
    """Whether one part is the sum of several others throughout, whatever its name."""
    total, count = np.bincount(group, values)[group], np.bincount(group)[group]
    is_half = abs(2 * values - total) <= _ROUNDING * total
    of_several = (count > 2) & (total > 0)
    return bool(set(part[of_several]) - set(part[~is_half]))


def _part_names(whole: Table, columns: Sequence[int]) -> list[str]:
    return [" ".join(row.cells[n] for n in columns) for row in whole.rows]


def summed_over_parts(table: AgeTable, whole: Table) -> AgeTable:
    """A long table's values, added up over its fleets, areas and the like.

    It is left as it is, and so refused later, if a sum could count a fish twice.

    Raises:
        InputError: If a part is negative, or is missing where another has a value.
    """
    columns = [
        n
        for n, header in enumerate(whole.header)
        if matches(header, "fleet", _PARTS) and len({row.cells[n] for row in whole.rows}) > 1
    ]
    first, group = first_of_cell(table)
    if not columns or len(first) == len(group) or whole.sheet.is_cut:
        return table
    names, part = np.unique(_part_names(whole, columns), return_inverse=True)
    labels = {row.cells[n] for row in whole.rows for n in columns}
    is_known = table.values >= 0
    if (
        len(set(zip(group, part, strict=True))) < len(group)
        or any(not label or is_summary(label) for label in labels)
        or _holds_a_total(np.where(is_known, table.values, 0), group, part)
    ):
        return table
    is_gap = np.isnan(table.values) | (table.values == -1)
    is_whole_gap = np.bincount(group, ~is_gap)[group] == 0
    expected = "a number from 0, as the parts are added up. Write 0 if nothing was caught"
    whole.require(is_known | is_whole_gap, table.quantity, expected)
    cells = " and ".join(map(whole.column_name, columns))
    why = f"into the {table.quantity}, as the sum over {some(names.tolist())}"
    entry = Entry(table.file, cells, len(group), Action.MERGED, why)
    return replace(
        table,
        years=table.years[first],
        ages=table.ages[first],
        values=np.bincount(group, np.where(is_known, table.values, np.nan)),
        lines=table.lines[first],
        origin=table.origin._replace(
            remarks=(*table.origin.remarks, Remark(entry)),
            columns=tuple(
                (header, count)
                for header, count in table.origin.columns
                if whole.header.index(header) not in columns
            ),
        ),
    )
