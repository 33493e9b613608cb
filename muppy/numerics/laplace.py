"""The Laplace approximation, with its exact gradient, for a joint density with a banded Hessian.

objective(θ) = J(û, θ) + ½ log det H − (n/2) log 2π, where û minimises J and H = ∂²J/∂u².
"""

from collections.abc import Callable
from math import inf, log, pi
from typing import NamedTuple

import numpy as np

from muppy.numerics.banded import Band, half_log_determinant, solved

_SETTLED = 1e-6  # a step in u; what is left of it is corrected for
_LONGEST_STEP = 2.0
_MOST_STEPS = 100


class Joint(NamedTuple):
    """J(u, θ) and its derivatives."""

    band: Band
    curvature: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """(u, θ) to J, ∂J/∂u and the entries of H."""
    sensitivity: Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
    """(u, θ, the entries S of H⁻¹) to K, ∂R/∂u and ∂R/∂θ.

    K is anything else that the objective has, and R = ½ tr(S·H) + K with S held. So R has the
    gradient of ½ log det H + K.
    """
    along: Callable[..., tuple[np.ndarray, ...]]
    """(u, θ, du, dθ) to ∂J/∂θ, and the changes in ∂J/∂u and ∂J/∂θ along that direction."""


class Mode(NamedTuple):
    """The objective at one θ, and what the search for û found there."""

    theta: np.ndarray
    states: np.ndarray  # û (n,)
    value: float
    gradient: np.ndarray
    factor: np.ndarray  # of H
    joint: Joint

    def _pull(self, change: np.ndarray) -> tuple[np.ndarray, ...]:
        return self.joint.along(self.states, self.theta, np.zeros_like(self.states), change)[1:]

    def move(self, change: np.ndarray) -> np.ndarray:
        """How û follows a small change in θ, by the implicit function theorem."""
        return -solved(self.factor, self._pull(change)[0])

    def sensitivities(self) -> tuple[np.ndarray, np.ndarray]:
        """dû/dθ (n, p), and the Hessian (p, p) of J(û(θ), θ)."""
        mixed, direct = map(np.array, zip(*map(self._pull, np.eye(len(self.theta))), strict=True))
        jacobian = -solved(self.factor, mixed.T)
        return jacobian, direct + mixed @ jacobian


class _Settled(NamedTuple):
    states: np.ndarray
    value: float
    factor: np.ndarray
    step: np.ndarray


def _settled(joint: Joint, states: np.ndarray, theta: np.ndarray, goal: float) -> _Settled | None:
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
        if (length := abs(step).max()) < goal:
            value = value + gradient @ step / 2
            return None if ridge else _Settled(states, float(value), factor, step)
        best, origin, step = float(value), states, step * min(1, _LONGEST_STEP / length)
        states = origin + step
    return None


def mode_at(joint: Joint, theta: np.ndarray, start: np.ndarray | Mode) -> Mode | None:
    """The objective at θ, or None if the search for û does not settle.

    From the mode at another θ, the search starts where that one's Jacobian points. It so stays with
    the same mode, if J has several.
    """
    goal = _SETTLED
    if isinstance(start, Mode):
        move = start.move(theta - start.theta)
        start = start.states + move / max(abs(move).max(), 1.0)
        goal = float(np.clip(abs(move).max() / 100, _SETTLED, 3e-3))  # a long step needs less
    if (found := _settled(joint, start, theta, goal)) is None:
        return None
    inverse = joint.band.inverse_entries(found.factor)
    other, by_state, by_theta = joint.sensitivity(found.states, theta, inverse)
    # R's slope in θ through û is −(∂²J/∂θ∂u)·H⁻¹·∂R/∂u.
    direction = found.step - solved(found.factor, by_state)
    direct, _, through_states = joint.along(found.states, theta, direction, np.zeros_like(theta))
    value = found.value + half_log_determinant(found.factor) - len(start) * log(2 * pi) / 2
    return Mode(
        theta,
        found.states + found.step,
        float(value + other + by_state @ found.step),
        direct + by_theta + through_states,
        found.factor,
        joint,
    )
