"""Which parameters a set of settings has, and where each starts."""

from collections.abc import Iterator
from math import e, exp

import numpy as np

from muppy.methods.catch_at_age.assembly import Block, Bounds, from_setting
from muppy.methods.catch_at_age.dynamics import free_f_ages
from muppy.methods.catch_at_age.equations.history import Dynamics
from muppy.methods.catch_at_age.equations.surveys import Survey, surveyed_stock
from muppy.methods.catch_at_age.observations import has_sigma_by_age, power_ages, q_ages
from muppy.model.grid import Grid
from muppy.rough_cohorts import RoughCohorts, rough_cohorts
from muppy.schema.base import by_age
from muppy.settings import observations
from muppy.settings.assessment import Settings
from muppy.stock import Stock, TagData

_F_BOUNDS = (1e-7, 20.0)


def _number_bounds(rough: RoughCohorts) -> Bounds:
    """Far outside any real estimate; they only stop a cohort without data from drifting away."""
    return rough.recruits * exp(-25), rough.recruits * exp(10)


def mortality_blocks(settings: Settings) -> Iterator[Block]:
    """M, and the misreporting of catch."""
    given = settings.natural_mortality
    yield from_setting("m_multiplier", "natural_mortality.multiplier", given.multiplier, 1.0)
    if given.oldest.estimate or given.oldest.value is not None:
        yield from_setting("oldest_m", "natural_mortality.oldest", given.oldest, 0.2)
    if misreporting := settings.catch.misreporting:
        yield from_setting("misreporting", "catch.misreporting.ratio", misreporting.ratio, 1.0)


def _breakpoint_range(settings: Settings, stock: Stock, rough: RoughCohorts) -> tuple[float, float]:
    """The usual bounds of the breakpoint, in SSB.

    A hockey stick often ends on the lower one, which so belongs to the released results. It comes
    from an analysis that takes any plus group for one age, but never lies above the lowest SSB.
    """
    ssb = rough.ssb
    if settings.ages.plus_group:
        ssb = rough_cohorts(settings.changed(ages={"plus_group": False}), stock).ssb
    reach = 2 if settings.recruitment.model == "hockey_stick" else 100
    lowest = min(max(ssb.min(), 1e-9) / reach, max(rough.ssb.min(), 1e-9))
    return lowest, max(ssb.max(), rough.ssb.max() / reach, 1e-9) * reach


def recruitment_blocks(settings: Settings, stock: Stock, rough: RoughCohorts) -> Iterator[Block]:
    """The stock-recruitment relation."""
    given = settings.recruitment
    bounds = (rough.recruits / 100, rough.recruits * 100)
    yield from_setting("r_max", "recruitment.r_max", given.r_max, rough.recruits, bounds)
    if given.model != "constant":
        per_ssb = 0.03 if given.on_eggs else 1
        lower, upper = _breakpoint_range(settings, stock, rough)
        bounds, parents = (per_ssb * lower, per_ssb * upper), per_ssb * np.maximum(rough.ssb, 1e-9)
        start = parents.min() if given.model == "hockey_stick" else float(np.median(parents))
        yield from_setting("breakpoint", "recruitment.breakpoint", given.breakpoint, start, bounds)
    yield from_setting("recruitment_sigma", "recruitment.sigma", given.sigma)
    rho = given.autocorrelation
    if rho.estimate and not rho.value:
        rho = rho.model_copy(update={"value": 0.3})
    key = "recruitment.autocorrelation"
    yield from_setting("recruitment_autocorrelation", key, rho, logged=rho.estimate)
    if scaling := given.sigma_by_ssb:
        key = "recruitment.sigma_by_ssb.power"
        yield from_setting("sigma_power", key, scaling.power, logged=False)
    if shift := given.productivity_shift:
        key = "recruitment.productivity_shift.drop"
        yield from_setting("productivity_drop", key, shift.drop, logged=False)


