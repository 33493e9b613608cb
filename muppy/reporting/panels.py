"""Titled tables and sentences, which the terminal and the report both show."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from muppy.reporting.rounding import general
from muppy.tables import Columns

Shown = Mapping[str, tuple[str, Callable[[Any], str]]]
"""For each column to show: its heading, and how its values are written."""


class Panel(NamedTuple):
    """A title, a table of text cells by heading, and sentences under it."""

    title: str
    cells: Mapping[str, Sequence[str]] = {}
    lines: Sequence[str] = ()

    def is_text(self, heading: str) -> bool:
        """Whether a column holds words, which align left, rather than numbers."""
        return any(re.search(r"[^\W\de]", cell) for cell in self.cells[heading])


def formatted(table: Columns, shown: Shown | None = None) -> dict[str, list[str]]:
    """A table's cells as text: the columns chosen, or all of them under their own names."""
    shown = shown or {name: (name.replace("_", " "), general) for name in table}
    cells = {
        heading: [write(value) for value in np.asarray(table[name]).tolist()]
        for name, (heading, write) in shown.items()
        if name in table
    }
    return {heading: column for heading, column in cells.items() if any(column)}


def printable(text: str) -> str:
    """Text with its control characters made visible, so that a name cannot steer a terminal."""
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]",
        lambda m: ascii(m[0])[1:-1],
        text,
    )
