"""Fitting TSA, and saying why if that fails."""

from dataclasses import replace
from functools import partial

import numpy as np

from muppy.methods.likelihood.estimate import near_or_afresh
from muppy.methods.tsa.cells import zeros_left_out
from muppy.methods.tsa.objective import Point, point_at
from muppy.methods.tsa.result import TsaFit, fit_at
from muppy.methods.tsa.setup import Setup
from muppy.notices import Code, Notice
from muppy.numerics.curvature import (
    ESTIMATED,
    NO_INFORMATION,
    UNUSED,
    curvature,
    held_warnings,
)
from muppy.numerics.marginal import minimise_marginal
from muppy.numerics.optimiser import CONVERGED_GRADIENT, Optimum

_SETTLED = 1e-5  # a change in any state, on the log scale
_CLOSE = 0.01  # a path this near the smoothed one gives that back after the filter's passes
_LONGEST_MOVE = 1.0
_FIRST_CURVATURE = 30.0  # about that of a log σ from 15 values
_MOST_MOVES, _MOST_ROUNDS = 60, 6
_REMEDY = (
    "Do not use these results. Give a number for a σ in the block 'tsa', use fewer polynomials, "
    "add a survey, or raise fitting.max_iterations."
)


def _move(setup: Setup, point: Point) -> float:
    """How far the smoothed states are from those that the filter set out along."""
    return float(abs(point.found.smoothed - setup.model.path)[: setup.n_years].max())


def _settled(setup: Setup, theta: np.ndarray) -> tuple[Setup, Point]:
    """At this θ, with the path that the smoother gives back, if there is one."""
    point = point_at(setup.model, theta, setup.layout.in_use)
    for _ in range(_MOST_MOVES):
        if not (move := _move(setup, point)) > _SETTLED:
            break
        path = setup.model.path
        setup = setup.along(path + (point.found.smoothed - path) * min(_LONGEST_MOVE / move, 1))
        point = point_at(setup.model, theta, setup.layout.in_use)
    return setup, point


def _failure(setup: Setup, optimum: Optimum, status: np.ndarray, move: float) -> str:
    if not optimum.max_gradient < CONVERGED_GRADIENT:
        is_free = np.isin(status, (ESTIMATED, NO_INFORMATION))
        steepest = setup.layout.names[int(np.argmax(abs(optimum.gradient) * is_free))]
        return f"the largest gradient is {optimum.max_gradient:.2g}, in {steepest}"
    if not move < _CLOSE:
        return f"the smoothed N and F do not settle, and still move by {move:.2g} on the log scale"
    return "the search ended on a saddle"


def _finished(fit: TsaFit, failure: str) -> TsaFit:
    not_converged = [Notice(Code.NOT_CONVERGED, f"The fit did not converge: {failure}. {_REMEDY}")]
    warnings = [
        *fit.stock.warnings,
        *zeros_left_out(fit.settings, fit.stock),
        *(not_converged if failure else []),
        *held_warnings(fit.setup.layout.names, fit.status),
    ]
    return replace(fit, converged=not failure, warnings=warnings)


def _starts(setup: Setup, near: TsaFit | None) -> tuple[Setup, np.ndarray]:
    """The path and θ: the other fit's if there is one, and else the cohort analysis'."""
    if near is None:
        return setup, setup.layout.start
    theta = setup.layout.start_from(near.setup.layout, near.theta)
    is_alike = near.setup.model.path.shape == setup.model.path.shape
    return setup.along(near.setup.model.path) if is_alike else setup, theta


def fit_setup(setup: Setup, near: TsaFit | None = None, noise: np.ndarray | float = 0.0) -> TsaFit:
    """Each round searches θ with the first path held, which keeps the objective smooth.

    The rounds end when that path is the smoothed one, so the result does not depend on it.
    """
    first, layout, most = setup, setup.layout, setup.settings.fitting.max_iterations
    setup, theta = _starts(setup, near)
    theta = np.clip(theta + noise * layout.in_use, layout.lower, layout.upper)
    hessian = near.hessian if near and near.setup.layout.names == layout.names else None
    with np.errstate(all="ignore"):  # a failed search shows as not converged
        for _ in range(_MOST_ROUNDS):
            setup, point = _settled(setup, theta)
            if not np.isfinite([point.value, *point.gradient]).all():
                size = len(theta)
                fit = fit_at(
                    first, first.model.path, theta, np.zeros((size, size)), np.full(size, UNUSED)
                )
                return _finished(fit, "the filter's N and F run out of all bounds")
            optimum, point, _ = minimise_marginal(
                lambda theta, other: other.at(theta),
                point,
                layout,
                most,
                _FIRST_CURVATURE * np.eye(len(theta)) if hessian is None else hessian,
                hessian is not None,
            )
            theta, hessian, move = point.theta, optimum.hessian, _move(setup, point)
            if move < _CLOSE or (most := most - optimum.evaluations) <= 0:
                break
            hessian = np.nan_to_num(hessian)
        covariance, status, is_minimum = curvature(optimum, layout)
    fit = replace(
        fit_at(setup, point.found.smoothed, theta, covariance, status),
        objective=point.value,
        max_gradient=optimum.max_gradient,
        hessian=hessian if is_minimum else None,
    )
    is_sound = is_minimum and optimum.max_gradient < CONVERGED_GRADIENT and move < _CLOSE
    return _finished(fit, "" if is_sound else _failure(setup, optimum, status, move))


def fit_near(setup: Setup, near: TsaFit | None) -> TsaFit:
    return near_or_afresh(partial(fit_setup, setup), near)
