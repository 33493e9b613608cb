"""Roots of functions of arrays, each element on its own.

SciPy's solvers serve where one number is sought and its slow import does no harm. These are for
batches of draws, for compiled code, and for the path of `assess`.
"""

from collections.abc import Callable

import numpy as np

from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number

_STEP = 1e-6
_LEAST_FALL = 1e-300
_CHORDS = 8


def newton_root(falling: Callable[[Array], Array], highest: Number) -> Array:
    """Where a smooth falling function is 0, from 0 to `highest`; or else the nearer end.

    It takes Newton's steps on differenced gradients, and runs in JAX too.
    """

    def improve(x: Array) -> Array:
        here = falling(x)
        fall = xp.maximum(here - falling(x + _STEP), _LEAST_FALL)
        return xp.clip(x + here * _STEP / fall, 0.0, highest)

    start = 0 * falling(xp.array(0.0 * highest))
    return xp.fixed_point(improve, start, xp.is_traced(start))


def first_crossing(rising: Callable[[Array], Array], grid: Array) -> Array:
    """The lowest x at which each of n functions reaches 0, which need not be their only root.

    Args:
        rising: From x (..., 1) or (..., n) to the n functions' values.
        grid: Rising values of x, between two of which a root is refined by false position.

    Returns:
        The roots (n,): the grid's start where a function is not negative there, and infinity
        where it is negative on the whole grid.
    """
    values = rising(grid[:, None])
    above, columns = np.argmax(values >= 0, axis=0), np.arange(values.shape[1])
    below = np.maximum(above - 1, 0)
    low, high = grid[below], grid[above]
    at_low, at_high = values[below, columns], values[above, columns]
    for _ in range(_CHORDS):
        x = low - at_low * (high - low) / np.where(at_high > at_low, at_high - at_low, np.inf)
        is_short = (value := rising(x)) < 0
        low, at_low = np.where(is_short, x, low), np.where(is_short, value, at_low)
        high, at_high = np.where(is_short, high, x), np.where(is_short, at_high, value)
    return np.where((values >= 0).any(axis=0), x, np.inf)


def bisect(is_low: Callable[[float], object], highest: float, halvings: int) -> float:
    """The highest x that is found to be low, for a median or a count, which has no gradient."""
    low, high = 0.0, highest
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if is_low(middle) else (low, middle)
    return low


def secant_fixed_point(falling: Callable[[Array], Array], start: Array) -> Array:
    """x = falling(x) by one secant from above, for a function that is nearly a straight line."""
    first = falling(start)
    fall, rise = start - first, np.maximum(falling(first) - first, 0)
    return first + rise * fall / (fall + rise + 1e-12)
