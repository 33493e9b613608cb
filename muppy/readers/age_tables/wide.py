"""A wide table: one quantity, with a row for each year and a column for each age."""

from collections.abc import Sequence

import numpy as np

from muppy.errors import InputError
from muppy.readers.age_tables.age_table import AgeTable, Check
from muppy.readers.age_tables.steps import checked, origin_of, per_effort, years_and_ages
from muppy.readers.effort import is_effort
from muppy.readers.headers import (
    AGE_HEADER,
    is_aside,
    names_years,
)
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.table import (
    Table,
)
from muppy.readers.totals import (
    account_for_column,
    account_for_rows,
    is_summary,
    take_summary_rows,
)
from muppy.settings.problems import Problems, refuse_each


def _year_column(table: Table, labels: list[int]) -> int:
    """Which of a wide table's other columns holds the years. The rest must be known."""
    if not labels:
        raise InputError(f"{table.name}: no column of years. Put one first, headed 'year'.")
    year_column = next((n for n in labels if names_years(table.header[n])), labels[0])

    def is_unknown(n: int) -> bool:
        # Without a header, a first column holds R's row names and an empty one is a margin.
        is_filled = table.header[n] or (n and any(row.cells[n] for row in table.rows))
        return bool(is_filled) and n != year_column and not is_aside(table.header[n])

    def fail(n: int) -> None:
        raise InputError(
            f"{table.name}: column {n + 1} is headed '{table.header[n]}', which is not an age. "
            "Remove or rename it."
        )

    refuse_each(list(filter(is_unknown, labels)), fail)
    return year_column


def _wide_unit(table: Table, names: Sequence[str]) -> str | None:
    units = {table.unit(name) for name in names} - {None} or {table.unit("year")}
    if len(units) > 1:
        listed = " and ".join(sorted(map(str, units)))
        raise InputError(f"{table.name}: its ages are in {listed}. Give all in one unit.")
    return units.pop()


def from_wide(table: Table, quantity: str, check: Check | None) -> AgeTable:
    """The values under the headers that are ages. Totals and notes beside them go in the ledger."""
    for n, header in enumerate(table.header[1:], start=1):
        before = AGE_HEADER.fullmatch(table.header[n - 1])
        if before and header.lower() in ("+gp", "plusgp", "plusgroup", "+"):  # as XSA prints
            table.header[n] = f"{int(before[1]) + 1}+"
    found = {n: m for n, name in enumerate(table.header) if (m := AGE_HEADER.fullmatch(name))}
    labels = [n for n in range(len(table.header)) if n not in found]
    year_column = _year_column(table, labels)
    names = {n: f"age {match[1]}" for n, match in found.items()}
    if len(set(names.values())) < len(names):  # both are read, and must then agree
        names = {n: f"{name} in column {n + 1}" for n, name in names.items()}
    table.positions = {"year": year_column} | {name: n for n, name in names.items()}
    summaries = take_summary_rows(table, [year_column])
    years = years_and_ages(table, list(names.values()))[0]
    account_for_rows(table, summaries, [year_column], list(found), quantity)
    for n in labels:
        if is_summary(table.header[n]):
            account_for_column(table, n, list(found), quantity)
        elif n != year_column and table.header[n] and not is_effort(table.header[n]):
            count = sum(bool(row.cells[n]) for row in table.rows)
            entry = Entry(table.name, table.column_name(n), count, Action.LEFT_OUT, "as no age")
            table.remarks.append(Remark(entry))
    ages = [int(match[1]) for match in found.values()]
    plus_age = next((int(match[1]) for match in found.values() if match[2]), None)
    lines = np.array([table.sheet.line_of(row, n) for n in found for row in table.rows])
    with Problems() as problems:
        columns = np.array([table.numbers(name, problems=problems) for name in names.values()])
        values = per_effort(columns, table, quantity).ravel()
        cells = np.tile(years, len(ages)), np.repeat(ages, len(years)), values, lines, plus_age
        unit = _wide_unit(table, list(names.values()))
        unchecked = AgeTable(table.name, quantity, *cells, True, unit, origin_of(table))
        return checked(unchecked, table, check)
