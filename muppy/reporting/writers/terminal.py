"""Tables and sentences as plain aligned text within a width. No word or number is broken."""

import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple, TextIO

from muppy.reporting.panels import Printed, as_tables, printable
from muppy.reporting.quantities import KT, LOG, THOUSANDS
from muppy.reporting.table import Column, Table

NARROWEST, PROSE, UNLIMITED = 40, 100, 10_000
_GAP = 2
_KEYS = {"year", "age"}  # these say what a row is, as does any first column
_NARROWEST_TEXT = 24
_USUAL_UNITS = ("", KT, THOUSANDS, LOG)  # a table's notes give these, so that headings stay short


def width_of(stream: TextIO | None = None) -> int:
    """COLUMNS, or the terminal's width. In a file or a pipe a row stays on one line."""
    stream = stream or sys.stdout
    if os.environ.get("COLUMNS", "").isdigit():
        return max(shutil.get_terminal_size().columns, NARROWEST)
    try:
        return max(os.get_terminal_size(stream.fileno()).columns or PROSE, NARROWEST)
    except (OSError, ValueError, AttributeError):
        return UNLIMITED


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """Lines broken at spaces only."""
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]


class _Column(NamedTuple):
    texts: Sequence[str]  # the heading first
    is_text: bool
    width: int

    def narrowed(self, most: int) -> "_Column":
        """With its heading on several lines, and words in its cells wrapped to `most`."""
        heading, *cells = self.texts
        least = max(map(len, [*heading.split(), *" ".join(cells).split()]), default=0)
        wanted = max(map(len, cells), default=0)
        return self._replace(width=max(least, min(wanted, most) if self.is_text else wanted))


def _span(columns: Iterable[_Column]) -> int:
    return sum(column.width + _GAP for column in columns) - _GAP


def _lines(columns: Sequence[_Column]) -> Iterator[str]:
    for number, texts in enumerate(zip(*(column.texts for column in columns), strict=True)):
        parts = [
            [text] if len(text) <= column.width else wrapped(text, column.width)
            for text, column in zip(texts, columns, strict=True)
        ]
        if not number:  # a heading ends on the line above its numbers
            parts = [[""] * (max(map(len, parts)) - len(part)) + part for part in parts]
        for line in zip_longest(*parts, fillvalue=""):
            cells = zip(line, columns, strict=True)
            aligned = (f"{text:{'<' if c.is_text else '>'}{c.width}}" for text, c in cells)
            yield (" " * _GAP).join(aligned).rstrip()


def _in_parts(columns: list[_Column], width: int) -> list[list[_Column]]:
    """As many columns in each as fit, after those that say what a row is."""
    count = 1
    while count < min(3, len(columns) - 1) and columns[count].texts[0].lower() in _KEYS:
        count += 1
    keys, parts = columns[:count], [columns[:count]]
    for column in columns[count:]:
        if len(parts[-1]) > count and _span([*parts[-1], column]) > width:
            parts.append(list(keys))
        parts[-1].append(column)
    return parts


def heading_of(column: Column) -> str:
    """The brief label, with any unusual unit."""
    brief = column.brief_heading
    return brief if column.unit in _USUAL_UNITS else f"{brief} ({column.unit})"


def _table(table: Table, width: int) -> list[str]:
    """A line a row if that fits; else with headings, and then words, wrapped; else in parts."""
    columns = []
    for column in table.columns:
        texts = [printable(text) for text in (heading_of(column), *column.texts)]
        columns.append(_Column(texts, column.is_text, max(map(len, texts))))
    if _span(columns) <= width:
        return list(_lines(columns))
    for most in range(min(max(column.width for column in columns), width), _NARROWEST_TEXT - 1, -1):
        if _span(narrow := [column.narrowed(most) for column in columns]) <= width:
            return list(_lines(narrow))
    parts = _in_parts([column.narrowed(width * 2 // 5) for column in columns], width)
    return [line for part in parts for line in ["", *_lines(part)]][1:]


def terminal_text(printed: Sequence[Printed], width: int = UNLIMITED) -> str:
    """Sentences are wrapped at 100 characters at most."""
    blocks, prose = [], min(width, PROSE)
    for table in as_tables(printed):
        title = wrapped(printable(table.title), width) if table.title else []
        rule = ["-" * min(len(table.title), prose)] if title else []
        lines = [line for text in table.footnotes for line in wrapped(printable(text), prose)]
        blocks.append("\n".join([*title, *rule, *_table(table, width), *lines]))
    return "\n\n".join(blocks)


def say(message: str) -> None:
    """An error or a warning: wrapped on a terminal, and a single line for a script to search."""
    width = width_of(sys.stderr) if sys.stderr.isatty() else UNLIMITED
    for line in printable(message).split("\n"):
        print(
            *(wrapped(line, width, "  ") if len(line) > width else [line]),
            sep="\n",
            file=sys.stderr,
        )
