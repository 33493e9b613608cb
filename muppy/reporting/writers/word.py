"""The report as a Word file, with Word's own headings, captions and tables."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import zip_longest
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from muppy.reporting.document import Block, Document, Figure, Findings, Heading, Listing, Paragraph
from muppy.reporting.panels import Finding
from muppy.reporting.table import Table
from muppy.reporting.writers import page_layout as layout
from muppy.reporting.writers.page_layout import plain

_BLUE, _RUST, _INK = "005A8C", "8F3000", "222222"
_TALLEST_FIGURE, _MARK_WIDTH = Mm(205), Mm(24)
_MOST_ROWS_KEPT_TOGETHER = 28
# By name: the size of the letters, the space before and after, and the colour if they are bold.
_STYLES = {
    "Normal": (9.5, 0, 5, None),
    "Title": (20, 0, 4, _INK),
    "Heading 1": (13, 16, 6, _BLUE),
    "Heading 2": (10.5, 12, 4, _INK),
    "Caption": (8.5, 5, 7, None),
    "Headline": (15, 0, 5, _INK),
    "Finding": (9.5, 0, 4, None),
    "Alert": (9.5, 4, 6, None),
    "Table Text": (layout.TABLE_FONT, 0.5, 0.5, None),
    "Table Number": (layout.TABLE_FONT, 0.5, 0.5, None),
    "Table Note": (8, 3, 6, None),
    "Listing": (7.5, 0, 5, None),
}


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    """For what python-docx has no call."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    element.extend(children)
    return element


def _borders(tag: str, *sides: str, size: int = 6, colour: str = _INK, space: int = 0) -> Any:
    lines = (_element(side, val="single", sz=size, space=space, color=colour) for side in sides)
    return _element(tag, *lines)


def _blank_file() -> Any:
    file: Any = docx.Document()
    page, styles = file.sections[0], file.styles
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm(layout.MARGIN_MM)
    page.top_margin = page.bottom_margin = Mm(layout.MARGIN_MM)
    page.footer_distance = Mm(9)
    for name, (size, before, after, colour) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        font, form = styles[name].font, styles[name].paragraph_format
        if name == "Alert":  # Word wants the borders before the spacing
            box = _borders("pBdr", "top", "left", "bottom", "right", size=12, colour=_RUST, space=2)
            styles[name].element.get_or_add_pPr().append(box)
        styles[name].element.get_or_add_rPr()._remove_rFonts()  # the theme's would win
        font.name = "Courier New" if name == "Listing" else "Arial"
        font.size, font.bold = Pt(size), bool(colour)
        font.color.rgb = RGBColor.from_string(colour or _INK)
        form.space_before, form.space_after, form.line_spacing = Pt(before), Pt(after), 1.0
        if name in ("Finding", "Alert"):
            form.left_indent, form.first_line_indent = _MARK_WIDTH, -_MARK_WIDTH
            form.keep_together = True
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    footer = page.footer.paragraphs[0]
    footer.style, footer.alignment = styles["Table Note"], WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(_element("fldSimple", footer.add_run("1")._r, instr="PAGE"))
    return file


def _paragraph(file: Any, text: str = "", style: str | None = None, keep: bool = False) -> Any:
    paragraph = file.add_paragraph(plain(text), style)
    paragraph.paragraph_format.keep_with_next = keep or None
    return paragraph


def _caption(file: Any, label: str, text: str, keep: bool) -> None:
    paragraph = _paragraph(file, style="Caption", keep=keep)
    paragraph.add_run(f"{label}. ").bold = True
    paragraph.add_run(plain(text))


def _finding(file: Any, finding: Finding) -> None:
    paragraph = _paragraph(file, style="Alert" if finding.stands_out else "Finding")
    mark = paragraph.add_run(finding.mark)
    if finding.stands_out:
        mark.bold, mark.font.color.rgb = True, RGBColor.from_string("FFFFFF")
        mark._r.get_or_add_rPr().append(_element("shd", val="clear", fill=_RUST))
    paragraph.add_run("\t")
    if finding.subject:
        paragraph.add_run(plain(f"{finding.subject}: ")).bold = True
    paragraph.add_run(plain(finding.text))
    if finding.command:
        command = paragraph.add_run(plain(f" {finding.command}"))
        command.font.name, command.font.size = "Courier New", Pt(8.5)