def backward_blocks(settings: Settings, rough: RoughCohorts, with_age_0: bool) -> Iterator[Block]:
    """The numbers alive on 1 January of year T."""
    first = settings.ages.first or (0 if with_age_0 else 1)
    ages = np.arange(first, settings.ages.last - settings.ages.plus_group)
    start = rough.numbers[-1, ages - settings.ages.first]
    yield Block("survivors", "survivors", start, _number_bounds(rough), list(ages))


def forward_blocks(
    settings: Settings, rough: RoughCohorts, dynamics: Dynamics, grid: Grid
) -> Iterator[Block]:
    """The first year's stock, what joins it later, and the fishery."""
    bounds, in_use = _number_bounds(rough), dynamics.estimated_recruits > 0
    recruits = np.full(len(in_use), rough.recruits)
    recruits[: len(rough.numbers)] = rough.numbers[:, 0]
    years = list(grid.years[0] + np.arange(len(recruits)))
    yield Block("recruits", "recruits", recruits, bounds, years, in_use=in_use)
    older = settings.ages.all[1:]
    yield Block("initial_numbers", "initial_numbers", rough.numbers[0, 1:], bounds, older)
    if arrivals := settings.migrations:
        start = np.array(
            [0.2 * rough.numbers[:, m.age - settings.ages.first].mean() for m in arrivals]
        )
        yield Block(
            "migrants",
            "migrants",
            start,
            np.array([m.bounds for m in arrivals]).T,
            [f"{m.year},{m.age}" for m in arrivals],
            in_use=np.array([m.year <= grid.last_fitted for m in arrivals]),
        )
    yield from _fishing_blocks(settings, rough, dynamics, grid)
    yield from_setting(
        "catch_sigma", "catch.sigma_multiplier", settings.catch.sigma_multiplier, 1.0
    )


def _fishing_blocks(
    settings: Settings, rough: RoughCohorts, dynamics: Dynamics, grid: Grid
) -> Iterator[Block]:
    given, fishing = settings.selection, dynamics.fishing
    years, fitted = grid.years[:-1], grid.fitted[:-1]
    log_f = np.log(rough.f[np.minimum(np.arange(len(years)), len(rough.f) - 1)])
    typical = np.median(log_f[fitted], axis=0)
    fished = fishing.fished > 0
    full = np.quantile(typical[fished], 0.75)
    log_effort = full + np.median((log_f - typical)[:, fished & (typical > full - 1)], axis=1)
    selection = np.exp(typical - full)
    # A closed year has an F of 0, and no use for its parameters.
    is_open = ~np.isin(years, rough.closed_years)
    effort, fitted = np.where(is_open, np.exp(log_effort), _F_BOUNDS[0]), fitted & is_open
    f_ages = free_f_ages(settings)[0]
    at_f_ages = selection[f_ages - settings.ages.first]
    if given.model == "random_walk":
        labels = [f"{year},{age}" for year in years for age in f_ages]
        start = np.outer(effort, at_f_ages)
        yield Block("f_at_age", "f", start, _F_BOUNDS, labels, in_use=fitted[:, None])
        return
    yield Block("effort", "effort", effort, _F_BOUNDS, list(years), in_use=fitted)
    half = int(np.argmax(fished & (selection > 0.5)))
    if given.model == "by_age":
        periods = range(1, fishing.periods.shape[1] + 1)
        labels = [f"{period},{age}" for period in periods for age in f_ages]
        low, high = np.exp(given.log_bounds)
        start = np.tile(np.minimum(at_f_ages, 0.95 * high), (len(periods), 1))
        has_years = fishing.periods.sum(axis=0)[:, None] > 0
        yield Block("selection", "selection", start, (low, high), labels, in_use=has_years)
        return
    slope, midpoint = (1.0, (0.05, 5.0)), (float(fishing.ages[half]), (1.0, 11.0))
    if given.model == "logistic_size":
        weight = float(dynamics.biology.stock_weights[:, half].mean())
        slope, midpoint = (2.0, (0.2, 5.0)), (weight, (500.0, 3000.0))
    yield from_setting("selection_slope", "selection.slope", given.slope, *slope, logged=False)
    yield from_setting(
        "selection_midpoint", "selection.midpoint", given.midpoint, *midpoint, logged=False
    )


