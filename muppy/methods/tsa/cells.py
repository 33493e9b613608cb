"""The catch and the surveys, as the cells of each year."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError, some
from muppy.methods.tsa.equations.model import Index
from muppy.model.grid import Grid, picker
from muppy.notices import Code, Notice
from muppy.schema.base import ByAge, by_age
from muppy.settings.assessment import Settings
from muppy.settings.observations import FISHERY_KINDS
from muppy.stock import Stock


class Source(NamedTuple):
    """The catch, the landings or a survey, with n cells a year."""

    name: str  # as in the residuals
    ages: np.ndarray  # (n,) NaN for a total
    values: np.ndarray  # (years, n) NaN where none is fitted
    epsilon: np.ndarray  # (years, n)
    pattern: np.ndarray  # (n,) of σ


def positive_by_age(value: ByAge, ages: np.ndarray, key: tuple[str, ...]) -> np.ndarray:
    """A pattern of σ."""
    if not ((values := by_age(value, ages, key)) > 0).all():
        raise SettingError(key, "every value must be above 0 at the ages in use.")
    return values


def open_years(stock: Stock, grid: Grid) -> np.ndarray:
    """(years,) false where nothing was caught."""
    return np.asarray(~grid.fitted | (grid.padded(stock.landings) != 0))


def catch_grouping(settings: Settings, stock: Stock, grid: Grid) -> np.ndarray:
    """(years, fished, fished) 1 at the cell that each age is counted in."""
    ages = np.array(settings.ages.fished)
    oldest = np.full(len(grid.years), ages[-1])
    if stock.catch_plus_ages is not None:
        oldest = grid.padded(stock.catch_plus_ages, ages[-1])
    return picker(np.minimum(ages, oldest[:, None]), ages)


def fishery_sources(settings: Settings, stock: Stock, grid: Grid) -> tuple[Source, Source]:
    """The catch at age, and the landings of the years that have none."""
    ages, is_fished = np.array(settings.ages.fished), grid.fitted & open_years(stock, grid)
    catch = np.where(is_fished[:, None], grid.padded(stock.catch)[:, -len(ages) :], np.nan)
    total = np.nansum(catch, axis=1, keepdims=True)
    epsilon = settings.catch.epsilon * total * np.ones(len(ages))
    pattern = positive_by_age(settings.catch.sigma_pattern, ages, ("catch", "sigma_pattern"))
    landings = np.where(
        is_fished[:, None] & (total == 0), grid.padded(stock.landings[:, None]), np.nan
    )
    sigma = np.array([settings.landings.sigma])
    return (
        Source("catch", ages, np.where(catch + epsilon > 0, catch, np.nan), epsilon, pattern),
        Source("landings", np.array([np.nan]), landings, np.zeros_like(landings), sigma),
    )


def zeros_left_out(settings: Settings, stock: Stock) -> Iterator[Notice]:
    """The catches of 0 that have no log."""
    catch = stock.catch[
        : settings.assessment_year - settings.years.first, -len(settings.ages.fished) :
    ]
    rows, columns = np.nonzero((catch == 0) & (np.nansum(catch, axis=1, keepdims=True) > 0))
    if len(rows) and not settings.catch.epsilon:
        places = zip(stock.years[rows], columns + settings.ages.fished[0], strict=True)
        listed = some([f"age {age} in {year}" for year, age in places])
        text = f"A catch of 0 has no log, and is left out: {listed}. Set catch.epsilon to fit it."
        yield Notice(Code.DATA_LEFT_OUT, text, "catch")


def survey_source(name: str, settings: Settings, stock: Stock, grid: Grid) -> Source:
    """One survey, cut to what the assessment had."""
    given, data, key = settings.surveys[name], stock.surveys[name], ("surveys", name)
    last, years = (
        min(data.last_year, grid.last_fitted + given.in_assessment_year),
        grid.years[:, None],
    )
    index = grid.padded(data.values)
    epsilon = np.broadcast_to(by_age(given.epsilon, data.ages, (*key, "epsilon")), index.shape)
    is_fitted = (years >= data.first_year) & (years <= last) & (index + epsilon > 0)
    return Source(
        f"survey {name}",
        data.ages if given.kind == "at_age" else np.array([np.nan]),
        np.where(is_fitted, index, np.nan),
        epsilon,
        positive_by_age(given.sigma_pattern, data.ages, (*key, "sigma_pattern")),
    )


def survey_index(name: str, settings: Settings, stock: Stock) -> Index:
    """What a survey sums, and when."""
    given, data, ages = settings.surveys[name], stock.surveys[name], stock.ages
    if given.kind in FISHERY_KINDS:
        problem = f"TSA has no index of {given.kind}. Set 'method: state_space'."
        raise SettingError(("surveys", name, "kind"), problem)
    if given.kind == "at_age":
        summed = picker(np.minimum(ages, data.ages[-1]) if data.plus_group else ages, data.ages)
    else:
        last = ages[-1] if given.last_age is None or given.plus_group else given.last_age
        counts = (given.kind == "ssb") | ((ages >= (given.first_age or 0)) & (ages <= last))
        allowed = settings.ages.fished if given.kind == "fishable_biomass" else settings.ages.all
        if not np.isin(ages[counts], allowed).any():
            raise SettingError(
                ("surveys", name),
                f"none of its ages is among {allowed[0]} to {allowed[-1]}. Correct 'first_age' "
                "and 'last_age'.",
            )
        summed = counts[:, None].astype(float)
    at_spawning = given.kind == "ssb" and not (given.f_before or given.m_before)
    return Index(given.kind, summed, float(given.f_before), float(given.m_before), at_spawning)
