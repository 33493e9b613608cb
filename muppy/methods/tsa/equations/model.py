"""The state, its step, what is observed of it, and the noises.

A state is log N at all ages, log F at the fished ages, the level Y and the selection u, and the
drift in log q of each survey that has one. A year's cells are the catch at the fished ages, the
landings, and then each survey's ages.
"""

from typing import NamedTuple

import numpy as np

from muppy.model import population
from muppy.model.indices import alive_at, stock_total
from muppy.model.population import Biology, Biomass
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array
from muppy.numerics.kalman import Noises

_LEAST = 1e-30  # keeps a log finite where nothing is expected


class Index(NamedTuple):
    """A survey with n cells a year."""

    kind: str
    ages: Array  # (A, n) 1 for the ages that a cell sums
    f_before: float
    m_before: float
    at_spawning: bool  # an index of SSB without a time of its own
    reference: Biomass | None = None  # in place of all the above, for a profile of that biomass


class Year(NamedTuple):
    """What is known of one year, or with a first axis of all."""

    biology: Biology
    is_open: Array  # 0 if nothing was caught
    grouping: Array  # (fished, fished) moves the older ages into the catch's plus group
    epsilon: Array  # (cells,)


class Places(NamedTuple):
    """Where each parameter is in θ."""

    level: Array
    year: Array
    selection: Array
    f: Array
    n: Array
    recruitment: Array
    recruits: Array
    drifts: Array  # (drifts,)
    q: Array  # (cells,), like those below
    sigma: Array
    year_effect: Array
    correlation: Array


class TsaModel(NamedTuple):
    """All but θ. Tables have a row a year, and the rows after year T have no data."""

    plus_group: bool
    walks: bool  # whether recruitment does
    basis: Array  # (fished, 1 + polynomials): ones, and then the P_k
    f_pattern: Array  # (fished,) H
    indices: tuple[Index, ...]
    years: Year
    values: Array  # (years, cells) log(observed + ε), and 0 where there is none
    seen: Array
    pattern: Array  # (cells,) of σ
    together: Array  # (cells, cells) 1 within a source
    drifting: Array  # (drifts, cells) 1 at the survey's own
    has_begun: Array  # (years, drifts) 1 from the survey's first year
    places: Places
    prior_mean: Array
    prior_sigma: float
    path: Array  # (years, state) along which the first pass is linearised


class State(NamedTuple):
    """The parts of states (..., size)."""

    log_n: Array
    log_f: Array
    lasting: Array  # Y, and then u
    drifts: Array


def parts(states: Array, model: TsaModel) -> State:
    """A state's parts."""
    ends = np.cumsum([model.years.biology.maturity.shape[-1], *model.basis.shape])
    return State(*xp.split(states, ends.tolist(), axis=-1))


def on_all_ages(state: State) -> Array:
    """F (..., A) if the fishery is open, which is 0 below the fished ages."""
    return xp.join(np.zeros(state.log_n.shape[-1] - state.log_f.shape[-1]), xp.exp(state.log_f))


def index_of(index: Index, numbers: Array, f: Array, fishery: Array, biology: Biology) -> Array:
    """What a survey measures (..., n). `fishery` is an F whose selection makes fish fishable."""
    if index.reference:
        return population.reference_biomass(numbers, biology, index.reference)[..., None]
    if index.at_spawning:
        return population.spawning_biomass(numbers, f, biology)[..., None]
    fish = alive_at(numbers, f, biology.natural_mortality, index.f_before, index.m_before)
    if index.kind == "at_age":
        return fish @ index.ages
    selection = fishery / fishery.mean(axis=-1, keepdims=True)
    return stock_total(index.kind, fish * index.ages[:, 0], selection, biology)[..., None]


def expected(
    numbers: Array,
    f: Array,
    fishery: Array,
    drifts: Array,
    year: Year,
    theta: Array,
    model: TsaModel,
) -> Array:
    """The cells (..., cells), on the natural scale."""
    biology = year.biology
    caught = population.catch_numbers(numbers, f, biology.natural_mortality)
    cells = [
        (caught[..., None, -len(model.basis) :] @ year.grouping)[..., 0, :],
        population.biomass(caught, biology.catch_weights)[..., None],
        *(index_of(index, numbers, f, fishery, biology) for index in model.indices),
    ]
    return xp.concatenate(cells, axis=-1) * xp.exp(theta[model.places.q] + drifts @ model.drifting)


def expected_at(states: Array, year: Year, theta: Array, model: TsaModel) -> Array:
    """The same, from states."""
    state = parts(states, model)
    fishery = on_all_ages(state)
    f = fishery * year.is_open[..., None]
    return expected(xp.exp(state.log_n), f, fishery, state.drifts, year, theta, model)


def step(x: Array, year: Year, theta: Array, model: TsaModel) -> tuple[Array, Array]:
    """The mean of next year's state, and of the logs of this year's cells."""
    state = parts(x, model)
    z = on_all_ages(state) * year.is_open + year.biology.natural_mortality
    older = population.survivors(xp.exp(state.log_n), xp.exp(-z), model.plus_group)[1:]
    recruits = state.log_n[:1] if model.walks else theta[model.places.recruits][None]
    following = [recruits, xp.log(older), model.basis @ state.lasting, state.lasting, state.drifts]
    cells = expected_at(x, year, theta, model)
    return xp.concatenate(following), xp.log(cells + year.epsilon + _LEAST)


def observation_covariance(theta: Array, model: TsaModel) -> Array:
    """R = σ_i·σ_j·κ^|i-j| plus the year effect's variance within a survey, and σ² elsewhere."""
    places, order = model.places, np.arange(len(model.pattern))
    sigma = xp.exp(theta[places.sigma]) * model.pattern
    correlation = theta[places.correlation] ** abs(order[:, None] - order)
    correlation = xp.where(np.eye(len(order)) > 0, 1.0, correlation)
    shared = xp.exp(2 * theta[places.year_effect])
    return model.together * (sigma[:, None] * sigma * correlation + shared)


def noises(theta: Array, model: TsaModel) -> Noises:
    """A step in Y or u moves that year's log F too, and F's passing parts move only that."""
    places, size, n_years = model.places, len(model.prior_mean), len(model.values)
    unit, variance = parts(np.eye(size), model), xp.exp(2 * theta)
    lasting, all_f = unit.lasting + unit.log_f @ model.basis, unit.log_f.sum(axis=1, keepdims=True)

    def spread(loadings: Array, variances: Array | float) -> Array:
        return (loadings * variances) @ loadings.T

    passing = spread(all_f, variance[places.year]) + spread(
        unit.log_f, variance[places.f] * model.f_pattern**2
    )
    process = (
        passing
        + spread(unit.log_n[:, :1], variance[places.recruitment])
        + spread(unit.log_n[:, 1:], variance[places.n])
        + spread(lasting[:, :1], variance[places.level])
        + spread(lasting[:, 1:], variance[places.selection])
    )
    drift = (model.has_begun * variance[places.drifts]) @ unit.drifts.T
    wide = model.prior_sigma**2
    observation = observation_covariance(theta, model)
    return Noises(
        model.prior_mean,
        passing + spread(unit.log_n, wide) + spread(lasting, wide),
        process + drift[:, :, None] * np.eye(size),
        xp.broadcast_to(observation, (n_years, *observation.shape)),
        model.seen,
    )
