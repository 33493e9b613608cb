"""BFGS steps from a Hessian that is nearly right, for refits whose gradient is far the cheaper.

The search ends on the Newton decrement g′H⁻¹g. Its root is the most that any smooth quantity can
still be from its value at the optimum, in standard errors of that quantity.
"""

from collections.abc import Callable

import numpy as np

from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import parameter_scale

Gradient = Callable[[np.ndarray], tuple[float, np.ndarray]]
"""From a vector (n,) to the value and the gradient (n,)."""

DECREMENT = 1e-6
_LEAST_CURVATURE = 1e-2
_LONGEST_STEP = 1.0
_MOST_EVALUATIONS = 200
_ROUNDING = 1e-10


def usable_inverse(hessian: np.ndarray, layout: Layout) -> np.ndarray:
    """H⁻¹ (n, n) among the parameters in use, made positive where H is flat or bends down."""
    free = np.flatnonzero(layout.in_use)
    scale = parameter_scale(layout.lower, layout.upper)[free]
    values, directions = np.linalg.eigh(hessian[np.ix_(free, free)] * np.outer(scale, scale))
    root = scale[:, None] * directions / np.sqrt(np.maximum(abs(values), _LEAST_CURVATURE))
    inverse = np.zeros_like(hessian)
    inverse[np.ix_(free, free)] = root @ root.T
    return inverse


def _step(
    inverse: np.ndarray, gradient: np.ndarray, at_lower: np.ndarray, at_upper: np.ndarray
) -> np.ndarray:
    """−H⁻¹g, with each parameter that would leave by its limit held, and the rest solved again."""
    step = plain = -inverse @ gradient
    held = (at_lower & (gradient > 0)) | (at_upper & (gradient < 0))
    while True:
        if held.any():
            pull = np.linalg.solve(inverse[held][:, held], plain[held])
            step = np.where(held, 0.0, plain - pull @ inverse[held])
        if not (leaving := (at_lower & (step < 0)) | (at_upper & (step > 0))).any():
            return step
        held = held | leaving


def updated_hessian(hessian: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """BFGS with Powell's damping, which keeps it positive where the objective is not convex."""
    expected = hessian @ step
    if not (along := step @ expected) > 0:
        return hessian
    if (found := step @ change) < 0.2 * along:
        share = 0.8 * along / (along - found)
        change = share * change + (1 - share) * expected
    return (
        hessian + np.outer(change, change) / (step @ change) - np.outer(expected, expected) / along
    )


def _updated_inverse(inverse: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """BFGS' update of H⁻¹, which is skipped where the objective does not bend up."""
    if not (bend := step @ change) > 0:
        return inverse
    image = inverse @ change
    other = (1 + change @ image / bend) / 2 * step - image
    return inverse + np.column_stack([step, other]) @ (np.vstack([other, step]) / bend)


def descend(
    function: Gradient,
    start: np.ndarray,
    layout: Layout,
    inverse: np.ndarray,
    goal: float = DECREMENT,
) -> tuple[np.ndarray, bool]:
    """The best vector found, and whether it is the minimum. `inverse` is from `usable_inverse`."""
    lower, upper, free = layout.lower, layout.upper, layout.in_use
    vector = np.where(free, np.clip(start, lower, upper), start)
    scale, (value, gradient), length = parameter_scale(lower, upper), function(vector), 1.0
    for _ in range(_MOST_EVALUATIONS if np.isfinite(value + gradient.sum()) else 0):
        step = _step(inverse, gradient, free & (vector <= lower), free & (vector >= upper))
        if (decrement := -gradient @ step) < goal:
            return np.where(free, np.clip(vector + step, lower, upper), vector), True
        limit, moves = np.where(step > 0, upper, lower), step != 0
        reach = np.divide(limit - vector, step, out=np.full(len(step), np.inf), where=moves)
        share = min(length * min(1.0, _LONGEST_STEP / abs(step / scale).max()), reach.min())
        trial = np.where(reach <= share, limit, vector + share * step)
        new_value, new_gradient = function(trial)
        is_finite = np.isfinite(new_value + new_gradient.sum())
        if is_finite and new_value < value + 10 * decrement:  # else it tells of another region
            inverse = _updated_inverse(inverse, trial - vector, new_gradient - gradient)
        if is_finite and new_value < value + _ROUNDING:
            vector, value, gradient, length = trial, new_value, new_gradient, 1.0
        else:
            length /= 3
    return vector, False
