"""How each year's state follows from earlier ones. Rows are the years after the first."""

from typing import NamedTuple

import numpy as np

from muppy.methods.state_space.equations.states import Population
from muppy.model.population import spawning_biomass, survivors
from muppy.model.smooth import TINY
from muppy.model.stock_recruitment import beverton_holt, hockey_stick, ricker
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array

ON_SSB = ("ricker", "beverton_holt", "hockey_stick")


class Process(NamedTuple):
    """Keys and masks of the process."""

    plus_group: bool
    recruitment: str
    lag: int  # years from spawning to the first age
    curve_keys: Array  # (years, 2) p₀ and p₁
    n_sigma_keys: Array  # (A,)
    f_sigma_keys: Array  # (φ,)
    f_correlation_keys: Array  # (φ,)
    f_before: Array  # (φ, φ) 1 where a row's step is regressed on a column's
    in_use: Array  # (years, 1) 0 in the rows that only keep the shapes
    n_tails: Array | None  # (years, A)
    f_tails: Array | None  # (years, 1)
    corner: float = 0.0  # the width in log SSB over which a hockey stick is rounded


def log_survivors(last: Population, process: Process) -> Array:
    """The mean of log N above the first age."""
    survival = xp.exp(-last.f - last.biology.natural_mortality)
    return xp.log(survivors(last.numbers, survival, process.plus_group)[..., 1:])


def log_recruits(parents: Population, curve: Array, process: Process) -> Array:
    """The mean of log R under a curve with SAM's parameters (years, 2).

    These are log a and log b, but the hockey stick's first is the log of its plateau, a·b.
    """
    ssb = spawning_biomass(parents.numbers, parents.f, parents.biology) + TINY
    b = xp.exp(curve[..., 1])
    if process.recruitment == "hockey_stick":
        shape = hockey_stick(ssb, 1 / b, b, hyperbola=process.corner)
    else:
        shape = (ricker if process.recruitment == "ricker" else beverton_holt)(ssb, 1.0, b)
    return curve[..., 0] + xp.log(shape)


def f_whitening(theta: Array, process: Process) -> tuple[Array, Array]:
    """W (φ, φ), the inverse Cholesky factor of the covariance of F's steps, and −log diag W.

    Given k others that all have the correlation ρ with it and with each other, a unit normal has
    the mean c·Σ others with c = ρ / (1 + (k − 1)ρ), and the variance 1 − kρc. Under ρ^distance only
    the neighbour counts, so k is 1.
    """
    rho = 2 * xp.logistic(2 * theta[process.f_correlation_keys]) - 1  # tanh
    count, log_sigma = process.f_before.sum(axis=1), theta[process.f_sigma_keys]
    slope = rho / (1 + xp.maximum(count - 1, 0) * rho)
    spread = xp.sqrt(1 - count * rho * slope)
    innovations = np.eye(len(count)) - slope[:, None] * process.f_before
    return innovations / spread[:, None] / xp.exp(log_sigma), log_sigma + xp.log(spread)
