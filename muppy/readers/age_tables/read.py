"""From a file to its tables: which layout it has, and so which reader it goes to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from muppy.errors import InputError
from muppy.readers.age_tables.age_table import AgeTable, Check
from muppy.readers.age_tables.long import from_long, identify_long
from muppy.readers.age_tables.wide import from_wide
from muppy.readers.cells import Sheet
from muppy.readers.headers import (
    by_age_alone,
    header_decides,
    is_ages_header,
    is_aside,
    is_long_header,
    is_span,
    is_wide_header,
    with_years_down,
)
from muppy.readers.ledger import Action, Entry, Remark, runs
from muppy.readers.table import (
    YEAR,
    has_unknown_header,
    headed_table,
    matches,
    open_sheet,
    positional_table,
)
from muppy.schema.base import Source


def read_age_tables(
    source: Source,
    quantities: Sequence[str],
    needed: int = 1,
    by_position: bool = False,
    check: Check | None = None,
    years: range | None = None,
    sums_parts: bool = False,
) -> dict[str, AgeTable]:
    """Read quantities by year and age, from a table in any of the layouts.

    Args:
        source: The file, sheet or data frame.
        quantities: Their names, as in `QUANTITIES`. A file without a header has year, age and then
            these, in order.
        needed: How many of them, from the first, the file must have.
        by_position: Whether to read columns by their order even under a header, as Muppet does.
        check: Run on each table, so that its faults come together with those of the cells.
        years: The years that a single row by age stands for. Without them such a row is refused.
        sums_parts: Whether a long table's rows of fleets, areas and the like are added up.

    Returns:
        A table for each of the quantities that the file has, by name.

    Raises:
        InputError: Listing the faults of the header or the cells, each with its line.
    """
    sheet = with_years_down(open_sheet(source, by_age=True))
    if not by_position and (alone := by_age_alone(sheet)):
        return {quantities[0]: _for_all_years(alone, source, quantities[0], years, check)}
    by_position = by_position and not header_decides(sheet, ["year", "age", *quantities])

    def is_header(cells: list[str]) -> bool:
        by_year_alone = (
            1 < len(cells) < (np.inf if source.column or any(map(is_aside, cells)) else 5)
            and any(matches(cell, "year", YEAR) for cell in cells)
            and sum(map(bool, cells)) > 1
        )
        return is_long_header(cells) or is_wide_header(cells) or by_year_alone

    table = None if by_position else headed_table(sheet, source, is_header)
    if table is None:
        if not by_position and has_unknown_header(sheet):
            raise InputError(
                f"{sheet.name}: the header names no year and age. Expected year, age, "
                f"{', '.join(quantities[: max(needed, 1)])}; or year and one column an age."
            )
        table = positional_table(sheet, source, ["year", "age", *quantities], 2 + max(needed, 1))
    elif is_wide_header(table.header):
        if needed != 1:
            raise InputError(
                f"{sheet.name}: a table with one column an age holds one quantity, but "
                f"{', '.join(quantities[: needed or None])} are read from it. Use a long table."
            )
        return {quantities[0]: from_wide(table, quantities[0], check)}
    else:
        identify_long(table, source, quantities, needed)
    found = [quantity for quantity in quantities if quantity in table]
    return from_long(table, found, check, sums_parts=sums_parts)


def _for_all_years(
    sheet: Sheet, source: Source, quantity: str, years: range | None, check: Check | None
) -> AgeTable:
    table = headed_table(sheet, source, is_ages_header)
    if years is None or table is None:
        raise InputError(
            f"{sheet.name}: the header names no year, but {quantity} is needed by "
            "year. Add a column 'year'. One row by age serves only maturity, weights, M "
            "and other shares, each named under 'data'."
        )
    table.header.append("year")
    table.rows = [row._replace(cells=[*row.cells, str(years[0])]) for row in table.rows]
    identify_long(table, source, [quantity], 1)
    row = from_long(table, [quantity], check, for_all_years=True)[quantity]
    needed = years
    if is_span(label := row.origin.column):
        years = range(max(years.start, int(label[:4])), min(years.stop, int(label[-4:]) + 1))
        if not years:
            raise InputError(f"{sheet.name}: {label} has none of the model's years. Correct it.")
    why = f"as the {quantity} of every year, {runs(years)}"
    entry = Entry(table.name, f"ages {runs(row.ages)}", len(row.ages), Action.REINTERPRETED, why)
    return replace(
        row,
        years=np.repeat(years, len(row.ages)),
        ages=np.tile(row.ages, len(years)),
        values=np.tile(row.values, len(years)),
        lines=np.tile(row.lines, len(years)),
        origin=row.origin._replace(
            remarks=(*row.origin.remarks, Remark(entry)), for_all_years=years == needed
        ),
    )


def read_age_table(source: Source, quantity: str, by_position: bool = False) -> AgeTable:
    """Read one quantity by year and age. `read_age_tables` describes the arguments and errors."""
    return read_age_tables(source, [quantity], 1, by_position)[quantity]


def read_year_table(
    source: Source, quantity: str, by_position: bool = False, check: Check | None = None
) -> AgeTable:
    """Read one quantity by year, such as the landings.

    Args:
        source: The file, sheet or data frame.
        quantity: Its name, as in `QUANTITIES`.
        by_position: Whether to take the first two columns even under a header, as Muppet does.
        check: Run on the table, so that its faults come together with those of the cells.

    Returns:
        A table whose only age is 0.

    Raises:
        InputError: Listing the faults of the header or the cells, each with its line.
    """
    sheet = open_sheet(source, by_age=True)
    table = None
    if not by_position or header_decides(sheet, ["year", quantity]):
        table = headed_table(
            sheet, source, lambda cells: any(matches(cell, "year", YEAR) for cell in cells)
        )
    if table is None:
        table = positional_table(sheet, source, ["year", quantity], 2)
    else:
        identify_long(table, source, [quantity], 1)
    return from_long(table, [quantity], check)[quantity]
