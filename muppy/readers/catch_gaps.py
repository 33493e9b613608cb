"""Catch tables that end at a younger age in some years, or have no fish at all in a year."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from muppy.errors import SettingError
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.settings.assessment import Settings

_SHORTEST_RUN = 3  # years; in fewer, the oldest fish may just have escaped sampling


def catch_plus_ages(settings: Settings) -> np.ndarray | None:
    """(Y,) the age whose catch holds all older fish; None if that is always the last."""
    years, ages = np.arange(settings.years.first, settings.years.last_known + 1), settings.ages
    plus_ages, taken = np.full(len(years), ages.last), np.zeros(len(years), bool)
    for number, group in enumerate(settings.catch.plus_groups):
        key = ("catch", "plus_groups", number)
        first, last = group.first_year or 0, group.last_year or 9999
        if group.age not in ages.fished:
            raise SettingError(
                key,
                f"{group.age} is outside the ages in the catch, {ages.fished[0]} to {ages.last}.",
            )
        if last < first:
            raise SettingError(key, "'last_year' cannot be before 'first_year'.")
        in_group = (years >= first) & (years <= last)
        for year in years[in_group & taken][:1]:
            raise SettingError(key, f"{year} is in an earlier group too. Give each year one.")
        plus_ages[in_group], taken = group.age, taken | in_group
    return plus_ages if (plus_ages < ages.last).any() else None


def group_total(values: np.ndarray) -> np.ndarray:
    """(years,) the sum over ages, NaN where all are missing."""
    return np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))


def group_mean(values: np.ndarray, catch: np.ndarray) -> np.ndarray:
    """A plus group's value (years,): the mean over its ages by catch, else its youngest's."""
    numbers = np.nan_to_num(catch) * ~np.isnan(values)
    numbers[numbers.sum(axis=1) == 0, 0] = 1
    return np.asarray((np.nan_to_num(values) * numbers).sum(axis=1) / numbers.sum(axis=1))


def grouped_catch(catch: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The catch (Y, A) with each year's older ages added into its column, and then NaN."""
    catch = catch.copy()
    for column in np.unique(columns):
        rows = columns == column
        catch[rows, column] = group_total(catch[rows, column:])
        catch[rows, column + 1 :] = np.nan
    return catch


def grouped_biology(
    values: np.ndarray, name: str, catch: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """A quantity (Y, A) in which ages above each year's column take the group's value.

    All ages of a group share its catch weight, so that predicted and observed landings weigh
    alike. Other quantities keep what is given; 0 there is the padding of a square table.
    """
    values = values.copy()
    for column in np.unique(columns[columns < values.shape[1] - 1]):
        rows = columns == column
        group = values[rows, column:]
        if name == "catch_weights":
            mean = group_mean(np.where(group > 0, group, np.nan), catch[rows, column:])
            values[rows, column:] = mean[:, None]
            continue
        for older in range(1, group.shape[1]):
            group[:, older] = np.where(group[:, older] > 0, group[:, older], group[:, older - 1])
        values[rows, column:] = group
    return values


def with_unfished_years(weights: AgeTable, catch: AgeTable, years: range) -> AgeTable:
    """Catch weights, with a year in which no fish were weighed put in line with its neighbours."""
    ages = range(weights.ages.min(), weights.ages.max() + 1)
    grid, all_years = weights.grid(years, ages), np.array(years)
    empty = ~np.isin(all_years, catch.years[catch.values > 0]) & ~(grid > 0).any(axis=1)
    kept = ~np.isin(weights.years, all_years[empty])
    cells = [(weights.years[kept], weights.ages[kept], weights.values[kept], weights.lines[kept])]
    for age, column in zip(ages, grid.T, strict=True):
        known, new = ~empty & ~np.isnan(column), all_years[empty]
        if known.any():
            values = np.interp(new, all_years[known], column[known])
            cells.append((new, np.full(len(new), age), values, np.zeros(len(new), int)))
    at_years, at_ages, values, lines = map(np.concatenate, zip(*cells, strict=True))
    return replace(weights, years=at_years, ages=at_ages, values=values, lines=lines)


def unset_plus_groups(catch: np.ndarray, settings: Settings) -> str:
    """`catch.plus_groups` for the runs of years in which the catch (Y, A) ends early, if any.

    Zeros mark an end only if the age before them outnumbers its younger neighbour, as a plus
    group does and a true age seldom does.
    """
    ages, first, given = settings.ages, settings.years.first, catch_plus_ages(settings)
    ends = [max(np.flatnonzero(row > 0), default=0) for row in catch]
    groups, is_new = (
        [group.model_dump(exclude_none=True) for group in settings.catch.plus_groups],
        False,
    )
    for end, run in groupby(range(len(catch)), key=ends.__getitem__):
        rows, age = list(run), ages.first + int(end)
        is_set = given is not None and (given[rows] < ages.last).any()
        if is_set or len(rows) < _SHORTEST_RUN or not ages.fished[0] < age < ages.last:
            continue
        piles_up = np.mean(catch[rows, end] > catch[rows, end - 1]) > 0.5
        if piles_up or np.isnan(catch[rows, end + 1 :]).all():
            groups.append(
                {"age": age, "first_year": first + rows[0], "last_year": first + rows[-1]}
            )
            is_new = True
    return str(groups).replace("'", "") if is_new else ""


def check_catch_ends(table: AgeTable, catch: np.ndarray, settings: Settings, log: Log) -> None:
    """Warn where the oldest age with a catch (Y, A) looks like a plus group that is not set."""
    if groups := unset_plus_groups(catch, settings):
        log.warn(
            Code.PLUS_GROUP,
            f"{table.file} has no catch at the oldest ages in a run of years, and the last age "
            "before them is fitted as a true age. If it holds all older fish, write "
            f"'catch: {{plus_groups: {groups}}}'.",
            "catch.plus_groups",
        )
