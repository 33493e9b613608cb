"""Headings and units for tables that come with the names of their files' columns."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from muppy.reporting.document import Column, Rounded
from muppy.reporting.panels import Panel
from muppy.reporting.rounding import amount, change, general, ices, percent, three_decimals, whole
from muppy.reporting.writers.page_layout import NUMBER
from muppy.tables import Columns


def _moved(share: float) -> str:
    return change(round(100 * share, 2))


def _chance(p: float) -> str:
    return "<0.001" if p < 0.001 else three_decimals(p)


# {ref_biomass} and the like become the stock's own names.
_COLUMNS: dict[str, tuple[str, Callable[[Any], str], str]] = {
    "ref_biomass": ("{ref_biomass}", amount, "kt"),
    "ssb": ("SSB", amount, "kt"),
    "recruitment": ("{recruitment}", whole, "thousands"),
    "fbar": ("{fbar}", ices, ""),
    "harvest_rate": ("Harvest rate", ices, ""),
    "target_f": ("Target F", general, ""),
    "objective": ("Objective", three_decimals, ""),
    "ref_biomass_change": ("Change in {ref_biomass}", _moved, ""),
    "tac_change": ("Change in TAC", _moved, ""),
    "terminal_bias": ("Bias, last year", _moved, ""),
    "terminal_spread": ("Spread, last year", percent, ""),
    "terminal_coverage": ("Coverage, last year", percent, ""),
    "coverage": ("Coverage", percent, ""),
    "bias": ("Bias", _moved, ""),
    "cv": ("CV", percent, ""),
    "profile": ("Quantity held", general, ""),
    "years": ("Years", whole, ""),
    "error": ("Error of the model", three_decimals, "log"),
    "naive_error": ("Error of the last value", three_decimals, "log"),
    "mean_error": ("Error of the mean", three_decimals, "log"),
    "mase": ("MASE against the last value", three_decimals, ""),
    "mase_of_mean": ("MASE against the mean", three_decimals, ""),
    "change": ("Form of change", general, ""),
    "q_ratio": ("Ratio of q", three_decimals, ""),
    "gain": ("Gain in the objective", three_decimals, ""),
    "inflation": ("Variance inflation", three_decimals, ""),
    "p": ("p-value", _chance, ""),
    "n": ("Number of values", whole, ""),
    "mean": ("Mean", three_decimals, ""),
    "sd": ("Standard deviation", three_decimals, ""),
    "runs": ("Runs of one sign", whole, ""),
    "r": ("Correlation", three_decimals, ""),
    "r_squared": ("R²", three_decimals, ""),
    "sum_of_products": ("Sum of products", amount, "kt"),
    "landings": ("Landings", amount, "kt"),
    "ratio": ("Ratio", three_decimals, ""),
    "survivors": ("Survivors", whole, "thousands"),
    "internal_se": ("Internal standard error", three_decimals, "log"),
    "external_se": ("External standard error", three_decimals, "log"),
    "weight": ("Weight", three_decimals, ""),
    "estimates": ("Number of estimates", whole, ""),
    "lo": ("2.5% point", general, ""),
    "hi": ("97.5% point", general, ""),
    "q": ("Catchability q", general, ""),
    "sigma": ("Standard error", three_decimals, "log"),
}
# Of the columns that the terminal heads briefly.
_BRIEF = {
    "Ref. biomass": ("Reference biomass", "kt"),
    "SSB": ("SSB", "kt"),
    "SSB 5%": ("SSB, 5% point", "kt"),
    "Catch": ("Catch", "kt"),
    "TAC": ("TAC", "kt"),
    "Rate": ("Harvest rate", ""),
    "Recruitment": ("Recruitment", "thousands"),
    "its CV": ("Its CV", ""),
    "dAIC": ("ΔAIC", ""),
    "Data": ("Data set", ""),
    "a": ("Parameter a", ""),
    "b": ("Parameter b", ""),
}
_STATISTICS = {"sd": "Standard deviation", "ssb": "SSB", "tsb": "Total biomass", "catch": "Catch"}
_KEYWORDS = ("quantity", "statistic", "profile")  # columns whose cells are muppy's own names


def in_words(name: str) -> str:
    """For a name that has no heading of its own."""
    return name[:1].upper() + name[1:].replace("_", " ")


def named_columns(table: Columns, names: Mapping[str, str]) -> list[Column]:
    """All that have a value. `names` are the stock's own for the summary's quantities."""
    columns, words = [], {**names, **_STATISTICS}
    for name, column in table.items():
        heading, write, unit = _COLUMNS.get(name, ("", general, ""))
        values = np.asarray(column).tolist()
        if name in _KEYWORDS:
            values = [words.get(own, own if "[" in own else in_words(own)) for own in values]
        columns.append(Column(heading.format_map(names) or in_words(name), values, write, unit))
    return [column for column in columns if any(column.cells)]


def _read(cell: str) -> str | float:
    if NUMBER.fullmatch(cell):
        return Rounded(float(cell.removesuffix("%")), cell)
    return cell or math.nan


def source_of(panel: Panel, tables: Mapping[str, Columns]) -> str | None:
    """The table that a panel shows under its columns' own names, if it does."""
    for name, table in tables.items():
        if panel.cells and panel.cells.keys() <= {own.replace("_", " ") for own in table}:
            counts = {len(next(iter(own.values()))) for own in (panel.cells, table)}
            if len(counts) == 1:
                return name
    return None


def panel_columns(
    panel: Panel, names: Mapping[str, str], own: Mapping[str, tuple[str, str]]
) -> list[Column]:
    """A stored panel's cells as the numbers that they show. `own` has further headings."""
    units = {names["ref_biomass"]: "kt", names["recruitment"]: "thousands"}
    headings = {name: (name, unit) for name, unit in units.items()} | _BRIEF | dict(own)
    columns = []
    for brief, cells in panel.cells.items():
        heading, unit = headings.get(brief, (brief, ""))
        is_name = brief in ("Run", "Model", "Rule")
        values: Sequence[str | float] = cells if is_name else list(map(_read, cells))
        is_rho = panel.title.startswith(("Mohn", "Bias"))  # headed by quantities, without a unit
        columns.append(Column(heading, values, unit="" if is_rho else unit))
    return columns
