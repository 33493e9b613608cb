"""Settings to start from, for data that come without any. Every choice is made from the data."""

from typing import Any

import numpy as np

from muppy.notices import Code
from muppy.readers.log import Log
from muppy.readers.lowestoft.files import Fleet
from muppy.readers.lowestoft.stock import LowestoftStock

_YEARS_A_PERIOD = 12
_FEWEST_SURVEY_YEARS = 3
_HEAVIEST_KG = 400
_FBAR_SHARE = 0.9
NOTES = {
    "ages": "The last age is taken as a plus group, as is usual in Lowestoft files.",
    "selection": f"Periods of about {_YEARS_A_PERIOD} years. End them where the fishery changed.",
    "catch": "The pattern is the scatter of log catch around year, age and year-class effects.",
    "fbar": "The ages that give most of the catch. Put in the agreed range.",
    "forecast": "The recent F goes on. Add a 'rule' and 'reference_points' to get advice.",
}


def _scatter_by_age(catch: np.ndarray) -> list[float]:
    """The spread of log catch around an age-period-cohort model, kept within sane limits."""
    rows, ages = np.nonzero(catch > 0)
    logs = np.log(catch[rows, ages])
    residuals = logs - logs.mean()
    for _ in range(50):  # backfitting needs no design matrix
        for level in (rows, ages, rows - ages + catch.shape[1]):
            means = np.bincount(level, residuals) / np.maximum(np.bincount(level), 1)
            residuals = residuals - means[level]
    squares, counts = (np.bincount(ages, each, catch.shape[1]) for each in (residuals**2, None))
    return np.clip(np.sqrt(squares / np.maximum(counts, 1)), 0.1, 0.6).round(2).tolist()


def _fbar(stock: LowestoftStock) -> dict[str, int]:
    """From the age most often caught to the one that completes most of the yield."""
    catch = np.nan_to_num(stock.tables["catch"][-2 * _YEARS_A_PERIOD :])
    yields = (catch * stock.tables["catch_weights"][-len(catch) :]).sum(axis=0)
    first = int(np.argmax(catch.sum(axis=0)))
    last = min(int(np.argmax(yields.cumsum() >= _FBAR_SHARE * yields.sum())), len(stock.ages) - 2)
    return {"first_age": stock.ages[first], "last_age": stock.ages[max(first, last)]}


def _units(stock: LowestoftStock, log: Log) -> dict[str, str]:
    """Thousands of fish, unless the reported tonnes show another unit."""
    units = {"weight": "kg", "numbers": "thousands", "landings": "t"}
    products = np.nansum(stock.tables["catch"] * stock.tables["catch_weights"], axis=1)
    if (heaviest := stock.tables["catch_weights"].max()) > _HEAVIEST_KG:
        log.warn(
            Code.UNIT_IN_DOUBT,
            f"Weights reach {heaviest:g}, so they are taken to be grams. Check 'units'.",
        )
        units["weight"], products = "g", products / 1e3
    if stock.tonnes is None or not (known := (stock.tonnes > 0) & (products > 0)).any():
        log.notes.append("No file has the tonnes landed, so check that the catch is in thousands")
        return units
    ratio = np.median(products[known] / stock.tonnes[known])
    for name, factor in (("numbers", 1e3), ("millions", 1e-3)):
        if 0.5 < ratio / factor < 2:
            log.warn(
                Code.UNIT_IN_DOUBT,
                f"The catch is taken to be in {name}, which the tonnes agree with if the weights "
                f"are in {units['weight']}. Check 'units'.",
            )
            units["numbers"] = name
    return units


def survey_settings(fleet: Fleet, stock: LowestoftStock, log: Log) -> dict[str, Any] | None:
    """A fleet's keys but for its file, or None if the model cannot use it."""
    ages = np.array(fleet.ages or stock.ages[:1])
    in_time = np.isin(fleet.years, range(stock.years[0], stock.years.stop + 1))
    index = fleet.values[in_time] * (ages >= stock.ages[0])
    found = index > 0
    if found.any(axis=1).sum() < _FEWEST_SURVEY_YEARS or ages[0] > stock.ages[-1]:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"Fleet {fleet.name} is left out: it has under {_FEWEST_SURVEY_YEARS} years of values "
            "within the years and ages of the catch.",
        )
        return None
    last_year = np.array(fleet.years)[in_time][found.any(axis=1)][-1]
    keys: dict[str, Any] = {"in_assessment_year": bool(last_year == stock.years.stop)}
    if fleet.ages is None:
        return keys | {"kind": "ssb"}
    first, last = (min(int(age), stock.ages[-1]) for age in ages[found.any(axis=0)][[0, -1]])
    if first > ages[0]:
        log.notes.append(f"Fleet {fleet.name} is used from age {first}")
    keys |= {"first_age": first, "last_age": last, "absent_rows": "missing"}
    keys |= dict.fromkeys(("f_before", "m_before"), round(fleet.timing, 6))
    if last > first:
        keys |= {"sigma_free_by_age": True, "sigma_floor": 0.15}
    if (index[:, (ages >= first) & (ages <= last)] == 0).any():
        # A zero has no log, so each age gets a twentieth of its median added.
        own = {age: index[:, ages == age] for age in range(first, last + 1)}
        medians = {
            a: np.median(v[v > 0] if (v > 0).any() else index[found]) for a, v in own.items()
        }
        keys["epsilon"] = {age: float(f"{median / 20:.2g}") for age, median in medians.items()}
    return keys


def starting_settings(stock: LowestoftStock, name: str, log: Log) -> dict[str, Any]:
    """All but the files and the surveys."""
    years, ages, catch = stock.years, stock.ages, stock.tables["catch"]
    unfished = int(np.argmax((catch > 0).any(axis=0)))
    periods = max(round(len(years) / _YEARS_A_PERIOD), 1)
    return {
        "name": name,
        "years": {"first": years[0], "last": years[-1]},
        "ages": {
            "first": ages[0],
            "last": ages[-1],
            "plus_group": True,
            "first_catch": ages[unfished] if unfished else None,
        },
        "units": _units(stock, log),
        "selection": {
            "period_ends": [years[len(years) * n // periods - 1] for n in range(1, periods)],
            "log_bounds": [-12, 1.5],
        },
        "catch": {
            "sigma_pattern": dict(
                zip(ages[unfished:], _scatter_by_age(catch[:, unfished:]), strict=True)
            ),
            "sigma_multiplier": {"bounds": [0.1, 10]},
        },
        "fbar": _fbar(stock),
        "forecast": {
            "years": 3,
            "use_later_rows": any(len(table) > len(years) for table in stock.tables.values()),
        },
    }
