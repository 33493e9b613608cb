"""The one table reader: it finds the header and gives columns by name."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import lru_cache
from pathlib import Path
from typing import NoReturn

import numpy as np

from muppy.errors import InputError, place
from muppy.readers.cells import MOST_ROWS, WHITESPACE, Row, Sheet, is_data, read_sheet, words_of
from muppy.readers.footnotes import left_out, without_footnotes, without_marks
from muppy.readers.ledger import Action, Entry, Remark
from muppy.readers.numbers import NumberStyle, looks_numeric
from muppy.readers.units import is_row_of_units, unit_named, units_within
from muppy.schema.base import Source
from muppy.settings.problems import Problems, refuse_each

Names = Mapping[str, Sequence[str]]
"""Each column's own name, and the other headers that mean the same."""

YEAR = ("yr", "y", "years", "ár", "ar", "år", "aar")
AGE = ("ages", "aldur", "alder", "agegroup")


@lru_cache(4096)  # each header meets every known name
def normalised(header: str) -> str:
    """A header without letter case, punctuation, or a unit in brackets."""
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", header.casefold())


def matches(header: str, name: str, synonyms: Sequence[str]) -> bool:
    """Whether a header names this column."""
    return normalised(header) in (normalised(name), *map(normalised, synonyms))


class Table:
    """Rows of equal width under a header."""

    def __init__(self, sheet: Sheet, header: list[str], rows: list[Row], source: Source) -> None:
        self.name, self.header, self.rows = sheet.name, header, rows
        self.sheet, self.source = sheet, source
        self.remarks = list(sheet.remarks)
        if sheet.guess:
            self.remarks.append(
                sheet.guess.remark(sheet.name, _lines_with_accents(sheet, header, rows))
            )
        self.units: dict[int, str] = {}  # by column, from a row of units
        self.title = ""
        self.positions: dict[str, int] = {}
        self.rows_after_end = 0  # those after a year of 9999
        cells = (cell for row in rows for cell in row.cells)
        self._style = NumberStyle(cells, sheet.delimiter, source.decimal)
        self._in_workbook = not sheet.delimiter

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    @property
    def lines(self) -> list[int]:
        """The line of the file that each row is on."""
        return [row.line for row in self.rows]

    def fail(self, row: int, problem: str, column: str = "") -> NoReturn:
        """Refuse the table because of one row."""
        line = self.sheet.line_of(self.rows[row], self.positions.get(column, 0))
        raise InputError(f"{place(self.name, line)}: {problem}")

    def require(self, holds: np.ndarray, column: str, expected: str) -> None:
        """Refuse the rows where a condition on a column does not hold.

        Args:
            holds: (rows,) whether each meets it.
            column: The column whose cells the message quotes.
            expected: What is allowed, in words that follow "Expected".

        Raises:
            InputError: Listing those rows, each with its line.
        """

        def fail(row: int) -> None:
            found = self.rows[row].cells[self.positions[column]]
            is_stored = self._in_workbook and "e" in found and looks_numeric(found)
            shown = f"{float(found):g}" if is_stored else found
            self.fail(row, f"{column} is '{shown}'. Expected {expected}.", column)

        refuse_each(np.flatnonzero(~holds), fail)

    def column_name(self, column: int) -> str:
        """A column as the ledger names it."""
        return f"{'row' if self.sheet.lines_across else 'column'} '{self.header[column]}'"

    def identify(self, names: Names) -> None:
        """Note the position of each of these columns that the header has."""
        for name, synonyms in names.items():
            found = [n for n, header in enumerate(self.header) if matches(header, name, synonyms)]
            exact = [n for n in found if matches(self.header[n], name, ())]
            if len(exact or found) > 1:
                twins = " and ".join(f"'{self.header[n]}'" for n in found)
                raise InputError(f"{self.name}: {twins} both mean {name}. Rename or remove one.")
            if found:
                self.positions[name] = (exact or found)[0]

    def need(self, *columns: str, hint: str = "") -> None:
        """Refuse the table if it lacks any of these columns."""

        def fail(column: str) -> None:
            raise InputError(
                f"{self.name}: no column '{column}' among {', '.join(filter(None, self.header))}. "
                f"Add it, or rename the column that holds it{hint}."
            )

        refuse_each([column for column in columns if column not in self], fail)

    def unit(self, column: str) -> str | None:
        """The unit in a column's header or in the row of units, if it is a known one."""
        n = self.positions[column]
        return next(iter(units_within(self.header[n])), self.units.get(n))

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that have not been identified."""
        return [
            name for n, name in enumerate(self.header) if name and n not in self.positions.values()
        ]

    def texts(self, column: str) -> list[str]:
        """A column as it is written."""
        return [row.cells[self.positions[column]] for row in self.rows]

    def value(self, row: Row, column: int) -> float:
        """A cell's number; NaN if it is missing or is none."""
        try:
            value = self._style.parse(row.cells[column])
        except ValueError:
            return np.nan
        return np.nan if value == -1 else value

    def numbers(
        self, column: str, suffix: str = "", problems: Problems | None = None
    ) -> np.ndarray:
        """A column of numbers, each perhaps ending in `suffix`, with NaN where one is missing.

        Cells that are no numbers are refused, or else added to `problems` and given as NaN.
        """
        texts, known, faults = self.texts(column), {}, {}
        for cell in set(texts):
            try:
                known[cell] = self._style.parse(cell.removesuffix(suffix).strip())
            except ValueError as error:
                known[cell], faults[cell] = np.nan, f"{column}: {error}."
        rows = [row for row, cell in enumerate(texts) if cell in faults] if faults else []
        with problems.apart() if problems else nullcontext():
            refuse_each(rows, lambda row: self.fail(row, faults[texts[row]], column))
        return np.array([known[cell] for cell in texts], float)

    def integers(self, column: str, suffix: str = "") -> np.ndarray:
        """A column of whole numbers with none missing."""
        values = self.numbers(column, suffix)
        self.require((values == np.round(values)) & (abs(values) < 1e15), column, "a whole number")
        return values.astype(int)

    def years(self) -> np.ndarray:
        """The column of calendar years."""
        years = self.integers("year")
        self.require((years >= 0) & (years < 9999), "year", "a calendar year")
        return years


