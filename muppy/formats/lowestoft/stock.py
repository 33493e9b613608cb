"""A stock's Lowestoft files on one grid of years and ages, and in one set of units."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError, some
from muppy.formats.lowestoft.biology import checked, up_to
from muppy.formats.lowestoft.catch import Catch, total_catch
from muppy.formats.lowestoft.files import Fleet, LowestoftFile
from muppy.formats.lowestoft.folder import find_files, folder_of, name_unused
from muppy.formats.lowestoft.plus_groups import CatchPlusGroup, inside_groups
from muppy.formats.lowestoft.split import Total, if_discarded, read_split, split_files
from muppy.formats.lowestoft.units import Evidence, UnitReader, choose_units
from muppy.formats.sam.data_keys import SamConfig, read_sam_config
from muppy.formats.unsupported import refuse_unsupported_model
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.readers.stock_tables import SHARES
from muppy.settings.data import Units

_NEEDED = {"natural_mortality": "nm.dat, or code 5", "maturity": "mo.dat, or code 6"}
_IF_ABSENT = {
    "stock_weights": "No file has stock weights, so the catch weights stand for them",
    "f_before_spawning": "No file has the share of F before spawning, so it is 0",
    "m_before_spawning": "No file has the share of M before spawning, so it is 0",
}


class LowestoftStock(NamedTuple):
    """Tables are (years, ages) in `units`; biology may have rows for later years."""

    years: range
    ages: range
    tables: dict[str, np.ndarray]  # named as the keys of 'data'
    landings: np.ndarray | None  # (years,) as reported
    units: Units
    plus_groups: list[CatchPlusGroup]
    fleets: list[Fleet]
    config: SamConfig
    paths: list[Path]
    xsa_control: Path | None = None

    @property
    def catch_tonnes(self) -> np.ndarray:
        """Σ catch·weight (years,), NaN in a year without catch at age."""
        catch = self.tables["catch"]
        products = np.nansum(catch * self.tables["catch_weights"], axis=1)
        tonnes = products * self.units.to_thousands * self.units.to_grams / 1e3
        return np.where(np.isnan(catch).all(axis=1), np.nan, tonnes)


def read_numbers(
    files: dict[str, LowestoftFile], source: Path, reader: UnitReader
) -> dict[str, AgeTable]:
    """Read the catch in numbers, all in one unit.

    Args:
        files: The stock's files by role.
        source: Their folder or index file, for messages.
        reader: Notes what the titles say of the unit.

    Returns:
        A table for each part: the fleets, or else "total", or else "landed" and any "discarded".

    Raises:
        InputError: If no file has the catch, or one is at fault.
    """
    fleets = [role.removesuffix(" numbers") for role in files if role.endswith(" numbers")]
    fleets = [part for part in fleets if part.startswith("fleet")]
    parts = fleets or (["total"] if "total numbers" in files else ["landed", "discarded"])
    if f"{parts[0]} numbers" not in files:
        if not files:
            refuse_unsupported_model(source)
        raise InputError(
            f"{source}: no catch in numbers. Expected cn.dat, or a Lowestoft file with the content "
            "code 2 or 25."
        )
    present = {part: file for part in parts if (file := files.get(f"{part} numbers"))}
    return reader.tables(
        "numbers", {part: (file, file.table("catch", reader.log)) for part, file in present.items()}
    )


def read_weights(
    files: dict[str, LowestoftFile], numbers: dict[str, AgeTable], years: range, reader: UnitReader
) -> dict[str, AgeTable]:
    """Read the weights of the catch and of the stock, all in one unit.

    Args:
        files: The stock's files by role.
        numbers: The parts of the catch, as `read_numbers` gives them.
        years: Those that a file with one row for all years stands for.
        reader: Notes what the titles say of the unit.

    Returns:
        A table for each part, and any "stock_weights".

    Raises:
        InputError: If a part has no weights, or a file is at fault.
    """
    found = {}
    for part, table in numbers.items():
        is_part = part in ("landed", "discarded") and len(numbers) > 1
        stand_ins = [] if is_part else ["total", "landed"]
        roles = [role for source in (part, *stand_ins) if (role := f"{source} weights") in files]
        if not roles:
            raise InputError(f"{table.file}: no file has the weights of these fish. Add it.")
        if roles[0] == "landed weights" and part != "landed" and "discarded numbers" in files:
            reader.log.warn(
                Code.DATA_FILLED_IN,
                f"{files[roles[0]].path} has the weights of landings, and stands for those of the "
                "whole catch. Add cw.dat, or the numbers and weights of both parts.",
            )
        found[part] = files[roles[0]], files[roles[0]].table("catch_weights", reader.log, years)
    if file := files.get("stock_weights"):
        found["stock_weights"] = file, file.table("stock_weights", reader.log, years)
    return reader.tables("weight", found)


def read_tonnes(
    files: dict[str, LowestoftFile], years: range, reader: UnitReader
) -> dict[str, AgeTable]:
    """The weight on record for the "total" catch, or else the "landed" and any "discarded"."""
    parts = ["landed", "discarded"] if "landed tonnes" in files else []
    parts = ["total"] if "total tonnes" in files else parts
    present = {part: file for part in parts if (file := files.get(f"{part} tonnes"))}
    return reader.tables(
        "landings",
        {part: (file, file.table("landings", reader.log, years)) for part, file in present.items()},
    )


def by_year(tonnes: dict[str, AgeTable], years: range) -> dict[str, np.ndarray]:
    """Each of the tables of `read_tonnes` as (years,)."""
    return {part: table.grid(years, [table.ages.min()])[:, 0] for part, table in tonnes.items()}


def files_of(*tables: Mapping[str, AgeTable]) -> list[Path]:
    """The files that some tables were read from."""
    return [Path(table.file) for by_name in tables for table in by_name.values()]


def require_biology(files: dict[str, LowestoftFile], source: Path, log: Log) -> None:
    """Refuse a stock without M or maturity, and say what stands for other tables."""
    for name, hint in _NEEDED.items():
        if name not in files:
            raise InputError(f"{source}: no file of {name.replace('_', ' ')}. Add {hint}.")
    log.notes += [note for name, note in _IF_ABSENT.items() if name not in files]


def _ages(numbers: list[AgeTable], log: Log) -> range:
    """The ages up to the oldest that was ever caught."""
    caught = np.concatenate([table.ages[table.values > 0] for table in numbers])
    if not len(caught):
        raise InputError(f"{numbers[0].file}: no catch is above 0. Check the file.")
    if caught.max() < numbers[0].ages.max():
        log.notes.append(f"Ages above {caught.max()} have no catch in any year, and are left out")
    return range(min(table.ages.min() for table in numbers), caught.max() + 1)


def _years(
    numbers: list[AgeTable], biology: list[AgeTable], observed: set[int], span: range, log: Log
) -> range:
    """The catch's years, also closed or blank ones, but for those at an end that cannot be fitted.

    `observed` are the years with landings or an index.
    """
    years, values = (
        np.concatenate([getattr(table, name) for table in numbers]) for name in ("years", "values")
    )
    known = {
        table.file: table.years[table.values >= 0] for table in biology if (table.values >= 0).any()
    }
    start, latest = max(
        ((int(with_values.min()), file) for file, with_values in known.items()), default=(0, "")
    )
    end = min((int(with_values.max()) for with_values in known.values()), default=span[-1])
    last_caught = int(years[values > 0].max())
    informed = [*years[values >= 0], *(year for year in observed if year in span)]
    first, last = int(min(informed)), max(min(int(max(informed)), end), last_caught)
    if first < start <= last_caught:
        share = np.nansum(values[years < start]) / np.nansum(values)
        log.warn(
            Code.DATA_LEFT_OUT,
            f"The catch before {start} is left out, since {latest} starts then. It is "
            f"{share:.0%} of the fish caught.",
        )
        first, span = start, range(start, span.stop)
    if dropped := [str(year) for year in span if not first <= year <= last]:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"Years without a catch are left out where they have no biology, or nothing to fit: "
            f"{some(dropped)}. To keep one, give it biology, and landings or a catch of 0.",
        )
    return range(first, last + 1)


def _biology(table: AgeTable, years: range, ages: range, catch: Catch, log: Log) -> np.ndarray:
    """A quantity for the years of the catch, and for any complete ones after."""
    table = up_to(checked(table, log), years[-1], bool((catch.numbers[-1] > 0).any()), log)
    all_years = range(years[0], max(years.stop, table.years.max() + 1))
    grid, inside = table.grid(all_years, ages), inside_groups(catch.plus_groups, all_years, ages)
    if count := int((inside & ~(grid > 0) & (grid > 0).any(axis=0)).sum()):
        log.notes.append(f"{table.file}: {count} empty cells inside a plus group get its value")
    gaps = np.isnan(grid) & ~inside
    if table.quantity in SHARES and ages[0] == 0:
        gaps[:, 0] = False  # age 0 never spawns
    for row, age in np.argwhere(gaps[: len(years)])[:1]:
        table.fail(years[row], ages[age], "is missing. Add it.")
    return grid[: int(np.cumprod(~gaps.any(axis=1)).sum())]


def unit_evidence(
    catch: Catch, reported: dict[str, np.ndarray], natural_mortality: np.ndarray
) -> Evidence:
    """Gather what the data say of their units.

    Args:
        catch: In the files' numbers.
        reported: The weight (years,) on record for the "total" or the "landed" catch, if any.
        natural_mortality: (years, ages), which tells a small fish from a large one.
    """
    total = np.sum(list(catch.products.values()), axis=0)
    part = "total" if "total" in reported else "landed"
    landings = reported.get(part, np.zeros(len(total)))
    products = catch.products.get(part, total)
    return Evidence(
        float(np.median(total[total > 0])) if total.any() else 0.0,
        np.where(products > 0, products, np.nan) / np.where(landings > 0, landings, np.nan),
        # A median by age, so that one mistyped weight decides nothing.
        float(
            max(
                np.median(at_age[at_age > 0]) if (at_age > 0).any() else 0
                for at_age in catch.weights.T
            )
        ),
        float(np.median(natural_mortality[:, -1])),
        bool((catch.numbers % 1 > 0).any()),
    )


def whole_landings(
    reported: dict[str, np.ndarray], catch: Catch, units: Units
) -> np.ndarray | None:
    """Reported weight of the whole catch. Discards without any count as their sum of products."""
    if "total" in reported or "landed" not in reported:
        return reported.get("total")
    factor = units.to_thousands * units.to_grams / 1e6 / units.to_kilotonnes
    discarded = reported.get("discarded", catch.products.get("discarded", 0.0) * factor)
    return np.asarray(reported["landed"] + np.nan_to_num(discarded))


def _fleets(files: list[LowestoftFile], log: Log) -> list[Fleet]:
    if len(files) > 1:
        names = ", ".join(file.path.name for file in files)
        log.warn(
            Code.DATA_REINTERPRETED,
            f"The fleets of {names} are all used. Remove any that are old copies.",
        )
    fleets: list[Fleet] = []
    for fleet in (fleet for file in files for fleet in file.fleets(log)):
        if any(np.array_equal(fleet.values, earlier.values, equal_nan=True) for earlier in fleets):
            log.warn(
                Code.DATA_LEFT_OUT, f"Fleet {fleet.name} repeats an earlier one, and is left out."
            )
        else:
            fleets.append(fleet)
    return fleets


def read_lowestoft(
    source: Path, given_units: Mapping[str, str], log: Log, for_xsa: bool = False
) -> LowestoftStock:
    """Read a stock's Lowestoft files.

    Args:
        source: Their folder, or an index file that lists them.
        given_units: Those that the user named, by their keys in 'units'. The rest are worked out.
        log: Gets a note or a warning for each guess, and for what is left out.
        for_xsa: Whether FLXSA's control values are wanted.

    Raises:
        InputError: If the catch, its weights, M or maturity is absent, or a file is at fault.
    """
    files, tuning, paths, control, *_ = found = find_files(source, log, for_xsa)
    reader = UnitReader(given_units, log)
    numbers = read_numbers(files, source, reader)
    parts = list(numbers.values())
    ages = _ages(parts, log)
    span = range(
        min(table.years.min() for table in parts), max(table.years.max() for table in parts) + 1
    )
    require_biology(files, source, log)
    weights = read_weights(files, numbers, span, reader)
    biology = {
        name: weights.get(name) or file.table(name, log, span)
        for name, file in files.items()
        if " " not in name
    }
    tonnes = read_tonnes(files, span, reader)
    fleets = _fleets(tuning, log)
    observed = {int(year) for table in tonnes.values() for year in table.years[table.values >= 0]}
    observed |= {fleet.years[row] for fleet in fleets for row in np.nonzero(fleet.values > 0)[0]}
    years = _years(parts, list(biology.values()), observed, span, log)

    catch = total_catch(numbers, weights, years, ages, log)
    tables = {"catch": catch.numbers, "catch_weights": catch.weights}
    tables |= {name: _biology(table, years, ages, catch, log) for name, table in biology.items()}
    lead = next(iter(numbers))
    total = Total(years, ages, catch.numbers, numbers[lead], weights[lead])
    split = read_split(found, total, given_units, log)
    tables |= if_discarded(split, catch.numbers, log)
    reported = by_year(tonnes, years)
    units = choose_units(unit_evidence(catch, reported, tables["natural_mortality"]), reader)
    catch_fleets = max(sum(part.startswith("fleet") for part in numbers), 1)
    surveys = tuning[0].fleet_count if len(tuning) == 1 else None  # else their order is unknown
    config = read_sam_config(folder_of(source), catch_fleets, surveys, log)
    paths = [*paths, *filter(None, [config.path])]
    landings = whole_landings(reported, catch, units)
    used = files_of(numbers, weights, biology, tonnes) + split_files(found, split)
    name_unused(source, found, [*used, config.path], log)
    return LowestoftStock(
        years, ages, tables, landings, units, catch.plus_groups, fleets, config, paths, control
    )
