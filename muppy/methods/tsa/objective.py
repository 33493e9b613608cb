"""The filter's likelihood with its derivatives, compiled once for each shape of model."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from muppy.methods.tsa.equations.model import TsaModel, noises, step
from muppy.numerics.kalman import Filtered, iterated
from muppy.numerics.lazy_jax import compiled

_PASSES = 3
_DIFFERENCE = 1e-5


def _with_gradient(theta: np.ndarray, model: TsaModel) -> tuple[np.ndarray, ...]:
    import jax

    def objective(theta: Any) -> tuple[Any, Filtered]:
        at_theta = partial(step, theta=theta, model=model)
        found = iterated(
            at_theta, model.years, model.values, noises(theta, model), model.path, _PASSES
        )
        return found.terms.sum(), jax.lax.stop_gradient(found)

    gradient, found = jax.grad(objective, has_aux=True)(theta)
    return gradient, *found


@dataclass(frozen=True)
class Point:
    """The filter at one θ."""

    theta: np.ndarray
    gradient: np.ndarray
    found: Filtered
    free: np.ndarray
    at: Callable[[np.ndarray], "Point"]  # the same model at another θ

    @property
    def value(self) -> float:
        """½ Σ (log det S + vᵀS⁻¹v)."""
        return float(self.found.terms.sum())

    @cached_property
    def _differenced(self) -> tuple[np.ndarray, np.ndarray]:
        size = len(self.theta)
        states, hessian = np.zeros((size, *self.found.smoothed.shape)), np.zeros((size, size))

        def difference(place: int) -> None:
            moved = self.at(self.theta + _DIFFERENCE * np.eye(size)[place])
            states[place] = (moved.found.smoothed - self.found.smoothed) / _DIFFERENCE
            hessian[place] = (moved.gradient - self.gradient) / _DIFFERENCE

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(difference, np.flatnonzero(self.free)))
        return states, np.nan_to_num(hessian + hessian.T) / 2 * np.outer(self.free, self.free)

    def sensitivities(self) -> tuple[np.ndarray, np.ndarray]:
        """Those (p, years, state) of the smoothed states in the free parameters; the Hessian."""
        return self._differenced


def point_at(model: TsaModel, theta: np.ndarray, free: np.ndarray) -> Point:
    """Filter and smooth."""
    run = compiled(_with_gradient, theta, model)

    def at(theta: np.ndarray) -> Point:
        gradient, *found = run(theta)
        return Point(theta, np.where(free, gradient, 0.0), Filtered(*found), free, at)

    return at(theta)
