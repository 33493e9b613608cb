"""Values by year and age, from a long table or from a table with one column an age."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, NoReturn

import numpy as np

from muppy.errors import InputError, nearest, place
from muppy.readers.headers import (
    AGE_HEADER,
    QUANTITIES,
    header_decides,
    is_logged,
    is_long_header,
    is_wide_header,
    names_years,
    with_years_down,
)
from muppy.readers.numbers import looks_numeric
from muppy.readers.table import (
    AGE,
    YEAR,
    Table,
    has_unknown_header,
    headed_table,
    matches,
    open_sheet,
    positional_table,
)
from muppy.settings.base import Source

_NO_AGE = 0
NOT_NEGATIVE = "It cannot be negative; write -1 or NA if it is missing."


class Origin(NamedTuple):
    """What else a table's file holds."""

    column: str = ""  # the table's own header, in a long table
    columns: tuple[tuple[str, int], ...] = ()  # each header of values, with its count of numbers
    repeats: int = 0
    rows_after_end: int = 0


@dataclass(frozen=True)
class AgeTable:
    """One quantity's cells, each field (cells,), with at most one for a year and age."""

    file: str
    quantity: str
    years: np.ndarray
    ages: np.ndarray
    values: np.ndarray  # NaN where missing
    lines: np.ndarray  # 0 for a cell that was filled in
    plus_age: int | None = None  # the age written as "12+"
    has_ages: bool = True
    unit: str | None = None  # as its header has it
    origin: Origin = field(default_factory=Origin)

    def grid(self, years: Sequence[int], ages: Sequence[int], absent: float = np.nan) -> np.ndarray:
        """The values (years, ages) on consecutive years and ages."""
        grid = np.full((len(years), len(ages)), absent)
        inside = self.within(years, ages)
        if inside.any():
            grid[self.years[inside] - years[0], self.ages[inside] - ages[0]] = self.values[inside]
        return grid

    def within(self, years: Sequence[int], ages: Sequence[int]) -> np.ndarray:
        """Which cells lie on these years and ages."""
        return np.isin(self.years, years) & np.isin(self.ages, ages)

    def fail(self, year: int, age: int, problem: str) -> NoReturn:
        """Refuse the table because of one cell, which may be absent."""
        in_year = self.years == year
        lines = self.lines[in_year & (self.ages == age)].tolist() or self.lines[in_year].tolist()
        cell = f"{year}, age {age}" if self.has_ages else year
        where = place(self.file, lines[0] if lines else None)
        raise InputError(f"{where}: {self.quantity} for {cell} {problem}")

    def require(self, holds: np.ndarray, expected: str) -> None:
        """Refuse the first cell that has a value and breaks a condition."""
        for cell in np.flatnonzero(~holds & ~np.isnan(self.values))[:1]:
            self.fail(self.years[cell], self.ages[cell], f"is {self.values[cell]:g}. {expected}")


