"""The Laplace approximation, with its exact gradient, for a joint density with a banded Hessian.

objective(θ) = J(û, θ) + ½ log det H − (n/2) log 2π, where û minimises J and H = ∂²J/∂u².
"""

from collections.abc import Callable
from math import inf, log, pi
from typing import NamedTuple

import numpy as np

from muppy.fitting.banded import Band, half_log_determinant, solved

_SETTLED = 1e-6  # a step in u; what is left of it is corrected for
_LONGEST_STEP = 2.0
_MOST_STEPS = 100


class Joint(NamedTuple):
    """J(u, θ) and its derivatives."""

    band: Band
    curvature: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """(u, θ) to J, ∂J/∂u and the entries of H."""
    sensitivity: Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """(u, θ, the entries S of H⁻¹) to K, ∂R/∂u, ∂(J + R)/∂θ, ∂²J/∂u∂θ and ∂²J/∂θ².

    K is anything else that the objective has, and R = ½ tr(S·H) + K with S held. So R has the
    slopes of ½ log det H + K.
    """


class Mode(NamedTuple):
    """The objective at one θ, and what the search for û found there."""

    theta: np.ndarray
    states: np.ndarray  # û (n,)
    value: float
    gradient: np.ndarray
    slopes: np.ndarray  # dû/dθ (n, p)
    factor: np.ndarray  # of H
    profile_curvature: np.ndarray  # (p, p) of J(û(θ), θ)


class _Settled(NamedTuple):
    states: np.ndarray
    value: float
    factor: np.ndarray
    step: np.ndarray


def _settled(joint: Joint, states: np.ndarray, theta: np.ndarray) -> _Settled | None:
    """û by Newton's method, with a ridge where H is not positive and halved steps where J rises."""
    best, origin, step = inf, states, np.zeros_like(states)
    for _ in range(_MOST_STEPS):
        value, gradient, entries = joint.curvature(states, theta)
        if not value <= best + 1e-9 or not np.isfinite(entries).all():
            step = step / 2
            if abs(step).max() < 1e-9:
                return None
            states = origin + step
            continue
        ridge = 0.0
        while (factor := joint.band.factor(entries, ridge)) is None:
            ridge = max(4 * ridge, 0.1)
        step = -solved(factor, gradient)
        if (length := abs(step).max()) < _SETTLED:
            return None if ridge else _Settled(states, float(value), factor, step)
        best, origin, step = float(value), states, step * min(1, _LONGEST_STEP / length)
        states = origin + step
    return None


def mode_at(joint: Joint, theta: np.ndarray, start: np.ndarray | Mode) -> Mode | None:
    """The objective at θ, or None if the search for û does not settle.

    From the mode at another θ, the search starts where that one's slopes point. It so stays with
    the same mode, if J has several.
    """
    if isinstance(start, Mode):
        move = start.slopes @ (theta - start.theta)
        start = start.states + move / max(abs(move).max(), 1.0)
    if (found := _settled(joint, start, theta)) is None:
        return None
    inverse = joint.band.inverse_entries(found.factor)
    other, by_state, by_theta, mixed, own = joint.sensitivity(found.states, theta, inverse)
    slopes = -solved(found.factor, mixed)
    value = found.value + half_log_determinant(found.factor) - len(start) * log(2 * pi) / 2
    return Mode(
        theta,
        found.states + found.step,
        float(value + other + by_state @ found.step),
        by_theta + by_state @ slopes + found.step @ mixed,
        slopes,
        found.factor,
        own + mixed.T @ slopes,
    )