def trimmed(cells: list[str]) -> list[str]:
    """The cells without the empty ones at the end."""
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell), default=0)]


def _lines_with_accents(sheet: Sheet, header: list[str], rows: list[Row]) -> list[int]:
    """The lines whose header or cells have letters that depend on the encoding."""
    headers = [row for row in sheet.rows if trimmed(row.cells) == trimmed(header)]
    return [row.line for row in headers + rows if not "".join(row.cells).isascii()]


def headed_table(
    sheet: Sheet, source: Source, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """Find a sheet's header, and take the table under it without titles, units and footnotes.

    Args:
        sheet: As `open_sheet` gives it.
        source: Says how numbers are written, if the user has.
        is_header: Whether a row's cells could be the header.

    Returns:
        The table, with no column identified yet; or None if no row above the data is a header.

    Raises:
        InputError: If no rows follow the header, or some are not as wide as it.
    """
    header, is_found = None, False
    for number, row in enumerate(sheet.rows):
        # A title such as "Catch by year and age" passes for a header until a better one follows.
        may_be = not is_found or not (
            row.is_comment or looks_numeric("".join(row.cells[:1])) or is_row_of_units(row)
        )
        if may_be and is_header(row.cells):
            header, start, is_found = trimmed(row.cells), number + 1, not row.is_comment
        elif is_data(row) and len(trimmed(row.cells)) > 1:
            break
    if header is None:
        return None
    body = [
        row for row in sheet.rows[start:] if not row.is_comment and trimmed(row.cells) != header
    ]
    if not body:
        raise InputError(f"{sheet.name}: there are no rows under the header. Add the data.")
    titles = [row for row in sheet.rows[: start - 1] if not row.is_comment]
    units = body.pop(0) if len(body) > 1 and is_row_of_units(body[0]) else None
    body, footnotes = without_footnotes(sheet, body, len(header))
    if _has_row_names(header, body):
        header = ["", *header]
    table = Table(sheet, header, _of_equal_width(sheet, body, len(header)), source)
    table.title = " / ".join(map(words_of, titles))
    table.remarks += left_out(sheet, titles, "as a title") + footnotes
    if units:
        _note_units(table, units)
    return table


def _note_units(table: Table, row: Row) -> None:
    # Between spaces, nothing shows that the first columns have no unit.
    shift = len(table.header) - len(row.cells) if table.sheet.delimiter == WHITESPACE else 0
    named = {n + max(shift, 0): unit_named(cell) for n, cell in enumerate(row.cells)}
    table.units = {n: unit for n, unit in named.items() if unit}
    words = ", ".join(dict.fromkeys(filter(None, row.cells)))
    why = f"as units ({words}); those of weights, catch and landings must agree with 'units'"
    count = sum(map(bool, row.cells))
    entry = Entry(table.name, f"line {row.line}", count, Action.REINTERPRETED, why)
    table.remarks.append(Remark(entry))


def _of_equal_width(sheet: Sheet, body: list[Row], width: int) -> list[Row]:
    def fail(row: Row) -> None:
        is_short = len(row.cells) < width
        hint = "Write NA for a missing value" if is_short else "Check the decimal marks"
        raise InputError(
            f"{place(sheet.name, row.line)}: {len(row.cells if is_short else trimmed(row.cells))} "
            f"values under a header of {width} columns. {hint}, and start any note with #."
        )

    # A spreadsheet leaves out empty cells at a row's end; in text that hides a lost value.
    least = width if sheet.delimiter else 0
    refuse_each([row for row in body if len(row.cells) < least or any(row.cells[width:])], fail)
    return [row._replace(cells=(row.cells + [""] * width)[:width]) for row in body]


def _has_row_names(header: list[str], body: list[Row]) -> bool:
    """R writes a name before each row and none above it."""
    widths = {len(row.cells) for row in body}
    names = {row.cells[0] for row in body}
    is_filled = any(row.cells[-1] for row in body)
    return widths == {len(header) + 1} and is_filled and len(names) == len(body)


def positional_table(sheet: Sheet, source: Source, columns: Sequence[str], needed: int) -> Table:
    """Take a table whose columns are known by their order.

    As in Muppet, line breaks may fall anywhere if exactly these columns are needed, and a first
    value of 9999 ends the table.

    Args:
        sheet: As `open_sheet` gives it.
        source: Says how numbers are written, if the user has.
        columns: The names of the columns, in order.
        needed: How many of them, from the first, each row must have.

    Raises:
        InputError: If there are no data, or the values do not make whole rows.
    """
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    start = next((n for n, row in enumerate(rows) if is_data(row)), len(rows))
    titles, (rows, footnotes) = rows[:start], without_footnotes(sheet, rows[start:], len(columns))
    end = next((n for n, row in enumerate(rows) if row.cells[0] == "9999"), len(rows))
    rows, after_end = rows[:end], rows[end + 1 :]
    if not rows:
        raise InputError(f"{sheet.name}: no data. Expected rows of {', '.join(columns[:needed])}.")
    width = min(max(len(rows[0].cells), needed), len(columns))
    if sheet.delimiter not in (WHITESPACE, "\t"):
        rows = [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows]
    odd = [row for row in rows if len(row.cells) != width]
    if odd:
        stream = [(row.line, cell) for row in rows for cell in row.cells]
        records = [stream[n : n + width] for n in range(0, len(stream), width)]
        rows = [Row(record[0][0], [cell for _, cell in record]) for record in records]
        in_step = all(re.fullmatch(r"\d{4}", row.cells[0]) for row in rows)
        if len(stream) % width or not in_step:
            raise InputError(
                f"{place(sheet.name, odd[0].line)}: {len(odd[0].cells)} values, but expected "
                f"{width}: {', '.join(columns[:width])}. Write -1 for a missing value."
            )
    table = Table(sheet, list(columns[:width]), rows, source)
    table.positions = {name: n for n, name in enumerate(table.header)}
    table.remarks += left_out(sheet, titles, "as a title") + footnotes
    table.rows_after_end = sum(map(is_data, after_end))
    return table


def open_sheet(source: Source, distinct: bool = False, by_age: bool = False) -> Sheet:
    """Read the rows of the file or data frame that a setting names.

    Args:
        source: The file, sheet or data frame.
        distinct: Whether rows should differ, as they do unless they are samples. Footnotes' marks
            are then taken off the values.
        by_age: Whether it is a table by year and age. Its rows are distinct, and so few that no
            more than `MOST_ROWS` are read.

    Raises:
        InputError: As `read_sheet` does.
    """
    if source.cells and source.sheet is not None:
        raise InputError(f"{source.file}: it has no sheet '{source.sheet}'. Remove 'sheet'.")
    path, most = Path(source.file), MOST_ROWS if by_age else None
    sheet = source.cells or read_sheet(path, source.sheet, distinct or by_age, most)
    # Among samples, "4(a)" and "4(b)" may be two areas.
    return without_marks(sheet) if distinct or by_age else sheet


def read_table(
    source: Source,
    required: Names,
    optional: Names | None = None,
    by_position: bool = False,
    row_names: str | None = None,
) -> Table:
    """Read a table with named columns.

    Args:
        source: The file, sheet or data frame.
        required: The columns that it must have, each with the other headers that mean the same.
        optional: Those that it may have.
        by_position: Whether a file without a header will do, with these columns in this order.
        row_names: The column that R's row names stand for, if the header lacks it.

    Raises:
        InputError: If no header is found, a required column is absent, or the rows are uneven.
    """
    sheet, names = open_sheet(source), {**required, **(optional or {})}

    def is_header(cells: list[str]) -> bool:
        known = sum(any(matches(cell, *name) for cell in cells) for name in names.items())
        return known >= min(2, len(required)) and not any(map(looks_numeric, cells))

    table = headed_table(sheet, source, is_header)
    if table is None:
        if not by_position or has_unknown_header(sheet):
            raise InputError(
                f"{sheet.name}: no header row found. Expected the columns {', '.join(required)}."
            )
        return positional_table(sheet, source, list(names), len(required))
    table.identify(names)
    if row_names and not table.header[0]:
        table.positions.setdefault(row_names, 0)
    table.need(*required)
    return table


def has_unknown_header(sheet: Sheet) -> bool:
    """Whether a row of words as wide as the data stands above them: order is then unknown."""
    rows = [row for row in sheet.rows if not row.is_comment]
    start = next((n for n, row in enumerate(rows) if is_data(row)), 0)
    return start > 0 and len(trimmed(rows[start - 1].cells)) == len(trimmed(rows[start].cells))
