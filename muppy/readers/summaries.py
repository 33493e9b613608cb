"""The summary table of any model: a year and some of the usual quantities."""

import numpy as np

from muppy.columns import Columns
from muppy.errors import InputError
from muppy.readers.table import YEAR, Names, read_table
from muppy.settings.base import Source

_COLUMNS: Names = {
    "ref_biomass": ("b4plus", "b4+", "refbio", "reference_biomass", "bref"),
    "ssb": ("spawningstock", "spawning_biomass", "stocksize"),
    "recruitment": ("r", "rec", "recruits", "n3"),
    "catch": ("yield", "landings", "catches"),
    "fbar": (
        "f",
        "reff",
        "mean_f",
        "fishingpressure",
        *(f"f{a}{b}" for a in range(10) for b in range(a + 1, 16)),
    ),
    "harvest_rate": ("hr",),
}
_IN_WEIGHT = ("ref_biomass", "ssb", "catch")


def read_summary(source: Source, to_kilotonnes: float) -> Columns:
    """The quantities that the table has, by year."""
    table = read_table(source, {"year": YEAR}, _COLUMNS, row_names="year")
    years = table.integers("year")
    first_rows = np.unique(years, return_index=True)[1]
    table.require(np.isin(np.arange(len(years)), first_rows), "year", "each year once")
    summary = {"year": years[first_rows]}
    for name in filter(table.__contains__, _COLUMNS):
        values = table.numbers(name)
        table.require(~(values < 0) | (values == -1), name, "0 or more, or NA")
        summary[name] = np.where(values >= 0, values, np.nan)[first_rows] * (
            to_kilotonnes if name in _IN_WEIGHT else 1
        )
    if len(summary) == 1:
        raise InputError(
            f"{table.name}: it has none of the columns {', '.join(_COLUMNS)}. Rename them."
        )
    return summary
