"""Titles above a table, footnotes below it, and the footnotes' marks on its values."""

import re
from collections.abc import Sequence

from muppy.readers.cells import Row, Sheet, is_data, words_of
from muppy.readers.ledger import Action, Entry, Remark, runs
from muppy.readers.numbers import MISSING, looks_numeric
from muppy.readers.units import units_within

_SIGN = r"[*†‡§]+\)?|[¹²³⁰⁴-⁹ᵃᵇᶜᵈᵉ]+[)⁾]?"
_MARK = rf"{_SIGN}|\((?:[a-z]|\d|prel[a-z]*\.?|prov[a-z]*\.?)\)|\[(?:[a-z]|\d)\]|(?<= )\d\)|[a-z]\)"
_MAY_BE_MARKED = re.compile(r"[*†‡§¹²³⁰⁴-⁹ᵃᵇᶜᵈᵉ)\]]|[\d+] ?[a-z](?:\n|$)")
_MARKED = re.compile(rf"(.+?) ?(?:{_MARK})")
_NOTE_START = re.compile(
    rf"(?:{_SIGN}|[(\[]?\w[)\]])|(?:sources?|notes?|nb|heimild|kilde|källa|quelle)\b", re.IGNORECASE
)
_WORD = re.compile(r"[^\W\d_]{2,}")


def _is_footnote(row: Row, width: int, in_workbook: bool) -> bool:
    """A row that could be data with a slip in it, such as a mistyped year, is no footnote."""
    filled = [cell for cell in row.cells if cell.lower() not in MISSING]
    words = set(_WORD.findall(" ".join(filled)))
    if not words or is_data(row):
        return False
    n_numbers = sum(map(looks_numeric, filled[1:]))
    if len(filled[0]) < 7 and sum(map(str.isdigit, filled[0])) > 2:
        is_sentence = len(filled) > 2 and len(words) > 1 and not in_workbook
        return is_sentence and not n_numbers
    if len(filled) == 1 or _NOTE_START.match(filled[0]):
        return True
    if not n_numbers:
        return len(words) > 2 or len(filled) != width or len(filled[0]) == 1
    return len(filled) != width and len(words) > 2 * n_numbers


def without_footnotes(sheet: Sheet, body: list[Row], width: int) -> tuple[list[Row], list[Remark]]:
    """The rows down to the last that holds data, and the ledger's entry on the rest."""
    end = len(body)
    while end > 1 and _is_footnote(body[end - 1], width, not sheet.delimiter):
        end -= 1
    return body[:end], left_out(sheet, body[end:], "as a footnote")


def left_out(sheet: Sheet, rows: Sequence[Row], why: str) -> list[Remark]:
    """The ledger's entry on rows of words, if there are any."""
    if not rows:
        return []
    lines = f"line{'s' if len(rows) > 1 else ''} {runs(row.line for row in rows)}"
    text = " / ".join(map(words_of, rows))
    quoted = text if len(text) <= 80 else f"{text[:77]}..."
    return [Remark(Entry(sheet.name, lines, len(rows), Action.LEFT_OUT, f"{why}: '{quoted}'"))]


def _unmarked(cell: str, letters: set[str], is_heading: bool) -> str:
    if found := _MARKED.fullmatch(cell):
        is_power = found[1].endswith("10") and cell[-1] in "³⁶"
        is_label = is_heading and not units_within(cell) and len(found[1]) < 20
        if not is_power and (looks_numeric(found[1]) or is_label) and "(" not in found[1]:
            return found[1]
    # A bare letter may be a slip or a unit, unless a footnote begins with it.
    is_lettered = cell[-1:] in letters and looks_numeric(cell[:-1].strip())
    return cell[:-1].strip() if is_lettered else cell


def without_marks(sheet: Sheet) -> Sheet:
    """The sheet with no footnote's mark on its numbers and headers."""
    starts = (re.match(r"[(\[]?([a-z])[)\].:]? \w\w", words_of(row)) for row in sheet.rows[-20:])
    letters = {found[1] for found in starts if found}
    first = next((n for n, row in enumerate(sheet.rows[1:], 1) if is_data(row)), 0)
    rows, marked = list(sheet.rows), []
    for n, row in enumerate(rows):
        if row.is_comment or not _MAY_BE_MARKED.search("\n".join(row.cells)):
            continue
        is_heading = n <= first and sum(map(bool, row.cells)) > 1
        cells = [
            _unmarked(cell, letters, is_heading or (not column and not looks_numeric(cell[:1])))
            for column, cell in enumerate(row.cells)
        ]
        if row.cells[0] != cells[0] and re.fullmatch(r"\d{3}[a-z]", row.cells[0]):
            continue  # a mistyped year
        changed = [column for column, cell in enumerate(cells) if cell != row.cells[column]]
        marked += [f"{sheet.cell_name(row, c)} '{row.cells[c]}'" for c in changed]
        rows[n] = row._replace(cells=cells)
    if not marked:
        return sheet
    names = f"{'cells' if len(marked) > 1 else 'cell'} {', '.join(marked[:5])}"
    if len(marked) > 5:
        names += " and more"
    entry = Entry(sheet.name, names, len(marked), Action.REINTERPRETED, "without a footnote's mark")
    return sheet._replace(rows=rows, remarks=(*sheet.remarks, Remark(entry)))
