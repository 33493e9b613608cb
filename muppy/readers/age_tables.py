"""Values by year and age, from a long table or from a table with one column an age."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile, zip_longest
from typing import NoReturn

import numpy as np

from muppy.errors import InputError, nearest, place
from muppy.readers.cells import WHITESPACE, Row, Sheet
from muppy.readers.table import (
    AGE,
    YEAR,
    Names,
    Table,
    has_unknown_header,
    headed_table,
    is_data,
    matches,
    open_sheet,
    positional_table,
    trimmed,
)
from muppy.settings.base import Source

QUANTITIES: Names = {
    "catch": ("cno", "cn", "oc", "canum", "catch_numbers", "catch_number", "catch_n", "obscno"),
    "catch_weights": ("catch_weight", "cwt", "cwts", "cw", "weca", "catch_wt"),
    "stock_weights": ("stock_weight", "swt", "swts", "sw", "west", "stock_wt"),
    "maturity": ("mat", "mo", "matprop", "mature", "stock_maturity", "proportion_mature"),
    "ssb_weights": ("ssb_weight", "ssbwt", "ssbwts", "ssbw", "ssb_wt"),
    "natural_mortality": ("m", "nm", "natmor"),
    "f_before_spawning": ("pf", "propf", "fprop"),
    "m_before_spawning": ("pm", "propm", "mprop"),
    "index": ("ind", "fj", "survey", "indices", "abundance"),
    "cv": ("sampling_cv",),
    "weight": ("weights", "wt", "mean_weight", "survey_weight"),
    "survey_weights": (
        "survey_weight",
        "stock_weight",
        "stock_weights",
        "swt",
        "swts",
        "sw",
        "west",
    ),
    "landings": ("total_catch", "yield", "tonnes", "caton", "catch"),
}
_AGE_HEADER = re.compile(
    r"(?:x|a|age[ _.]?)?(\d{1,3})(?:\.0)?\s*(\+|\.|plus|_plus)?", re.IGNORECASE
)
_YEAR_HEADER = re.compile(r"[xXyY]?[12][0-9]{3}")
_LINES_OF_TITLE = 10
_NO_AGE = 0
NOT_NEGATIVE = "It cannot be negative; write -1 or NA if it is missing."


@dataclass(frozen=True)
class AgeTable:
    """One quantity's cells, each field (cells,), with at most one for a year and age."""

    file: str
    quantity: str
    years: np.ndarray
    ages: np.ndarray
    values: np.ndarray  # NaN where missing
    lines: np.ndarray
    plus_age: int | None = None  # the age written as "12+"
    has_ages: bool = True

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


def _is_long_header(cells: list[str]) -> bool:
    return any(matches(cell, "year", YEAR) for cell in cells) and any(
        matches(cell, "age", AGE) for cell in cells
    )


def _is_wide_header(cells: list[str]) -> bool:
    named = [cell for cell in cells if cell]
    labels = [cell for cell in named if not _AGE_HEADER.fullmatch(cell)]
    ages = [int(found[1]) for cell in named if (found := _AGE_HEADER.fullmatch(cell))]
    if any(map(_names_years, labels)):
        return bool(ages) and 2 * len(labels) <= len(named) + 1
    return len(ages) > 1 and len(labels) <= 1 and ages == list(range(ages[0], ages[0] + len(ages)))


def _names_years(cell: str) -> bool:
    return any(matches(word, "year", YEAR) for word in re.split(r"[/\\ ]", cell))


def _with_years_down(sheet: Sheet) -> Sheet:
    """The sheet, turned round if it has a column for each year and a row for each age."""
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    for number, header in enumerate(rows[:_LINES_OF_TITLE]):
        years = list(takewhile(_YEAR_HEADER.fullmatch, header.cells[::-1]))[::-1]
        if len(years) < 3 or len(header.cells) > len(years) + 1:
            continue
        body, first = rows[number + 1 :], int(years[0][-4:])
        if [int(year[-4:]) for year in years] != list(range(first, first + len(years))):
            break
        for row in body:
            is_short = len(row.cells) <= len(years) and sheet.delimiter == WHITESPACE
            if (
                is_short
                or len(row.cells) > len(years) + 1
                or not _AGE_HEADER.fullmatch(row.cells[0])
            ):
                raise InputError(
                    f"{place(sheet.name, row.line)}: expected an age and a value for each of "
                    f"{len(years)} years. Write NA for a missing value."
                )
        columns = zip_longest(
            ["year", *(y[-4:] for y in years)], *(r.cells for r in body), fillvalue=""
        )
        return sheet._replace(rows=[Row(header.line, list(cells)) for cells in columns])
    return sheet


