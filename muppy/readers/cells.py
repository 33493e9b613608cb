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
from muppy.readers.numbers import is_grouped, looks_numeric, stored_text
from muppy.readers.text import decode, plain, read_bytes

# A spreadsheet's error values, also as other languages spell them. #N/A is its word for missing.
_ERROR = re.compile(r"#[¡¿]?[A-ZÀ-Þ][A-ZÀ-Þ/0_.]*[!?]|#GETTING_DATA|Err:\d{3}")
_BEFORE_COMMENT = re.compile(rf'(?:"[^"]*"|#N/A|{_ERROR.pattern}|[^#])*')
_STARTS_WITH_ERROR = re.compile(rf'[\s"]*(?:{_ERROR.pattern})"?(?:\s*[,;|\t]|\s+[-#\d]|\s+NA\b)')
_WORD = re.compile(r"""\"([^"]*)"|'([^']*)'|(\S+)""")
WHITESPACE = " "


class Row(NamedTuple):
    """The cells of one line. A comment is kept, since it may be the header."""

    line: int
    cells: list[str]
    is_comment: bool = False


class Sheet(NamedTuple):
    """The rows of a file that hold anything."""

    name: str
    rows: list[Row]
    delimiter: str  # empty for a workbook


def read_sheet(path: Path, sheet: str | None = None) -> Sheet:
    """The rows of a text file, or of one sheet of an .xlsx workbook."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_sheet(content, path, sheet)
    if sheet is not None:
        raise InputError(f"{path}: not a workbook, so it has no sheet '{sheet}'. Remove 'sheet'.")
    return _text_sheet(decode(content, path), path)


def _text_sheet(text: str, path: Path) -> Sheet:
    lines = []
    for number, line in enumerate(text.split("\n"), start=1):
        is_comment = line.lstrip(' \t"').startswith("#") and not (
            line.lstrip(' \t"').startswith("#N/A") or _STARTS_WITH_ERROR.match(line)
        )
        line = re.sub(r"#+", "", line, count=1) if is_comment else line
        kept = _BEFORE_COMMENT.match(line) if "#" in line else None
        line = kept.group() if kept else line
        if line.strip(' \t,;|"') and not re.fullmatch(r"\"?sep=.\"?\s*|[-|:=+ ]{5,}", line):
            lines.append((number, line, is_comment))
    delimiter = _delimiter([line for _, line, is_comment in lines if not is_comment])
    rows = []
    for number, line, is_comment in lines:
        try:
            cells = _split(line, delimiter if delimiter in line else WHITESPACE)
        except csv.Error as error:
            raise InputError(
                f"{place(path, number)}: {error}. Check the quotation marks."
            ) from None
        if not is_comment and _ERROR.search(line):
            _refuse_errors(cells, str(path), number)
        rows.append(Row(number, cells, is_comment))
    return Sheet(str(path), rows, delimiter)


def _cell_name(column: int, line: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(min(column + 1, 16384))}{line}"


def _refuse_errors(cells: list[str], name: str, line: int) -> None:
    for column, cell in enumerate(cells):
        if _ERROR.fullmatch(cell):
            raise InputError(
                f"{place(name, line)}: cell {_cell_name(column, line)} holds the error {cell}. "
                "Mend its formula, or write the value, or NA if it is missing."
            )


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


def _workbook_sheet(content: bytes, path: Path, name: str | None) -> Sheet:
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
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            name = _chosen_sheet(values, path, name)
            label = f"{path}, sheet {name}"
            rows = _workbook_rows(values[name], formulas[name], label, _is_uncalculated(archive))
            return Sheet(label, rows, "")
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


def _workbook_rows(values: Any, formulas: Any, label: str, is_uncalculated: bool) -> list[Row]:
    rows = []
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs store a wrong size
    pairs = zip(values.iter_rows(values_only=True), formulas.iter_rows(), strict=True)
    for number, (shown, written) in enumerate(pairs, start=1):
        for column, (value, cell) in enumerate(zip(shown, written, strict=True)):
            if cell.data_type == "f" and (value is None or (is_uncalculated and value == 0)):
                raise InputError(
                    f"{place(label, number)}: a formula has no stored value: that in cell "
                    f"{_cell_name(column, number)} was never calculated. Open the workbook in a "
                    "spreadsheet program and save it."
                )
        cells = [_cell_text(value) for value in shown]
        _refuse_errors(cells, label, number)
        if any(cells):
            is_comment = cells[0].startswith("#") and cells[0] != "#N/A"
            rows.append(
                Row(
                    number, [cells[0].lstrip("# "), *cells[1:]] if is_comment else cells, is_comment
                )
            )
    margin = min((next((n for n, c in enumerate(row.cells) if c), 0) for row in rows), default=0)
    return [row._replace(cells=row.cells[margin:]) for row in rows]


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return stored_text(value)
    return "" if value is None else plain(str(value)).strip()
