"""Settings to start from, for data that come without any. Every choice is made from the data."""

from typing import Any

import numpy as np

from muppy.formats.lowestoft.stock import LowestoftStock
from muppy.notices import Code
from muppy.readers.log import Log

_YEARS_A_PERIOD = 12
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
    recent = np.flatnonzero((stock.tables["catch"] > 0).any(axis=1))[-2 * _YEARS_A_PERIOD :]
    catch = np.nan_to_num(stock.tables["catch"][recent])
    yields = (catch * stock.tables["catch_weights"][recent]).sum(axis=0)
    first = int(np.argmax(catch.sum(axis=0)))
    last = min(int(np.argmax(yields.cumsum() >= _FBAR_SHARE * yields.sum())), len(stock.ages) - 2)
    return {"first_age": stock.ages[first], "last_age": stock.ages[max(first, last)]}


def starting_settings(stock: LowestoftStock, name: str, log: Log) -> dict[str, Any]:
    """All but the files and the surveys."""
    years, ages, catch = stock.years, stock.ages, stock.tables["catch"]
    unfished = int(np.argmax((catch > 0).any(axis=0)))
    single = catch.copy()  # a lower plus group would pass for scatter at its age
    for age, first, last in stock.plus_groups:
        single[first - years[0] : last - years[0] + 1, age - ages[0]] = np.nan
    # Only years with a catch at age say anything of selection.
    fished = [year for year, row in zip(years, catch, strict=True) if (row > 0).any()]
    periods = max(round(len(fished) / _YEARS_A_PERIOD), 1)
    if stock.config.plus_groups.get(-1) == 0:
        log.warn(
            Code.PLUS_GROUP,
            f"Age {ages[-1]} of the catch is taken as a plus group, but model.cfg has it as a "
            "single age. To follow that, set ages.plus_group to false and remove the + from the "
            "tables' headers.",
            "ages.plus_group",
        )
    return {
        "name": name,
        "years": {"first": years[0], "last": years[-1]},
        "ages": {
            "first": ages[0],
            "last": ages[-1],
            "plus_group": True,
            "first_catch": ages[unfished] if unfished else None,
        },
        "units": stock.units.model_dump(),
        "selection": {
            "period_ends": [fished[len(fished) * n // periods - 1] for n in range(1, periods)],
            "log_bounds": [-12, 1.5],
        },
        "catch": {
            "sigma_pattern": dict(
                zip(ages[unfished:], _scatter_by_age(single[:, unfished:]), strict=True)
            ),
            "sigma_multiplier": {"bounds": [0.1, 10]},
            "plus_groups": [group._asdict() for group in stock.plus_groups],
        },
        "fbar": _fbar(stock),
        "forecast": {
            "years": 3,
            "use_later_rows": any(len(table) > len(years) for table in stock.tables.values()),
        },
    }
