"""The summary table of any model: a year and some of the usual quantities."""

import numpy as np

from muppy.errors import InputError
from muppy.readers.table import YEAR, Names, Table, read_table
from muppy.schema.base import Source
from muppy.tables import Columns, where

_COLUMNS: Names = {
    "ref_biomass": ("b4plus", "b4+", "refbio", "reference_biomass", "bref"),
    "ssb": ("spawningstock", "spawning_biomass", "stocksize"),
    "recruitment": ("r", "rec", "recruits", "n3", *(f"rage{age}" for age in range(16))),
    "catch": ("yield", "landings", "catches"),
    "fbar": (
        "f",
        "reff",
        "mean_f",
        "fishingpressure",
        *(f"{f}{a}{b}" for f in ("f", "fbar") for a in range(16) for b in range(a + 1, 21)),
    ),
    "harvest_rate": ("hr",),
}
_IN_WEIGHT = ("ref_biomass", "ssb", "catch")


def _is_muppets(table: Table) -> bool:
    """Its other columns vary with the version and the rule."""
    return {"CalcCatchIn1000tons", "CatchIn1000tons"} <= set(table.header)


def _identify_muppets(table: Table, recruit_ages: tuple[int, int] | None) -> None:
    """Its `Recruitment` is by year class, so the numbers at the age of recruitment stand in."""
    first, recruiting = recruit_ages or (0, 0)
    youngest = "N1st" if "N1st" in table.header else "N1"  # two names of N at the first age
    recruits = youngest if recruiting == first else {3: "N3", 6: "N6"}.get(recruiting, "")
    table.positions.pop("recruitment", None)
    headers = {"recruitment": recruits, "catch": "CatchIn1000tons", "ref_biomass": "HCRrefbio"}
    table.positions |= {
        name: table.header.index(header)
        for name, header in headers.items()
        if header and header in table.header
    }


def without_forecast(summary: Columns, last_fished: int) -> Columns:
    """Up to the year after the last known catch, which has a stock but no known fishery."""
    summary = where(summary, summary["year"] <= last_fished + 1)
    return summary | {
        name: np.where(summary["year"] > last_fished, np.nan, summary[name])
        for name in ("catch", "fbar", "harvest_rate")
        if name in summary
    }


def read_summary(
    source: Source, to_kilotonnes: float, recruit_ages: tuple[int, int] | None = None
) -> Columns:
    """Read any model's summary table, to set it beside muppy's runs.

    Args:
        source: The file, sheet or data frame.
        to_kilotonnes: The factor for its biomass and catch. Muppet's table needs none.
        recruit_ages: The first age and the age of recruitment of those runs.

    Returns:
        The year and the quantities that the table has, under muppy's names.

    Raises:
        InputError: If it has none of them, repeats a year, or has a negative value.
    """
    table = read_table(source, {"year": YEAR}, _COLUMNS, row_names="year")
    if is_muppets := _is_muppets(table):
        _identify_muppets(table, recruit_ages)
        to_kilotonnes = 1.0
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
    if is_muppets and len(fished := summary["year"][summary["catch"] >= 0]):
        return without_forecast(summary, fished.max())
    return summary
