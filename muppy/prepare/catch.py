"""Catch in numbers and mean weight at age, from length samples, aged fish and landings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from muppy.errors import InputError, place, some
from muppy.prepare import Prepared
from muppy.readers.samples import Samples
from muppy.tables import Columns, from_rows, where

_GRAMS_PER_TONNE = 1e6


class Method(NamedTuple):
    """How fish are weighed, grouped and aged."""

    length_weight: tuple[float, float]  # grams = a·length^b
    bins: float | np.ndarray  # a width, or the lengths at which a new group begins
    borrow: float  # the weight of the whole year's aged fish in each cell's key

    def group(self, lengths: np.ndarray) -> np.ndarray:
        """The number of each length's group."""
        if isinstance(self.bins, np.ndarray):
            return np.digitize(lengths, self.bins)
        return np.floor(lengths / self.bins + 1e-9).astype(int)


class CellCatch(NamedTuple):
    """One cell in one year."""

    numbers: np.ndarray  # (ages,) fish
    tonnes: np.ndarray  # (ages,)
    facts: dict[str, Any]


def _aged_counts(fish: Columns, groups: np.ndarray, ages: range) -> np.ndarray:
    """Aged fish by length group and age."""
    counts = np.zeros((len(groups), len(ages)))
    cells = np.searchsorted(groups, fish["group"]), fish["age"].astype(int) - ages[0]
    np.add.at(counts, cells, fish["count"])
    return counts


