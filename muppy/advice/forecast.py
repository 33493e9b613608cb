"""Settings of the forecast and the rule, as the model's arrays."""

import numpy as np

from muppy.advice.catch_parts import split_parts
from muppy.errors import SettingError
from muppy.estimate import Estimate
from muppy.model.grid import Grid, picker
from muppy.model.history import History
from muppy.model.population import Biology, Biomass, MeanF
from muppy.model.projection import (
    Constants,
    Intermediate,
    Management,
    State,
    YearAhead,
    starting_point,
)
from muppy.model.recruitment import Recruitment
from muppy.model.trajectory import Outlook, Trajectory, trajectory
from muppy.model.year_classes import AssumedRecruits
from muppy.numerics.arrays import in_use
from muppy.schema import biomass
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.settings.data import Ages
from muppy.stock import Stock

# The advice rests on the year in which the TAC is set, the year it is for, and the SSB after that.
# None of them is treated as the forecast's last, so that its length never changes the advice.
_ADVICE_YEARS = 3


def biomass_definition(given: biomass.Biomass, ages: Ages) -> Biomass:
    """How a biomass of the settings is summed, over all ages."""
    return given.summed(ages.all, ages.fished[0])


def _intermediate(settings: Settings, stock: Stock) -> Intermediate | None:
    if (given := settings.forecast.intermediate) is None:
        return None
    if isinstance(given.fbar, str):
        return Intermediate(given.fbar)
    if given.fbar is not None:
        return Intermediate("fbar", given.fbar)
    if given.landings is None:
        return Intermediate("catch", given.catch or 0.0)
    if stock.split is None:
        raise SettingError(
            "forecast.intermediate_year.landings",
            "the data do not keep landings and discards apart. Give 'catch' instead, or "
            "data.landed_fraction.",
        )
    landed = split_parts(settings, stock, settings.advice_year - 1)["landings"].row(-1)
    return Intermediate("catch", given.landings, landed.share * landed.weights)


def build_management(settings: Settings, stock: Stock, grid: Grid) -> Management:
    """How the stock is measured and managed from year T on."""
    forecast, ages, first_year = (
        settings.forecast,
        np.array(settings.ages.all),
        grid.last_fitted + 1,
    )
    in_fbar = (ages >= settings.fbar.first_age) & (ages <= settings.fbar.last_age)
    selection = None
    if forecast.selection is not None:
        selection = by_age(forecast.selection, ages, "forecast.selection")
        if not selection[in_fbar].any():
            raise SettingError("forecast.selection", "it must be above 0 at some age of Fbar.")
    recent = np.maximum(np.arange(-forecast.selection_years, 0) + first_year, grid.years[0])
    rule = settings.rule
    return Management(
        rule=rule.control(),
        reference=biomass_definition(settings.reference, settings.ages),
        trigger=rule.trigger_biomass(),
        fbar=MeanF(in_fbar.astype(float), settings.fbar.weighted),
        max_effort=forecast.max_fbar,
        last_tac=settings.last_tac or 0.0,
        tac_left=rule.tac_left,
        first_row=(grid.years == first_year).astype(float),
        recent_rows=picker(recent, grid.years),
        young_rows=picker(grid.years, np.arange(first_year + 1 - settings.ages.first, first_year)),
        selection=selection,
        pools_f=forecast.intermediate is not None,
        intermediate=_intermediate(settings, stock),
    )


def build_years(settings: Settings, stock: Stock, count: int, beyond: int = 0) -> list[YearAhead]:
    """What is given for each of `count` years from T, and for some `beyond` the forecast's end."""
    count += beyond
    rule, first, last_known = settings.rule, settings.assessment_year, int(stock.years[-1])
    biology = modelled_biology(settings, stock, first + count)
    years = []
    for position, year in enumerate(range(first, first + count)):
        row, is_observed = year - int(stock.years[0]), year <= last_known
        target, catch, tac = rule.given(position)
        if is_observed:
            catch = None if np.isnan(stock.landings[row]) else float(stock.landings[row])
        years.append(
            YearAhead(
                biology=biology.row(row),
                next_biology=biology.row(row + 1),
                catch=catch or 0.0,
                has_catch=float(catch is not None),
                tac=tac or 0.0,
                has_tac=float(tac is not None),
                target=target,
                is_observed=float(is_observed),
                is_last=float(position == count - 1 - beyond and year > last_known + _ADVICE_YEARS),
                misreported=misreported(settings, np.array(year)) * is_observed,
                shifted=shifted(settings, np.array(year + (settings.ages.first == 0))),
                is_intermediate=float(year == last_known + 1),
            )
        )
    return years


def build_relation(settings: Settings) -> Recruitment:
    """The stock-recruitment relation."""
    given, scaling = settings.recruitment, settings.recruitment.sigma_by_ssb
    limits = np.array([scaling.reference_ssb, scaling.lowest, scaling.highest]) if scaling else None
    return Recruitment(
        given.model, given.on_eggs, settings.ages.first, given.delay, given.corner_width, limits
    )


