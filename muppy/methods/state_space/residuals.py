"""Residuals that are independent and standard normal if the model is right.

Those of the fitted states are neither, since the states follow the data.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, wrightomega

from muppy.methods.state_space.cells import gaps
from muppy.methods.state_space.derivatives import band_of, joint_of
from muppy.methods.state_space.equations import joint
from muppy.methods.state_space.equations.joint import StateSpaceModel, keyed
from muppy.methods.state_space.equations.process import f_whitening
from muppy.methods.state_space.equations.states import LOG_ROOT_2PI
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.tables import fleet_rows
from muppy.numerics.banded import coloured
from muppy.numerics.laplace import Mode, mode_at
from muppy.progress import tracked
from muppy.tables import Columns, stacked

_VAGUE_SIGMA = 10.0  # of the priors, which are around 0 on the log scale


def _with_priors(problem: Problem) -> StateSpaceModel:
    """The first year's N and F get a prior, and so does each gap, as a vague observation of 0.

    Not so a gap that has a free correlation or a linked variance: the prior would distort those.
    """
    model, seen = problem.model, problem.model.seen
    vague = gaps(problem.fleets)
    for free in seen.free:
        vague &= ~free.cells.any(axis=0)
    if seen.link:
        vague &= seen.link.missing == 0
    for total in seen.totals:
        vague &= total.cell == 0
    precision = model.prior_precision.copy()
    first = precision[0, : model.shape.f_columns.stop]
    first[first == 0] = _VAGUE_SIGMA**-2
    seen = seen._replace(
        used=seen.used + vague,
        has_sigma=seen.has_sigma * ~vague,
        log_factor=np.where(vague, np.log(_VAGUE_SIGMA), seen.log_factor),
    )
    return model._replace(seen=seen, prior_precision=precision)


def _known(model: StateSpaceModel, problem: Problem, row: int, n_cells: int) -> StateSpaceModel:
    """The model of the years before `row` and its first cells. θ's last element moves the last."""
    seen, process = model.seen, model.process
    order = np.arange(seen.used.size).reshape(seen.used.shape) - row * seen.used.shape[1]
    is_known, precision = order < n_cells, model.prior_precision.copy()
    precision[row + 1 :, : model.shape.f_columns.stop] = 1
    tags, data = model.tags, problem.stock.tags
    if tags and data:
        is_earlier = data.recapture_year < problem.settings.years.first + row
        tags = tags._replace(used=tags.used * is_earlier)
    link = seen.link and seen.link._replace(missing=seen.link.missing * is_known)
    return model._replace(
        seen=seen._replace(used=seen.used * is_known, link=link),
        process=process._replace(
            in_use=process.in_use * (np.arange(len(order) - 1) < row)[:, None]
        ),
        tags=tags,
        prior_precision=precision,
        nudge=1.0 * (order == n_cells - 1),
    )


def _rises_and_gradients(
    problem: Problem, fitted: np.ndarray, theta: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Δ and g (years, cells): the objective's rise as a cell joins, and its slope in that cell.

    Both are NaN where a search for the states does not settle.
    """
    model, band = _with_priors(problem), band_of(problem.model)
    rises, gradients = np.full((2, *model.seen.used.shape), np.nan)
    states = fitted.copy()

    def mode(row: int, n_cells: int) -> Mode | None:
        density = joint_of(_known(model, problem, row, n_cells), len(theta), band)
        for start in (states, fitted):
            if found := mode_at(density, theta, start.ravel()):
                states[:] = found.states.reshape(states.shape)
                return found
        return None

    for row in tracked(range(problem.n_observed), "One step ahead", problem.n_observed):
        states[row] = fitted[row]
        last, n_known = None, -1
        for cell in np.flatnonzero(problem.model.seen.used[row]).tolist():
            before = last if n_known == cell else mode(row, cell)
            last, n_known = mode(row, cell + 1), cell + 1
            if before and last:
                rises[row, cell], gradients[row, cell] = (
                    last.value - before.value,
                    last.gradient[-1],
                )
    return rises, gradients


def one_step_table(problem: Problem, states: np.ndarray, theta: np.ndarray) -> Columns:
    """Each observation against its prediction from those before it, by year, fleet and age.

    If that is normal with the spread s, then Δ = r²/2 + log s + log √2π and g = r/s. So
    r²·exp r² = g²·exp(2Δ)/2π, which Wright's ω solves from the log of the right side.
    """
    with np.errstate(all="ignore"):
        rises, gradients = _rises_and_gradients(problem, states, theta)
        squares = wrightomega(2 * (np.log(abs(gradients)) + rises - LOG_ROOT_2PI))
        sigma = np.exp(rises - squares / 2 - LOG_ROOT_2PI)
        residual = np.sign(gradients) * np.sqrt(squares) * sigma
        predicted = np.exp(problem.model.seen.values - residual)
        return fleet_rows(problem, predicted=predicted, residual=residual, sigma=sigma)


def _normal(white: np.ndarray, tails: np.ndarray | None) -> np.ndarray:
    """Values from the mixture with t₃, as the normal values of the same probability."""
    if tails is None:
        return white
    beyond = (1 - tails) * ndtr(-abs(white)) + tails * stdtr(3, -abs(white))
    return np.asarray(-np.sign(white) * ndtri(beyond))


def _process_errors(
    problem: Problem, states: np.ndarray, theta: np.ndarray
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The name, the ages and the standardised errors (years after the first, ages) of each part."""
    model, ages = problem.model, problem.stock.ages
    process, rows = model.process, joint.arguments(states, model)
    recruits = joint.recruitment_errors(rows["recruitment"], theta, model)
    errors = np.hstack([recruits, joint.survival_errors(rows["survival"], model)])
    yield "log N", ages, _normal(errors / np.exp(theta[process.n_sigma_keys]), process.n_tails)

    steps = np.diff(states[:, model.shape.f_columns], axis=0) @ f_whitening(theta, process)[0].T
    steps = _normal(steps, process.f_tails)
    owner, youngest = np.divmod(model.shape.f_cells.argmax(axis=1), len(ages))
    for number in np.unique(owner):
        name = f"log F {problem.fleets[number].name}" if owner.any() else "log F"
        yield name, ages[youngest[owner == number]], steps[:, owner == number]


def process_table(problem: Problem, mode: Mode, rng: np.random.Generator) -> Columns:
    """The process errors of one draw of all states from their posterior, normal(û, H⁻¹).

    A draw from the posterior is also one from the process, if the model is right; û is smoother.
    """
    noise = coloured(mode.factor, rng.standard_normal((len(mode.states), 1)))[:, 0]
    states = (mode.states + noise).reshape(problem.model.prior_precision.shape)
    years = problem.settings.years.first + np.arange(1, problem.n_observed)
    return stacked(
        [
            {
                "source": np.full(len(years) * len(ages), source),
                "year": years.repeat(len(ages)),
                "age": np.tile(ages, len(years)),
                "standardised": errors[: len(years)].ravel(),
            }
            for source, ages, errors in _process_errors(problem, states, keyed(mode.theta))
        ]
    )
