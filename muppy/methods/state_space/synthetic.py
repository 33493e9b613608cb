"""Data drawn with the model's own errors: around the fitted states, or around a simulated stock."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from muppy.method import ErrorModel
from muppy.methods.state_space.cells import spans
from muppy.methods.state_space.equations.joint import keyed, observation_errors
from muppy.methods.state_space.equations.observations import Observations, regressions
from muppy.methods.state_space.equations.states import Population
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.reader import table_name
from muppy.methods.state_space.result import StateSpaceFit
from muppy.methods.state_space.tables import expected
from muppy.model.population import Biology, biomass, catch_numbers
from muppy.numerics.arrays import logistic
from muppy.stock import Stock, TagData


def _deviates(seen: Observations, theta: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Standardised errors (years, cells), with their tails and their correlation."""
    white = np.asarray(rng.standard_normal(seen.used.shape))
    if seen.tails is not None:
        white = np.where(
            rng.random(white.shape) < seen.tails, rng.standard_t(3, white.shape), white
        )
    if (regression := regressions(keyed(theta), seen)) is None:
        return white
    coefficients, spread = regression
    return np.linalg.solve(np.eye(white.shape[1]) - coefficients, (white * spread)[..., None])[
        ..., 0
    ]


def _recaptures(fit: StateSpaceFit, rng: np.random.Generator) -> TagData | None:
    tags, data, theta = fit.problem.model.tags, fit.stock.tags, keyed(fit.theta)
    if not (tags and data):
        return None
    mean = (
        logistic(theta[tags.survival_keys])
        * tags.exposure
        / np.exp(fit.states.ravel()[tags.places])
    )
    dispersion = np.exp(theta[tags.dispersion_keys])
    drawn = rng.poisson(rng.gamma(mean / dispersion, dispersion))
    return data._replace(recaptured=np.where(tags.used, drawn, data.recaptured))


def simulated_stock(fit: StateSpaceFit, rng: np.random.Generator) -> Stock:
    """Catch, indices and tags. The states and the tables of biology stay as they are."""
    problem, stock, seen = fit.problem, fit.problem.stock, fit.problem.model.seen
    mean, log_sigma = observation_errors(fit.states, keyed(fit.theta), problem.model)
    drawn = np.exp(mean + np.exp(log_sigma) * _deviates(seen, fit.theta, rng))
    surveys, tables, catches = dict(stock.surveys), dict(stock.method_tables), []
    for fleet, span in zip(problem.fleets, spans(problem.fleets), strict=True):
        rows, cells = np.nonzero(seen.used[:, span])
        if fleet.kind:
            table = surveys[fleet.name].values.copy()
            surveys[fleet.name] = surveys[fleet.name]._replace(values=table)
            table[rows, cells] = drawn[:, span][rows, cells]
            continue
        key = table_name("fleets", fleet.name, "data")
        table = tables.get(key, stock.catch).copy()
        table[rows, np.array(fleet.ages)[cells] - stock.ages[0]] = drawn[:, span][rows, cells]
        tables |= {key: table} if key in tables else {}
        catches.append(table[: len(stock.catch)])
    catch = np.where(np.isnan(stock.catch), np.nan, np.nansum(catches, axis=0))
    products = biomass(np.nan_to_num(catch), stock.biology.catch_weights)
    return replace(
        stock,
        catch=catch,
        landings=np.where(products > 0, products, stock.landings),
        surveys=surveys,
        tags=_recaptures(fit, rng),
        method_tables=tables,
    )


class StateSpaceErrors(ErrorModel):
    """The true parameters' q and σ, in the years that a template has room for."""

    def __init__(self, template: Problem, theta: np.ndarray, rng: np.random.Generator) -> None:
        self._template, self._theta = template, theta
        self._deviates = _deviates(template.model.seen, theta, rng)

    def _drawn(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology
    ) -> list[np.ndarray]:
        """Each fleet's values."""

        def tiled(values: np.ndarray) -> np.ndarray:
            return np.tile(values, (row + 1, 1))

        stock = Population(tiled(numbers), tiled(f)[:, None], tiled(f), biology.mapped(tiled))
        mean, log_sigma = (part[row] for part in expected(self._template, self._theta, stock))
        values = np.exp(mean + np.exp(log_sigma) * self._deviates[row])
        return [values[span] for span in spans(self._template.fleets)]

    def catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """Of the one fleet."""
        catch = np.array(catch_numbers(numbers, f, biology.natural_mortality))
        fished = np.isin(self._template.stock.ages, self._template.fleets[0].ages)
        catch[fished] = self._drawn(row, numbers, f, biology)[0] * (catch[fished] > 0)
        return catch

    def indices(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, surveys: Sequence[str]
    ) -> dict[str, np.ndarray]:
        """With each survey's correlation between ages."""
        pairs = zip(self._template.fleets, self._drawn(row, numbers, f, biology), strict=True)
        return {
            fleet.name: values
            for fleet, values in pairs
            if fleet.kind and fleet.name in surveys and (fleet.values[row] > 0).any()
        }
