"""Damped Newton steps on the exact Hessian, with bounds kept by an active set."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Derivatives = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]
"""From a vector (n,) to the value, the gradient (n,) and the Hessian (n, n)."""

GRADIENT_GOAL = 1e-4
CONVERGED_GRADIENT = 1e-3
_POLISHED = 1e-6
COLD_DAMPING = 10.0
WARM_DAMPING = 0.1
_LONGEST_STEP = 4.0


class Optimum(NamedTuple):
    """Where the search ended."""

    vector: np.ndarray
    value: float
    gradient: np.ndarray
    hessian: np.ndarray
    max_gradient: float  # among the parameters that could still move
    evaluations: int


def parameter_scale(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """A notable change in each parameter: 1, unless it is not a log and has a wide range."""
    return np.where(np.isfinite(upper - lower), np.maximum((upper - lower) / 50, 1.0), 1.0)


def _is_finite(parts: tuple[float, np.ndarray, np.ndarray]) -> bool:
    return all(np.isfinite(part).all() for part in parts)


def _bounded_step(
    gradient: np.ndarray, hessian: np.ndarray, below: np.ndarray, above: np.ndarray
) -> np.ndarray | None:
    """The Newton step between two limits, or None if the Hessian is not positive definite."""
    try:
        np.linalg.cholesky(hessian)
    except np.linalg.LinAlgError:
        return None
    step, loose = np.zeros_like(gradient), np.ones(len(gradient), bool)
    while loose.any():  # stop those that cross a limit on it, and solve again for the rest
        pull = gradient[loose] + hessian[loose][:, ~loose] @ step[~loose]
        step[loose] = np.linalg.solve(hessian[loose][:, loose], -pull)
        crossed = (step < below) | (step > above)
        if not crossed.any():
            break
        step, loose = np.clip(step, below, above), loose & ~crossed
    return step


def minimise(
    derivatives: Derivatives,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    free: np.ndarray,
    max_iterations: int = 300,
    damping: float = COLD_DAMPING,
    polishing_steps: int = 0,
) -> Optimum:
    """The minimum over the `free` parameters. A start near it needs little `damping`.

    Steps beyond the goal no longer change the stock, but they settle its weakest year classes.
    """
    scale = parameter_scale(lower, upper)
    vector = np.where(free, np.clip(start, lower, upper), start)
    value, gradient, hessian = current = derivatives(vector)
    evaluations, settled, max_gradient = 1, 0, np.inf
    while _is_finite(current):
        held = ((vector <= lower) & (gradient > 0)) | ((vector >= upper) & (gradient < 0))
        moving = np.flatnonzero(free & ~held)
        max_gradient = float(abs(gradient * scale)[moving].max(initial=0))
        if max_gradient < GRADIENT_GOAL:
            settled = settled or evaluations
            if max_gradient < _POLISHED or evaluations >= settled + polishing_steps:
                break
        if evaluations > max_iterations or damping > 1e12:
            break
        slope, curvature = gradient[moving], hessian[moving][:, moving]
        damped = curvature + np.diag(damping / scale[moving] ** 2)
        limits = (lower - vector)[moving], (upper - vector)[moving]
        step = _bounded_step(slope, damped, *limits)
        promised = 0.0 if step is None else -(slope @ step + step @ curvature @ step / 2)
        if step is None or promised <= 0 or abs(step / scale[moving]).max() > _LONGEST_STEP:
            damping = max(4 * damping, 1e-6)
            continue
        trial = vector.copy()
        trial[moving] = np.select(
            [step <= limits[0], step >= limits[1]],
            [lower[moving], upper[moving]],
            vector[moving] + step,
        )
        candidate = derivatives(trial)
        evaluations += 1
        rounding = 1e-13 * max(abs(value), 1e3)
        gain = (value - candidate[0] + rounding) / (promised + rounding)
        if _is_finite(candidate) and gain > 1e-3:
            vector, current = trial, candidate
            value, gradient, hessian = current
            damping *= 0.1 if gain > 0.75 else 0.5 if gain > 0.25 else 2
        else:
            damping = max(8 * damping, 1e-2)
    return Optimum(vector, float(value), gradient, hessian, max_gradient, evaluations)
