"""One quantity by year and age, with the line of the file that each value is on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

import numpy as np

from muppy.errors import InputError, place
from muppy.readers.ledger import Remark
from muppy.settings.problems import refuse_each

NOT_NEGATIVE = "It cannot be negative; write -1 or NA if it is missing."


class TableOrigin(NamedTuple):
    """What else a table's file holds."""

    column: str = ""  # the table's own header, in a long table
    columns: tuple[tuple[str, int], ...] = ()  # each header of values, with its count of numbers
    repeats: int = 0
    rows_after_end: int = 0
    remarks: tuple[Remark, ...] = ()
    title: str = ""
    for_all_years: bool = False  # whether one row by age stands for each year


@dataclass(frozen=True)
class AgeTable:
    """One quantity's cells, each field (cells,), with at most one for a year and age."""

    file: str
    quantity: str
    years: np.ndarray
    ages: np.ndarray
    values: np.ndarray  # NaN where missing
    lines: np.ndarray  # 0 for a cell that was filled in
    plus_age: int | None = None  # the age written as "12+"
    has_ages: bool = True
    unit: str | None = None  # as its header has it
    origin: TableOrigin = field(default_factory=TableOrigin)

    def grid(self, years: Sequence[int], ages: Sequence[int], absent: float = np.nan) -> np.ndarray:
        """The values (years, ages) on consecutive years and ages."""
        grid = np.full((len(years), len(ages)), absent)
        inside = self.within(years, ages)
        if inside.any():
            grid[self.years[inside] - years[0], self.ages[inside] - ages[0]] = self.values[inside]
        return grid

    def within(self, years: Sequence[int], ages: Sequence[int]) -> np.ndarray:
        """Which cells lie on these consecutive years and ages."""
        if not (len(years) and len(ages)):
            return np.zeros(len(self.years), bool)
        in_years = (self.years >= years[0]) & (self.years <= years[-1])
        return np.asarray(in_years & (self.ages >= ages[0]) & (self.ages <= ages[-1]))

    def fail(self, year: int, age: int, problem: str) -> NoReturn:
        """Refuse the table because of one cell, which may be absent."""
        in_year = self.years == year
        lines = self.lines[in_year & (self.ages == age)].tolist() or self.lines[in_year].tolist()
        cell = f"{year}, age {age}" if self.has_ages else year
        cell = f"age {age}" if self.origin.for_all_years else cell
        where = place(self.file, lines[0] if lines else None)
        raise InputError(f"{where}: {self.quantity} for {cell} {problem}")

    def require(self, holds: np.ndarray, expected: str) -> None:
        """Refuse the cells that have a value and break a condition.

        Args:
            holds: (cells,) whether each meets it.
            expected: A sentence that says what is allowed.

        Raises:
            InputError: Listing those cells, each with its line.
        """
        broken = ~holds & ~np.isnan(self.values)
        refuse_each(
            np.flatnonzero(broken & self.is_in_file(self.years)),
            lambda n: self.fail(self.years[n], self.ages[n], f"is {self.values[n]:g}. {expected}"),
        )

    def is_in_file(self, years: np.ndarray) -> np.ndarray:
        """Which of these years are not mere copies of one row by age."""
        return np.asarray((years == years[:1]) | (not self.origin.for_all_years))


Check = Callable[[AgeTable], object]
"""Run on a table even if some of its cells are no numbers, so that all faults come at once."""