def modelled_biology(settings: Settings, stock: Stock, last_year: int) -> Biology:
    """Biology up to a year, with none mature below the first spawning age."""
    biology = stock.biology_to(last_year, settings.averaging)
    biology = biology._replace(
        maturity=biology.maturity * np.isin(stock.ages, settings.ages.spawning)
    )
    if in_use(biology.f_before_spawning).any() or in_use(biology.m_before_spawning).any():
        return biology
    return biology._replace(f_before_spawning=None, m_before_spawning=None)  # less to compile


def baseline_m(settings: Settings) -> np.ndarray:
    """(A,) the part of M that its multiplier leaves alone."""
    at_age = settings.natural_mortality.at_age if settings.m_by_year else None
    return by_age(at_age or 0.0, settings.ages.all, "natural_mortality.at_age")


def misreported(settings: Settings, years: np.ndarray) -> np.ndarray:
    """1 in the years whose catch is misreported."""
    given = settings.catch.misreporting
    return (years <= (given.last_year if given else -1)).astype(float)


def shifted(settings: Settings, year_classes: np.ndarray) -> np.ndarray:
    """1 for the year classes born after the productivity shift."""
    shift = settings.recruitment.productivity_shift
    return (year_classes > (shift.after_year if shift else np.inf)).astype(float)


def forecast_length(settings: Settings) -> int:
    """The years from T, which reach at least the first one without known landings."""
    return max(settings.forecast.years, settings.years.last_known - settings.years.last + 1)


def advice_position(settings: Settings) -> int:
    """The place of the advice year among the forecast's."""
    return settings.advice_year - settings.assessment_year


def all_years(settings: Settings) -> np.ndarray:
    """The fitted and the forecast years."""
    return np.arange(settings.years.first, settings.assessment_year + forecast_length(settings))


def fitted_grid(settings: Settings) -> Grid:
    """The rows of a History: the fitted years and year T."""
    return Grid(np.arange(settings.years.first, settings.assessment_year + 1), settings.years.last)


def build_outlook(settings: Settings, stock: Stock, count: int | None = None) -> Outlook:
    """For the settings' forecast, or for `count` years from T."""
    grid = fitted_grid(settings)
    return Outlook(
        management=build_management(settings, stock, grid),
        recruitment=build_relation(settings),
        plus_group=settings.ages.plus_group,
        baseline_m=baseline_m(settings),
        landings=stock.landings[: len(grid.years) - 1],
        misreported=misreported(settings, grid.years[:-1]),
        future=build_years(settings, stock, count or forecast_length(settings), beyond=1),
    )


def assumed_recruits(estimate: Estimate) -> AssumedRecruits:
    """Which year classes the forecast assumes, and from what."""
    settings, given = estimate.settings, estimate.settings.forecast.recruitment
    start = settings.years.first
    unestimated, pool = estimate.last_class + settings.ages.first + 1 - start, range(0)
    if given.span:
        first, last = (settings.year_of(year) - start for year in given.span)
        if first >= unestimated:  # as in a peel that ends before the span begins
            first = unestimated - 1 - (last - first)
        pool = range(max(first, 0), min(last + 1, unestimated, estimate.n_fitted + 1))
    return AssumedRecruits(
        unestimated, pool, {year - start: n for year, n in given.numbers.items()}
    )


def outlook_of(estimate: Estimate, count: int | None = None) -> Outlook:
    """As `build_outlook`, with the recruits that the settings assume."""
    outlook = build_outlook(estimate.settings, estimate.stock, count)
    assumed = assumed_recruits(estimate)
    return outlook._replace(assumed=assumed) if assumed.pool or assumed.given else outlook


def forecast_start(past: History, settings: Settings, stock: Stock) -> tuple[Constants, State]:
    """The forecast's constants and its first state, with the curve's recruits."""
    management = build_management(settings, stock, fitted_grid(settings))
    return starting_point(past, management, build_relation(settings), settings.ages.plus_group)


def course_of(estimate: Estimate) -> Trajectory:
    """An estimate's history and forecast."""
    return trajectory(estimate.history(estimate.vector), outlook_of(estimate))


def advice_outlook(estimate: Estimate) -> Outlook:
    """Two years past the advice year, however long the forecast is."""
    return outlook_of(estimate, advice_position(estimate.settings) + _ADVICE_YEARS)


def advice_course(estimate: Estimate) -> Trajectory:
    """The history and the forecast that the catch options start from."""
    return trajectory(estimate.history(estimate.vector), advice_outlook(estimate))


def survey_weights(name: str, settings: Settings, stock: Stock, last_year: int) -> np.ndarray:
    """(years, A) the survey's own weights if it has them, else the stock's."""
    of_survey = stock.surveys[name].weights
    if of_survey is None:
        return np.asarray(stock.biology_to(last_year, settings.averaging).stock_weights)
    return of_survey[np.minimum(np.arange(last_year - stock.years[0] + 1), len(of_survey) - 1)]
