"""The stock's whole course, from the first year to the end of the forecast."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from muppy.model import decisions, population, projection
from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.model.history import History, reporting_ratio
from muppy.model.population import Biology
from muppy.model.projection import Constants, Decision, Management, Outcome, State, YearAhead
from muppy.model.recruitment import Recruitment
from muppy.model.year_classes import AssumedRecruits, with_classes
from muppy.numerics.arrays import Array


class Trajectory(NamedTuple):
    """Fitted and forecast years: tables are (..., years, A) and series (..., years)."""

    numbers: Array
    f: Array
    ssb: Array
    ref_biomass: Array
    fbar: Array
    fitted_catch: Array
    catch: Array  # observed landings, corrected for misreporting, or else the fitted catch
    tac: Array  # NaN where none is set
    is_cut: Array
    past: History
    constants: Constants
    states: list[State]  # on 1 January of each forecast year
    years: list[YearAhead]  # of the forecast
    decisions: list[Decision]  # in each of those years


class Outlook(NamedTuple):
    """All that a forecast needs besides the estimates."""

    management: Management
    recruitment: Recruitment
    plus_group: bool
    baseline_m: Array  # (A,) the part of M that its multiplier leaves alone
    landings: Array  # of the fitted years, as observed; NaN where unknown
    misreported: Array  # 1 in those of the fitted years whose catch is misreported
    future: Sequence[YearAhead]  # one more year than is forecast, for a rule to look ahead to
    assumed: AssumedRecruits | None = None


def setting_out(
    past: History, outlook: Outlook, recruits: Callable[[int], Array | None] | None = None
) -> tuple[History, Constants, State, list[YearAhead]]:
    """The history with its assumed classes, and all that its forecast starts from.

    `recruits` gives those of a row, in place of what the outlook assumes.
    """
    age, first_added = outlook.recruitment.age, len(outlook.landings)
    years = [
        projection.as_estimated(year, past.parameters, outlook.baseline_m)
        for year in outlook.future
    ]
    if outlook.assumed:
        recruits = recruits or partial(outlook.assumed.at, past, age)
        years = [
            year._replace(recruits=recruits(first_added + max(age, 1) + position))
            for position, year in enumerate(years)
        ]
        past = with_classes(past, age, outlook.assumed, recruits)
    constants, state = projection.starting_point(
        past, outlook.management, outlook.recruitment, outlook.plus_group
    )
    return past, constants, state, [now._replace(following=then) for now, then in pairwise(years)]


def _by_the_rule(_position: int, constants: Constants, state: State, year: YearAhead) -> Decision:
    return decisions.decide(constants, state, year)


def trajectory(
    past: History,
    outlook: Outlook,
    *,
    recruits: Callable[[int], Array | None] | None = None,
    decide: Callable[[int, Constants, State, YearAhead], Decision] = _by_the_rule,
) -> Trajectory:
    """A history that runs to year T, or a batch of them, with its forecast.

    Args:
        past: The history.
        outlook: What is given for the forecast.
        recruits: Gives those of a row, in place of what the outlook assumes.
        decide: Gives the fishery of the year at a position. By default the rule does.
    """
    management, landings = outlook.management, outlook.landings
    past, constants, state, years = setting_out(past, outlook, recruits)
    states, decided, outcomes = [], [], []
    for position, year in enumerate(years):
        states.append(state)
        decided.append(decide(position, constants, state, year))
        state, outcome = projection.advance(constants, state, year, decided[-1])
        outcomes.append(outcome)

    batch, n_fitted = past.numbers.shape[:-2], len(landings)
    ahead = dict(zip(Outcome._fields, zip(*outcomes, strict=True), strict=True))

    def table(fitted: Array, forecast: Sequence[Array]) -> Array:
        rows = np.broadcast_to(fitted, (*batch, *fitted.shape[-2:]))[..., :n_fitted, :]
        later = [np.broadcast_to(row, (*batch, rows.shape[-1]))[..., None, :] for row in forecast]
        return np.concatenate([rows, *later], axis=-2)

    def series(fitted: Array, forecast: Sequence[Array]) -> Array:
        return table(fitted[..., None], [np.asarray(value)[..., None] for value in forecast])[
            ..., 0
        ]

    ratio = reporting_ratio(past.parameters, outlook.misreported)
    reference = population.reference_biomass(past.numbers, past.biology, management.reference)
    fitted_catch = population.landings(past.numbers, past.f, past.biology)
    catch = np.where(np.isnan(landings), fitted_catch[..., :n_fitted], landings * ratio)
    return Trajectory(
        numbers=table(past.numbers, ahead["numbers"]),
        f=table(past.f, ahead["f"]),
        ssb=series(past.ssb, ahead["ssb"]),
        ref_biomass=series(reference, ahead["ref_biomass"]),
        fbar=series(population.mean_f(past.f, past.numbers, management.fbar), ahead["fbar"]),
        fitted_catch=series(fitted_catch, ahead["catch"]),
        catch=series(catch, ahead["catch"]),
        tac=series(np.full(n_fitted, np.nan), ahead["tac"]),
        is_cut=series(np.zeros(n_fitted, bool), ahead["is_cut"]),
        past=past,
        constants=constants,
        states=states,
        years=years,
        decisions=decided,
    )


def biology_by_year(course: Trajectory) -> Biology:
    """The biology (years, A) of the fitted and forecast years, for a single vector."""
    n_fitted = len(course.ssb) - len(course.years)
    later = zip(*(year.biology for year in course.years), strict=True)
    pairs = zip(course.past.biology, later, strict=True)
    tables: list[Any] = [
        None if past is None else np.vstack([past[:n_fitted], *rows]) for past, rows in pairs
    ]
    return Biology(*tables)


def _shifted(series: Array, years: int) -> Array:
    """Each year has the value of so many years later, or NaN beyond the ends."""
    places = np.arange(series.shape[-1]) + years
    is_inside = (places >= 0) & (places < series.shape[-1])
    return np.where(is_inside, series[..., places * is_inside], np.nan)


def period_catch(catch: Array, by_fishing_year: bool) -> Array:
    """Y_y, or for the fishing year from September Y_y / 3 + 2·Y_(y+1) / 3, which the last lacks."""
    if by_fishing_year:
        return AUTUMN_SHARE * catch + (1 - AUTUMN_SHARE) * _shifted(catch, 1)
    return catch


def harvest_rate(catch: Array, ref_biomass: Array, by_fishing_year: bool, offset: int = 0) -> Array:
    """The `period_catch` of year y over the biomass of year y + `offset`."""
    return period_catch(catch, by_fishing_year) / np.maximum(_shifted(ref_biomass, offset), 1e-12)
