"""A text file or a sheet of a workbook, as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from muppy import limits
from muppy.errors import InputError, nearest, place
from muppy.readers.encodings import Guess
from muppy.readers.ledger import Remark
from muppy.readers.merged_cells import merged_numbers
from muppy.readers.numbers import MISSING, is_grouped, looks_numeric, stored_text
from muppy.readers.text import decode, plain, read_bytes
from muppy.settings.problems import refuse_each

# A spreadsheet's error values, also as other languages spell them. #N/A is its word for missing.
_ERROR = re.compile(r"#[¡¿]?[A-ZÀ-Þ][A-ZÀ-Þ/0_.]*[!?]|#GETTING_DATA|Err:\d{3}")
_BEFORE_COMMENT = re.compile(rf'(?:"[^"]*"|#N/A|{_ERROR.pattern}|[^#])*')
_STARTS_WITH_ERROR = re.compile(rf'[\s"]*(?:{_ERROR.pattern})"?(?:\s*[,;|\t]|\s+[-#\d]|\s+NA\b)')
_WORD = re.compile(r"""\"([^"]*)"|'([^']*)'|(\S+)""")
_RAISED = str.maketrans("0123456789abcde", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ")
WHITESPACE = " "
MOST_ROWS = limits.YEARS * limits.AGES + 1000  # of a table by year and age, with its notes
_LARGE = 1_000_000  # characters; in a smaller file, a repeated row is a slip that the ledger lists


class Row(NamedTuple):
    """The cells of one line. A comment is kept, since it may be the header."""

    line: int
    cells: list[str]
    is_comment: bool = False
    column: int = 0  # where it stood, in a sheet that was turned round


class Sheet(NamedTuple):
    """The rows of a file that hold anything."""

    name: str
    rows: list[Row]
    delimiter: str  # empty for a workbook
    margin: int = 0  # the empty columns before the first cell
    lines_across: tuple[int, ...] = ()  # the line of each column, if it was turned round
    remarks: tuple[Remark, ...] = ()
    guess: Guess | None = None
    is_cut: bool = False  # after MOST_ROWS

    def line_of(self, row: Row, column: int) -> int:
        """The line of the file that a cell is on."""
        return self.lines_across[column] if self.lines_across else row.line

    def cell_name(self, row: Row, column: int) -> str:
        """A cell as a spreadsheet names it."""
        in_file = row.column if self.lines_across else column
        return _cell_name(in_file + self.margin, self.line_of(row, column))


def is_data(row: Row) -> bool:
    """Whether a row is mostly numbers."""
    cells = [cell for cell in row.cells if cell.lower() not in MISSING]
    return not row.is_comment and 2 * sum(map(looks_numeric, cells)) > len(cells)


def words_of(row: Row) -> str:
    """A row as one text."""
    return " ".join(filter(None, row.cells))


def read_sheet(
    path: Path, sheet: str | None = None, distinct: bool = False, most: int | None = None
) -> Sheet:
    """Read a text file, or one sheet of an .xlsx workbook, as rows of cells.

    Args:
        path: The file. Its content tells its kind, whatever its name.
        sheet: The sheet's name. It is needed only if several sheets have numbers.
        distinct: Whether rows should differ, so that a large file is refused at its first repeat.
        most: How many rows to read, if not all.

    Raises:
        InputError: If the file cannot be read, or a cell holds a spreadsheet's error or a formula
            that was never calculated.
    """
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_sheet(content, path, sheet, most)
    if sheet is not None:
        raise InputError(f"{path}: not a workbook, so it has no sheet '{sheet}'. Remove 'sheet'.")
    text, guess = decode(content, path)
    if distinct and len(text) > _LARGE:
        _refuse_repeats(text, path)
    return _text_sheet(text, path, most)._replace(guess=guess)


def _refuse_repeats(text: str, path: Path) -> None:
    seen: dict[str, int] = {}
    for number, found in enumerate(re.finditer(r".*\n?", text), start=1):
        line = found[0].strip()
        if (first := seen.setdefault(line, number)) < number:
            row = Row(number, re.split(r'[\s,;|"]+', line), line.startswith("#"))
            if is_data(row):
                raise InputError(
                    f"{place(path, number)}: this row repeats line {first}, in a file of "
                    f"{len(text) / 1e6:.0f} MB. Give each year and age once. Is it the right file?"
                )


def _text_sheet(text: str, path: Path, most: int | None) -> Sheet:
    lines: list[tuple[int, str, bool]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if len(lines) == most:
            break
        is_comment = line.lstrip(' \t"').startswith("#") and not (
            line.lstrip(' \t"').startswith("#N/A") or _STARTS_WITH_ERROR.match(line)
        )
        line = re.sub(r"#+", "", line, count=1) if is_comment else line
        kept = _BEFORE_COMMENT.match(line) if "#" in line else None
        line = kept.group() if kept else line
        if line.strip(' \t,;|"') and not re.fullmatch(r"\"?sep=.\"?\s*|[-|:=+ ]{5,}|```\w*", line):
            lines.append((number, line, is_comment))
    delimiter = _delimiter([line for _, line, is_comment in lines if not is_comment])
    rows, errors = [], []
    for number, line, is_comment in lines:
        try:
            cells = _split(line, delimiter if delimiter in line else WHITESPACE)
        except csv.Error as error:
            raise InputError(
                f"{place(path, number)}: {error}. Check the quotation marks."
            ) from None
        if not is_comment and _ERROR.search(line):
            errors += _errors_in(cells, number)
        rows.append(Row(number, cells, is_comment))
    _refuse_errors(errors, str(path))
    return Sheet(str(path), rows, delimiter, is_cut=len(rows) == most)


def _cell_name(column: int, line: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(min(column + 1, 16384))}{line}"


def _errors_in(cells: list[str], line: int) -> list[tuple[int, str]]:
    return [
        (
            line,
            f"cell {_cell_name(column, line)} holds the error {cell}. Mend its formula, or write "
            "the value, or NA if it is missing.",
        )
        for column, cell in enumerate(cells)
        if _ERROR.fullmatch(cell)
    ]


def _refuse_errors(errors: list[tuple[int, str]], name: str) -> None:
    def fail(error: tuple[int, str]) -> None:
        raise InputError(f"{place(name, error[0])}: {error[1]}")

    refuse_each(errors, fail)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        return ["".join(groups).strip() for groups in _WORD.findall(line)]
    cells = line.split(delimiter)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("'") for cell in cells]


def _holds_two_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(looks_numeric, words[-2:])) and not is_grouped(cell)


