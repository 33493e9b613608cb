"""Settings of the forecast and the rule, as the model's arrays."""

import numpy as np

from muppy.advice.catch_parts import split_parts
from muppy.errors import SettingError
from muppy.estimate import Estimate
from muppy.model.arrays import in_use
from muppy.model.grid import Grid, picker
from muppy.model.history import History
from muppy.model.population import Biology, Biomass, MeanF
from muppy.model.projection import (
    Intermediate,
    Management,
    MsyPoints,
    Regime,
    State,
    YearAhead,
    starting_point,
)
from muppy.model.recruitment import Recruitment
from muppy.model.rules import AUTUMN_SHARE, Rule
from muppy.model.trajectory import Outlook, Trajectory, trajectory
from muppy.model.year_classes import AssumedRecruits
from muppy.schema.base import by_age
from muppy.settings import management
from muppy.settings.assessment import Settings
from muppy.settings.data import Ages
from muppy.stock import Stock

# The advice rests on the year in which the TAC is set, the year it is for, and the SSB after that.
# None of them is treated as the forecast's last, so that its length never changes the advice.
_ADVICE_YEARS = 3


def biomass_definition(given: management.Biomass, ages: Ages) -> Biomass:
    """How a biomass of the settings is summed, over all ages."""
    first = ages.fished[0] if given.from_age is None else given.from_age
    counted = (np.array(ages.all) >= first).astype(float)
    return Biomass(counted, given.weights == "catch", given.above_length)


def build_rule(settings: Settings) -> Rule:
    """The forecast's rule."""
    given = settings.forecast.rule
    if given.type == "ices_msy":  # whose only trigger is MSY B_trigger, and which has no stabiliser
        b_trigger = settings.reference_points.msy_b_trigger
        given = management.Rule().model_copy(update={"type": given.type, "b_trigger": b_trigger})
    upper, trigger = given.upper_level, given.trigger_biomass
    return Rule(
        kind=given.type,
        stabiliser=given.stabiliser,
        fishing_year=settings.forecast.fishing_year,
        harvest_rate=given.harvest_rate or 0.0,
        max_harvest_rate=given.max_harvest_rate,
        b_trigger=given.b_trigger,
        last_tac_weight=given.last_tac_weight,
        max_change=given.max_change,
        upper_level=np.array([upper.harvest_rate, upper.from_biomass, upper.to_biomass])
        if upper
        else None,
        trigger=biomass_definition(trigger, settings.ages) if trigger else None,
        knows_last_tac=given.type != "target_f" or settings.last_tac is not None,
    )


def build_msy_points(settings: Settings) -> MsyPoints | None:
    """For ICES' MSY rule, if its points are given, whether or not it is the forecast's rule."""
    points, rule = settings.reference_points, settings.forecast.rule
    if points.f_msy is None or points.msy_b_trigger is None:
        return None
    return MsyPoints(
        trigger=points.msy_b_trigger,
        b_lim=None if rule.b_lim_year == "none" else points.b_lim,
        reads_earlier_ssb=rule.trigger_year == "intermediate",
        protects_own_year=rule.b_lim_year == "advice",
    )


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
    last_tac = settings.last_tac or 0.0
    left = forecast.rule.tac_left
    if forecast.rule.type in management.TARGET_RULES:
        left = _listed(forecast.rule.catches, 0) if settings.last_tac is None else last_tac
    return Management(
        rule=build_rule(settings),
        reference=biomass_definition(settings.reference, settings.ages),
        fbar=MeanF(in_fbar.astype(float), settings.fbar.weighted),
        max_effort=forecast.max_fbar,
        last_tac=last_tac,
        tac_left=(1 - AUTUMN_SHARE) * last_tac if left is None else left,
        first_row=(grid.years == first_year).astype(float),
        recent_rows=picker(recent, grid.years),
        young_rows=picker(grid.years, np.arange(first_year + 1 - settings.ages.first, first_year)),
        selection=selection,
        pools_f=forecast.intermediate is not None,
        msy=build_msy_points(settings) if forecast.rule.type == "ices_msy" else None,
        intermediate=_intermediate(settings, stock),
    )


def _listed(values: list[float], position: int) -> float:
    """The value at a position of a list whose end repeats."""
    return values[int(np.clip(position, 0, len(values) - 1))] if values else 0.0


def _given_tac(settings: Settings, year: int, last_known: int) -> float | None:
    """The TAC set in a year, if the settings have it and not the rule."""
    rule = settings.forecast.rule
    if rule.type == "target_f":
        following = year + 1 - settings.assessment_year
        return rule.catches[following] if following < len(rule.catches) else None
    return rule.next_tac if year == last_known + 1 else None


def long_term_f(settings: Settings) -> float:
    """The F that a rule on F ends with."""
    rule = settings.forecast.rule
    return (
        (settings.reference_points.f_msy or 0.0)
        if rule.type == "ices_msy"
        else (rule.f or [0.0])[-1]
    )


def _target(settings: Settings, position: int) -> float:
    """The F of a year from T; under a rule of target F, that of the year after it."""
    rule = settings.forecast.rule
    if rule.type == "ices_msy":
        return long_term_f(settings)
    # The list begins after the years whose fishery is given otherwise.
    given = len(rule.catches)
    if settings.forecast.intermediate:
        given = max(given, settings.years.last_known - settings.years.last + 1)
    return _listed(rule.f, position - given + (rule.type == "target_f"))


def build_years(settings: Settings, stock: Stock, count: int, beyond: int = 0) -> list[YearAhead]:
    """What is given for each of `count` years from T, and for some `beyond` the forecast's end."""
    count += beyond
    rule, first, last_known = settings.forecast.rule, settings.assessment_year, int(stock.years[-1])
    biology = modelled_biology(settings, stock, first + count)
    catches = [] if rule.type in (*management.RATE_RULES, "ices_msy") else rule.catches
    years = []
    for position, year in enumerate(range(first, first + count)):
        row, is_observed = year - int(stock.years[0]), year <= last_known
        catch, tac = None, _given_tac(settings, year, last_known)
        if is_observed:
            catch = None if np.isnan(stock.landings[row]) else float(stock.landings[row])
        elif position < len(catches) or rule.type == "catch":
            catch = _listed(catches, position)
        years.append(
            YearAhead(
                biology=biology.row(row),
                next_biology=biology.row(row + 1),
                catch=catch or 0.0,
                has_catch=float(catch is not None),
                tac=tac or 0.0,
                has_tac=float(tac is not None),
                target=_target(settings, position),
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
    biology = stock.biology_to(last_year, settings.forecast.biology_years)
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


def forecast_start(past: History, settings: Settings, stock: Stock) -> tuple[Regime, State]:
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
    own = stock.surveys[name].weights
    if own is None:
        return np.asarray(
            stock.biology_to(last_year, settings.forecast.biology_years).stock_weights
        )
    return own[np.minimum(np.arange(last_year - stock.years[0] + 1), len(own) - 1)]
