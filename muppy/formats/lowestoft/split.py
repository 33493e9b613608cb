"""Landings and discards: from SAM's lf, lw and dw, or from their own numbers and weights."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.formats.lowestoft.biology import checked
from muppy.formats.lowestoft.files import LowestoftFile
from muppy.formats.lowestoft.folder import LANDED_FRACTION, Found
from muppy.formats.lowestoft.units import UnitReader
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.readers.stock_tables import SHARE_ROUNDING, check_values

_WEIGHTS = {"landed": "landings_weights", "discarded": "discard_weights"}


class Total(NamedTuple):
    """The whole catch, and the tables whose units its numbers and weights are in."""

    years: range
    ages: range
    catch: np.ndarray
    numbers: AgeTable
    weights: AgeTable


def _parts(
    kind: str, found: Found, total: Total, given_units: Mapping[str, str], log: Log
) -> dict[str, AgeTable]:
    """The "numbers" or "weights" of each part that has a file, in the unit of the total's."""
    key, lead = ("numbers", total.numbers) if kind == "numbers" else ("weight", total.weights)
    first = next(file for file in found.tables.values() if str(file.path) == lead.file)
    files: dict[str, LowestoftFile] = {"": first}
    files |= {part: file for part in _WEIGHTS if (file := found.split.get(f"{part} {kind}"))}
    said = Log()  # the total's files have been spoken of before
    tables = UnitReader(given_units, said).tables(
        key,
        {
            part: (file, file.table(f"{part} {kind}", said, total.years))
            for part, file in files.items()
        },
    )
    del tables[""]
    for table in tables.values():
        check_values(table)
    log.notes += [note for note in said.notes if note not in log.notes]
    return tables


def _from_numbers(numbers: dict[str, AgeTable], total: Total) -> np.ndarray:
    """The landed fraction. Years and ages without discards on record have none."""
    parts = {part: table.grid(total.years, total.ages) for part, table in numbers.items()}
    catch = np.where(total.catch > 0, total.catch, np.nan)
    if "discarded" in parts:
        part, share = "discarded", np.nan_to_num(parts["discarded"]) / catch
    else:
        part, share = "landed", parts["landed"] / catch
    for row, column in np.argwhere((share > 1 + SHARE_ROUNDING) | (np.isnan(share) & (catch > 0)))[
        :1
    ]:
        problem = "is missing, or above the whole catch. Correct it."
        numbers[part].fail(total.years[row], total.ages[column], problem)
    return np.asarray(np.clip(share if part == "landed" else 1 - share, 0, 1))


def _tables(
    found: Found, total: Total, given_units: Mapping[str, str], log: Log
) -> dict[str, np.ndarray]:
    years, ages, is_caught = total.years, total.ages, total.catch > 0
    if numbers := _parts("numbers", found, total, given_units, log):
        landed = _from_numbers(numbers, total)
    else:
        table = checked(found.split[LANDED_FRACTION].table("landed_fraction", log, years), log)
        landed = table.grid(years, ages)
        for row, column in np.argwhere(np.isnan(landed) & is_caught)[:1]:
            table.fail(years[row], ages[column], "is missing, though fish were caught. Add it.")
    tables, has_fish = {"landed_fraction": landed}, {"landed": landed > 0, "discarded": landed < 1}
    for part, table in _parts("weights", found, total, given_units, log).items():
        weights = table.grid(years, ages)
        if count := int((np.isnan(weights) & is_caught & has_fish[part]).sum()):
            log.warn(
                Code.DATA_LEFT_OUT,
                f"{table.file} lacks {count} cells in which fish were {part}, and is left out. "
                "These weights then follow from the catch weights. Add the cells to keep it.",
            )
        else:
            tables[_WEIGHTS[part]] = weights
    return tables


def read_split(
    found: Found, total: Total, given_units: Mapping[str, str], log: Log
) -> dict[str, np.ndarray]:
    """Read the tables that tell landings from discards.

    Args:
        found: The stock's files.
        total: The whole catch, whose grid and units the tables get.
        given_units: Those that the user named, by their keys in 'units'.
        log: Gets a warning if the files are at fault, since the stock is of use without them.

    Returns:
        The tables (years, ages) by their keys in 'data', or none.
    """
    if not found.split:
        return {}
    try:
        return _tables(found, total, given_units, log)
    except InputError as error:
        log.warn(Code.DATA_LEFT_OUT, f"Landings and discards are not kept apart. {error}")
        return {}


def if_discarded(
    split: dict[str, np.ndarray], catch: np.ndarray, log: Log
) -> dict[str, np.ndarray]:
    """The tables, unless all that was caught was landed."""
    if split and not (catch * (1 - split["landed_fraction"]) > 0).any():
        log.notes.append("All of the catch is landed, so there are no discards to keep apart")
        return {}
    return split


def split_files(found: Found, split: Mapping[str, np.ndarray]) -> list[Path]:
    """The files that the tables of `read_split` came from."""
    left_out = {f"{part} weights" for part, key in _WEIGHTS.items() if key not in split}
    return [file.path for role, file in found.split.items() if split and role not in left_out]
