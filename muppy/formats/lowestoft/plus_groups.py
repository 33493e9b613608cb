"""Plus groups below the oldest age, which the format does not mark.

A last age that holds the older fish too stands above the line of the ages before it, by about
the log of (catch at that age and older) / (catch at that age). That is called its excess here.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from muppy.formats.lowestoft.files import Fleet
from muppy.notices import Code
from muppy.readers.log import Log

_LASTING_YEARS = 3
_SMALLEST_EXCESS = 0.15  # a smaller one is lost in the noise, and does little harm


class CatchPlusGroup(NamedTuple):
    """Years in which the catch ends in a plus group below the oldest age."""

    age: int
    first_year: int
    last_year: int


def _median_log(above: np.ndarray, below: np.ndarray) -> float:
    """NaN if no pair is above 0."""
    known = (above > 0) & (below > 0)
    return float(np.median(np.log(above[known]) - np.log(below[known]))) if known.any() else np.nan


def _excess(catch: np.ndarray, column: int) -> float:
    whole = catch[catch[:, -1] > 0]
    return _median_log(np.nansum(whole[:, column:], axis=1), whole[:, column])


def _bend(values: np.ndarray, column: int, rows: np.ndarray) -> float:
    """How much less year classes fall into this age than into the one before, in logs."""
    if column < 2:
        return np.nan
    before = np.vstack([np.full(values.shape[1], np.nan), values[:-1]])[rows]
    now = values[rows]
    return _median_log(
        now[:, column] * before[:, column - 2], before[:, column - 1] * now[:, column - 1]
    )


def catch_plus_groups(
    catch: np.ndarray, years: range, ages: range, log: Log
) -> list[CatchPlusGroup]:
    """The runs of years whose oldest ages are blank or 0 because a younger age holds them."""
    rows = np.flatnonzero((catch > 0).any(axis=1))
    oldest = len(ages) - 1 - np.argmax(catch[:, ::-1] > 0, axis=1)
    # Where the ages above are blank, a plus group may itself be 0 in some years.
    given = len(ages) - 1 - np.argmax(~np.isnan(catch[:, ::-1]), axis=1)
    tops, groups = np.where(given < len(ages) - 1, given, oldest), []
    for top, members in groupby(rows, key=lambda row: int(tops[row])):
        if top == len(ages) - 1:
            continue
        run = np.array(list(members))
        group = CatchPlusGroup(ages[top], years[run[0]], years[run[-1]])
        excess, whole = _excess(catch, top), np.flatnonzero(catch[:, -1] > 0)
        seen = _bend(catch, top, run) - _bend(catch, top, whole)
        is_blank, lasts = bool(np.isnan(catch[run, -1]).all()), len(run) >= _LASTING_YEARS
        shows = excess > _SMALLEST_EXCESS and seen > excess / 2
        if is_blank and lasts:
            is_plus = not (excess > _SMALLEST_EXCESS and seen < excess / 4)
            is_sure = is_plus and (shows or not excess > _SMALLEST_EXCESS)
        elif is_blank:
            is_plus, is_sure = shows, not shows
        else:  # a small sample of old fish gives zeros too, but thins out before them
            shares = catch[:, top] / np.maximum(np.nansum(catch, axis=1), 1e-300)
            is_plus = lasts and (shows or np.median(shares[run]) > np.nanmedian(shares[whole]))
            is_sure = not is_plus and len(run) < 2 * _LASTING_YEARS
        _say(group, is_blank, bool(is_plus), is_sure, log)
        groups += [group] if is_plus else []
    return groups


def _say(group: CatchPlusGroup, is_blank: bool, is_plus: bool, is_sure: bool, log: Log) -> None:
    age, first, last = group
    span = f"From {first} to {last}" if last > first else f"In {first}"
    found = f"{span} the catch above age {age} is {'missing' if is_blank else '0'}"
    if is_sure:
        log.notes += (
            [f"{found}, so age {age} is fitted as {age}+ (catch.plus_groups)"] if is_plus else []
        )
        return
    entry = f"{{age: {age}, first_year: {first}, last_year: {last}}}"
    choice = (
        f"is fitted as {age}+. If it holds that age alone, remove {entry} from"
        if is_plus
        else f"does not look like a plus group. If it is one, add {entry} to"
    )
    log.warn(
        Code.PLUS_GROUP, f"{found}, and age {age} {choice} catch.plus_groups.", "catch.plus_groups"
    )


def inside_groups(groups: list[CatchPlusGroup], years: range, ages: range) -> np.ndarray:
    """The cells (years, ages) whose fish a younger age holds, and which so need no values."""
    inside = np.zeros((len(years), len(ages)), bool)
    for age, first, last in groups:
        inside[first - years[0] : last - years[0] + 1, age - ages[0] + 1 :] = True
    return inside


def plus_group_signs(fleet: Fleet, last: int, catch: np.ndarray, years: range, ages: range) -> int:
    """How much a fleet's last age looks like a plus group: 0 not, 1 somewhat or 2 clearly."""
    assert fleet.ages is not None
    index_column, column = last - fleet.ages[0], last - ages[0]
    if min(index_column, column) < 1:
        return 0
    index, in_time = fleet.values, catch[np.isin(years, fleet.years) & (catch[:, -1] > 0)]
    catch = in_time if len(in_time) >= _LASTING_YEARS else catch[catch[:, -1] > 0]

    def rise(back: int) -> float:
        """The rise in index over catch from one age to the next."""
        if min(index_column, column) <= back:
            return 0.0
        log_ratios = [
            _median_log(table[:, top - back], table[:, top - back - 1])
            for table, top in ((index, index_column), (catch, column))
        ]
        return log_ratios[0] - log_ratios[1]

    # Catchability that was rising already would go on doing so.
    seen, excess = rise(0) - max(rise(1), 0), _excess(catch, column)
    if seen > max(0.5, 0.7 * excess):
        return 2
    # A fishery that takes ever more of each age hides the rise, but not year classes that grow.
    growth = _median_log(index[1:, index_column], index[:-1, index_column - 1])
    bend = _bend(index, index_column, np.arange(len(index)))
    return int(np.fmax(seen, bend * (growth > 0)) > max(0.4, 0.6 * excess))
