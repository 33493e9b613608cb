"""J, minus the log density of states and data, as terms that each see a few states at a time.

A term takes its arguments as rows (rows, m), and no row bears on another's part of its value. So
its Hessian is one m×m block a row, and that of J is banded.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muppy.methods.state_space.equations import observations as observing
from muppy.methods.state_space.equations.observations import Observations
from muppy.methods.state_space.equations.process import (
    ON_SSB,
    Process,
    f_whitening,
    log_recruits,
    log_survivors,
)
from muppy.methods.state_space.equations.smoothing import Field, field_negative_log_density
from muppy.methods.state_space.equations.states import (
    LOG_ROOT_2PI,
    Shape,
    negative_log_density,
    population,
)
from muppy.model.densities import negative_binomial
from muppy.model.population import Biology, Biomass, reference_biomass
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, in_use

Term = Callable[[Array], Array]
_PIN_SIGMA = 2e-3


class Recaptures(NamedTuple):
    """Each is (rows,)."""

    places: Array  # of the release's log N among all states
    exposure: Array  # fish released × thousands scanned
    recaptured: Array
    used: Array
    survival_keys: Array
    dispersion_keys: Array


class Pin(NamedTuple):
    """A biomass that a profile holds."""

    row: int
    definition: Biomass
    log_value: float


class StateSpaceModel(NamedTuple):
    """All that J depends on besides the states (years, size) and θ."""

    shape: Shape
    biology: Biology
    process: Process
    seen: Observations
    fields: tuple[Field, ...]
    tags: Recaptures | None
    prior_precision: Array  # (years, size) 1 for states that only keep the shapes, and else less
    prior_mean: Array  # (years, size)
    nudge: Array  # (years, cells) how each log observation moves with the last element of θ
    pin: Pin | None = None


def keyed(theta: Array) -> Array:
    """[0, *θ], which the keys index."""
    return xp.concatenate([np.zeros(1), theta])


def _earlier(table: Array, lag: int) -> Array:
    """For each row after the first, the one `lag` before it, or else the first."""
    if lag == 0:
        return table[1:]
    return xp.concatenate([*[table[:1]] * (lag - 1), table])[: len(table) - 1]


def arguments(states: Array, model: StateSpaceModel) -> dict[str, Array]:
    """Each term's rows. Given the states' places instead, it says where the blocks lie."""
    shape, process = model.shape, model.process
    log_f = states[:, shape.f_columns]
    parents = _earlier(states, process.lag) if process.recruitment in ON_SSB else states[:-1, :1]
    rows = {
        "observations": states,
        "survival": xp.join(states[:-1], states[1:, 1 : shape.n_ages]),
        "recruitment": xp.join(parents, states[1:, :1]),
        "f_steps": xp.join(log_f[:-1], log_f[1:]),
        "prior": states.reshape(-1, 1),
    }
    for name in shape.smoothed:
        columns = states[:, shape.columns_of(name)]
        rows[name] = xp.join(xp.concatenate([columns[:1], columns[:-1]]), columns)
    if model.tags:
        rows["tags"] = states.ravel()[model.tags.places, None]
    if model.pin:
        rows["pin"] = states[model.pin.row, None]
    return rows


def observation_errors(states: Array, theta: Array, model: StateSpaceModel) -> tuple[Array, Array]:
    """μ and log d, each (years, cells)."""
    stock = population(states, model.shape, model.biology)
    mean = observing.log_predicted(stock, theta, model.seen)
    return mean, observing.log_sigmas(stock, mean, theta, model.seen)


def gap_term(states: Array, theta: Array, model: StateSpaceModel) -> Array:
    """E = Σ log d over the gaps whose variance follows the prediction.

    SAM has such cells as random effects. They then bear on û and H, but not on the objective's J.
    """
    if model.seen.link is None:
        return np.zeros(())
    return (observation_errors(states, theta, model)[1] * model.seen.link.missing).sum()


def survival_errors(rows: Array, model: StateSpaceModel) -> Array:
    """log N less its mean, above the first age."""
    size, biology = model.shape.size, model.biology.row(slice(-1))
    last = population(rows[:, :size], model.shape, biology)
    return rows[:, size:] - log_survivors(last, model.process)


def recruitment_errors(rows: Array, theta: Array, model: StateSpaceModel) -> Array:
    """log R less its mean (years, 1)."""
    process, curve = model.process, theta[model.process.curve_keys]
    if process.recruitment not in ON_SSB:
        return rows[:, 1:] - (curve if process.recruitment == "constant" else rows)[:, :1]
    biology = model.biology.mapped(lambda table: _earlier(table, process.lag))
    parents = population(rows[:, :-1], model.shape, biology)
    return rows[:, -1:] - log_recruits(parents, curve, process)[:, None]


def terms(theta: Array, model: StateSpaceModel) -> dict[str, Term]:
    """The terms at the keyed θ, under the names of `arguments`."""
    process, seen = model.process, model.seen
    regression = observing.regressions(theta, seen)
    whitening, f_spreads = xp.kept(f_whitening(theta, process))

    def observations(rows: Array) -> Array:
        mean, log_sigma = observation_errors(rows, theta, model)
        errors = (seen.values + theta[-1] * model.nudge - mean) * xp.exp(-log_sigma) * seen.used
        each = negative_log_density(observing.whitened(errors, regression), seen.tails)
        each = each if regression is None else each + xp.log(regression[1])
        with_sigma = seen.used if seen.link is None else seen.used + seen.link.missing
        return (each * seen.used + log_sigma * with_sigma).sum()

    def of_numbers(errors: Array, ages: slice) -> Array:
        log_sigma = theta[process.n_sigma_keys][ages]
        tails = None if process.n_tails is None else process.n_tails[:, ages]
        return (
            (negative_log_density(errors * xp.exp(-log_sigma), tails) + log_sigma) * process.in_use
        ).sum()

    def f_steps(rows: Array) -> Array:
        white = (rows[:, len(whitening) :] - rows[:, : len(whitening)]) @ whitening.T
        return ((negative_log_density(white, process.f_tails) + f_spreads) * process.in_use).sum()

    def prior(rows: Array) -> Array:
        precision = model.prior_precision.ravel()
        constant = xp.where(precision > 0, LOG_ROOT_2PI - xp.log(precision + 1e-300) / 2, 0.0)
        return (precision * (rows[:, 0] - model.prior_mean.ravel()) ** 2 / 2 + constant).sum()

    def recaptures(rows: Array) -> Array:
        tags = in_use(model.tags)
        mean = xp.logistic(theta[tags.survival_keys]) * tags.exposure * xp.exp(-rows[:, 0])
        size = mean * xp.exp(-theta[tags.dispersion_keys])  # variance: mean·(1 + dispersion)
        return negative_binomial(tags.recaptured, mean, size) @ tags.used

    def pinned(rows: Array) -> Array:
        pin = in_use(model.pin)
        stock = population(rows, model.shape, model.biology.row(pin.row))
        miss = (
            xp.log(reference_biomass(stock.numbers, stock.biology, pin.definition)) - pin.log_value
        )
        return ((miss / _PIN_SIGMA) ** 2).sum() / 2

    def smoothing(field: Field) -> Term:
        return lambda rows: field_negative_log_density(rows, theta, field)

    return {
        "observations": observations,
        "survival": lambda rows: of_numbers(survival_errors(rows, model), slice(1, None)),
        "recruitment": lambda rows: of_numbers(recruitment_errors(rows, theta, model), slice(1)),
        "f_steps": f_steps,
        "prior": prior,
        "tags": recaptures,
        "pin": pinned,
        **dict(zip(model.shape.smoothed, map(smoothing, model.fields), strict=True)),
    }


def parts(states: Array, theta: Array, model: StateSpaceModel) -> dict[str, Array]:
    """The value of each term."""
    functions = terms(keyed(theta), model)
    return {name: functions[name](rows) for name, rows in arguments(states, model).items()}
