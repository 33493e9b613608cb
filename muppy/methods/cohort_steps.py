"""A year's F from its catch C and its survivors N′, for the methods that take the catch as exact.

Each function takes the ratio C / N′ and M, as numbers or as arrays.
"""

import numpy as np

_SETTLED = 1e-8  # after a step of Newton's this small, the error is its square
_MOST_STEPS = 50


def pope_f(ratio: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Pope: the catch is taken at mid-year, so N = N′e^M + Ce^(M/2). It is 0 without a catch."""
    return np.log1p(ratio * np.exp(-m / 2))


def exact_f(ratio: np.ndarray, m: np.ndarray) -> np.ndarray:
    """Gulland: the F that solves C / N′ = (e^Z − 1)·F / Z, by Newton's method from Pope's F."""
    f = pope_f(ratio, m)
    for _ in range(_MOST_STEPS):
        z = np.maximum(f + m, 1e-100)
        growth = np.expm1(z) / z
        step = (growth * f - ratio) / (growth + f * (np.exp(z) - growth) / z)
        f = f - step
        if not (abs(step) > _SETTLED).any():
            break
    return f
