"""What the fleets observe. A year's cells are those of all fleets in turn, each by age."""

from typing import NamedTuple

import numpy as np

from muppy.methods.state_space.equations.states import Population
from muppy.model.indices import alive_at, stock_total
from muppy.model.population import (
    KILOTONNES,
    MeanF,
    catch_numbers,
    mean_f,
    spawning_biomass,
)
from muppy.model.smooth import TINY
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, in_use


class Total(NamedTuple):
    """An index without ages."""

    kind: str
    survey: int  # its place among the surveys
    ages: Array  # (A,) 1 for those that count
    cell: Array  # (cells,) 1 at its own


class Chain(NamedTuple):
    """Errors whose correlation is 0.5^distance, which makes them a Markov chain over ages."""

    previous: Array  # (years, cells, cells) 1 at the fleet's next younger cell with a value
    distance_keys: Array  # (cells,) of the step up to each


class Free(NamedTuple):
    """One fleet's m cells, with any correlation."""

    cells: Array  # (m, cells) 1 at each one's place
    keys: Array  # (m, m) of L below its diagonal


class Link(NamedTuple):
    """A variance that follows the prediction."""

    keys: Array  # (cells,)
    applies: Array  # (years, cells)
    missing: Array  # (years, cells) 1 where it applies to a gap
    shift: Array  # (cells,) from muppy's log units to the files'


class Observations(NamedTuple):
    """Tables are (years, cells), and keys (cells,) unless they differ by year."""

    values: Array  # logs, and 0 where there is none
    used: Array
    sums: Array  # (quantities, cells) which of `_quantities` each cell adds up
    f_before: Array  # (surveys, 1)
    m_before: Array
    q_keys: Array
    power_keys: Array
    sigma_keys: Array
    has_sigma: Array  # 0 where the variance is given
    log_factor: Array  # on σ, from the weights
    totals: tuple[Total, ...]
    catch_sigma_keys: Array  # (A,) of the first fleet
    landed_weights: Array | None  # (years, A)
    scale_keys: Array | None  # by year
    extra_keys: Array | None  # by year
    link: Link | None
    chain: Chain | None
    free: tuple[Free, ...]
    tails: Array | None  # (cells,)


def _yields(stock: Population, kind: str, seen: Observations) -> Array:
    """The catch or the landings at age in weight."""
    caught = catch_numbers(stock.numbers, stock.f, stock.biology.natural_mortality) * KILOTONNES
    landed = kind == "landings"
    return caught * (in_use(seen.landed_weights) if landed else stock.biology.catch_weights)


def _total(total: Total, stock: Population, alive: Array, seen: Observations) -> Array:
    biology, counted = stock.biology, alive[:, total.survey] * total.ages
    if total.kind == "ssb":
        return spawning_biomass(stock.numbers, stock.f, biology)
    if total.kind == "fbar":
        return mean_f(stock.f, stock.numbers, MeanF(total.ages))
    if total.kind in ("total_biomass", "fishable_biomass", "total_numbers"):
        return stock_total(
            total.kind, counted, stock.f / stock.f.sum(axis=-1, keepdims=True), biology
        )
    return (_yields(stock, total.kind, seen) * total.ages).sum(axis=-1)


def _quantities(stock: Population, seen: Observations) -> Array:
    """Each fleet's catch at age, the numbers at age at each survey's time, and the totals."""
    numbers, f = stock.numbers[:, None], stock.f[:, None]
    m, n_years = stock.biology.natural_mortality[:, None], len(stock.f)
    caught = catch_numbers(numbers, stock.fleet_f, f - stock.fleet_f + m)  # others' F acts as M
    alive = alive_at(numbers, f, m, seen.f_before, seen.m_before)
    totals = [_total(total, stock, alive, seen)[:, None] for total in seen.totals]
    return xp.concatenate([caught.reshape(n_years, -1), alive.reshape(n_years, -1), *totals], -1)


def log_predicted(stock: Population, theta: Array, seen: Observations) -> Array:
    """μ = log q + power·log(quantity), less the log of any scale on the catch."""
    quantity = xp.log(xp.kept(_quantities(stock, seen) @ seen.sums) + 1e-30)
    mean = theta[seen.q_keys] + xp.exp(theta[seen.power_keys]) * quantity
    return mean if seen.scale_keys is None else mean - theta[seen.scale_keys]


def log_sigmas(stock: Population, mean: Array, theta: Array, seen: Observations) -> Array:
    """log d: each cell's standard deviation."""
    log_sigma = theta[seen.sigma_keys]
    result = log_sigma * seen.has_sigma + seen.log_factor
    if seen.extra_keys is not None:
        result = result + theta[seen.extra_keys]
    if link := seen.link:
        # d² = log(1 + σ·e^((α − 1)μ)), where the variance goes as the mean to the power α + 1
        exponent = log_sigma + (xp.exp(theta[link.keys]) - 1) * (mean + link.shift) * link.applies
        result = result + link.applies * (xp.log(xp.log1p(xp.exp(exponent))) / 2 - result)
    for total in seen.totals:
        if total.kind in ("catch", "landings"):  # d² = Σ(σ·t)² / (Σt)², with t the weight at age
            parts = _yields(stock, total.kind, seen) * total.ages + TINY
            variance = ((xp.exp(theta[seen.catch_sigma_keys]) * parts) ** 2).sum(axis=-1)
            of_total = xp.log(variance / parts.sum(axis=-1) ** 2)[:, None] / 2
            result = result + of_total * total.cell * seen.has_sigma
    return result


def _free_innovations(free: Free, theta: Array, used: Array) -> tuple[Array, Array]:
    """By eliminating one age at a time from [R | I]. An age without a value stands apart."""
    unit, known = np.eye(len(free.keys)), used @ free.cells.T
    root = unit + theta[free.keys]
    root = root / xp.sqrt((root**2).sum(axis=1, keepdims=True))
    correlation = unit + (root @ root.T - unit) * known[:, :, None] * known[:, None, :]
    rows = xp.join(correlation, unit)
    for age in range(len(unit) - 1):
        coefficients = rows[:, :, age] / rows[:, age, age, None] * (np.arange(len(unit)) > age)
        rows = rows - coefficients[:, :, None] * rows[:, None, age]
    variances = (rows[..., : len(unit)] * unit).sum(axis=-1)
    coefficients = free.cells.T @ (unit - rows[..., len(unit) :]) @ free.cells
    return coefficients, (1 - variances) @ free.cells


def regressions(theta: Array, seen: Observations) -> tuple[Array, Array] | None:
    """Each standardised error's coefficients on earlier ones (years, cells, cells), and its spread
    given those. They whiten as the lower Cholesky factor does. None if all are independent.
    """
    parts = [_free_innovations(free, theta, seen.used) for free in seen.free]
    if chain := seen.chain:
        position = xp.exp(theta[chain.distance_keys]).cumsum()
        has_previous = chain.previous.sum(axis=-1)
        correlation = has_previous * 0.5 ** ((position - chain.previous @ position) * has_previous)
        parts.append((correlation[:, :, None] * chain.previous, correlation**2))
    if not parts:
        return None
    coefficients, explained = (sum(terms[1:], terms[0]) for terms in zip(*parts, strict=True))
    return xp.kept(coefficients), xp.kept(xp.sqrt(1 - explained))


def whitened(standardised: Array, regression: tuple[Array, Array] | None) -> Array:
    """What is new in each error, given those of the younger ages."""
    if regression is None:
        return standardised
    coefficients, spread = regression
    return (standardised - (coefficients @ standardised[..., None])[..., 0]) / spread