def _delimiter(lines: list[str]) -> str:
    """The first mark that most lines hold and that leaves no two numbers in one cell."""
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    sample = [line for line in bare if any(map(looks_numeric, re.split(r"[\s,;|]+", line)))] or bare
    for mark in (";", "\t", "|", ","):
        split = [line.rstrip().split(mark) for line in sample if mark in line.rstrip(" ")]
        if 2 * len(split) <= len(sample):
            continue
        crowded = sum(any(_holds_two_numbers(cell.strip()) for cell in cells) for cells in split)
        if mark == "\t":
            # Tabs that only align columns come in runs and mix with spaces. Tabs that delimit
            # leave the same number of cells in each line, and then an empty one is a gap.
            padded = len({line.count(mark) for line in sample[1:]}) > 1 and any(
                "" in cells[1:] or not cells[0] for cells in split
            )
            return WHITESPACE if crowded or padded else mark
        if 2 * crowded < len(split):
            return mark
    return WHITESPACE


def _workbook_sheet(content: bytes, path: Path, name: str | None, most: int | None) -> Sheet:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(item.file_size for item in archive.infolist())
        if unpacked > 4 * limits.FILE_BYTES:
            raise InputError(
                f"{path}: the workbook unpacks to more than the limit. Save less in it."
            )
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=computed, rich_text=True
                )
                for computed in (True, False)
            )
            name = _chosen_sheet(values, path, name)
            label = f"{path}, sheet {name}"
            return _workbook_rows(values[name], formulas[name], label, archive, most)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{path}: not a readable workbook ({error}). Save it again as .xlsx."
        ) from None


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    """Libraries that cannot calculate store 0 for a formula, and ask that it be done on opening."""
    parts = [archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml")]
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", part) for part in parts)


def _chosen_sheet(book: Any, path: Path, name: str | None) -> str:
    if name is not None:
        if name not in book.sheetnames:
            raise InputError(f"{path}: no sheet '{name}'. {nearest(name, book.sheetnames)}")
        return name

    def has_numbers(sheet: Any) -> bool:
        rows = sheet.iter_rows(max_row=200, values_only=True)
        return sum(any(looks_numeric(_cell_text(cell)) for cell in row) for row in rows) > 1

    filled = [sheet.title for sheet in book.worksheets if has_numbers(sheet)]  # not those of notes
    if len(filled) > 1:
        raise InputError(
            f"{path}: it has the sheets {', '.join(filled)}. Name one: {{file: ..., sheet: ...}}."
        )
    return str((filled or book.sheetnames)[0])


def _workbook_rows(
    values: Any, formulas: Any, label: str, archive: zipfile.ZipFile, most: int | None
) -> Sheet:
    rows: list[Row] = []
    errors, unworked, is_uncalculated = [], [], _is_uncalculated(archive)
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs store a wrong size
    pairs = zip(values.iter_rows(values_only=True), formulas.iter_rows(), strict=True)
    for number, (shown, written) in enumerate(pairs, start=1):
        if len(rows) == most:
            break
        for column, (value, cell) in enumerate(zip(shown, written, strict=True)):
            if cell.data_type == "f" and (value is None or (is_uncalculated and value == 0)):
                unworked.append((number, _cell_name(column, number)))
        cells = [_cell_text(value) for value in shown]
        errors += _errors_in(cells, number)
        if any(cells):
            is_comment = cells[0].startswith("#") and cells[0] != "#N/A"
            rows.append(
                Row(
                    number, [cells[0].lstrip("# "), *cells[1:]] if is_comment else cells, is_comment
                )
            )
    for number, name in unworked[:1]:  # saving once mends them all
        problem = f"a formula has no stored value: that in cell {name} was never calculated."
        errors.append(
            (number, f"{problem} Open the workbook in a spreadsheet program and save it.")
        )
    _refuse_errors(errors, label)
    lines = {row.line: row.cells for row in rows if not row.is_comment}
    remarks = merged_numbers(archive.read(values._worksheet_path), lines, label)
    margin = min((next((n for n, c in enumerate(row.cells) if c), 0) for row in rows), default=0)
    rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    return Sheet(label, rows, "", margin, remarks=remarks, is_cut=len(rows) == most)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return stored_text(value)
    if isinstance(
        value, list
    ):  # text in several fonts, where a raised digit is no part of a number
        value = "".join(
            str(run).translate(_RAISED)
            if getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"
            else str(run)
            for run in value
        )
    return "" if value is None else plain(str(value)).strip()
