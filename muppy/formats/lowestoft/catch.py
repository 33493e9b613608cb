"""The total catch, from its parts: landings and discards, or fleets."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from muppy.formats.lowestoft.plus_groups import CatchPlusGroup, catch_plus_groups, inside_groups
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log

_SMALL_PART = 0.1  # of an age's catch


class Catch(NamedTuple):
    """Tables are (years, ages) in the files' units."""

    numbers: np.ndarray
    weights: np.ndarray
    products: dict[str, np.ndarray]  # (years,) each part's Σ catch·weight
    plus_groups: list[CatchPlusGroup]


def _added(caught: dict[str, np.ndarray], files: Mapping[str, AgeTable], log: Log) -> np.ndarray:
    """The sum of the parts. It is unknown where a part that matters at that age is missing."""
    parts = np.array(list(caught.values()))
    total, is_lost = np.nansum(parts, axis=0), np.isnan(parts).all(axis=0)
    for part, fish in caught.items():
        gaps = np.isnan(fish) & ~np.isnan(parts).all(axis=0)
        share = np.nansum(fish, axis=0) / np.maximum((total * ~np.isnan(fish)).sum(axis=0), 1e-300)
        large = gaps & (share > _SMALL_PART)
        is_lost |= large
        if large.any():
            log.warn(
                Code.DATA_LEFT_OUT,
                f"{files[part].file} lacks {large.sum()} cells, so the total there is missing. "
                f"That leaves out {total[large].sum() / total.sum():.1%} of the fish on record. "
                "Write 0 where none were caught.",
            )
        if count := int((gaps & ~large).sum()):
            log.notes.append(
                f"{files[part].file} lacks {count} cells at ages where it has under "
                f"{_SMALL_PART:.0%} of the catch, and adds nothing there"
            )
    return np.where(is_lost, np.nan, total)


def _say_parts(
    caught: dict[str, np.ndarray], files: Mapping[str, AgeTable], years: range, log: Log
) -> None:
    everything = np.nansum(list(caught.values()), axis=0)
    shares = []
    for part, fish in caught.items():
        shares.append(f"{part} {np.nansum(fish) / everything.sum():.0%}")
        present = np.isin(years, files[part].years)
        if not present.all():
            share = np.nansum(fish) / max(everything[present].sum(), 1e-300)
            log.warn(
                Code.DATA_FILLED_IN,
                f"{files[part].file} lacks {(~present).sum()} years of the catch; it adds nothing "
                f"in those. In the others it has {share:.0%} of the fish.",
            )
    log.notes.append(
        f"The catch is added up ({', '.join(shares)} of the fish), and weights averaged by number"
    )


def total_catch(
    numbers: Mapping[str, AgeTable],
    weights: Mapping[str, AgeTable],
    years: range,
    ages: range,
    log: Log,
) -> Catch:
    """The catch of all parts; `weights` has a table for each."""
    # Discards are often on record for fewer years and ages than landings.
    absent = 0.0 if len(numbers) > 1 else np.nan
    caught = {part: table.grid(years, ages, absent) for part, table in numbers.items()}
    on_record = [table.grid(years, ages) for table in numbers.values()]
    for fish in caught.values():
        fish[np.isnan(on_record).all(axis=0)] = np.nan
    if len(numbers) > 1:
        _say_parts(caught, numbers, years, log)
    catch = _added(caught, numbers, log)
    groups = catch_plus_groups(catch, years, ages, log)
    grids = {part: weights[part].grid(years, ages) for part in numbers}
    for part, fish in caught.items():
        for row, age in np.argwhere((fish > 0) & np.isnan(grids[part]))[:1]:
            weights[part].fail(
                years[row], ages[age], "is missing, though fish were caught. Add it."
            )
        # Averaging would hide these from the checks of the converted files.
        if len(numbers) > 1 and (weightless := (fish > 0) & (grids[part] == 0)).any():
            log.warn(
                Code.IMPLAUSIBLE_VALUE,
                f"{weights[part].file}: the weight is 0 in {weightless.sum()} cells with a catch, "
                f"which hold {fish[weightless].sum() / np.nansum(fish):.1%} of its fish.",
            )
    products = {part: np.nan_to_num(caught[part] * grids[part]) for part in numbers}
    known = np.nansum(list(caught.values()), axis=0)
    given = np.fmax.reduce(list(grids.values()))
    mean = sum(products.values()) / np.where(known > 0, known, 1)
    # Weights that the parts share are kept to the last digit.
    mean = np.where((known > 0) & (given > np.fmin.reduce(list(grids.values()))), mean, given)
    usual = np.nansum(mean, axis=0) / np.maximum((mean > 0).sum(axis=0), 1)
    gaps = ~(known > 0) & ~(mean > 0) & ~inside_groups(groups, years, ages)
    if count := int((gaps & (usual > 0)).sum()):
        log.notes.append(
            f"{count} cells have neither catch nor weight, and get the age's mean weight"
        )
    sums = {part: product.sum(axis=1) for part, product in products.items()}
    return Catch(catch, np.where(gaps, usual, mean), sums, groups)
