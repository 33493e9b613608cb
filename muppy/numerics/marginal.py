"""The search over θ of an objective that gives a gradient but no Hessian."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import (
    COLD_DAMPING,
    CONVERGED_GRADIENT,
    WARM_DAMPING,
    Optimum,
    minimise,
)
from muppy.numerics.quasi_newton import updated_hessian

_DIFFERENCE = 1e-4
_ROUNDS = 3
_FIRST_STEPS = 12  # by then the variances have their size, and a new guess halves the rest


class Point(Protocol):
    """The objective at one θ."""

    @property
    def theta(self) -> np.ndarray:
        """Where it is."""

    @property
    def value(self) -> float:
        """The objective."""

    @property
    def gradient(self) -> np.ndarray:
        """In θ."""

    def sensitivities(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the states, and a guess at the Hessian."""


Mode = TypeVar("Mode", bound=Point)


class Found(NamedTuple, Generic[Mode]):
    """Where the search ended, with the Hessian there."""

    optimum: Optimum
    mode: Mode
    unsettled: int  # how many searches for û failed


def _positive(hessian: np.ndarray, free: np.ndarray, least: float) -> np.ndarray:
    values, directions = np.linalg.eigh(hessian * np.outer(free, free))
    return np.asarray(directions * np.maximum(abs(values), least) @ directions.T)


class _Search(Generic[Mode]):
    """Gives `minimise` a Hessian that is learnt from the gradients."""

    def __init__(
        self,
        objective: Callable[[np.ndarray, Mode], Mode | None],
        first: Mode,
        free: np.ndarray,
        hessian: np.ndarray,
    ) -> None:
        self.objective, self.best, self.free = objective, first, free
        self.hessian, self.unsettled = hessian, 0
        self.steps = 0
        self.new_guess_at: int | None = None

    def at(self, theta: np.ndarray) -> Mode | None:
        if np.array_equal(theta, self.best.theta):
            return self.best
        mode = self.objective(theta, self.best)
        self.unsettled += mode is None
        return mode if mode and np.isfinite([mode.value, *mode.gradient]).all() else None

    def derivatives(self, theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        if (mode := self.at(theta)) is None:
            return np.inf, self.best.gradient, self.hessian
        change = (mode.gradient - self.best.gradient) * self.free
        self.hessian = updated_hessian(self.hessian, theta - self.best.theta, change)
        if mode.value < self.best.value + 1e-9:
            self.best = mode
        self.steps += 1
        if self.steps == self.new_guess_at:
            self.hessian = _positive(self.best.sensitivities()[1], self.free, 1.0)
        return mode.value, mode.gradient, self.hessian

    def differenced(self) -> np.ndarray:
        """The Hessian at the best θ."""

        def curvature(direction: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                mode = self.at(self.best.theta + _DIFFERENCE * direction)
            return (
                (mode.gradient - self.best.gradient) / _DIFFERENCE if mode else np.nan * direction
            )

        rows = np.zeros_like(self.hessian)
        with ThreadPoolExecutor(2) as pool:
            for place, row in zip(
                np.flatnonzero(self.free),
                pool.map(curvature, np.eye(len(rows))[self.free]),
                strict=True,
            ):
                rows[place] = row
        return np.asarray((rows + rows.T) / 2 * np.outer(self.free, self.free))


def minimise_marginal(
    objective: Callable[[np.ndarray, Mode], Mode | None],
    first: Mode,
    layout: Layout,
    max_iterations: int,
    hessian: np.ndarray,
    is_near: bool,
) -> Found[Mode]:
    """From `first`, over the parameters in use. The `hessian` is a guess, or a nearby fit's.

    Quasi-Newton steps end in a Hessian from differenced gradients. If they stall short of the
    goal, they start again from that.
    """
    free, evaluations = layout.in_use, 0
    search = _Search(objective, first, free, hessian)
    for _ in range(_ROUNDS):
        least, damping = (1e-3, WARM_DAMPING) if is_near or evaluations else (1.0, COLD_DAMPING)
        search.hessian = _positive(hessian, free, least)
        search.new_guess_at = _FIRST_STEPS if damping == COLD_DAMPING else None
        limits = layout.lower, layout.upper, free, max_iterations - evaluations
        optimum = minimise(search.derivatives, search.best.theta, *limits, damping)
        search.best = search.at(optimum.vector) or search.best
        hessian, evaluations = search.differenced(), evaluations + optimum.evaluations
        optimum = optimum._replace(hessian=hessian)
        is_spent = evaluations > max_iterations or not np.isfinite(hessian).all()
        if optimum.max_gradient < CONVERGED_GRADIENT or is_spent:
            break
    optimum = optimum._replace(evaluations=evaluations)
    return Found(optimum, search.best, search.unsettled)
