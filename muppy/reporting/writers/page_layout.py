"""How text and tables are set, which the page and the Word file share."""

import re
from typing import NamedTuple

from muppy.reporting.panels import printable
from muppy.reporting.table import Column, Table

# Lengths are in points. The text is as wide as A4 within margins of 18 mm, and tables are in Arial.
MARGIN_MM, TEXT_WIDTH, TABLE_FONT, CELL_PADDING = 18, 493.0, 8, 3.0
_EMS = dict.fromkeys(" .,:;/[]()-ijlftrI", 0.32) | dict.fromkeys("%mwMW", 0.92) | {".": 0.278}
_BOLD, _WIDEST_WORD, _NARROWEST_TEXT, _WIDEST_TEXT = 1.12, 130.0, 85.0, 300.0


def plain(text: str) -> str:
    """With control characters, and any other that XML forbids, made visible."""
    return re.sub("[\ud800-\udfff\ufffe\uffff]", lambda m: ascii(m[0])[1:-1], printable(text))


def width_of(text: str) -> float:
    """In a table; exact for digits, and near enough for words."""
    return TABLE_FONT * sum(_EMS.get(sign, 0.72 if sign.isupper() else 0.556) for sign in text)


class SetColumn(NamedTuple):
    """A column as it is printed. `pads` is the space after each number that aligns its point."""

    heading: str
    unit: str
    cells: list[str]
    is_text: bool
    pads: list[float]
    least: float
    width: float


def _longest_word(*texts: str) -> float:
    return min(max(map(width_of, " ".join(texts).split()), default=0), _WIDEST_WORD)


def _set(column: Column) -> SetColumn:
    cells, is_text, unit = column.cells, column.is_text, column.unit and f"({column.unit})"
    texts = [cell.text for cell in cells]
    tails = [None if is_text or cell.number is None else width_of(cell.tail) for cell in cells]
    longest = max(filter(None, tails), default=0.0)
    pads = [0.0 if tail is None else longest - tail for tail in tails]
    full = max((width_of(text) + pad for text, pad in zip(texts, pads, strict=True)), default=0)
    least = max(min(full, _NARROWEST_TEXT), _longest_word(*texts)) if is_text else full
    least = max(least, _BOLD * _longest_word(column.heading, unit))
    width = max(least, min(full, _WIDEST_TEXT), min(_BOLD * width_of(column.heading), 60))
    gaps = 2 * CELL_PADDING + 1
    return SetColumn(column.heading, unit, texts, is_text, pads, least + gaps, width + gaps + 8)


def _fitted(columns: list[SetColumn]) -> list[SetColumn]:
    """What width is left goes to each column in proportion to what it lacks."""
    least, wanted = sum(column.least for column in columns), sum(column.width for column in columns)
    share = min(max(TEXT_WIDTH - least, 0) / (wanted - least), 1)
    return [
        column._replace(width=column.least + share * (column.width - column.least))
        for column in columns
    ]


def parts_of(table: Table) -> list[list[SetColumn]]:
    """The table in as few parts as fit the page's width, each with the key columns."""
    columns = list(map(_set, table.columns))
    keys, rest = columns[: table.keys], columns[table.keys :]
    available = TEXT_WIDTH - sum(column.least for column in keys)
    for count in range(1, len(rest) + 1):
        size = -(-len(rest) // count)
        parts = [rest[start : start + size] for start in range(0, len(rest), size)]
        if size == 1 or all(sum(column.least for column in part) <= available for part in parts):
            return [_fitted([*keys, *part]) for part in parts]
    return [_fitted(keys)]
