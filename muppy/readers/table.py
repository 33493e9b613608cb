"""The one table reader: it finds the header and gives columns by name."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np

from muppy.errors import InputError, place
from muppy.readers.cells import WHITESPACE, Row, Sheet, read_sheet
from muppy.readers.numbers import MISSING, NumberStyle, looks_numeric
from muppy.settings.base import Source

Names = Mapping[str, Sequence[str]]
"""Each column's own name, and the other headers that mean the same."""

YEAR = ("yr", "y", "years", "ár", "ar", "år", "aar")
AGE = ("ages", "aldur", "alder", "agegroup")
_UNITS = {unit: unit for unit in ("g", "kg", "t", "kt", "thousands", "millions")}
_UNITS |= {"grams": "g", "tonnes": "t", "tonn": "t", "1000 t": "kt"}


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

    def fail(self, row: int, problem: str) -> NoReturn:
        """Refuse the table because of one row."""
        raise InputError(f"{place(self.name, self.rows[row].line)}: {problem}")

    def require(self, holds: np.ndarray, column: str, expected: str) -> None:
        """Refuse the first row where a condition on a column does not hold."""
        for row in np.flatnonzero(~holds)[:1]:
            found = self.texts(column)[row]
            shown = (
                f"{float(found):g}"
                if self._in_workbook and "e" in found and looks_numeric(found)
                else found
            )
            self.fail(row, f"{column} is '{shown}'. Expected {expected}.")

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
        for column in columns:
            if column not in self:
                raise InputError(
                    f"{self.name}: no column '{column}' among "
                    f"{', '.join(filter(None, self.header))}. Add it, or rename the column that "
                    f"holds it{hint}."
                )

    def unit(self, column: str) -> str | None:
        """The unit that a column's header has in brackets, if it is a known one."""
        found = re.search(r"[(\[]\s*(.*?)\s*[)\]]", self.header[self.positions[column]].lower())
        return _UNITS.get(found[1]) if found else None

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that have not been identified."""
        return [
            name for n, name in enumerate(self.header) if name and n not in self.positions.values()
        ]

    def texts(self, column: str) -> list[str]:
        """A column as it is written."""
        return [row.cells[self.positions[column]] for row in self.rows]

    def numbers(self, column: str, suffix: str = "") -> np.ndarray:
        """A column of numbers, each perhaps ending in `suffix`, with NaN where one is missing."""
        values = np.empty(len(self))
        known: dict[str, float] = {}
        for row, cell in enumerate(self.texts(column)):
            if cell not in known:
                try:
                    known[cell] = self._style.parse(cell.removesuffix(suffix).strip())
                except ValueError as error:
                    self.fail(row, f"{column}: {error}.")
            values[row] = known[cell]
        return values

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


def is_data(row: Row) -> bool:
    """Whether a row is mostly numbers."""
    cells = [cell for cell in row.cells if cell.lower() not in MISSING]
    return not row.is_comment and 2 * sum(map(looks_numeric, cells)) > len(cells)


def headed_table(
    sheet: Sheet, source: Source, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The table under the header, if a row above the data is one."""
    header = None
    for number, row in enumerate(sheet.rows):
        if is_header(row.cells):
            header, start = trimmed(row.cells), number + 1
            if not row.is_comment:
                break
        elif is_data(row) and len(trimmed(row.cells)) > 1:
            break
    if header is None:
        return None
    body = [
        row for row in sheet.rows[start:] if not row.is_comment and trimmed(row.cells) != header
    ]
    if not body:
        raise InputError(f"{sheet.name}: there are no rows under the header. Add the data.")
    if _has_row_names(header, body):
        header = ["", *header]
    rows = []
    for row in body:
        cells = trimmed(row.cells)
        # A spreadsheet leaves out empty cells at a row's end; in text that hides a lost value.
        is_short = len(row.cells) < len(header) and sheet.delimiter != ""
        if len(cells) > len(header) or is_short:
            hint = "Write NA for a missing value" if is_short else "Check the decimal marks"
            raise InputError(
                f"{place(sheet.name, row.line)}: {len(row.cells if is_short else cells)} values "
                f"under a header of {len(header)} columns. {hint}, and start any note with #."
            )
        rows.append(row._replace(cells=cells + [""] * (len(header) - len(cells))))
    return Table(sheet, header, rows, source)


def _has_row_names(header: list[str], body: list[Row]) -> bool:
    """R writes a name before each row and none above it."""
    widths = {len(row.cells) for row in body}
    names = {row.cells[0] for row in body}
    is_filled = any(row.cells[-1] for row in body)
    return widths == {len(header) + 1} and is_filled and len(names) == len(body)


def positional_table(sheet: Sheet, source: Source, columns: Sequence[str], needed: int) -> Table:
    """A table read by position, with the first `needed` or more of these columns.

    As in Muppet, line breaks may fall anywhere if exactly these columns are needed, and a first
    value of 9999 ends the table.
    """
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    rows = rows[next((n for n, row in enumerate(rows) if is_data(row)), len(rows)) :]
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
    table.rows_after_end = sum(map(is_data, after_end))
    return table


def open_sheet(source: Source) -> Sheet:
    """The rows of the file that a setting names."""
    if source.cells and source.sheet is not None:
        raise InputError(f"{source.file}: it has no sheet '{source.sheet}'. Remove 'sheet'.")
    return source.cells or read_sheet(Path(source.file), source.sheet)


def read_table(
    source: Source,
    required: Names,
    optional: Names | None = None,
    by_position: bool = False,
    row_names: str | None = None,
) -> Table:
    """A table with named columns.

    With `by_position`, a file without a header will do too. `row_names` is the column that R's
    row names stand for, if the header lacks it.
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
