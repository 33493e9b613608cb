"""The tables of a state-space fit."""

import hashlib
from collections.abc import Callable

import numpy as np

from muppy.advice.uncertainty import with_cvs
from muppy.estimate import Estimate, ExtraTable, residual_rows
from muppy.methods.state_space.cells import spans
from muppy.methods.state_space.equations.joint import keyed, observation_errors
from muppy.methods.state_space.equations.observations import (
    log_predicted,
    log_sigmas,
    regressions,
    whitened,
)
from muppy.methods.state_space.equations.states import Population
from muppy.methods.state_space.problem import Problem
from muppy.model.population import MeanF, biomass, landings, mean_f, spawning_biomass
from muppy.settings.assessment import Settings
from muppy.tables import Columns, stacked


def fleet_rows(problem: Problem, **values: np.ndarray) -> Columns:
    """Tables (years, cells) as residuals: a row for each observation, fleet after fleet."""
    used = problem.model.seen.used > 0
    years = problem.settings.years.first + np.arange(len(used))
    values["observed"] = np.hstack([fleet.values for fleet in problem.fleets])
    return stacked(
        [
            residual_rows(
                fleet.source,
                years,
                np.array(fleet.ages),
                used[:, span],
                **{name: table[:, span] for name, table in values.items()},
            )
            for fleet, span in zip(problem.fleets, spans(problem.fleets), strict=True)
        ]
    )


def residual_table(problem: Problem, states: np.ndarray, theta: np.ndarray) -> Columns:
    """Observed against fitted. The states follow the data, so these scatter less than σ."""
    seen = problem.model.seen
    mean, log_sigma = observation_errors(states, keyed(theta), problem.model)
    residual, sigma = (seen.values - mean) * seen.used, np.exp(log_sigma)
    white = whitened(residual / sigma, regressions(keyed(theta), seen))
    return fleet_rows(
        problem, predicted=np.exp(mean), residual=residual, sigma=sigma, decorrelated=white
    )


def fbar_of(settings: Settings) -> MeanF:
    """Its ages, and whether N weights them."""
    ages, fbar = np.array(settings.ages.all), settings.fbar
    return MeanF(1.0 * ((ages >= fbar.first_age) & (ages <= fbar.last_age)), fbar.weighted)


def sums(stock: Population, settings: Settings) -> dict[str, np.ndarray]:
    """The five series that SAM reports."""
    numbers, _, f, biology = stock
    return {
        "recruitment": numbers[..., 0],
        "ssb": spawning_biomass(numbers, f, biology),
        "fbar": mean_f(f, numbers, fbar_of(settings)),
        "catch": landings(numbers, f, biology),
        "total_biomass": biomass(numbers, biology.stock_weights),
    }


def state_tables(
    fit: Estimate, problem: Problem, population: Callable[[np.ndarray], Population]
) -> dict[str, ExtraTable]:
    """For the years that are observed, and so with the model's F where the forecast has its own."""
    ages = problem.stock.ages
    fleets = [fleet.name for fleet in problem.fleets if not fleet.kind]

    def quantities(vectors: np.ndarray) -> dict[str, np.ndarray]:
        numbers, fleet_f, f, biology = stock = population(vectors)
        by_fleet = {f"f_{name}": fleet_f[..., n, :] for n, name in enumerate(fleets)}
        return {
            **sums(stock, problem.settings),
            "numbers": numbers,
            "f": f,
            **(by_fleet if len(fleets) > 1 else {}),
            **{name: getattr(biology, name) for name in problem.model.shape.smoothed},
        }

    years = problem.settings.years.first + np.arange(problem.n_observed)
    by_year: Columns = {"year": years}
    by_age: Columns = {"year": years.repeat(len(ages)), "age": np.tile(ages, len(years))}
    for name, quantity in with_cvs(quantities, fit).items():
        table = by_year if quantity.value.ndim == 1 else by_age
        table[name], table[f"{name}_cv"] = (part[: len(years)].ravel() for part in quantity[:2])
    return {
        "states": ExtraTable("States", by_age, is_shown=False),
        "state_summary": ExtraTable("Sums of the states", by_year, is_shown=False),
    }


def catchabilities(problem: Problem, states: np.ndarray, theta: np.ndarray) -> dict[str, Columns]:
    """Index / N at the geometric mean of N, which is q itself without a power."""
    seen, by_key, found = problem.model.seen, keyed(theta), {}
    for fleet, span in zip(problem.fleets, spans(problem.fleets), strict=True):
        if fleet.kind == "at_age":
            ages, power = np.array(fleet.ages), np.exp(by_key[seen.power_keys[span]])
            log_n = states[: problem.n_observed, ages - problem.stock.ages[0]].mean(axis=0)
            q = np.exp(by_key[seen.q_keys[span]] + (power - 1) * log_n)
            found[fleet.name] = {"age": ages, "q": q, "power": power}
    return found


def expected(
    problem: Problem, theta: np.ndarray, stock: Population
) -> tuple[np.ndarray, np.ndarray]:
    """μ and log d (years, cells) of any stock from the first year on, without what is by year.

    Each catch fleet is given the whole F.
    """
    seen, n_fleets = problem.model.seen, sum(not fleet.kind for fleet in problem.fleets)
    rows = np.minimum(np.arange(len(stock.f)), problem.n_years - 2)
    usual = np.ones((1, len(seen.q_keys)))
    seen = seen._replace(
        scale_keys=None,
        extra_keys=None,
        has_sigma=seen.has_sigma[rows],
        log_factor=seen.log_factor[rows],
        link=seen.link and seen.link._replace(applies=usual * (seen.link.keys > 0)),
        landed_weights=None if seen.landed_weights is None else seen.landed_weights[rows],
    )
    stock = stock._replace(fleet_f=stock.f[:, None].repeat(n_fleets, axis=1), f=stock.f + 1e-12)
    mean = log_predicted(stock, keyed(theta), seen)
    return mean, log_sigmas(stock, mean, keyed(theta), seen)


def expected_index(
    problem: Problem, theta: np.ndarray, survey: str, stock: Population
) -> np.ndarray:
    """A survey's predicted index (years, its ages) for any stock."""
    number = [fleet.source for fleet in problem.fleets].index(f"survey {survey}")
    return np.exp(expected(problem, theta, stock)[0][:, spans(problem.fleets)[number]])


def observations_digest(problem: Problem) -> bytes:
    """Equal for two fits of the same observations."""
    model = problem.model
    values = [model.seen.values[model.seen.used > 0]]
    values += [field.observed[field.seen > 0] for field in model.fields]
    values += [model.tags.recaptured[model.tags.used > 0]] if model.tags else []
    return hashlib.sha256(b"state_space" + np.concatenate(values).astype("<f4").tobytes()).digest()
