"""A long table: a row for each year and age, and a column for each quantity."""

from collections.abc import Sequence

import numpy as np

from muppy.errors import InputError, nearest
from muppy.readers.age_tables.age_table import AgeTable, Check
from muppy.readers.age_tables.same_cell import summed_over_parts
from muppy.readers.age_tables.steps import checked, origin_of, per_effort, years_and_ages
from muppy.readers.effort import is_effort
from muppy.readers.headers import (
    QUANTITIES,
    is_aside,
    is_logged,
)
from muppy.readers.numbers import looks_numeric
from muppy.readers.table import (
    AGE,
    YEAR,
    Table,
    matches,
)
from muppy.readers.totals import (
    account_for_rows,
    check_total_of_columns,
    is_total,
    take_summary_rows,
)
from muppy.schema.base import Source
from muppy.settings.problems import Problems


def identify_long(table: Table, source: Source, quantities: Sequence[str], needed: int) -> None:
    """Find the columns of a long table, and note them in its `positions`.

    Args:
        table: As `headed_table` gives it.
        source: Its `column`, if set, is that of the first quantity.
        quantities: The names to look for, besides year and age.
        needed: How many of them, from the first, the table must have.

    Raises:
        InputError: If a needed column is absent, or two headers mean the same.
    """
    table.identify({"year": YEAR, "age": AGE, **{q: QUANTITIES.get(q, ()) for q in quantities}})
    first = quantities[0]
    if source.column is not None:
        table.positions.pop(first, None)
        table.identify({source.column: ()})
        if source.column not in table:
            raise InputError(
                f"{table.name}: no column '{source.column}'. {nearest(source.column, table.header)}"
            )
        table.positions[first] = table.positions[source.column]
    # FLR's data frames have columns of labels beside the one called data.
    others = (
        [name for name in table.unused if name.lower() in ("data", "value")]
        or [name for name in table.unused if is_total(name)]
        or [name for name in table.unused if not is_aside(name)]
        or table.unused
    )
    if needed and first not in table and len(others) == 1:
        # The only column of values is the one meant, unless its name says that it is not.
        header = others[0]
        meanings = {name for name, words in QUANTITIES.items() if matches(header, name, words)}
        if not meanings or all("weight" in name for name in (first, *meanings)):
            table.positions[first] = table.header.index(header)
    table.need("year")
    table.need(
        *quantities[:needed],
        hint=", or name that: {file: ..., column: ...}" if needed == 1 else "",
    )


def _values(table: Table, quantity: str, problems: Problems) -> np.ndarray:
    values = table.numbers(quantity, problems=problems)
    is_log = is_logged(table.header[table.positions[quantity]])
    return np.exp(np.minimum(values, 100)) if is_log else values


def from_long(
    table: Table,
    quantities: Sequence[str],
    check: Check | None = None,
    for_all_years: bool = False,
    sums_parts: bool = False,
) -> dict[str, AgeTable]:
    """Take quantities from a long table whose columns have been found.

    Args:
        table: Its rows of totals are taken out, checked, and noted in its remarks.
        quantities: Names among its `positions`. Only the first can be divided by effort.
        check: Run on each result, so that its faults come together with those of the cells.
        for_all_years: Whether the table is one row by age, so that messages name no year.
        sums_parts: Whether the rows of fleets, areas and the like are added up.

    Returns:
        A table for each quantity, by name.

    Raises:
        InputError: Listing cells that are no numbers, and years and ages that have two values.
    """
    keys = [table.positions[key] for key in ("year", "age", "iter", "fleet") if key in table]
    summaries = take_summary_rows(table, keys)
    years, ages, plus_age = years_and_ages(table, quantities)
    others = [n for n, header in enumerate(table.header) if header and n not in keys]
    columns = tuple(
        (table.header[n], sum(looks_numeric(row.cells[n]) for row in table.rows))
        for n in others
        if not is_effort(table.header[n])
    )
    tables = {}
    with Problems() as problems:
        for name in quantities:
            values, n = _values(table, name, problems), table.positions[name]
            if name == quantities[0]:
                values = per_effort(values, table, name)
            account_for_rows(table, summaries, keys, [n], name)
            if is_total(table.header[n]):
                check_total_of_columns(table, n, others, name)
            lines = np.array([table.sheet.line_of(row, n) for row in table.rows])
            origin = origin_of(table)._replace(
                column=table.header[n], columns=columns, for_all_years=for_all_years
            )
            cells = years, ages, values, lines, plus_age, "age" in table, table.unit(name)
            unchecked = AgeTable(table.name, name, *cells, origin)
            if sums_parts:
                unchecked = summed_over_parts(unchecked, table)
            with problems.apart():
                tables[name] = checked(unchecked, table, check)
    return tables