def _grid(file: Any, columns: list[layout.SetColumn], has_notes: bool) -> None:
    count = len(columns[0].cells)
    grid = file.add_table(count + 1, len(columns))
    grid.autofit = False
    padding = round(20 * layout.CELL_PADDING)  # in twentieths of a point
    margins = (_element(side, w=padding, type="dxa") for side in ("left", "right"))
    fixed = grid._tbl.tblPr.find(qn("w:tblLayout"))
    fixed.addprevious(_borders("tblBorders", "top", "bottom"))
    fixed.addnext(_element("tblCellMar", *margins))
    for grid_column, column in zip(grid.columns, columns, strict=True):
        grid_column.width = Pt(column.width)
    for number, row in enumerate(grid.rows, start=-1):
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        if number < 0:
            row._tr.trPr.append(_element("tblHeader"))
        is_kept = count <= _MOST_ROWS_KEPT_TOGETHER or not 2 <= number < count - 3
        for cell, column in zip(row.cells, columns, strict=True):
            cell.width, paragraph = Pt(column.width), cell.paragraphs[0]
            paragraph._p.style = "TableText" if column.is_text else "TableNumber"  # by name is slow
            if is_kept and (has_notes or number < count - 1):
                paragraph.paragraph_format.keep_with_next = True
            if number < 0:
                paragraph.add_run(plain(column.heading)).bold = True
                paragraph.add_run(plain(column.unit and f"\n{column.unit}"))
                cell._tc.tcPr.append(_borders("tcBorders", "bottom"))
                cell._tc.tcPr.append(_element("vAlign", val="bottom"))
            else:
                paragraph.add_run(plain(column.cells[number]))
                if column.pads[number]:
                    paragraph.paragraph_format.right_indent = Pt(column.pads[number])


def _table(file: Any, table: Table) -> None:
    first, *others = layout.parts_of(table)
    _caption(file, table.label, table.caption, keep=True)
    _grid(file, first, bool(table.footnotes) and not others)
    for part in others:
        _paragraph(file, f"{table.label}, continued.", "Caption", keep=True)
        _grid(file, part, bool(table.footnotes) and part is others[-1])
    _paragraph(file, " ".join(table.footnotes), "Table Note")


def _figure(file: Any, figure: Figure, drawing: bytes) -> None:
    paragraph = _paragraph(file, keep=True)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    shape = paragraph.add_run().add_picture(io.BytesIO(drawing), width=Pt(layout.TEXT_WIDTH))
    if shape.height > _TALLEST_FIGURE:
        shape.width, shape.height = shape.width * _TALLEST_FIGURE // shape.height, _TALLEST_FIGURE
    shape._inline.docPr.set("descr", plain(figure.picture.caption))
    _caption(file, figure.label, figure.picture.caption, keep=False)


def _block(file: Any, block: Block, drawings: Mapping[str, bytes]) -> None:
    if isinstance(block, Table | Figure) and block.text:
        _paragraph(file, block.text, keep=True)
    match block:
        case Heading():
            _paragraph(file, block.text, "Heading 2")
        case Paragraph():
            _paragraph(file, block.text)
        case Listing():
            _paragraph(file, block.text, "Listing")
        case Findings():
            for finding in block.items:
                _finding(file, finding)
        case Table():
            _table(file, block)
        case Figure():
            _figure(file, block, drawings[block.name])


def word_file(document: Document, drawings: Mapping[str, bytes]) -> bytes:
    """`drawings` has each figure's PNG, by the figure's name."""
    file = _blank_file()
    about = file.core_properties
    about.title, about.author, about.comments = plain(document.title)[:255], "", document.footer
    about.created = about.modified = datetime.now(UTC)
    _paragraph(file, document.title, "Title")
    _paragraph(file, document.subtitle)
    if document.alarm:
        _finding(file, Finding("STOP", "", document.alarm, stands_out=True))
    for box in (document.advice, document.status):
        _paragraph(file, box.title, "Heading 2")
        for number, line in enumerate(box.lines):
            _paragraph(file, line, "Headline" if box is document.advice and not number else None)
    for number, section in enumerate(document.sections, start=1):
        _paragraph(file, f"{number}. {section.title}", "Heading 1")
        for block, following in zip_longest(section.blocks, section.blocks[1:]):
            _block(file, block, drawings)
            if isinstance(following, Figure) and isinstance(block, Paragraph):
                file.paragraphs[-1].paragraph_format.keep_with_next = True
    _paragraph(file, document.footer, "Table Note")
    content = io.BytesIO()
    file.save(content)
    return content.getvalue()
