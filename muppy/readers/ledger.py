"""The ledger: each value that is not fitted as it was written, what became of it, and why."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from muppy.notices import Code, Notice
from muppy.tables import Columns


class Action(StrEnum):
    """What was done. A file's value is fitted on its own unless it is left out or merged."""

    LEFT_OUT = "left out"
    MERGED = "merged"
    REINTERPRETED = "reinterpreted"
    FILLED_IN = "filled in"
    MISSING = "missing"


_CODES = {
    Action.LEFT_OUT: Code.DATA_LEFT_OUT,
    Action.MERGED: Code.DATA_REINTERPRETED,
    Action.REINTERPRETED: Code.DATA_REINTERPRETED,
    Action.FILLED_IN: Code.DATA_FILLED_IN,
    Action.MISSING: Code.DATA_FILLED_IN,
}


class Entry(NamedTuple):
    """Cells of one table that had one fate."""

    table: str  # as in the subject of a warning, such as "catch" or "surveys.spring"
    cells: str
    values: int
    action: Action
    why: str
    share: float = nan
    share_of: str = ""

    def sentence(self) -> str:
        """The entry in words."""
        values = f"{self.values} value{'s' if self.values != 1 else ''}"
        if not isnan(self.share):
            percent = "under 0.1%" if 0 < self.share < 0.001 else f"{100 * self.share:.3g}%"
            values += f" ({percent} of {self.share_of})"
        return f"{self.table}, {self.cells}: {values} {self.action}, {self.why}"

    def warning(self, remedy: str, subject: str) -> Notice:
        """The warning of an entry that can move the advice."""
        return Notice(_CODES[self.action], f"{self.sentence()}. {remedy}", subject)


class Remark(NamedTuple):
    """An entry on how a file was read, with any warning that goes with it."""

    entry: Entry
    warning: Notice | None = None


def runs(numbers: Iterable[int], most: int = 4) -> str:
    """Whole numbers as "1980-1984 and 1990", or as a range with gaps if that would be long."""
    unique = set(numbers.tolist() if isinstance(numbers, np.ndarray) else numbers)
    firsts, lasts = (sorted(n for n in unique if n + step not in unique) for step in (-1, 1))
    if len(firsts) > most:
        return f"{firsts[0]}-{lasts[-1]} in part"
    spans = zip(firsts, lasts, strict=True)
    return " and ".join(f"{first}-{last}" if last > first else f"{first}" for first, last in spans)


def cell_names(years: np.ndarray, ages: np.ndarray | None) -> str:
    """The years and ages that some cells lie on."""
    if ages is None:
        return runs(years)
    return f"{runs(years)}, age{'s' if len(set(ages)) > 1 else ''} {runs(ages)}"


def sentences(ledger: Sequence[Entry]) -> list[str]:
    """The ledger in words, with one sentence for tables whose cells had the same fate."""
    tables: dict[str, list[str]] = {}
    for entry in ledger:
        tables.setdefault(entry._replace(table="").sentence(), []).append(entry.table)
    return [", ".join(names) + rest for rest, names in tables.items()]


def ledger_table(ledger: Sequence[Entry]) -> Columns:
    """The ledger with a row an entry."""
    columns = {name: [getattr(entry, name) for entry in ledger] for name in Entry._fields}
    return columns | {"action": [str(entry.action) for entry in ledger]}
