"""Noise that is correlated from year to year."""

import numpy as np

from muppy.numerics.arrays import Number


def ar1(white: np.ndarray, rho: Number) -> np.ndarray:
    """x_y = ρ·x_(y-1) + √(1 - ρ²)·z_y down the first axis, from standard normal z.

    The series starts at the first z, and so has a variance of 1 in every year.
    """
    series = white.copy()
    for year in range(1, len(white)):
        series[year] = rho * series[year - 1] + np.sqrt(1 - rho**2) * white[year]
    return series
