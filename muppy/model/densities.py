"""Negative log-likelihoods, cell by cell and without the 2π constants."""

import math

import numpy as np

from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number


def normal(residual: Array, sigma: Number) -> Array:
    """r² / 2σ² + log σ."""
    return (residual / sigma) ** 2 / 2 + xp.log(sigma)


def heavy_tailed(residual: Array, sigma: Array) -> Array:
    """log σ² - log[0.85·e^(-r²/2σ²) + b / (1 + (r² / e²σ²)²)], with b = 0.3 / (e·√π)."""
    square = (residual / sigma) ** 2
    tail = 0.3 / (math.e * math.sqrt(math.pi)) / (1 + (square / math.e**2) ** 2)
    return 2 * xp.log(sigma) - xp.log(0.85 * xp.exp(-square / 2) + tail)


def negative_binomial(count: Array, mean: Array, size: Array) -> Array:
    """-log P(count), through log Γ since counts may be fractional."""
    ways = xp.log_gamma(count + size) - xp.log_gamma(size) - xp.log_gamma(count + 1)
    return (count + size) * xp.log(mean + size) - size * xp.log(size) - count * xp.log(mean) - ways


def markov_innovations(z: Array, previous: Array, correlation: Array) -> tuple[Array, Array]:
    """What is new in each z of a chain, given the z before it, and the spread of that.

    The multivariate normal of such a chain is the sum of normal() over its innovations, so it
    needs no matrix. A correlation of 0 starts a new chain.
    """
    return z - correlation * previous, xp.sqrt(1 - correlation**2)


def autoregressive(residual: Array, sigma: Array, rho: Number) -> Array:
    """The terms of mvn(r, Σ) along the last axis, for Σ_ij = σ_i·σ_j·ρ^|i-j|."""
    z = residual / sigma
    previous = xp.join(np.zeros(1), z[..., :-1])
    correlation = rho * (np.arange(z.shape[-1]) > 0)
    return normal(*markov_innovations(z, previous, correlation)) + xp.log(sigma)


def general_innovations(z: Array, correlation: Array) -> tuple[Array, Array]:
    """Innovations and their spreads (Y, n) under any correlation matrices (Y, n, n).

    This is a Cholesky factorisation, one column a step, with z carried as an extra row.
    """
    n = z.shape[-1]

    def eliminate(matrix: Array, pick: Array) -> tuple[Array, Array]:
        column = matrix @ pick
        variance = column[:, :n] @ pick
        rest = matrix - column[:, :, None] * column[:, None, :n] / variance[:, None, None]
        return rest, xp.concatenate([column[:, n], variance])

    steps = xp.scan_years(eliminate, xp.concatenate([correlation, z[:, None]], axis=1), np.eye(n)).T
    return steps[: len(z)], xp.sqrt(steps[len(z) :])
