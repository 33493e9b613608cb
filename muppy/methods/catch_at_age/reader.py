"""N and F of the oldest ages, from which the backward model starts each year class."""

import numpy as np

from muppy.errors import InputError
from muppy.readers.ledger import Action, Entry
from muppy.readers.log import Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.table import open_sheet, positional_table
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.stock import Stock

OLDEST_NUMBERS, OLDEST_F = OLDEST_TABLES = "oldest_numbers", "oldest_f"
"""Each is (years to T, 2). Without their files, a forward fit gives them."""


def _oldest(name: str, source: Source, settings: Settings, log: Log) -> np.ndarray:
    """A table of the two oldest ages with one row a year, as in Muppet's Noldest.dat."""
    table = positional_table(open_sheet(source), source, ["second oldest", "oldest"], 2)
    n_years = settings.assessment_year - settings.years.first + 1
    if len(table) < n_years:
        raise InputError(
            f"{table.name}, line {table.lines[-1]}: {len(table)} rows, but expected one a year "
            f"from {settings.years.first} to {settings.assessment_year}. Run the forward model "
            "again, or remove the file and muppy makes its own forward fit."
        )
    for age in table.header:
        table.require(table.numbers(age) >= 0, age, "a number of 0 or more")
    n_later = 2 * (len(table) - n_years)
    log.enter(Entry(name, "the last rows", n_later, Action.LEFT_OUT, "after the assessment year"))
    if not settings.ages.plus_group:
        why = "as only a plus group needs two ages"
        log.enter(Entry(name, "the first column", n_years, Action.LEFT_OUT, why))
    return np.column_stack([table.numbers(age) for age in table.header])[:n_years]


class OldestAgesReader(MethodReader):
    """Reads the two files if the settings name them and the model runs backward."""

    multiplies_m = True

    def read_tables(self, stock: Stock) -> dict[str, np.ndarray]:
        if self.settings.direction != "backward":
            return {}
        return {
            name: _oldest(name, source, self.settings, self.log)
            for name in OLDEST_TABLES
            if (source := getattr(self.settings.data, name)) is not None
        }
