"""All of the report's tables in one workbook, with an index."""

import io
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from muppy.reporting.document import Document, Findings
from muppy.reporting.table import Table
from muppy.reporting.writers.page_layout import plain
from muppy.rounding import Cell

_BOLD, _UNDERLINED = Font(bold=True), Border(bottom=Side("thin"))
_HEADING_ROW = 3


def _text(sheet: Any, row: int, column: int, text: str) -> Any:
    """A cell that stays text whatever it begins with, also after it has been edited."""
    cell = sheet.cell(row, column)
    cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", plain(text))  # Excel's own escape
    cell.data_type, cell.quotePrefix = "s", text.lstrip().startswith(("=", "+", "-", "@"))
    return cell


def _value(sheet: Any, row: int, column: int, cell: Cell) -> None:
    """A number keeps all its digits, and shows those of the report."""
    if cell.number is not None:
        sheet.cell(row, column, cell.number).number_format = cell.number_format
    elif cell.text:
        _text(sheet, row, column, cell.text)


def _fill(sheet: Any, table: Table) -> None:
    _text(sheet, 1, 1, f"{table.label}. {table.caption}").font = _BOLD
    for place, column in enumerate(table.columns, start=1):
        heading = _text(sheet, _HEADING_ROW, place, column.title)
        heading.font, heading.border = _BOLD, _UNDERLINED
        heading.alignment = Alignment("left" if column.is_text else "right", wrap_text=True)
        for row, cell in enumerate(column.cells, start=_HEADING_ROW + 1):
            _value(sheet, row, place, cell)
        longest = max(map(len, [*column.texts, *column.title.split()]), default=0)
        sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 3, 10), 70)
    for row, note in enumerate(table.footnotes, start=sheet.max_row + 2):
        _text(sheet, row, 1, note)
    sheet.freeze_panes = sheet.cell(_HEADING_ROW + 1, table.keys + 1).coordinate


def _index(sheet: Any, document: Document, names: dict[str, Table]) -> None:
    """What must not be missed comes first, as the workbook may travel without the report."""
    findings = next((block.items for block in document.blocks() if isinstance(block, Findings)), ())
    lines = [document.title, document.subtitle, document.alarm, document.advice.lines[0]]
    lines += [
        f"{item.mark}: {item.subject}: {item.text}" for item in findings if item.mark == "CHECK"
    ]
    lines += [f"{item.mark}: {item.text}" for item in findings if item.mark == "WARNING"]
    for row, line in enumerate(filter(None, lines), start=1):
        _text(sheet, row, 1, line).font = Font(bold=line in (document.title, document.alarm))
    first = sheet.max_row + 2
    for place, (heading, width) in enumerate({"Sheet": 34, "Content": 110}.items(), start=1):
        cell = _text(sheet, first, place, heading)
        cell.font, cell.border = _BOLD, _UNDERLINED
        sheet.column_dimensions[get_column_letter(place)].width = width
    for row, (name, table) in enumerate(names.items(), start=first + 1):
        link = _text(sheet, row, 1, name)
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{name}'!A1")
        link.font = Font(color="005A8C", underline="single")
        _text(sheet, row, 2, table.caption)


def _sheet_name(table: Table) -> str:
    """Excel allows 31 characters, and not all signs. The table's number keeps it unique."""
    words = re.sub(r"[^A-Za-z0-9]+", " ", table.name or table.title).strip()
    return f"{table.label.split()[-1]} {words[:1].upper()}{words[1:]}"[:31].strip()


def workbook_file(document: Document) -> bytes:
    """A sheet for each table."""
    book = Workbook()
    book.active.title, book.properties.creator = "Index", document.footer
    names = {_sheet_name(block): block for block in document.blocks() if isinstance(block, Table)}
    _index(book.active, document, names)
    for name, table in names.items():
        _fill(book.create_sheet(name), table)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
