"""What the readers have to say besides their result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np

from muppy.notices import Code, Notice
from muppy.readers.age_tables import AgeTable
from muppy.readers.ledger import Action, Entry, Remark, cell_names

NOTABLE_SHARE = 0.02  # less is lost in the sampling error of any catch or survey


@dataclass
class Log:
    """Remarks (notes), what deserves a look (warnings), and the fate of values (the ledger)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    ledger: list[Entry] = field(default_factory=list)
    tables: list[tuple[str, AgeTable]] = field(default_factory=list)  # all that have an account

    def warn(self, code: Code, text: str, subject: str = "") -> None:
        """Add a warning, once."""
        if text not in self.warnings:
            self.warnings.append(Notice(code, text, subject))

    def enter(self, entry: Entry, remedy: str = "", subject: str = "") -> None:
        """Add an entry to the ledger, and with a remedy warn of it too."""
        if entry.values:
            self.ledger.append(entry)
            if remedy:
                self.warnings.append(entry.warning(remedy, subject or entry.table))

    def enter_remarks(self, remarks: Iterable[Remark]) -> None:
        """Add what was said of a file. Several tables may come from one, so each is added once."""
        for entry, warning in remarks:
            if entry.values and all(entry[:5] != earlier[:5] for earlier in self.ledger):
                self.ledger.append(entry)
            if warning and warning not in self.warnings:
                self.warnings.append(warning)

    def enter_grid(
        self,
        table: str,
        cells: np.ndarray,
        grid: tuple[Sequence[int], Sequence[int] | None],
        action: Action,
        why: str,
        remedy: str = "",
        share: tuple[float, str] = (nan, ""),
    ) -> None:
        """Enter some cells of a grid of years and ages, which the file need not have.

        Args:
            table: Its name, as in the subject of a warning.
            cells: (years, ages) which are meant.
            grid: Its years, and its ages if it has any.
            action: What became of the cells.
            why: Words that follow the action, such as "after years.last".
            remedy: If given, the entry is also a warning, which ends with this sentence.
            share: The cells' share of some whole, and that whole's name.
        """
        (rows, columns), (years, ages) = np.nonzero(cells), grid
        if len(rows):
            names = cell_names(np.array(years)[rows], np.array(ages)[columns] if ages else None)
            self.enter(Entry(table, names, len(rows), action, why, *share), remedy)

    def left_out(self, table: AgeTable, used: np.ndarray) -> None:
        """Count a table's cells that a calculation beside the model does not use."""
        if not used.all():
            note = (
                f"{table.file}: {(~used).sum()} of {len(used)} rows are outside the years and ages "
                "in use"
            )
            self.notes += [note] if note not in self.notes else []


class Account:
    """Follows a table's values to their fate. Each has the first that applies; the rest are fitted.

    `measures` are what shares are taken of: an amount for each cell, under the name of their sum.
    """

    def __init__(
        self, log: Log, name: str, table: AgeTable, measures: dict[str, np.ndarray] | None = None
    ) -> None:
        self.log, self.name, self.table, self.measures = log, name, table, measures or {}
        self.open = ~np.isnan(table.values) & (table.lines > 0)
        self._whole = self.open.copy()
        log.tables.append((name, table))
        log.enter_remarks(table.origin.remarks)

    def settle(
        self,
        cells: np.ndarray,
        action: Action,
        why: str,
        remedy: str = "",
        subject: str = "",
        least: float = NOTABLE_SHARE,
    ) -> None:
        """Enter the fate of those of some cells that have none yet.

        Args:
            cells: (cells,) which are meant.
            action: What became of them.
            why: Words that follow the action, such as "after years.last".
            remedy: If given, the entry is also a warning, which ends with this sentence.
            subject: The warning's subject, if not the table's name.
            least: The share of the table below which there is no warning.
        """
        cells, table = cells & self.open, self.table
        if not cells.any():
            return
        self.open &= ~cells
        shares = [
            (float(np.nansum(amounts[cells]) / total), name)
            for name, amounts in self.measures.items()
            if (total := np.nansum(amounts[self._whole | cells])) > 0
        ]
        share = max(shares, default=(nan, ""))
        names = cell_names(table.years[cells], table.ages[cells] if table.has_ages else None)
        entry = Entry(self.name, names, int(cells.sum()), action, why, *share)
        self.log.enter(entry, "" if share[0] < least else remedy, subject)

    def leave(self, cells: np.ndarray, why: str, remedy: str = "", subject: str = "") -> None:
        """Enter cells that are left out."""
        self.settle(cells, Action.LEFT_OUT, why, remedy, subject)

    def keep_years(self, first: int, last: int) -> None:
        """Leave out the years outside the model's. Later shares are of the years that remain."""
        self.leave(self.table.years < first, "before years.first")
        self.leave(self.table.years > last, "after years.last")
        self._whole = self.open.copy()