def read_age_tables(
    source: Source, quantities: Sequence[str], needed: int = 1, by_position: bool = False
) -> dict[str, AgeTable]:
    """The first `needed` of these quantities, and those of the rest that the file has.

    A file without a header, or any file if `by_position`, has year, age and then the quantities.
    """
    sheet = with_years_down(open_sheet(source))
    by_position = by_position and not header_decides(sheet, ["year", "age", *quantities])

    def is_header(cells: list[str]) -> bool:
        by_year_alone = (
            1 < len(cells) < (np.inf if source.column else 5)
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
        return {quantities[0]: _from_wide(table, quantities[0])}
    else:
        identify_long(table, source, quantities, needed)
    return from_long(table, [quantity for quantity in quantities if quantity in table])


def read_age_table(source: Source, quantity: str, by_position: bool = False) -> AgeTable:
    """One quantity by year and age."""
    return read_age_tables(source, [quantity], 1, by_position)[quantity]


def read_year_table(source: Source, quantity: str, by_position: bool = False) -> AgeTable:
    """One quantity by year, as a table whose only age is 0."""
    sheet = open_sheet(source)
    table = None
    if not by_position or header_decides(sheet, ["year", quantity]):
        table = headed_table(
            sheet, source, lambda cells: any(matches(cell, "year", YEAR) for cell in cells)
        )
    if table is None:
        table = positional_table(sheet, source, ["year", quantity], 2)
    else:
        identify_long(table, source, [quantity], 1)
    return from_long(table, [quantity])[quantity]


def identify_long(table: Table, source: Source, quantities: Sequence[str], needed: int) -> None:
    """Find the columns of a long table."""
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
    others = [name for name in table.unused if name.lower() in ("data", "value")] or table.unused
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


def _years(table: Table) -> np.ndarray:
    """The year column, after dropping the rows from a year of 9999, which ends a table."""
    written = table.texts("year")
    if "9999" in written[1:]:
        end = written.index("9999", 1)
        table.rows, table.rows_after_end = table.rows[:end], len(table) - end - 1
    return table.years()


def _values(table: Table, quantity: str) -> np.ndarray:
    values, header = table.numbers(quantity), table.header[table.positions[quantity]]
    return np.exp(np.minimum(values, 100)) if is_logged(header) else values


def from_long(table: Table, quantities: Sequence[str]) -> dict[str, AgeTable]:
    """These quantities of a long table whose columns have been found."""
    years, has_ages = _years(table), "age" in table
    ages, plus_age = np.full(len(table), _NO_AGE), None
    if has_ages:
        ages = table.integers("age", suffix="+")
        table.require(
            (ages >= 0) & (ages <= 200),
            "age",
            "an age from 0 to 200. Are year and age in this order?",
        )
        marked = [
            age for age, text in zip(ages, table.texts("age"), strict=True) if text[-1] == "+"
        ]
        plus_age = int(min(marked)) if marked else None
    lines, keys = (
        np.array(table.lines),
        [table.positions.get(key) for key in ("year", "age", "iter", "fleet")],
    )
    columns = tuple(
        (header, sum(looks_numeric(row.cells[n]) for row in table.rows))
        for n, header in enumerate(table.header)
        if header and n not in keys
    )
    return {
        name: _checked(
            AgeTable(
                table.name,
                name,
                years,
                ages,
                _values(table, name),
                lines,
                plus_age,
                has_ages,
                table.unit(name),
                Origin(table.header[table.positions[name]], columns, 0, table.rows_after_end),
            )
        )
        for name in quantities
    }


def _from_wide(table: Table, quantity: str) -> AgeTable:
    before = AGE_HEADER.fullmatch(table.header[-2]) if len(table.header) > 1 else None
    if before and table.header[-1].lower() in ("+gp", "plusgp", "plusgroup", "+"):  # as XSA prints
        table.header[-1] = f"{int(before[1]) + 1}+"
    found = {n: m for n, name in enumerate(table.header) if (m := AGE_HEADER.fullmatch(name))}
    labels = [n for n in range(len(table.header)) if n not in found]
    if not labels:
        raise InputError(f"{table.name}: no column of years. Put one first, headed 'year'.")
    year_column = next((n for n in labels if names_years(table.header[n])), labels[0])
    for n in labels:
        # Without a header, a first column holds R's row names and an empty one is a margin.
        if n != year_column and (
            table.header[n] or (n and any(row.cells[n] for row in table.rows))
        ):
            raise InputError(
                f"{table.name}: column {n + 1} is headed '{table.header[n]}', which is not an age. "
                "Remove or rename it."
            )
    table.positions = {"year": year_column}
    years = _years(table)
    columns = []
    for n, match in found.items():
        table.positions[f"age {match[1]}"] = n
        columns.append(table.numbers(f"age {match[1]}"))
    ages = [int(match[1]) for match in found.values()]
    plus_age = next((int(match[1]) for match in found.values() if match[2]), None)
    cells = np.tile(years, len(ages)), np.repeat(ages, len(years)), np.concatenate(columns)
    lines, origin = np.tile(table.lines, len(ages)), Origin(rows_after_end=table.rows_after_end)
    return _checked(AgeTable(table.name, quantity, *cells, lines, plus_age, origin=origin))


def _checked(table: AgeTable) -> AgeTable:
    """The table with -1 as missing and repeats merged; two values for one cell are refused."""
    values = np.where(table.values == -1, np.nan, table.values)
    _, first, group = np.unique(
        table.years * 1000 + table.ages, return_index=True, return_inverse=True
    )
    twin = first[group]
    same = (values == values[twin]) | (np.isnan(values) & np.isnan(values[twin]))
    for cell in np.flatnonzero(~same)[:1]:
        problem = (
            f"is {values[twin[cell]]:g} here and {values[cell]:g} on line {table.lines[cell]}."
        )
        table.fail(table.years[cell], table.ages[cell], f"{problem} Keep one of them.")
    return replace(
        table,
        years=table.years[first],
        ages=table.ages[first],
        values=values[first],
        lines=table.lines[first],
        origin=table.origin._replace(repeats=len(values) - len(first)),
    )