def _header_decides(sheet: Sheet, columns: Sequence[str]) -> bool:
    """Whether a Muppet file's header names these columns, in a form that Muppet could not read.

    Muppet goes by position, so a commented header of the right shape is only a comment.
    """
    names = {**QUANTITIES, "year": YEAR, "age": AGE}
    for row in takewhile(lambda row: not is_data(row), sheet.rows):
        cells = trimmed(row.cells)
        if all(any(matches(cell, name, names.get(name, ())) for cell in cells) for name in columns):
            return not (row.is_comment and len(cells) == len(columns) and _names_years(cells[0]))
    return False


def read_age_tables(
    source: Source, quantities: Sequence[str], needed: int = 1, by_position: bool = False
) -> dict[str, AgeTable]:
    """The first `needed` of these quantities, and those of the rest that the file has.

    A file without a header, or any file if `by_position`, has year, age and then the quantities.
    """
    sheet = _with_years_down(open_sheet(source))
    by_position = by_position and not _header_decides(sheet, ["year", "age", *quantities])

    def is_header(cells: list[str]) -> bool:
        by_year_alone = (
            1 < len(cells) < (np.inf if source.column else 5)
            and any(matches(cell, "year", YEAR) for cell in cells)
            and sum(map(bool, cells)) > 1
        )
        return _is_long_header(cells) or _is_wide_header(cells) or by_year_alone

    table = None if by_position else headed_table(sheet, source, is_header)
    if table is None:
        if not by_position and has_unknown_header(sheet):
            raise InputError(
                f"{sheet.name}: the header names no year and age. Expected year, age, "
                f"{', '.join(quantities[: max(needed, 1)])}; or year and one column an age."
            )
        table = positional_table(sheet, source, ["year", "age", *quantities], 2 + max(needed, 1))
    elif _is_wide_header(table.header):
        if needed != 1:
            raise InputError(
                f"{sheet.name}: a table with one column an age holds one quantity, but "
                f"{', '.join(quantities[: needed or None])} are read from it. Use a long table."
            )
        return {quantities[0]: _from_wide(table, quantities[0])}
    else:
        _identify_long(table, source, quantities, needed)
    return _from_long(table, [quantity for quantity in quantities if quantity in table])


def read_age_table(source: Source, quantity: str, by_position: bool = False) -> AgeTable:
    """One quantity by year and age."""
    return read_age_tables(source, [quantity], 1, by_position)[quantity]


def read_year_table(source: Source, quantity: str, by_position: bool = False) -> AgeTable:
    """One quantity by year, as a table whose only age is 0."""
    sheet = open_sheet(source)
    table = None
    if not by_position or _header_decides(sheet, ["year", quantity]):
        table = headed_table(
            sheet, source, lambda cells: any(matches(cell, "year", YEAR) for cell in cells)
        )
    if table is None:
        table = positional_table(sheet, source, ["year", quantity], 2)
    else:
        _identify_long(table, source, [quantity], 1)
    return _from_long(table, [quantity])[quantity]


def _identify_long(table: Table, source: Source, quantities: Sequence[str], needed: int) -> None:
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
    others = [
        n for n, name in enumerate(table.header) if name and n not in table.positions.values()
    ]
    if needed and first not in table and len(others) == 1:
        # The only column of values is the one meant, unless its name says that it is not.
        header = table.header[others[0]]
        meanings = {name for name, words in QUANTITIES.items() if matches(header, name, words)}
        if not meanings or all("weight" in name for name in (first, *meanings)):
            table.positions[first] = others[0]
    table.need("year", *quantities[:needed])


def _years(table: Table) -> np.ndarray:
    """The year column, after dropping the rows from a year of 9999, which ends a table."""
    written = table.texts("year")
    if "9999" in written[1:]:
        table.rows = table.rows[: written.index("9999", 1)]
    years = table.integers("year")
    table.require((years >= 0) & (years < 9999), "year", "a calendar year")
    return years


def _from_long(table: Table, quantities: Sequence[str]) -> dict[str, AgeTable]:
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
    lines = np.array(table.lines)
    return {
        name: _checked(
            AgeTable(table.name, name, years, ages, table.numbers(name), lines, plus_age, has_ages)
        )
        for name in quantities
    }


def _from_wide(table: Table, quantity: str) -> AgeTable:
    found = {n: m for n, name in enumerate(table.header) if (m := _AGE_HEADER.fullmatch(name))}
    labels = [n for n in range(len(table.header)) if n not in found]
    if not labels:
        raise InputError(f"{table.name}: no column of years. Put one first, headed 'year'.")
    year_column = next((n for n in labels if _names_years(table.header[n])), labels[0])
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
    return _checked(
        AgeTable(table.name, quantity, *cells, np.tile(table.lines, len(ages)), plus_age)
    )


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
    )