def age_length_key(counts: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Shares at age in each length group; one without fish takes the nearest with some.

    Two that are equally near are averaged.
    """
    aged = counts.sum(axis=1) > 0
    distance = abs(groups[:, None] - groups[aged])
    nearest = distance == distance.min(axis=1, keepdims=True)
    shares = counts[aged] / counts[aged].sum(axis=1, keepdims=True)
    return nearest @ shares / nearest.sum(axis=1, keepdims=True)


def _cell_catches(
    landed: Columns, measured: Columns, aged: Columns, ages: range, method: Method
) -> Iterator[CellCatch]:
    """The cells of one year."""
    groups = np.union1d(measured["group"], aged["group"])
    whole_year = _aged_counts(aged, groups, ages)
    for cell in np.unique(landed["cell"]):
        tonnes = landed["landings"][landed["cell"] == cell].sum()
        cell_measured, cell_aged = (where(fish, fish["cell"] == cell) for fish in (measured, aged))
        fish = cell_measured if len(cell_measured["count"]) else measured
        group = np.searchsorted(groups, fish["group"])
        numbers, grams = (
            np.bincount(group, fish["count"] * each, len(groups)) for each in (1, fish["grams"])
        )
        cell_counts = _aged_counts(cell_aged, groups, ages)
        key = age_length_key(cell_counts + method.borrow * whole_year, groups)
        shares = grams / grams.sum()
        facts = {
            "year": landed["year"][0],
            "cell": str(cell),
            "landings": tonnes,
            "measured": cell_measured["count"].sum(),
            "aged": cell_aged["count"].sum(),
            "tonnes_on_borrowed_ages": tonnes * shares[~cell_counts.any(axis=1)].sum(),
            "tonnes_on_nearest_length": tonnes * shares[~whole_year.any(axis=1)].sum(),
        }
        raised = numbers * tonnes * _GRAMS_PER_TONNE / grams.sum()
        yield CellCatch(raised @ key, tonnes * shares @ key, facts)


def _mean_weights(numbers: np.ndarray, tonnes: np.ndarray) -> np.ndarray:
    """Grams (years, ages). An age without a catch gets its mean, or else its neighbours'."""
    caught = numbers.sum(axis=0) > 0
    means = tonnes.sum(axis=0)[caught] / numbers.sum(axis=0)[caught]
    usual = np.interp(np.arange(len(caught)), np.flatnonzero(caught), means)
    observed = tonnes / np.where(numbers > 0, numbers, 1)
    return _GRAMS_PER_TONNE * np.where(numbers > 0, observed, usual)


def _warnings(cells: Columns, mean_grams: float) -> Iterator[str]:
    cases = {
        "no length samples, and take the whole year's": cells["measured"] == 0,
        "no aged fish, and take the whole year's key": cells["aged"] == 0,
    }
    for text, chosen in cases.items():
        if chosen.any():
            lacking = where(cells, chosen)
            names = [
                f"{year} {cell}"
                for year, cell in zip(lacking["year"], lacking["cell"], strict=True)
            ]
            yield f"Cells with {lacking['landings'].sum():.8g} t have {text}: {some(names)}."
    if tonnes := cells["tonnes_on_nearest_length"].sum():
        yield (
            f"{tonnes:.1f} t are of lengths with no aged fish in their year, and take the ages of "
            "the nearest length group."
        )
    if not 5 < mean_grams < 100_000:
        yield f"The mean fish weighs {mean_grams:.3g} g. Check --length-weight, which gives grams."


def catch_at_age(lengths: Samples, aged: Samples, landings: Samples, method: Method) -> Prepared:
    """Raise each cell's lengths to its landings, and split them by its age-length key.

    Args:
        lengths: The measured fish.
        aged: The fish that have an age too.
        landings: Tonnes by year and cell.
        method: How fish are weighed, grouped and aged.

    Returns:
        The tables `catch`, in thousands and grams, `catch_cells` and `catch_landings`.

    Raises:
        InputError: If nothing was landed, or a year has landings but no measured or no aged fish.
    """
    measured, otoliths = (
        where(fish | {"group": method.group(fish["length"])}, usable & (fish["count"] > 0))
        for fish, usable in ((lengths.columns, True), (aged.columns, aged.columns["age"] >= 0))
    )
    measured["grams"] = method.length_weight[0] * measured["length"] ** method.length_weight[1]
    landed = where(landings.columns, landings.columns["landings"] > 0)
    years, first_rows = np.unique(landed["year"], return_index=True)
    if not len(years):
        raise InputError(f"{landings.file}: nothing was landed. Check the column of landings.")
    for file, fish in ((lengths.file, measured), (aged.file, otoliths)):
        for row in first_rows[~np.isin(years, fish["year"])][:1]:
            raise InputError(
                f"{place(landings.file, landed['line'][row])}: {landed['year'][row]} has landings, "
                f"but {file} has no fish from it. Add samples, or take the year out here and give "
                "it to the assessment as landings only."
            )
    in_use = otoliths["age"][np.isin(otoliths["year"], years)]
    ages = range(int(in_use.min()), int(in_use.max()) + 1)
    by_year = []
    for year in years:
        year_landed, year_measured, year_aged = (
            where(rows, rows["year"] == year) for rows in (landed, measured, otoliths)
        )
        by_year.append(list(_cell_catches(year_landed, year_measured, year_aged, ages, method)))
    numbers = np.array([sum(cell.numbers for cell in cells) for cells in by_year])
    tonnes = np.array([sum(cell.tonnes for cell in cells) for cells in by_year])
    cells = from_rows(cell.facts for cells in by_year for cell in cells)
    totals = np.bincount(np.searchsorted(years, landed["year"]), landed["landings"])
    tables = {
        "catch": {
            "year": np.repeat(years, len(ages)),
            "age": np.tile(ages, len(years)),
            "catch": numbers.ravel() / 1e3,
            "catch_weight": _mean_weights(numbers, tonnes).ravel(),
        },
        "catch_cells": cells,
        "catch_landings": {"year": years, "landings": totals / 1e3},
    }
    account = [
        f"{totals.sum():.8g} t in {len(landed['year'])} rows and {len(cells['cell'])} cells make "
        f"{numbers.sum() / 1e3:.8g} thousand fish. Their sum of products is {tonnes.sum():.8g} t.",
        f"Each key has the whole year's aged fish at a weight of {method.borrow:g}; "
        f"{cells['tonnes_on_borrowed_ages'].sum():.1f} t rest on those alone.",
        f"{aged.columns['count'].sum() - otoliths['count'].sum():.0f} fish have no age and are not "
        f"in the keys. {(numbers == 0).sum()} cells of the table have no catch, and get the age's "
        "mean weight.",
    ]
    warnings = list(_warnings(cells, _GRAMS_PER_TONNE * tonnes.sum() / numbers.sum()))
    if (n_groups := len(np.unique(measured["group"]))) < min(len(ages), 3):
        warnings.append(
            f"--bins puts lengths of {measured['length'].min():g} to {measured['length'].max():g} "
            f"in {n_groups} group(s), too few to tell {len(ages)} ages apart. Give narrower ones, "
            "in the unit of the lengths."
        )
    for name, fish in (("measured", measured), ("aged", otoliths)):
        if (spare := fish["count"].sum() - cells[name].sum()) > 1e-6:
            warnings.append(
                f"{spare:.0f} {name} fish are from cells without landings, and count only in their "
                "year's pool. Check the spelling of the cells."
            )
    figures = {"landings_tonnes": totals.sum(), "sum_of_products_tonnes": tonnes.sum()}
    return Prepared(tables, figures, account, warnings)
