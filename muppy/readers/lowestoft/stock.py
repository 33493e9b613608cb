"""A stock's Lowestoft files on one grid, with landings and discards added into catch."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.readers.lowestoft.files import Fleet, LowestoftFile
from muppy.readers.lowestoft.folder import find_files
from muppy.readers.stock_tables import SHARES, check_values

_NEEDED = {"natural_mortality": "nm.dat, or code 5", "maturity": "mo.dat, or code 6"}


class LowestoftStock(NamedTuple):
    """Tables are (years, ages) in the files' units; biology may have rows for later years."""

    years: range
    ages: range
    tables: dict[str, np.ndarray]  # named as the keys of 'data'
    tonnes: np.ndarray | None  # (years,)
    fleets: list[Fleet]
    paths: list[Path]


def _extent(values: np.ndarray) -> range:
    return range(int(values.min()), int(values.max()) + 1)


def _numbers(files: dict[str, LowestoftFile], source: Path, log: Log) -> dict[str, AgeTable]:
    """Catch numbers: the total, or else its parts."""
    parts = ["total"] if "total numbers" in files else ["landed", "discarded"]
    if f"{parts[0]} numbers" not in files:
        raise InputError(
            f"{source}: no catch in numbers. Expected cn.dat, or a Lowestoft file with the content "
            "code 2 or 25."
        )
    present = [part for part in parts if f"{part} numbers" in files]
    return {part: files[f"{part} numbers"].table("catch", log) for part in present}


def _grid(numbers: dict[str, AgeTable], log: Log) -> tuple[range, range]:
    """The years with a catch, and the ages up to the oldest that was ever caught."""
    tables = list(numbers.values())
    years, ages = (
        np.concatenate([getattr(table, name)[table.values > 0] for table in tables])
        for name in ("years", "ages")
    )
    if not len(years):
        raise InputError(f"{tables[0].file}: no catch is above 0. Check the file.")
    if ages.max() < tables[0].ages.max():
        log.notes.append(f"Ages above {ages.max()} have no catch in any year, and are left out")
    return _extent(years), range(min(table.ages.min() for table in tables), ages.max() + 1)


