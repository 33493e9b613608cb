"""Values by year and age, from a long table or from a table with one column an age."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, NoReturn

import numpy as np

from muppy.errors import InputError, line_name, nearest, place
from muppy.readers.cells import MOST_ROWS, Sheet
from muppy.readers.effort import divisor, is_effort
from muppy.readers.headers import (
    AGE_HEADER,
    QUANTITIES,
    by_age_alone,
    header_decides,
    is_ages_header,
    is_aside,
    is_logged,
    is_long_header,
    is_span,
    is_wide_header,
    names_years,
    with_years_down,
)
from muppy.readers.ledger import Action, Entry, Remark, runs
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
from muppy.readers.totals import (
    account_for_column,
    account_for_rows,
    check_total_of_columns,
    is_summary,
    is_total,
    take_summary_rows,
)
from muppy.schema.base import Source
from muppy.settings.problems import Problems, refuse_each

_NO_AGE = 0
NOT_NEGATIVE = "It cannot be negative; write -1 or NA if it is missing."


class Origin(NamedTuple):
    """What else a table's file holds."""

    column: str = ""  # the table's own header, in a long table
    columns: tuple[tuple[str, int], ...] = ()  # each header of values, with its count of numbers
    repeats: int = 0
    rows_after_end: int = 0
    remarks: tuple[Remark, ...] = ()
    title: str = ""
    for_all_years: bool = False  # whether one row by age stands for each year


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
        """Which cells lie on these consecutive years and ages."""
        if not (len(years) and len(ages)):
            return np.zeros(len(self.years), bool)
        in_years = (self.years >= years[0]) & (self.years <= years[-1])
        return np.asarray(in_years & (self.ages >= ages[0]) & (self.ages <= ages[-1]))

    def fail(self, year: int, age: int, problem: str) -> NoReturn:
        """Refuse the table because of one cell, which may be absent."""
        in_year = self.years == year
        lines = self.lines[in_year & (self.ages == age)].tolist() or self.lines[in_year].tolist()
        cell = f"{year}, age {age}" if self.has_ages else year
        cell = f"age {age}" if self.origin.for_all_years else cell
        where = place(self.file, lines[0] if lines else None)
        raise InputError(f"{where}: {self.quantity} for {cell} {problem}")

    def require(self, holds: np.ndarray, expected: str) -> None:
        """Refuse the cells that have a value and break a condition."""
        broken = ~holds & ~np.isnan(self.values)
        refuse_each(
            np.flatnonzero(broken & self.is_own(self.years)),
            lambda n: self.fail(self.years[n], self.ages[n], f"is {self.values[n]:g}. {expected}"),
        )

    def is_own(self, years: np.ndarray) -> np.ndarray:
        """Which of these years are not mere copies of one row by age."""
        return np.asarray((years == years[:1]) | (not self.origin.for_all_years))


Check = Callable[[AgeTable], object]
"""Run on a table even if some of its cells are no numbers, so that all faults come at once."""


def read_age_tables(
    source: Source,
    quantities: Sequence[str],
    needed: int = 1,
    by_position: bool = False,
    check: Check | None = None,
    years: range | None = None,
) -> dict[str, AgeTable]:
    """The first `needed` of these quantities, and those of the rest that the file has.

    A file without a header, or any file if `by_position`, has year, age and then the quantities.
    If `years` are given, one row by age may serve them all.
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
        return {quantities[0]: _from_wide(table, quantities[0], check)}
    else:
        identify_long(table, source, quantities, needed)
    return from_long(table, [quantity for quantity in quantities if quantity in table], check)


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
    """One quantity by year and age."""
    return read_age_tables(source, [quantity], 1, by_position)[quantity]


def read_year_table(
    source: Source, quantity: str, by_position: bool = False, check: Check | None = None
) -> AgeTable:
    """One quantity by year, as a table whose only age is 0."""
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


def _years(table: Table) -> np.ndarray:
    """The year column, after dropping the rows from a year of 9999, which ends a table."""
    written = table.texts("year")
    if "9999" in written[1:]:
        end = written.index("9999", 1)
        table.rows, table.rows_after_end = table.rows[:end], len(table) - end - 1
    return table.years()


def _values(table: Table, quantity: str, problems: Problems) -> np.ndarray:
    values = table.numbers(quantity, problems=problems)
    is_log = is_logged(table.header[table.positions[quantity]])
    return np.exp(np.minimum(values, 100)) if is_log else values


def _per_effort(values: np.ndarray, table: Table, quantity: str) -> np.ndarray:
    """Values (..., rows), of which a negative one keeps its meaning."""
    return np.where(values < 0, values, values / divisor(table, quantity))


def _ages(table: Table) -> tuple[np.ndarray, int | None]:
    """The age column, and the age that is marked as a plus group."""
    if "age" not in table:
        return np.full(len(table), _NO_AGE), None
    ages = table.integers("age", suffix="+")
    expected = "an age from 0 to 200. Are year and age in this order?"
    table.require((ages >= 0) & (ages <= 200), "age", expected)
    marked = [age for age, text in zip(ages, table.texts("age"), strict=True) if text[-1] == "+"]
    return ages, int(min(marked)) if marked else None


def _keys(table: Table, columns: Sequence[str]) -> tuple[np.ndarray, np.ndarray, int | None]:
    """Years, ages and plus age. If they are at fault, so may be the cells of these columns."""
    with Problems() as problems:
        with problems.apart():
            years = _years(table)
        with problems.apart():
            ages, plus_age = _ages(table)
        for column in columns if problems.faults else ():
            table.numbers(column, problems=problems)
    return years, ages, plus_age


def from_long(
    table: Table, quantities: Sequence[str], check: Check | None = None, for_all_years: bool = False
) -> dict[str, AgeTable]:
    """These quantities of a long table whose columns have been found."""
    keys = [table.positions[key] for key in ("year", "age", "iter", "fleet") if key in table]
    summaries = take_summary_rows(table, keys)
    years, ages, plus_age = _keys(table, quantities)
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
                values = _per_effort(values, table, name)
            account_for_rows(table, summaries, keys, [n], name)
            if is_total(table.header[n]):
                check_total_of_columns(table, n, others, name)
            lines = np.array([table.sheet.line_of(row, n) for row in table.rows])
            origin = _origin(table)._replace(
                column=table.header[n], columns=columns, for_all_years=for_all_years
            )
            cells = years, ages, values, lines, plus_age, "age" in table, table.unit(name)
            with problems.apart():
                tables[name] = _checked(AgeTable(table.name, name, *cells, origin), table, check)
    return tables


def _origin(table: Table) -> Origin:
    return Origin("", (), 0, table.rows_after_end, tuple(table.remarks), table.title)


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


def _from_wide(table: Table, quantity: str, check: Check | None) -> AgeTable:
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
    years = _keys(table, list(names.values()))[0]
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
        values = _per_effort(columns, table, quantity).ravel()
        cells = np.tile(years, len(ages)), np.repeat(ages, len(years)), values, lines, plus_age
        unit = _wide_unit(table, list(names.values()))
        own = AgeTable(table.name, quantity, *cells, True, unit, _origin(table))
        return _checked(own, table, check)


def _checked(table: AgeTable, whole: Table, check: Check | None) -> AgeTable:
    """The table with -1 as missing and repeats merged; two values for one cell are refused."""
    values = np.where(table.values == -1, np.nan, table.values)
    _, first, group = np.unique(
        table.years * 1000 + table.ages, return_index=True, return_inverse=True
    )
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
