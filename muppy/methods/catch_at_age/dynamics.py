"""Settings and data of the stock's past, as the model's arrays."""

from itertools import pairwise

import numpy as np

from muppy.advice.forecast import baseline_m, build_relation, misreported, modelled_biology, shifted
from muppy.errors import SettingError
from muppy.methods.catch_at_age.equations.history import Backward, Dynamics
from muppy.methods.catch_at_age.equations.likelihood import Catches
from muppy.methods.catch_at_age.equations.selection import Fishing
from muppy.methods.catch_at_age.reader import OLDEST_TABLES
from muppy.model.grid import Grid, groups, picker
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.stock import Stock

EFFORT_STEP_SIGMA = 0.5
"""Of a yearly step in log effort next to a year without catch data: wider than most real steps."""


def open_years(stock: Stock, grid: Grid) -> np.ndarray:
    """(Y,) true in the fitted years that were not closed, whether or not their catch is known."""
    return np.asarray(grid.fitted & (grid.padded(stock.landings) != 0))


def free_f_ages(settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """The ages with a selection or F of their own, and the ages (own, A) that each applies to."""
    ages, flat = np.array(settings.ages.all), settings.flat_from_age
    shared = flat if settings.selection.model == "random_walk" else -1
    labels = np.where(ages < flat, ages, shared)
    return groups(np.where(np.isin(ages, settings.ages.fished), labels, -1))


def _fishing(settings: Settings, stock: Stock, grid: Grid) -> Fishing:
    ages, selection = np.array(settings.ages.all), settings.selection
    free, free_ages = free_f_ages(settings)
    years = np.minimum(grid.years, grid.last_fitted)
    period, is_open = np.searchsorted(settings.period_ends, years), open_years(stock, grid)
    fishing = Fishing(
        form=selection.model,
        ages=ages.astype(float),
        fished=np.isin(ages, settings.ages.fished).astype(float),
        free_ages=free_ages,
        periods=picker(period, np.arange(len(selection.period_ends) + 1)),
        effort_years=picker(years, grid.years[:-1]) * is_open[:-1],
    )
    if selection.model != "random_walk":
        return fishing
    sigma = positive(by_age(selection.sigma or 0.0, free, "selection.sigma"), "selection.sigma")
    return fishing._replace(
        walk_steps=(is_open[1:-1] & is_open[:-2]).astype(float),
        walk_sigma=sigma,
        walk_correlation=selection.age_correlation,
    )


def positive(values: np.ndarray, key: str | tuple[str, ...]) -> np.ndarray:
    """Values of σ, refused if any is zero."""
    if not (values > 0).all():
        raise SettingError(key, "every value must be above 0 at the ages in use.")
    return values


def _migrations(settings: Settings, grid: Grid) -> np.ndarray | None:
    if not settings.migrations:
        return None
    arrivals = np.zeros((len(settings.migrations), len(grid.years), len(settings.ages.all)))
    for cells, migration in zip(arrivals, settings.migrations, strict=True):
        if migration.year <= grid.last_fitted:
            cells[migration.year - grid.years[0], migration.age - settings.ages.first] = 1
    return arrivals.reshape(len(arrivals), -1)


def _backward(settings: Settings, stock: Stock, grid: Grid) -> Backward:
    fished = np.isin(stock.ages, settings.ages.fished)
    if stock.catch_plus_ages is not None:
        raise SettingError(
            "catch.plus_groups",
            "the backward model, which 'reweight' uses too, needs the catch at every age. Lower "
            f"'ages.last' to {stock.catch_plus_ages.min()}, or use the forward model alone.",
        )
    catch = np.where(fished & open_years(stock, grid)[:, None], grid.padded(stock.catch), 0.0)
    for row, column in np.argwhere(np.isnan(catch))[:1]:
        raise SettingError(
            "direction",
            f"the backward model needs every catch, but {grid.years[row]}, age "
            f"{stock.ages[column]} is missing. Fill it in, or use the forward model.",
        )
    n_oldest = 2 if settings.ages.plus_group else 1
    # Before the forward fit has supplied them, stand-ins let the settings be checked.
    numbers, f = (
        np.ones((1, 2)) if table is None else table
        for table in map(stock.method_tables.get, OLDEST_TABLES)
    )
    return Backward(
        catch,
        np.maximum(grid.padded(numbers[:, -n_oldest:], 1.0), 1e-9),
        grid.padded(f[:, -n_oldest:], 0.0),
    )


def build_dynamics(settings: Settings, stock: Stock, grid: Grid, last_class: int) -> Dynamics:
    """What the stock's history depends on; `last_class` is the last that is estimated."""
    is_backward = settings.direction == "backward"
    last_recruits = last_class + settings.ages.first
    if is_backward:
        last_recruits = int(np.clip(last_recruits, grid.last_fitted, grid.last_fitted + 1))
    recruit_years = grid.years[0] + np.arange(len(grid.years) + settings.ages.first)
    return Dynamics(
        biology=modelled_biology(settings, stock, grid.years[-1]),
        baseline_m=baseline_m(settings),
        plus_group=settings.ages.plus_group,
        fishing=_fishing(settings, stock, grid),
        recruitment=build_relation(settings),
        fitted=grid.fitted.astype(float),
        misreported=misreported(settings, grid.years),
        shifted=shifted(settings, grid.years),
        estimated_recruits=(recruit_years <= last_recruits).astype(float),
        migrations=None if is_backward else _migrations(settings, grid),
        backward=_backward(settings, stock, grid) if is_backward else None,
    )


def _effort_steps(stock: Stock, grid: Grid) -> np.ndarray:
    """A random walk in log effort through the years without catch data, which skips closed ones."""
    rows, is_unknown = np.flatnonzero(open_years(stock, grid)), np.isnan(stock.landings)
    steps = np.zeros((len(grid.years) - 1,) * 2)
    for before, row in pairwise(rows):
        if is_unknown[before] or is_unknown[row]:
            steps[row, [before, row]] = np.array([-1, 1]) / np.sqrt(row - before)
    return steps / EFFORT_STEP_SIGMA


def build_catches(settings: Settings, stock: Stock, grid: Grid, like: Catches | None) -> Catches:
    """The catch at age and landings that are fitted; `like` are those whose shapes they keep."""
    given, fished = settings.catch, np.isin(stock.ages, settings.ages.fished)
    catch = grid.padded(stock.catch)
    landings = grid.padded(stock.landings)
    landed = grid.fitted & (landings > 0)
    counted = ~np.isnan(catch) & fished & landed[:, None]
    group_age = above_group = None
    if stock.catch_plus_ages is not None:
        plus_ages = grid.padded(stock.catch_plus_ages, stock.ages[-1])
        group_age, above_group = (
            picker(plus_ages, stock.ages),
            1.0 * (stock.ages > plus_ages[:, None]),
        )
        counted &= above_group == 0
    steps = _effort_steps(stock, grid)
    has_steps = steps.any() or (like is not None and like.effort_steps is not None)
    total = np.where(counted, catch, 0).sum(axis=1, keepdims=True)
    epsilon = given.epsilon * (np.ones_like(total) if given.heavy_tails else total)
    for row, column in np.argwhere(counted & (catch + epsilon == 0))[:1]:
        raise SettingError(
            "catch.epsilon",
            f"the catch of {grid.years[row]}, age {stock.ages[column]} is 0, which has no log. Set "
            "epsilon above 0.",
        )
    pattern = np.ones(len(stock.ages))
    key = "catch.sigma_pattern"
    pattern[fished] = positive(by_age(given.sigma_pattern, settings.ages.fished, key), key)
    return Catches(
        numbers=np.where(counted, catch, 1.0),
        counted=counted.astype(float),
        epsilon=epsilon,
        sigma_pattern=pattern,
        heavy_tails=given.heavy_tails,
        weight=given.weight,
        landings=np.where(landed, landings, 1.0),
        landings_counted=landed.astype(float),
        landings_sigma=settings.landings.sigma,
        landings_weight=settings.landings.weight,
        group_age=group_age,
        above_group=above_group,
        # Where all of F is a random walk, that spans the gaps.
        effort_steps=steps if has_steps and settings.selection.model != "random_walk" else None,
    )
