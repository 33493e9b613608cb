"""A stock's Lowestoft files, with the years, ages and missing cells that SAM would keep."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.formats.lowestoft.biology import checked, up_to
from muppy.formats.lowestoft.catch import Catch
from muppy.formats.lowestoft.files import Fleet
from muppy.formats.lowestoft.folder import find_files, folder_of, name_unused
from muppy.formats.lowestoft.split import Total, read_split, split_files
from muppy.formats.lowestoft.stock import (
    LowestoftStock,
    by_year,
    files_of,
    read_numbers,
    read_tonnes,
    read_weights,
    require_biology,
    unit_evidence,
    whole_landings,
)
from muppy.formats.lowestoft.units import UnitReader, choose_units
from muppy.formats.sam.data_keys import SamConfig
from muppy.formats.sam.model_cfg import ModelCfg, find_model_cfg
from muppy.formats.sam.words import SMOOTHED
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.readers.stock_tables import check_values

EXTRAS = ("weights.csv", "tags.csv", "start.csv")


class SamData(NamedTuple):
    """Tables are (years, ages) from the stock's first year, in its units."""

    stock: LowestoftStock
    cfg: ModelCfg
    catches: list[np.ndarray]  # of each catch fleet
    observed: dict[str, np.ndarray]  # the tables to be smoothed, with their gaps
    extras: dict[str, Path]  # those of EXTRAS that are there
    folder: Path
    stock_weight_factor: float  # from the unit of their file to that of the catch weights
    split: dict[str, np.ndarray]  # landings and discards, by their keys in 'data'

    @property
    def fleet_ages(self) -> list[range | None]:
        """The ages of each fleet, catch fleets first; None for an index without ages."""
        return [self.stock.ages] * len(self.catches) + [fleet.ages for fleet in self.stock.fleets]


