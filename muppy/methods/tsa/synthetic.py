"""Data drawn from the model's own observation errors, for self-tests and the closed loop."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from muppy.method import ErrorModel
from muppy.methods.tsa.equations.model import Year, expected, expected_at, observation_covariance
from muppy.methods.tsa.result import TsaFit
from muppy.methods.tsa.setup import Setup
from muppy.model.population import Biology, biomass
from muppy.stock import Stock


def _drawn(
    setup: Setup, theta: np.ndarray, mean: np.ndarray, epsilon: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Each source's cells around their means (..., cells), and at least 0."""
    root = np.linalg.cholesky(observation_covariance(theta, setup.model))
    errors = rng.standard_normal(mean.shape) @ root.T
    return setup.by_source(np.maximum((mean + epsilon) * np.exp(errors) - epsilon, 0.0))


def simulated_stock(
    setup: Setup, states: np.ndarray, theta: np.ndarray, rng: np.random.Generator
) -> Stock:
    """The stock with each fitted observation drawn anew around the states (years to T, size)."""
    model, stock = setup.model, setup.stock
    mean = expected_at(np.vstack([states, model.path[len(states) :]]), model.years, theta, model)
    drawn, seen = _drawn(setup, theta, mean, model.years.epsilon, rng), setup.by_source(model.seen)

    def replaced(name: str, table: np.ndarray) -> np.ndarray:
        result, (rows, columns) = table.copy(), np.nonzero(seen[name])
        result[rows, columns - seen[name].shape[1]] = drawn[name][rows, columns]
        return result

    catch, landings = (
        replaced("catch", stock.catch),
        replaced("landings", stock.landings[:, None])[:, 0],
    )
    rows = np.flatnonzero(seen["catch"].any(axis=1))
    landings[rows] = biomass(np.nan_to_num(catch[rows]), stock.biology.catch_weights[rows])
    surveys = {
        name: data._replace(values=replaced(f"survey {name}", data.values))
        for name, data in stock.surveys.items()
    }
    return replace(stock, catch=catch, landings=landings, surveys=surveys)


class TsaErrors(ErrorModel):
    """The true q and σ, in the years that `padded` has. A q that drifts goes on drifting."""

    def __init__(
        self, fit: TsaFit, truth: np.ndarray, padded: Setup, rng: np.random.Generator
    ) -> None:
        self._padded, self._rng, self._theta = padded, rng, truth[-len(fit.theta) :]
        self._fishery = np.ones(len(padded.stock.ages))
        past, sigma = fit.state(truth).drifts, np.exp(self._theta[padded.model.places.drifts])
        steps = sigma * rng.standard_normal((padded.n_years - len(past), len(sigma)))
        self._drifts = np.vstack([past, past[-1] + steps.cumsum(axis=0)])

    def _sample(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology
    ) -> dict[str, np.ndarray]:
        padded, years = self._padded, self._padded.model.years
        self._fishery = f if f.any() else self._fishery  # a closed year has no selection
        year = Year(biology, np.ones(()), years.grouping[row], years.epsilon[row].copy())
        mean = expected(
            numbers, f, self._fishery, self._drifts[row], year, self._theta, padded.model
        )
        catch = padded.by_source(mean)["catch"]
        year.epsilon[: len(catch)] = padded.settings.catch.epsilon * catch.sum() * (catch > 0)
        return _drawn(padded, self._theta, mean, year.epsilon, self._rng)

    def catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """Grouped as the data are."""
        catch = self._sample(row, numbers, f, biology)["catch"]
        return np.concatenate([np.zeros(len(f) - len(catch)), catch])

    def indices(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, surveys: Sequence[str]
    ) -> dict[str, np.ndarray]:
        """With each survey's year effect and correlation between ages."""
        drawn, seen = (
            self._sample(row, numbers, f, biology),
            self._padded.by_source(self._padded.model.seen[row]),
        )
        return {name: drawn[f"survey {name}"] for name in surveys if seen[f"survey {name}"].any()}
