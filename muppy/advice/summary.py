"""The yearly summary of an estimate and its forecast."""

import numpy as np

from muppy.advice.catch_parts import SPLIT, catch_parts, fbar_name
from muppy.advice.forecast import all_years, assumed_recruits, course_of, outlook_of
from muppy.advice.futures import Futures
from muppy.advice.uncertainty import Uncertain, with_cvs, without_cvs
from muppy.estimate import Estimate
from muppy.model.population import biomass, catch_numbers
from muppy.model.trajectory import (
    Trajectory,
    biology_by_year,
    harvest_rate,
    period_catch,
    trajectory,
)
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns, where

# How many years before the assessment year each quantity is last estimated.
LAGS = {"ref_biomass": 0, "ssb": 0, "recruitment": 0, "fbar": 1, "harvest_rate": 1}
_KNOWN_WITHOUT_ERROR = {"catch", "fitted_catch", "tac"}  # a CV of 0 can be true of these


def observed_catch(stock: Stock) -> np.ndarray:
    """The catch at age; all NaN if it was only worked out from given N and F."""
    return np.full(stock.catch.shape, np.nan) if stock.catch_is_implied else stock.catch


def _harvest_rate(settings: Settings, course: Trajectory) -> np.ndarray:
    """As the rule defines it. The catch of a fishing year is known exactly if the rule sets it."""
    by_fishing_year = settings.harvest_rate_by_fishing_year
    catch = period_catch(course.catch, by_fishing_year)
    if by_fishing_year and settings.forecast.fishing_year == "september":
        is_cut = course.is_cut | np.roll(course.is_cut, -1, axis=-1)
        catch = np.where(np.isnan(course.tac) | is_cut, catch, course.tac)
    return harvest_rate(catch, course.ref_biomass, False, settings.harvest_rate_offset)


def assumed_marks(fit: Estimate) -> Columns:
    """By year, 1 if the recruits are assumed, and 1 if a past harvest rate partly is.

    They are numbers because scripts read the whole summary as a matrix.
    """
    settings, years = fit.settings, all_years(fit.settings)
    rows = years - settings.years.first - (settings.recruitment_age - settings.ages.first)
    ends_in_forecast = (years == settings.years.last_known) & settings.harvest_rate_by_fishing_year
    return {
        "recruitment_is_assumed": assumed_recruits(fit).covers(rows).astype(int),
        "harvest_rate_is_assumed": ends_in_forecast.astype(int),
    }


def yearly_series(fit: Estimate, course: Trajectory) -> dict[str, np.ndarray]:
    """The summary's quantities (..., years) along a trajectory.

    Each becomes a column of summary.csv, with its CV and interval. One that is named among the
    series in `reporting/quantities.py` is also shown on the terminal and in the report.
    """
    settings = fit.settings
    last_year = settings.years.first + course.ssb.shape[-1] - 1
    weights = fit.stock.biology_to(last_year, settings.averaging).stock_weights
    return {
        "ref_biomass": course.ref_biomass,
        "ssb": course.ssb,
        "recruitment": course.numbers[..., settings.recruitment_age - settings.ages.first],
        "catch": course.catch,
        "fbar": course.fbar,
        "harvest_rate": _harvest_rate(settings, course),
        "tac": course.tac,
        "total_biomass": biomass(course.numbers, weights),
        "fitted_catch": course.fitted_catch,
    }


def part_series(fit: Estimate, course: Trajectory) -> Columns:
    """Each part of the catch and its F, by year; nothing for a stock without parts.

    The parts divide the summary's catch as the observed catch at age does, and in a year without
    one as the model's does.
    """
    settings, n_years = fit.settings, len(course.catch)
    last_year = settings.years.first + n_years - 1
    if not (parts := catch_parts(fit, last_year)):
        return {}
    modelled = catch_numbers(course.numbers, course.f, biology_by_year(course).natural_mortality)
    mean_f = course.constants.management.fbar
    fleets = {f"catch_{name}": fleet.observed for name, fleet in fit.fleet_catches().items()}
    total, table = fit.stock.catch, dict[str, np.ndarray]()
    for names in ([name for name in parts if name in SPLIT], list(fleets)):
        if not names:
            continue
        caught = np.array([modelled * parts[name].share for name in names])
        seen = np.array(
            [fleets[n] if n in fleets else total * parts[n].share[: len(total)] for n in names]
        )
        rows = np.flatnonzero((seen > 0).any(axis=(0, 2)))
        caught[:, rows] = np.nan_to_num(seen[:, rows])
        tonnage = biomass(caught, np.array([parts[name].weights for name in names]))
        shares = tonnage / np.where(tonnage.any(axis=0), tonnage.sum(axis=0), 1)
        table |= dict(zip(names, shares * course.catch, strict=True))
        for name in names:
            table[fbar_name(name)] = parts[name].fbar(course.numbers, course.f, mean_f)
    return table


def point_summary(fit: Estimate) -> Columns:
    """The summary without its uncertainty."""
    return {"year": all_years(fit.settings)} | yearly_series(fit, course_of(fit))


def terminal_values(fit: Estimate) -> dict[str, float]:
    """The stock in the assessment year, and the fishing pressure in the year before."""
    summary = point_summary(fit)
    return {name: float(summary[name][fit.n_fitted - lag]) for name, lag in LAGS.items()}


def _without_false_limits(values: Uncertain, n_fitted: int) -> Uncertain:
    """A past value that no parameter moves, as in a VPA's converged years, has an unknown error."""
    is_fixed = (values.cv == 0) & (values.value > 0) & (np.arange(len(values.value)) < n_fitted)
    return Uncertain(values.value, *(np.where(is_fixed, np.nan, part) for part in values[1:]))


def summary_table(fit: Estimate, with_errors: bool = True) -> Columns:
    """Each quantity by year, fitted and forecast, with its CV and 95% interval or with NaN.

    The forecast's are those at the advised catch. Only the TAC's let the rule read the true stock,
    and so say how far the advice may be from what the rule means.
    """
    outlook = outlook_of(fit)
    futures = Futures(fit, outlook)
    values = yearly_series(fit, futures.expected)

    def quantities(vectors: np.ndarray) -> dict[str, np.ndarray]:
        past = futures.history(vectors)
        found = yearly_series(fit, futures.course(vectors, past))
        if fit.settings.rule.sets_tac:
            found["tac"] = trajectory(past, outlook).tac
        return found

    series = with_cvs(quantities, futures) if with_errors else without_cvs(values)
    for name in series.keys() - _KNOWN_WITHOUT_ERROR:
        series[name] = _without_false_limits(series[name], fit.n_fitted)
    table = {"year": all_years(fit.settings)} | values
    for name, (_, cv, low, high) in series.items():
        if name != "fitted_catch":
            table |= {f"{name}_cv": cv, f"{name}_lo": low, f"{name}_hi": high}
    return table | part_series(fit, futures.expected) | assumed_marks(fit)


def forecast_table(fit: Estimate, summary: Columns, course: Trajectory) -> Columns:
    """The summary's rows from the assessment year on, and whether each catch had to be cut."""
    parts = part_series(fit, course) | assumed_marks(fit)
    whole = {name: column for name, column in summary.items() if name not in parts}
    return where(whole | {"catch_cut": course.is_cut} | parts, slice(fit.n_fitted, None))
