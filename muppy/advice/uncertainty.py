"""The uncertainty of any quantity that is worked out from an Estimate."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from muppy.estimate import Directions, Replicates

_STEP = 1e-6  # in standard errors
_BATCH = 160
Z_95 = 1.959964


Quantities = Callable[[np.ndarray], dict[str, np.ndarray]]
"""From vectors (..., n) to quantities by name."""


class Estimated(Protocol):
    """A vector with its uncertainty, as an `Estimate` and its `Futures` have."""

    @property
    def vector(self) -> np.ndarray: ...

    def uncertainty(self) -> Directions | Replicates | None: ...


class Uncertain(NamedTuple):
    """A quantity with its CV and 95% interval, which are NaN if they are not known."""

    value: np.ndarray
    cv: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _batches(vectors: np.ndarray) -> Iterator[np.ndarray]:
    return (vectors[first : first + _BATCH] for first in range(0, len(vectors), _BATCH))


def _cv(value: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """What a rule fixes has no error, apart from rounding."""
    cv = np.sqrt(variance) / np.maximum(abs(value), 1e-12)
    return np.where(cv < 1e-5, 0.0, cv)


def _symmetric(value: np.ndarray, cv: np.ndarray) -> Uncertain:
    """With an interval that is symmetric on the log scale."""
    factor = np.exp(Z_95 * np.minimum(cv, 100))
    return Uncertain(value, cv, value / factor, value * factor)


def without_cvs(values: dict[str, np.ndarray]) -> dict[str, Uncertain]:
    """Quantities whose uncertainty is not known."""
    return {name: _symmetric(value, np.nan * value) for name, value in values.items()}


def with_cvs(quantities: Quantities, estimate: Estimated) -> dict[str, Uncertain]:
    """Each quantity with its uncertainty: by the delta method, or over the replicates.

    The derivatives are differences over a millionth of a standard error. They agree with automatic
    derivatives to five digits and need no compilation.
    """
    values, uncertainty = quantities(estimate.vector), estimate.uncertainty()
    if uncertainty is None:
        return without_cvs(values)
    if isinstance(uncertainty, Replicates):
        parts, results = [quantities(batch) for batch in _batches(uncertainty.vectors)], {}
        for name, value in values.items():
            drawn = np.concatenate([part[name] for part in parts])
            low, high = np.quantile(drawn, [0.025, 0.975], axis=0)
            results[name] = Uncertain(value, _cv(value, drawn.var(axis=0, ddof=1)), low, high)
        return results
    variances = {name: np.zeros(np.shape(value)) for name, value in values.items()}
    for steps in _batches(uncertainty.steps):
        moved = quantities(estimate.vector + _STEP * steps)
        for name, value in values.items():
            variances[name] += (((moved[name] - value) / _STEP) ** 2).sum(axis=0)
    return {name: _symmetric(value, _cv(value, variances[name])) for name, value in values.items()}
