"""The steps that reading a long table and a wide one have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from muppy.errors import InputError, line_name
from muppy.readers.age_tables.age_table import AgeTable, Check, TableOrigin
from muppy.readers.age_tables.same_cell import first_of_cell, refuse_rows_told_apart
from muppy.readers.cells import MOST_ROWS
from muppy.readers.effort import divisor
from muppy.readers.table import (
    Table,
)
from muppy.settings.problems import Problems, refuse_each

_NO_AGE = 0


def _years(table: Table) -> np.ndarray:
    """The year column, after dropping the rows from a year of 9999, which ends a table."""
    written = table.texts("year")
    if "9999" in written[1:]:
        end = written.index("9999", 1)
        table.rows, table.rows_after_end = table.rows[:end], len(table) - end - 1
    return table.years()


def _ages(table: Table) -> tuple[np.ndarray, int | None]:
    """The age column, and the age that is marked as a plus group."""
    if "age" not in table:
        return np.full(len(table), _NO_AGE), None
    ages = table.integers("age", suffix="+")
    expected = "an age from 0 to 200. Are year and age in this order?"
    table.require((ages >= 0) & (ages <= 200), "age", expected)
    marked = [age for age, text in zip(ages, table.texts("age"), strict=True) if text[-1] == "+"]
    return ages, int(min(marked)) if marked else None


def years_and_ages(
    table: Table, columns: Sequence[str]
) -> tuple[np.ndarray, np.ndarray, int | None]:
    """Years, ages and plus age. If they are at fault, so may be the cells of these columns."""
    with Problems() as problems:
        with problems.apart():
            years = _years(table)
        with problems.apart():
            ages, plus_age = _ages(table)
        for column in columns if problems.faults else ():
            table.numbers(column, problems=problems)
    return years, ages, plus_age


def per_effort(values: np.ndarray, table: Table, quantity: str) -> np.ndarray:
    """Values (..., rows), of which a negative one keeps its meaning."""
    return np.where(values < 0, values, values / divisor(table, quantity))


def origin_of(table: Table) -> TableOrigin:
    """What a table's file holds besides values, as far as it has been read."""
    return TableOrigin(
        rows_after_end=table.rows_after_end, remarks=tuple(table.remarks), title=table.title
    )


def checked(table: AgeTable, whole: Table, check: Check | None) -> AgeTable:
    """The table with -1 as missing and repeats merged; two values for one cell are refused."""
    values = np.where(table.values == -1, np.nan, table.values)
    first, group = first_of_cell(table)
    twin = first[group]
    same = (values == values[twin]) | (np.isnan(values) & np.isnan(values[twin]))

    def fail(cell: int) -> None:
        other = line_name(table.file, table.lines[cell])
        problem = f"is {values[twin[cell]]:g} here and {values[cell]:g} on {other}."
        table.fail(table.years[cell], table.ages[cell], f"{problem} Keep one of them.")

    if whole.sheet.is_cut:
        for cell in sorted(np.flatnonzero(twin != np.arange(len(twin))), key=table.lines.item)[:1]:
            fail(int(cell))
        raise InputError(f"{table.file}: over {MOST_ROWS} rows. Give one for each year and age.")
    refuse_rows_told_apart(table, whole)
    merged = replace(
        table,
        years=table.years[first],
        ages=table.ages[first],
        values=values[first],
        lines=table.lines[first],
        origin=table.origin._replace(repeats=len(values) - len(first)),
    )
    with Problems() as problems:
        with problems.apart():
            refuse_each(np.flatnonzero(~same), fail)
        if check:
            check(merged)
    return merged
