"""One Lowestoft file: a table by year and age, or the fleets of a tuning file.

Headers are found by their pattern, since titles may be blank, absent or look like a comment.
"""

import re
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from muppy import limits
from muppy.errors import InputError, place
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.cells import WHITESPACE, Row, read_sheet
from muppy.readers.log import Log
from muppy.readers.numbers import MISSING, NumberStyle, is_grouped, looks_numeric
from muppy.readers.table import trimmed
from muppy.readers.text import read_text

_LINES_OF_TITLE = 10
_LARGEST_INDEX = 1e30
_BY_YEAR_AND_AGE, _BY_AGE, _ONE_VALUE, _BY_YEAR = 1, 2, 3, 5
_WITHOUT = "Remove the block to fit without it."
_TO_WEIGHTS = "weights.csv (fleet, year, age, weight), remove the block, and convert with --method "
_BLOCKS = {
    "weight": f"Move the weights to {_TO_WEIGHTS}state_space.",
    "cov": f"To keep just the variances, set $fixVarToWeight to 1, move them to {_TO_WEIGHTS}"
    "state_space.",
    "cor": _WITHOUT,
    "sumof": _WITHOUT,
    "part": _WITHOUT,
}


class Fleet(NamedTuple):
    """One index. `ages` is None for one without ages."""

    name: str
    years: range
    ages: range | None
    timing: float  # the middle of its season, as a share of the year
    duration: float  # of its season, likewise
    values: np.ndarray  # (years, ages) divided by effort, NaN where missing
    place: int  # in its file, from 0
    title: str  # of its file
    remarks: str  # its line of ages, with any words after them


def _values(row: Row) -> list[str]:
    """The cells up to any note in words at the row's end."""
    return trimmed(list(takewhile(lambda c: looks_numeric(c) or c.lower() in MISSING, row.cells)))


def _words(rows: list[Row]) -> str:
    return "; ".join(" ".join(filter(None, row.cells)) for row in rows)


def _plus_apart(row: Row) -> Row:
    """A line of ages such as "2 5+", with the mark as a note after them."""
    if len(row.cells) > 1 and row.cells[0].isdecimal() and re.fullmatch(r"\d+\+", row.cells[1]):
        return row._replace(cells=[row.cells[0], row.cells[1][:-1], "plus group", *row.cells[2:]])
    return row


def _whole_numbers(row: Row) -> list[int]:
    cells = takewhile(lambda cell: cell.removeprefix("-").isdecimal(), _values(row))
    return [int(cell[:9]) for cell in cells]


def _is_years_with_comma(row: Row) -> bool:
    """Whether a row is "1998,2022" alone. A row of values may begin "5434,2373"."""
    return bool(re.fullmatch(r"\d{4},\d{4},*", " ".join(_values(row))))


def _has_comma_after_decimals(row: Row) -> bool:
    return any(re.search(r"\.\d+,", cell) and not is_grouped(cell) for cell in _values(row))


def _with_decimal_commas(rows: list[Row], text: str) -> list[Row]:
    """Rows that were split at commas, joined again if those are decimal marks; or else none.

    They are if a space parts the header's years, and no word is more than one number.
    """
    if not re.search(r"(?m)^[ \t]*\d{4}[ \t]+\d{4}(?![\d,.])", text) or re.search(
        r"(?m)^[-\d \t]*\d, ", text
    ):
        return []
    joined = [row._replace(cells=",".join(row.cells).split()) for row in rows]
    words = (word for row in joined for word in _values(row) if looks_numeric(word))
    pattern = r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?\+?|[^,]*"
    is_listed = any(re.match(r"(NA|[-\d.]*),[^ ]*[,N-]", row.cells[0]) for row in joined)
    return joined if all(re.fullmatch(pattern, word) for word in words) and not is_listed else []


