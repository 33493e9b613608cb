"""The settings of a tuning fleet, and what its file does not say: its kind and plus group."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from muppy.formats.lowestoft.files import Fleet
from muppy.formats.lowestoft.plus_groups import plus_group_signs
from muppy.formats.lowestoft.stock import LowestoftStock
from muppy.formats.lowestoft.titles import index_kind, mentions_plus_group, names_plus_group
from muppy.formats.sam.data_keys import INDEX_CODES
from muppy.notices import Code
from muppy.readers.log import Log

_FEWEST_YEARS = 3

SurveySettings: TypeAlias = Callable[
    [Fleet, str, Mapping[str, Any], LowestoftStock, Log], dict[str, Any] | None
]


def _kind(fleet: Fleet, key: str, stock: LowestoftStock, log: Log) -> str | None:
    """What an index without ages measures, or None if the model has nothing like it."""
    code = stock.config.index_codes.get(fleet.place, -1)
    if code in INDEX_CODES:
        log.notes.append(f"Fleet {fleet.name} is of the kind {INDEX_CODES[code]}, as in model.cfg")
        return INDEX_CODES[code]
    if code >= 0:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"Fleet {fleet.name} is left out: by keyBiomassTreat {code} in model.cfg it measures "
            "the catch or F, and not the stock.",
            key,
        )
        return None
    kind = index_kind(fleet.name)
    log.warn(
        Code.INDEX_KIND,
        f"Fleet {fleet.name} has no ages, and its file does not say what it measures: {kind} is a "
        f"guess. Convert with --set {key}.kind= and one of {', '.join(INDEX_CODES.values())}.",
        f"{key}.kind",
    )
    return kind


def _is_plus_group(fleet: Fleet, last: int, key: str, stock: LowestoftStock, log: Log) -> bool:
    """Whether a last age below the catch's holds the older fish too."""
    flag = stock.config.plus_groups.get(fleet.place)
    words = f"{fleet.name}; {fleet.remarks}"
    is_named = mentions_plus_group(words) or names_plus_group(f"{words}; {fleet.title}", last)
    if flag == 1 or (is_named and flag is None):
        source = "model.cfg" if flag else "its file"
        log.notes.append(f"Age {last} of fleet {fleet.name} is fitted as {last}+, as {source} says")
        return True
    signs = plus_group_signs(fleet, last, stock.tables["catch"], stock.years, stock.ages)
    if flag == 0 and signs < 2 and not is_named:
        return False
    is_plus = signs == 2 and flag is None
    if signs or is_named:
        log.warn(
            Code.PLUS_GROUP,
            f"Age {last} of fleet {fleet.name} "
            + (
                f"has too many fish for one age, and is fitted as {last}+"
                if is_plus
                else "may be a plus group, but is fitted alone"
                + (", as in model.cfg" if flag == 0 else "")
            )
            + f". Convert with --set {key}.plus_group=true or false to say which it is.",
            f"{key}.plus_group",
        )
    return is_plus


def _in_use(
    fleet: Fleet, key: str, stock: LowestoftStock, years: range, fewest: int, log: Log
) -> np.ndarray | None:
    """A fleet's values, NaN outside these years and the catch's ages; None if too few are left."""
    ages = np.array(fleet.ages or stock.ages[:1])
    inside = np.isin(fleet.years, years)[:, None] & (ages >= stock.ages[0])
    index = np.where(inside, fleet.values, np.nan)
    found = index > 0
    if found.any(axis=1).sum() < fewest or ages[0] > stock.ages[-1]:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"Fleet {fleet.name} is left out: it has under {fewest} years of values "
            "within the years and ages of the catch.",
            key,
        )
        return None
    if lost := int((fleet.values > 0).sum() - found.sum()):
        log.notes.append(
            f"Fleet {fleet.name}: {lost} of {lost + found.sum()} values are outside the years and "
            "ages of the catch, and are not fitted"
        )
    return index


def _timing(fleet: Fleet) -> dict[str, float]:
    return dict.fromkeys(("f_before", "m_before"), round(fleet.timing, 6))


def _at_age(fleet: Fleet, index: np.ndarray, stock: LowestoftStock, log: Log) -> dict[str, Any]:
    """The ages and season of a fleet with ages, and what lets its zeros be read."""
    ages, found = np.array(fleet.ages), index > 0
    first, last = (min(int(age), stock.ages[-1]) for age in ages[found.any(axis=0)][[0, -1]])
    if first > ages[0]:
        log.notes.append(f"Fleet {fleet.name} is used from age {first}")
    if (ages[found.any(axis=0)] > last).any():
        log.notes.append(f"The ages of fleet {fleet.name} from {last} on are added into {last}+")
    keys: dict[str, Any] = {"first_age": first, "last_age": last, "absent_rows": "missing"}
    keys |= _timing(fleet) | {"duration": round(fleet.duration, 6)}
    if (index[:, (ages >= first) & (ages <= last)] == 0).any():
        # A zero has no log, so each age gets a twentieth of its median added.
        by_age = {age: index[:, ages == age] for age in range(first, last + 1)}
        medians = {
            a: np.median(v[v > 0] if (v > 0).any() else index[found]) for a, v in by_age.items()
        }
        keys["epsilon"] = {age: float(f"{median / 20:.2g}") for age, median in medians.items()}
    return keys


def survey_settings(
    fleet: Fleet, name: str, given: Mapping[str, Any], stock: LowestoftStock, log: Log
) -> dict[str, Any] | None:
    """A fleet's keys but for its file, or None if the model cannot use it.

    `given` are its keys from `--set`, which need no guess.
    """
    key, years = f"surveys.{name}", range(stock.years[0], stock.years.stop + 1)
    if (index := _in_use(fleet, key, stock, years, _FEWEST_YEARS, log)) is None:
        return None
    is_ready = bool(np.array(fleet.years)[(index > 0).any(axis=1)][-1] == years[-1])
    keys: dict[str, Any] = {"in_assessment_year": is_ready}
    if fleet.ages is None:
        kind = given.get("kind") or _kind(fleet, key, stock, log)
        # SSB has the timing of spawning.
        return keys | {"kind": kind} | (_timing(fleet) if kind != "ssb" else {}) if kind else None
    keys |= _at_age(fleet, index, stock, log)
    first, last = keys["first_age"], keys["last_age"]
    if last < stock.ages[-1] and "plus_group" not in given:
        keys["plus_group"] = _is_plus_group(fleet, last, key, stock, log) or None
    if last > first:
        keys |= {"sigma_free_by_age": True, "sigma_floor": 0.15}
    return keys


def tuning_fleet(
    fleet: Fleet, name: str, given: Mapping[str, Any], stock: LowestoftStock, log: Log
) -> dict[str, Any] | None:
    """A fleet's keys for XSA, which takes each age as it stands, and no year after the catch."""
    key, is_ready = f"surveys.{name}", given.get("in_assessment_year") is True
    if fleet.ages is None:
        log.warn(Code.DATA_LEFT_OUT, f"Fleet {fleet.name} is left out: XSA needs ages.", key)
        return None
    years = range(stock.years[0], stock.years.stop + is_ready)
    index = _in_use(fleet, key, stock, years, 2, log)
    return None if index is None else _at_age(fleet, index, stock, log) | {"epsilon": None}
