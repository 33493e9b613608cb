"""Stratified survey indices at age, with their sampling CVs."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError, nearest, place, some
from muppy.prepare import Prepared
from muppy.readers.samples import Samples
from muppy.tables import Columns, from_rows, stacked, where


class Stations(NamedTuple):
    """One year's stations. Numbers and biomass are (stations, ages), for a unit of area."""

    names: np.ndarray
    strata: np.ndarray
    numbers: np.ndarray
    biomass: np.ndarray


def _stations(rows: Columns, ages: range, file: str) -> Stations:
    keys, first, station = np.unique(
        np.column_stack([rows["stratum"], rows["station"]]),
        axis=0,
        return_index=True,
        return_inverse=True,
    )
    for row in np.flatnonzero(rows["swept_area"] != rows["swept_area"][first][station])[:1]:
        raise InputError(
            f"{place(file, rows['line'][row])}: the station has another swept area on line "
            f"{rows['line'][first[station[row]]]}. Give each station one."
        )
    caught = np.flatnonzero(rows["number"] > 0)
    cell = station[caught] * len(ages) + rows["age"][caught].astype(int) - ages[0]
    for row in np.delete(caught, np.unique(cell, return_index=True)[1])[:1]:
        raise InputError(
            f"{place(file, rows['line'][row])}: a second row for this year, station and age. Add "
            "them up, or give the stations different names."
        )
    density = (rows["number"] / rows["swept_area"])[caught]
    weights = rows["weight"][caught] if "weight" in rows else 1.0
    numbers, biomass = (
        np.bincount(cell, values, len(keys) * len(ages)).reshape(len(keys), -1)
        for values in (density, density * weights)
    )
    return Stations(keys[:, 1], keys[:, 0], numbers, biomass)


def winsorising_factors(sizes: np.ndarray, count: int) -> np.ndarray:
    """Factors that scale the `count` largest down to the next largest, if that has any fish."""
    cap = np.sort(sizes)[::-1][min(count, len(sizes) - 1)]
    return cap / np.maximum(sizes, cap) if cap else np.ones(len(sizes))


def _require_enough_hauls(count: int, n_hauls: int, year: int, file: str) -> None:
    if 2 * count > n_hauls:
        raise InputError(
            f"--winsorise {count}: {file} has {n_hauls} hauls in {year}, so most would be scaled "
            f"down. Give at most {n_hauls // 2}, or choose other years with --winsorise-year."
        )


def stratified(
    values: np.ndarray, strata: np.ndarray, areas: Mapping[str, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Σ area·mean, and its variance Σ area²·s²/n. A lone station has s equal to its value."""
    total, variance = np.zeros((2, values.shape[1]))
    for name in np.unique(strata):
        raised = areas[name] * values[strata == name]
        total += raised.mean(axis=0)
        variance += raised.var(axis=0, ddof=1) / len(raised) if len(raised) > 1 else raised[0] ** 2
    return total, variance


def survey_indices(
    samples: Samples, areas: Mapping[str, float], winsorise: int, in_years: Collection[int]
) -> Prepared:
    """Work out stratified indices by year and age, with their CVs.

    Args:
        samples: The stations, as `read_stations` gives them.
        areas: Each stratum's area.
        winsorise: How many of a year's largest hauls are scaled down to the next largest.
        in_years: The years in which that is done. If there are none, it is done in all.

    Returns:
        The tables `survey` and `survey_years`.

    Raises:
        InputError: If a stratum has no area, a station's rows contradict each other, no station has
            fish, or most hauls would be scaled down.
    """
    rows = samples.columns
    for row in np.flatnonzero(~np.isin(rows["stratum"], list(areas)))[:1]:
        raise InputError(
            f"{place(samples.file, rows['line'][row])}: the stratum '{rows['stratum'][row]}' has "
            f"no area. Add it to the strata. {nearest(rows['stratum'][row], areas)}"
        )
    caught = rows["age"][rows["number"] > 0]
    if not len(caught):
        raise InputError(f"{samples.file}: no station has any fish. Check the column 'number'.")
    ages = range(int(caught.min()), int(caught.max()) + 1)
    indices, overview, scaled, lone, empty = [], [], [], [], []
    uncapped: list[str] = []
    flattened: list[str] = []
    for year in np.unique(rows["year"]):
        stations = _stations(where(rows, rows["year"] == year), ages, samples.file)
        count = winsorise if year in in_years or not in_years else 0
        sizes = stations.biomass.sum(axis=1)
        _require_enough_hauls(count, len(sizes), year, samples.file)
        if 2 * count > (n_caught := np.count_nonzero(sizes)):
            (uncapped if count >= n_caught else flattened).append(str(year))
        factors = winsorising_factors(sizes, count)[:, None]
        index, variance = stratified(stations.numbers * factors, stations.strata, areas)
        divisor = np.where(index > 0, index, np.nan)
        table = {"year": np.full(len(ages), year), "age": np.array(ages), "index": index}
        table["cv"] = np.sqrt(variance) / divisor
        if "weight" in rows:
            biomass = stratified(stations.biomass * factors, stations.strata, areas)[0]
            table["survey_weight"] = biomass / divisor
        indices.append(table)
        names, counts = np.unique(stations.strata, return_counts=True)
        overview.append(
            {
                "year": year,
                "stations": len(factors),
                "empty_stations": int((~stations.numbers.any(axis=1)).sum()),
                "share_of_area": sum(areas[name] for name in names) / sum(areas.values()),
                "total_index": index.sum(),
                "unwinsorised": stratified(stations.numbers, stations.strata, areas)[0].sum(),
            }
        )
        scaled += [
            f"{year} station {name} to {factor:.1%}"
            for name, factor in zip(stations.names, factors[:, 0], strict=True)
            if factor < 1
        ]
        lone += [f"{year} {name}" for name in names[counts == 1]]
        empty += [f"{year} {name}" for name in areas if name not in names]
    tables = {"survey": stacked(indices), "survey_years": from_rows(overview)}
    median_cv = np.nanmedian(tables["survey"]["cv"])
    account = [
        f"The index is the sum over {len(areas)} strata of area x mean number for a unit of swept "
        f"area. The median CV is {median_cv:.2f}. A station has no fish at the ages it lacks."
    ]
    if winsorise:
        measure = "biomass" if "weight" in rows else "numbers"
        account.append(f"Hauls scaled down, by {measure}: {some(scaled, 10) or 'none'}.")
    findings = {
        "A stratum with one station gets a CV of 100%": lone,
        "A stratum without stations adds nothing, so that year's index is too low": empty,
        "--winsorise does nothing where no further haul has fish": uncapped,
        "--winsorise scales down most hauls with fish, so the index is too low": flattened,
    }
    warnings = [f"{text}: {some(names)}." for text, names in findings.items() if names]
    if not tables["survey_years"]["empty_stations"].any():
        warnings.append("Every station has fish. List any without, with the number 0.")
    return Prepared(tables, {"years": len(overview), "median_cv": median_cv}, account, warnings)