def _rough_surveyed(survey: Survey, rough: RoughCohorts, dynamics: Dynamics) -> np.ndarray:
    """(y, n) what the survey measures in the rough cohort analysis, on 1 January."""
    rows = np.minimum(np.arange(len(dynamics.fitted)), len(rough.ssb) - 1)
    if survey.f_before is not None:
        survey = survey._replace(f_before=0.0, m_before=0.0)
    stock = rough.numbers[rows], rough.f[rows], dynamics.biology, rough.ssb[rows]
    return np.asarray(surveyed_stock(survey, *stock))


def survey_blocks(
    name: str, settings: Settings, survey: Survey, rough: RoughCohorts, dynamics: Dynamics
) -> Iterator[Block]:
    """One survey's parameters."""
    given, key = settings.surveys[name], f"surveys.{name}"
    n_ages = survey.values.shape[1]
    ages = settings.ages.first + survey.first_column + np.arange(n_ages)
    stock = _rough_surveyed(survey, rough, dynamics)
    with_power, pinned = power_ages(given, ages)[0], given.power.values if given.power else None
    powers = by_age(
        1.0 if pinned is None else pinned, with_power, ("surveys", name, "power", "values")
    )
    if survey.power_ages is not None:
        stock = stock ** (1 + (powers - 1) @ survey.power_ages)
    totals = [survey.q_ages @ (survey.observed * x).sum(axis=0) for x in (survey.values, stock)]
    q = np.where(totals[0] > 0, totals[0] / np.maximum(totals[1], 1e-300), 1e-4)
    yield Block("catchability", f"{key}.q", q, (exp(-35), exp(15)), list(q_ages(given, ages)[0]))
    if has_sigma_by_age(name, settings):
        yield Block(
            "sigma", f"{key}.sigma", np.full(n_ages, 0.5), (given.sigma_floor, e), list(ages)
        )
    else:
        start = 0.5 / survey.sigma_pattern.mean() if given.sigma_multiplier.estimate else 1.0
        yield from_setting("sigma", f"{key}.sigma_multiplier", given.sigma_multiplier, start)
    if not survey.has_ages:
        return
    if survey.distance is not None:
        yield from_setting(
            "correlation", f"{key}.correlation", given.correlation, 0.5, logged=False
        )
    if given.power and survey.power_ages is not None:
        bounds, is_free = given.power.bounds, pinned is None
        yield Block(
            "power", f"{key}.power", powers, bounds, list(with_power), is_free, logged=False
        )
    if total := given.total_power:
        yield from_setting(
            "total_power", f"{key}.total_power.power", total.power, 1.0, logged=False
        )
    if step := given.q_step:
        yield from_setting("step", f"{key}.q_step.factor", step.factor, 1.0)
    if curve := given.q_logistic:
        yield from_setting("slope", f"{key}.q_logistic.slope", curve.slope, logged=False)
        yield from_setting("age50", f"{key}.q_logistic.age50", curve.age50, logged=False)


def tag_blocks(given: observations.Tags, data: TagData) -> Iterator[Block]:
    """Mortality at tagging and tag loss for each series, and the dispersion."""
    series = range(1, data.series.max() + 1)
    yield Block("tag_mortality", "tags.mortality", np.ones(len(series)), (exp(-4), exp(3)), series)
    # Without a value, loss starts from (or stays at) the middle of its bounds on the log scale.
    loss = from_setting(
        "tag_loss", "tags.loss", given.loss, float(np.prod(given.loss.bounds or 1)) ** 0.5
    )
    yield loss._replace(value=np.full(len(series), loss.value), labels=series)
    yield Block("tag_dispersion", "tags.dispersion", np.array(2.0), (exp(-3), exp(5)))