class LowestoftFile:
    """The rows of a file that may be in the format."""

    def __init__(self, path: Path) -> None:
        sheet, self.path = read_sheet(path), path
        self._blocks = {
            found[1]: row.line
            for row in sheet.rows[::-1]
            if row.is_comment and (found := re.match(r"\W*@\s*([\w.-]+)", _words([row])))
        }
        self.rows = [row for row in sheet.rows if not row.is_comment]
        delimiter = sheet.delimiter
        if delimiter == "\t":  # a tab at the start of a line only indents
            self.rows = [
                row._replace(
                    cells=row.cells[next(n for n, c in enumerate([*row.cells, "0"]) if c) :]
                )
                for row in self.rows
            ]
        if delimiter == "," and (rows := _with_decimal_commas(self.rows, read_text(path))):
            self.rows, delimiter = rows, WHITESPACE
        self._find_headers()
        in_header = self.is_tuning or not self.has_header
        in_header &= any(map(_is_years_with_comma, self.rows))
        if in_header or any(map(_has_comma_after_decimals, self.rows)):
            # Commas separate values here, as Fortran allows.
            self.rows = [
                row._replace(cells=",".join(cell.rstrip(",") for cell in row.cells).split(","))
                for row in self.rows
            ]
            self._find_headers()
        self._style = NumberStyle((cell for row in self.rows for cell in _values(row)), delimiter)
        above = (
            [row for row in sheet.rows if row.line < self.rows[self._start or 0].line]
            if self.rows
            else []
        )
        words = [
            row for row in above if row.is_comment or len(_values(row)) < len(trimmed(row.cells))
        ]
        self.title = _words([row for row in words if not row.is_comment] or words[:1])

    def _find_headers(self) -> None:
        self.rows = [_plus_apart(row) for row in self.rows]
        starts = [n for n in range(len(self.rows) - 2) if self._starts_header(n)]
        self._fleets = [n for n in starts if len(_values(self.rows[n + 1])) >= 4]
        self._start = next((n for n in starts[:1] if n <= _LINES_OF_TITLE), None)

    def _starts_header(self, number: int) -> bool:
        """Two years; then two ages and a shape, or a season and two ages."""
        years, second, third = self.rows[number : number + 3]
        if len(_values(years)) != 2 or sum(year >= 1000 for year in _whole_numbers(years)) != 2:
            return False
        is_season = len(_values(second)) >= 4
        ages, shape = (third, years) if is_season else (second, third)
        return len(_whole_numbers(ages)) >= 2 and bool(_whole_numbers(shape))

    @property
    def is_tuning(self) -> bool:
        """Whether it begins as a tuning file does."""
        return self._start in self._fleets

    @property
    def has_header(self) -> bool:
        """Whether it begins as a data file or a tuning file does."""
        return self._start is not None

    @property
    def fleet_count(self) -> int:
        """The fleets of a tuning file, whether or not they can be used."""
        return len(self._fleets)

    @property
    def content_code(self) -> int | None:
        """What a data file says that it holds."""
        codes = _whole_numbers(self.rows[self._start - 1]) if self._start else []
        return codes[1] if len(codes) > 1 and not self.is_tuning else None

    def _fail(self, row: Row, problem: str) -> NoReturn:
        raise InputError(f"{place(self.path, row.line)}: {problem}")

    def _heed_blocks(self, log: Log) -> None:
        """SAM keeps a table's attributes in comments such as #'@weight, which are never run."""
        for name, line in self._blocks.items():
            where = f"{place(self.path, line)}: muppy does not read the block #'@{name}"
            if remedy := _BLOCKS.get(re.split(r"[\W_]", name.lower())[0]):
                raise InputError(f"{where}, which changes SAM's fit. {remedy}")
            log.warn(Code.DATA_LEFT_OUT, f"{where}. If it does not change the fit, remove it.")

    def _numbers(self, row: Row) -> list[float]:
        try:
            return [self._style.parse(cell) for cell in _values(row)]
        except ValueError as error:
            self._fail(row, f"{str(error).partition(', or name the file')[0]}.")

    def _span(self, row: Row, what: str, most: int, highest: int) -> range:
        first, last = _whole_numbers(row)[:2]
        if not (0 <= first <= last <= highest and last - first < most):
            self._fail(row, f"expected the first and last {what}, at most {most} apart.")
        return range(first, last + 1)

    def _block(
        self, rows: list[Row], header: Row, years: range, width: int, log: Log
    ) -> tuple[np.ndarray, np.ndarray]:
        """A record of `width` values for each year, with its line. A record may span lines."""
        records: list[list[float]] = []
        lines, surplus, remaining = [], 0, iter(rows)
        for _ in years:
            if (row := next(remaining, None)) is None:
                self._fail(
                    (rows or [header])[-1],
                    f"{len(records)} rows of values, but the header from line {header.line} "
                    f"promises {len(years)}. Add rows, or correct the header.",
                )
            values = on_line = self._numbers(row)
            while len(values) < width and on_line and (more := next(remaining, None)):
                values = values + self._numbers(more)
            if len(on_line) < width != len(values):
                found = row.cells[len(on_line) :]
                self._fail(
                    row,
                    f"{len(on_line)} values{f' before {found[0]!r}' if any(found) else ''}, but "
                    f"expected {width}. Write -1 for a missing value.",
                )
            surplus += any(value > 0 for value in values[width:])
            records.append(values[:width])
            lines.append(row.line)
        if len(years) > 1 and [record[0] for record in records] == list(years):
            self._fail(rows[0], "each row begins with its year, which the format lacks. Remove it.")
        if surplus:
            log.warn(
                Code.DATA_LEFT_OUT,
                f"{self.path}: {surplus} rows have more than {width} values; the rest is left out.",
            )
        if extra := [row for row in remaining if any(map(looks_numeric, _values(row)))]:
            log.warn(
                Code.DATA_LEFT_OUT,
                f"{place(self.path, extra[0].line)}: rows beyond the header's are left out.",
            )
        values_read = np.array(records)
        return np.where(values_read >= 0, values_read, np.nan), np.array(lines)

    def table(self, quantity: str, log: Log, constant_over: range = range(0)) -> AgeTable:
        """A data file's values. One that is the same in all years also covers `constant_over`."""
        self._heed_blocks(log)
        if self._start is None or self.is_tuning:
            raise InputError(
                f"{place(self.path, 1)}: expected a title and four lines: the sex and content "
                "codes, the first and last year, the first and last age, and the shape code."
            )
        header, age_row, shape_row, *rows = self.rows[self._start :]
        years = self._span(header, "year", limits.YEARS, 9998)
        ages, shape = self._span(age_row, "age", limits.AGES, 200), _whole_numbers(shape_row)[0]
        if shape not in (_BY_YEAR_AND_AGE, _BY_AGE, _ONE_VALUE, _BY_YEAR):
            self._fail(shape_row, f"the shape code is {shape}. Expected 1, 2, 3 or 5.")
        if shape == _BY_YEAR and sum(len(_values(row)) for row in rows) == len(years):
            rows = [row._replace(cells=[cell]) for row in rows for cell in _values(row)]
        is_constant = shape in (_BY_AGE, _ONE_VALUE)
        width = len(ages) if shape in (_BY_YEAR_AND_AGE, _BY_AGE) else 1
        values, lines = self._block(rows, header, years[:1] if is_constant else years, width, log)
        all_years = np.union1d(years, constant_over).astype(int) if is_constant else years
        cells = np.broadcast_arrays(np.array(all_years)[:, None], ages, values, lines[:, None])
        year, age, value, line = (cell.ravel() for cell in cells)
        return AgeTable(str(self.path), quantity, year, age, value, line)

    def fleets(self, log: Log) -> list[Fleet]:
        """A tuning file's fleets. Their stated number is often wrong, so they are counted."""
        self._heed_blocks(log)
        if not self.is_tuning:
            raise InputError(
                f"{place(self.path, 1)}: expected a title, a number, and for each fleet its name, "
                "two years of four digits, two flags and its season, two ages, and a row a year."
            )
        fleets: list[Fleet] = []
        ends = [*self._fleets[1:], len(self.rows)]
        for number, (start, end) in enumerate(zip(self._fleets, ends, strict=True)):
            before = self.rows[start - 1]
            name = _words([before]) if _is_name(before) else ""
            rows = self.rows[start:end]
            rows = rows[:-1] if len(rows) > 3 and _is_name(rows[-1]) else rows
            if fleet := self._fleet(name or f"fleet {len(fleets) + 1}", number, rows, log):
                fleets.append(fleet)
        return fleets

    def _fleet(self, name: str, number: int, rows: list[Row], log: Log) -> Fleet | None:
        header, season, age_row, *rows = rows
        years, (start, end) = (
            self._span(header, "year", limits.YEARS, 9998),
            self._numbers(season)[2:4],
        )
        if not 0 <= start <= end <= 1:
            self._fail(season, "expected two flags, and a start and end as shares of the year.")
        first, last = _whole_numbers(age_row)[:2]
        if first < 0 and last != -1:
            log.warn(
                Code.DATA_LEFT_OUT,
                f"Fleet {name} is left out: its ages, {first} {last}, mark no index of the stock.",
            )
            return None
        ages = None if first < 0 else self._span(age_row, "age", limits.AGES, 200)
        values, lines = self._block(rows, header, years, 1 + len(ages or [0]), log)
        effort = np.where(values[:, :1] > 0, values[:, :1], np.nan)
        for line in lines[(values[:, 1:] / _LARGEST_INDEX > effort).any(axis=1)][:1]:
            raise InputError(
                f"{place(self.path, line)}: a value over its effort is too large to be right. "
                "Check both."
            )
        if lost := int((np.isnan(effort[:, 0]) & (values[:, 1:] > 0).any(axis=1)).sum()):
            log.warn(
                Code.DATA_LEFT_OUT,
                f"Fleet {name} has values but no effort in {lost} years, which are left out.",
            )
        timing, index = (start + end) / 2, values[:, 1:] / effort
        remarks = _words([age_row])
        return Fleet(name, years, ages, timing, end - start, index, number, self.title, remarks)


def _is_name(row: Row) -> bool:
    """Whether a row is words; a name may begin with a year."""
    count = len(_values(row))
    return count <= 1 and any(row.cells[count:])


def is_lowestoft(path: Path) -> bool:
    """Whether a file is a whole table or tuning file, and does not merely begin like one."""
    try:
        file, log = LowestoftFile(path), Log()
        if file.is_tuning:
            return bool(file.fleets(log))
        file.table("", log)
    except InputError:
        return False
    return not log.warnings