def _common(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _spanning(spans: list[range]) -> range:
    return range(min(span.start for span in spans), max(span.stop for span in spans))


def _span(values: np.ndarray) -> range:
    return range(int(values.min()), int(values.max()) + 1)


def _extent(catch: list[range], surveys: list[range], biology: list[range]) -> range:
    """That of all fleets, though a survey widens it only as far as there is biology."""
    extent = _spanning(catch + surveys)
    for covered in biology:
        extent = _common(extent, _spanning([covered, *catch]))
    return extent


def _inside(fleet: Fleet, years: range, ages: range, log: Log) -> Fleet:
    """A fleet within the model. SAM itself would stop at one that reaches outside."""
    kept_years, kept_ages = _common(fleet.years, years), fleet.ages and _common(fleet.ages, ages)
    extent = f"the years {years[0]} to {years[-1]} and the ages {ages[0]} to {ages[-1]}"
    if not kept_years or (fleet.ages and not kept_ages):
        raise InputError(f"Fleet {fleet.name} lies outside {extent}. Remove it from its file.")
    values = fleet.values[np.isin(fleet.years, kept_years)]
    values = values[:, np.isin(fleet.ages, kept_ages)] if fleet.ages and kept_ages else values
    if lost := int((fleet.values > 0).sum() - (values > 0).sum()):
        log.warn(
            Code.DATA_LEFT_OUT,
            f"Fleet {fleet.name}: {lost} values are left out, as the model has {extent}.",
        )
    return fleet._replace(years=kept_years, ages=kept_ages, values=values)


def _filled(grid: np.ndarray, table: AgeTable, purpose: str, log: Log) -> np.ndarray:
    gaps = np.isnan(grid)
    if gaps.any():
        log.notes.append(f"{table.file}: {gaps.sum()} empty cells get their age's mean, {purpose}")
    return np.where(gaps, np.nansum(grid, axis=0) / np.maximum((~gaps).sum(axis=0), 1), grid)


def _rows(table: AgeTable, years: range, ages: range) -> np.ndarray:
    """The years of the catch, and any later ones."""
    check_values(table)
    return table.grid(range(years[0], max(years.stop, table.years.max() + 1)), ages)


def _complete(table: AgeTable, years: range, ages: range, needed: np.ndarray | bool) -> np.ndarray:
    """The years of the catch, which must have the `needed` cells, and complete ones after."""
    grid = _rows(table, years, ages)
    for row, age in np.argwhere(np.isnan(grid[: len(years)]) & needed)[:1]:
        table.fail(years[row], ages[age], "is missing. Add it.")
    later = np.cumprod(~np.isnan(grid[len(years) :]).any(axis=1)).sum()
    return grid[: len(years) + int(later)]


def _catch_weights(
    caught: dict[str, np.ndarray], tables: dict[str, AgeTable], years: range, ages: range, log: Log
) -> np.ndarray:
    grids = [_complete(tables[part], years, ages, fish > 0) for part, fish in caught.items()]
    first = tables[next(iter(caught))]
    if all(np.array_equal(grid, grids[0], equal_nan=True) for grid in grids):
        return _filled(grids[0], first, "where nothing was caught", log)
    log.notes.append("The catch weights of the parts of the catch are averaged by number")
    numbers = np.nan_to_num(list(caught.values()))
    products = np.nansum(numbers * [grid[: len(years)] for grid in grids], axis=0)
    mean = products / np.where(numbers.any(axis=0), numbers.sum(axis=0), np.nan)
    return _filled(mean, first, "where nothing was caught", log)


def read_sam_data(source: Path, given_units: Mapping[str, str], log: Log) -> SamData:
    """The stock in a folder, or in the files that an index file lists."""
    folder = folder_of(source)
    cfg_path = find_model_cfg(folder)
    extras = {name: folder / name for name in EXTRAS if (folder / name).is_file()}
    others = [*extras.values(), *filter(None, [cfg_path])]
    files, tuning, paths, *_ = found = find_files(source, log)
    reader = UnitReader(given_units, log)
    numbers = read_numbers(files, source, reader)
    if not any((table.values > 0).any() for table in numbers.values()):
        raise InputError(f"{next(iter(numbers.values())).file}: no catch is above 0. Check it.")
    is_by_fleet = all(part.startswith("fleet") for part in numbers)
    if is_by_fleet:
        numbers = dict(sorted(numbers.items(), key=lambda item: int(item[0].split()[1])))
    require_biology(files, source, log)
    fleets = [fleet for file in tuning for fleet in file.fleets(log)]
    cfg = ModelCfg(cfg_path, (len(numbers) if is_by_fleet else 1) + len(fleets))

    if found.sums and len(cfg.words("obsCorStruct")) > len(numbers) + len(fleets) + (
        "tags.csv" in extras
    ):
        raise InputError(
            f"{found.sums[0]}: muppy fits no sum of fleets. Share its catch among the fleets' "
            f"files, and remove the file and its fleet's keys in {cfg.path}."
        )

    catch_years = _spanning([_span(table.years) for table in numbers.values()])
    span = _spanning([catch_years, *(fleet.years for fleet in fleets)])
    weights = read_weights(files, numbers, span, reader)
    biology = {
        name: weights.get(name) or file.table(name, log, span)
        for name, file in files.items()
        if " " not in name
    }
    first = _extent([catch_years], [span], [_span(table.years) for table in biology.values()]).start
    years = range(first, catch_years.stop)
    catch_ages = _spanning([_span(table.ages) for table in numbers.values()])
    surveyed = [fleet.ages for fleet in fleets if fleet.ages]
    ages = cfg.ages(_extent([catch_ages], surveyed, [_span(t.ages) for t in biology.values()]))
    if _common(catch_ages, ages) != catch_ages:
        cfg.fail(
            "maxAge" if catch_ages.stop > ages.stop else "minAge",
            f"leaves out ages of the catch, which has {catch_ages[0]} to {catch_ages[-1]}. "
            "Correct it, or cut the data files to the model's ages.",
        )
    fleets = [_inside(fleet, range(first, years.stop + 1), ages, log) for fleet in fleets]

    caught = {part: table.grid(years, ages) for part, table in numbers.items()}
    parts = list(caught.values())
    total = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    biology = {"catch_weights": weights[next(iter(numbers))]} | biology
    tables, observed = {"catch": total}, {}
    for name, as_read in biology.items():
        table = checked(as_read, log)
        if name in SMOOTHED and cfg.one(SMOOTHED[name].model, 0) == 1:
            observed[name] = _rows(table, years, ages)
            tables[name] = _filled(observed[name], table, "but are gaps to the smoother", log)
        elif name == "catch_weights":
            tables[name] = _catch_weights(caught, weights, years, ages, log)
        else:
            table = up_to(table, years[-1], bool((total[-1] > 0).any()), log)
            tables[name] = _complete(table, years, ages, True)
    in_catch = tables["catch_weights"][: len(years)]
    catch = Catch(total, in_catch, {"total": np.nansum(total * in_catch, axis=1)}, [])
    # SAM reads no tonnes. They are wanted only for the yield of a year without catch at age.
    tonnes = read_tonnes(files, span, reader) if np.isnan(total).all(axis=1).any() else {}
    reported = by_year(tonnes, years)
    units = choose_units(unit_evidence(catch, reported, tables["natural_mortality"]), reader)
    landings = whole_landings(reported, catch, units)
    factor = 1.0
    if "stock_weights" in files:
        as_written = np.nansum(files["stock_weights"].table("", Log(), span).values)
        factor = np.nansum(weights["stock_weights"].values) / as_written if as_written else 1.0
    stock = LowestoftStock(
        years, ages, tables, landings, units, [], fleets, SamConfig({}, {}), [*paths, *others]
    )
    lead = next(iter(numbers))
    whole = Total(years, ages, total, numbers[lead], weights[lead])
    split, catches = read_split(found, whole, given_units, log), parts if is_by_fleet else [total]
    used = files_of(numbers, weights, biology, tonnes) + split_files(found, split)
    name_unused(source, found, [*used, *others], log)
    return SamData(stock, cfg, catches, observed, extras, folder, factor, split)