def _catch(
    files: dict[str, LowestoftFile],
    numbers: dict[str, AgeTable],
    years: range,
    ages: range,
    log: Log,
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """Total numbers, their mean weights, and each part's sum of products."""
    caught, weights = {}, {}
    for part, table in numbers.items():
        file = files.get(f"{part} weights") or (part == "total" and files.get("landed weights"))
        if not file:
            raise InputError(f"{table.file}: no file has the weights of these fish. Add it.")
        own = file.table("catch_weights", log, years)
        # Discards are often on record for fewer years and ages than landings.
        caught[part] = table.grid(years, ages, absent=0.0 if len(numbers) > 1 else np.nan)
        weights[part] = own.grid(years, ages)
        for row, age in np.argwhere((caught[part] > 0) & np.isnan(weights[part]))[:1]:
            own.fail(years[row], ages[age], "is missing, though fish were caught. Add it.")
        if count := int(((caught[part] > 0) & (weights[part] == 0)).sum()):
            log.warn(
                Code.IMPLAUSIBLE_VALUE,
                f"{own.file}: the weight is 0 in {count} cells with a catch.",
            )
        if len(numbers) > 1 and (count := len(np.setdiff1d(years, table.years))):
            log.warn(
                Code.DATA_FILLED_IN,
                f"{table.file} lacks {count} years of the catch; it adds nothing in those.",
            )
    catch = np.sum(list(caught.values()), axis=0)
    products = {part: np.nan_to_num(caught[part] * weights[part]) for part in numbers}
    known = np.nansum(list(caught.values()), axis=0)
    given = np.fmax.reduce(list(weights.values()))
    mean = np.where(known > 0, sum(products.values()) / np.where(known > 0, known, 1), given)
    usual = np.nansum(mean, axis=0) / np.maximum((mean > 0).sum(axis=0), 1)
    gaps = ~(known > 0) & ~(mean > 0)
    if count := int((gaps & (usual > 0)).sum()):
        log.notes.append(
            f"{count} cells have neither catch nor weight, and get the age's mean weight"
        )
    if len(numbers) > 1:
        log.notes.append("Landings and discards are added, and their weights averaged by number")
    return catch, np.where(gaps, usual, mean), {p: v.sum(axis=1) for p, v in products.items()}


def _biology(table: AgeTable, years: range, ages: range) -> np.ndarray:
    """A quantity for the years of the catch, and for any complete ones after."""
    check_values(table)
    grid = table.grid(range(years[0], max(years.stop, table.years.max() + 1)), ages)
    gaps = np.isnan(grid)
    if table.quantity in SHARES and ages[0] == 0:
        gaps[:, 0] = False  # age 0 never spawns
    for row, age in np.argwhere(gaps[: len(years)])[:1]:
        table.fail(years[row], ages[age], "is missing. Add it.")
    return grid[: int(np.cumprod(~gaps.any(axis=1)).sum())]


def _tonnes(
    files: dict[str, LowestoftFile], products: dict[str, np.ndarray], years: range, log: Log
) -> np.ndarray | None:
    """Reported tonnes of the whole catch. Discards without any count as their sum of products."""
    given = {}
    for part in ("total", "landed", "discarded"):
        if file := files.get(f"{part} tonnes"):
            table = file.table("landings", log, years)
            given[part] = table.grid(years, [table.ages.min()])[:, 0]
    if "total" in given or "landed" not in given:
        return given.get("total")
    discarded = given.get("discarded", products.get("discarded", np.zeros(len(years))))
    return given["landed"] + np.nan_to_num(discarded)


def _fleets(files: list[LowestoftFile], assessment_year: int, log: Log) -> list[Fleet]:
    if len(files) > 1:
        names = ", ".join(file.path.name for file in files)
        log.warn(
            Code.DATA_REINTERPRETED,
            f"The fleets of {names} are all used. Remove any that are old copies.",
        )
    fleets: list[Fleet] = []
    for fleet in (fleet for file in files for fleet in file.fleets(log)):
        if any(np.array_equal(fleet.values, own.values, equal_nan=True) for own in fleets):
            log.warn(
                Code.DATA_LEFT_OUT, f"Fleet {fleet.name} repeats an earlier one, and is left out."
            )
            continue
        if fleet.ages and fleet.ages[0] == 0 and assessment_year in fleet.years:
            newborn = fleet.values[fleet.years.index(assessment_year), :1]
            if np.isfinite(newborn[0]):
                log.warn(
                    Code.DATA_LEFT_OUT,
                    f"Fleet {fleet.name} has {newborn[0]:g} at age 0 in {assessment_year}, which "
                    "is left out: the model does not estimate that year class.",
                )
                newborn[0] = np.nan
        fleets.append(fleet)
    return fleets


def read_lowestoft(source: Path, log: Log) -> LowestoftStock:
    """The stock in a folder, or in the files that an index file lists."""
    files, tuning, paths = find_files(source, log)
    numbers = _numbers(files, source, log)
    years, ages = _grid(numbers, log)
    for name, hint in _NEEDED.items():
        if name not in files:
            raise InputError(f"{source}: no file of {name.replace('_', ' ')}. Add {hint}.")
    biology = {
        name: file.table(name, log, years) for name, file in files.items() if " " not in name
    }
    start = max(int(table.years.min()) for table in biology.values())
    if years[0] < start <= years[-1]:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"The catch before {start} is left out, since the biology starts then.",
        )
        years = range(start, years.stop)
    catch, weights, products = _catch(files, numbers, years, ages, log)
    tables = {"catch": catch, "catch_weights": weights}
    tables |= {name: _biology(table, years, ages) for name, table in biology.items()}
    fleets = _fleets(tuning, years.stop, log)
    return LowestoftStock(years, ages, tables, _tonnes(files, products, years, log), fleets, paths)
