"""Start values from the data: a rough cohort analysis for the states, and θ to suit them."""

import numpy as np

from muppy.methods.likelihood.parameters import SHARE
from muppy.methods.state_space.equations.joint import (
    arguments,
    keyed,
    observation_errors,
    recruitment_errors,
)
from muppy.methods.state_space.equations.process import ON_SSB
from muppy.methods.state_space.equations.states import population
from muppy.methods.state_space.parameters import given_values
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.settings import StateSpace
from muppy.model.population import catch_numbers, pope_numbers, spawning_biomass

_USUAL_F, _LEAST_F, _MOST_F = 0.3, 1e-5, 2.0


def _filled_catch(problem: Problem) -> np.ndarray:
    """(years to T, fleets, A), with each age's geometric mean in its gaps."""
    fisheries, ages = [fleet for fleet in problem.fleets if not fleet.kind], problem.stock.ages
    catch = np.zeros((problem.n_years, len(fisheries), len(ages)))
    for number, fleet in enumerate(fisheries):
        values = fleet.values[: problem.n_years]
        logs, counts = np.log(np.where(values > 0, values, 1.0)), (values > 0).sum(axis=0)
        usual = np.where(counts, logs.sum(axis=0) / np.maximum(counts, 1), logs[values > 0].min())
        catch[:, number, np.isin(ages, fleet.ages)] = np.exp(np.where(values > 0, logs, usual))
    return catch


def _cohorts(catch: np.ndarray, m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """N and F by Pope's steps. Each pass ends on the median F at age of the one before."""
    catch = np.maximum(catch, 1e-6 * catch.max(axis=0)[catch.any(axis=0)].min())
    f = np.full(catch.shape, _USUAL_F)
    for _ in range(3):
        numbers = catch / catch_numbers(1.0, f, m)
        for year in reversed(range(len(catch) - 1)):
            left = numbers[year + 1, 1:-1]  # the last age may be a plus group
            numbers[year, :-2] = pope_numbers(left, catch[year, :-2], m[year, :-2])
            f[year, :-2] = np.log(numbers[year, :-2] / left) - m[year, :-2]
        f[-1] = np.maximum(np.median(f[:-1], axis=0), 1e-12)
    return numbers, f.clip(_LEAST_F, _MOST_F)


def start_states(problem: Problem) -> np.ndarray:
    """The states (rows, size) of a rough cohort analysis, with any biology as observed."""
    model, n_years, catch = problem.model, problem.n_years, _filled_catch(problem)
    shape, states = model.shape, np.zeros(model.prior_precision.shape)
    total = catch.sum(axis=1)
    numbers, f = _cohorts(total, model.biology.natural_mortality[:n_years])
    by_fleet = (catch * (f / np.maximum(total, 1e-300))[:, None]).reshape(n_years, -1)
    states[:n_years, : shape.n_ages] = np.log(numbers)
    states[:n_years, shape.f_columns] = np.log(
        by_fleet @ shape.f_cells.T / shape.f_cells.sum(axis=1)
    )
    for name, field in zip(shape.smoothed, model.fields, strict=True):
        known = SHARE.fitted(field.observed.clip(0.01, 0.99)) if field.is_share else field.observed
        usual = (known * field.seen).sum(axis=0) / np.maximum(field.seen.sum(axis=0), 1)
        states[:, shape.columns_of(name)] = np.where(field.seen, known, usual) * field.in_use
    return states


def _add_means(theta: np.ndarray, keys: np.ndarray, values: np.ndarray, used: np.ndarray) -> None:
    """Add to each parameter the mean of the values that have its key."""
    keys, values, used = (part.ravel() for part in np.broadcast_arrays(keys, values, used))
    sums, counts = (
        np.bincount(keys, weights, len(theta) + 1)[1:] for weights in (values * used, used)
    )
    theta += sums / np.maximum(counts, 1)


def start_theta(problem: Problem, states: np.ndarray) -> np.ndarray:
    """Levels are those that leave no mean residual, unless the settings give them."""
    model, theta = problem.model, problem.layout.start.copy()
    process, seen = model.process, model.seen
    if process.recruitment in ON_SSB:
        stock = population(states, model.shape, model.biology)
        ssb = np.log(spawning_biomass(stock.numbers, stock.f, stock.biology)[: problem.n_years])
        bend = {"ricker": -ssb.max(), "beverton_holt": -np.median(ssb)}
        theta[process.curve_keys[0, 1] - 1] = bend.get(process.recruitment, np.median(ssb))
    misses = recruitment_errors(arguments(states, model)["recruitment"], keyed(theta), model)
    _add_means(theta, process.curve_keys[:, :1], misses, process.in_use)
    mean, _ = observation_errors(states, keyed(theta), model)
    _add_means(theta, seen.q_keys, seen.values - mean, seen.used)
    for name, field in zip(model.shape.smoothed, model.fields, strict=True):
        _add_means(theta, field.mean_keys, states[:, model.shape.columns_of(name)], field.in_use)
    given = given_values(problem.layout, problem.settings.block(StateSpace).start, "start")
    return np.where(np.isnan(given), theta, given)
