"""Fitting the state-space model, and saying why if that fails."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from muppy.errors import some
from muppy.methods.likelihood.estimate import near_or_afresh
from muppy.methods.likelihood.parameters import kind_of
from muppy.methods.state_space.correlated_errors import correlated_errors
from muppy.methods.state_space.first_year import (
    has_prior,
    needs_prior,
    prior_notices,
    unseen_states,
    with_prior,
)
from muppy.methods.state_space.objective import objective_of
from muppy.methods.state_space.omissions import left_out
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.result import StateSpaceFit, fit_at
from muppy.methods.state_space.starts import start_states, start_theta
from muppy.notices import Code, Notice
from muppy.numerics.curvature import (
    LOWER_BOUND,
    UNUSED,
    UPPER_BOUND,
    curvature,
    held_warnings,
)
from muppy.numerics.marginal import minimise_marginal
from muppy.numerics.optimiser import CONVERGED_GRADIENT

_VARIANCES = ("sigma", "f_sigma", "n_sigma", "table_sigma", "field_sigma")
_VANISHED = np.log(0.005)
_CORNER = 0.1
_ADVICE = "Do not use these results."


def starts_near(problem: Problem, near: StateSpaceFit | None) -> tuple[np.ndarray, np.ndarray]:
    """The states and θ: the other fit's where it has them, and else from the data."""
    states = start_states(problem)
    if near is None or near.states.shape[1] != states.shape[1]:
        return states, start_theta(problem, states)
    theta = problem.layout._replace(start=start_theta(problem, states)).start_from(
        near.problem.layout, near.theta
    )
    n_years = min(problem.n_years, near.problem.n_years)
    states[: problem.n_years] = near.states[np.minimum(np.arange(problem.n_years), n_years - 1)]
    return states, theta


def _named(fit: StateSpaceFit, chosen: np.ndarray) -> str:
    return some(np.array(fit.problem.layout.names)[chosen].tolist())


def _warnings(fit: StateSpaceFit, gradient: np.ndarray, unsettled: int) -> Iterator[Notice]:
    names, status = fit.problem.layout.names, fit.status
    is_variance = np.isin([kind_of(name) for name in names], _VARIANCES)
    vanished = is_variance & (status != UNUSED) & (fit.theta < _VANISHED)
    if not fit.converged:
        cause = "the search ended on a saddle"
        if not fit.max_gradient < CONVERGED_GRADIENT:
            steepest = names[
                int(np.argmax(abs(gradient) * ~np.isin(status, (UNUSED, LOWER_BOUND, UPPER_BOUND))))
            ]
            cause = f"the largest gradient is {fit.max_gradient:.2g}, in {steepest}"
        if unsettled:
            cause += f", and the search for N and F did not settle at {unsettled} of the trials"
        yield Notice(
            Code.NOT_CONVERGED,
            f"The fit did not converge: {cause}. {_ADVICE} Let more ages share a parameter, hold "
            "one with state_space.hold, or raise fitting.max_iterations.",
        )
    if vanished.any():
        yield Notice(
            Code.VANISHED_VARIANCE,
            f"A variance has gone to zero: {_named(fit, vanished)}. The model takes that part as "
            "exact, so its intervals are too narrow. Let it share a σ with other ages, or hold it "
            "with state_space.hold.",
        )
    yield from prior_notices(fit.problem)
    if fit.converged:
        yield from correlated_errors(fit)
    yield from held_warnings(names, np.where(vanished, UNUSED, status))


def _unsettled(problem: Problem, states: np.ndarray, theta: np.ndarray) -> StateSpaceFit:
    fit = fit_at(problem, states, theta, np.zeros((len(theta),) * 2), np.full(len(theta), UNUSED))
    text = (
        f"The fit did not converge: the search for N and F did not settle at the start values. "
        f"{_ADVICE} Look at `muppy check`, or give others in state_space.start."
    )
    warnings = [*problem.stock.warnings, Notice(Code.NOT_CONVERGED, text)]
    return replace(fit, converged=False, warnings=warnings)


def _searched(
    problem: Problem, near: StateSpaceFit | None, noise: np.ndarray | float
) -> StateSpaceFit:
    with np.errstate(all="ignore"):  # a failed search shows as not converged
        (states, theta), layout = starts_near(problem, near), problem.layout
        theta = np.clip(theta + noise * layout.in_use, layout.lower, layout.upper)
        theta = np.where(np.isnan(problem.held), theta, problem.held)
        objective = objective_of(problem)
        if (first := objective(theta, states.ravel())) is None:
            return _unsettled(problem, states, theta)
        jacobian, guess = first.sensitivities()
        # A parameter that no cell has, such as one of later years, has derivatives of exactly 0.
        acts = (first.gradient != 0) | jacobian.any(axis=0)
        layout = layout._replace(in_use=layout.in_use & np.isnan(problem.held) & acts)
        known = near.hessian if near and near.problem.layout.names == layout.names else None
        most = problem.settings.fitting.max_iterations
        optimum, mode, unsettled = minimise_marginal(
            objective, first, layout, most, guess if known is None else known, known is not None
        )
        covariance, status, is_minimum = curvature(optimum, layout)
    fit = replace(
        fit_at(problem, mode.states.reshape(states.shape), mode.theta, covariance, status),
        converged=is_minimum and optimum.max_gradient < CONVERGED_GRADIENT,
        objective=mode.value,
        max_gradient=optimum.max_gradient,
        searched=mode,
        hessian=optimum.hessian if is_minimum else None,
    )
    of_fit = _warnings(fit, mode.gradient, unsettled)
    return replace(fit, warnings=[*problem.stock.warnings, *left_out(problem), *of_fit])


def _with_any_corner(
    problem: Problem, near: StateSpaceFit | None, noise: np.ndarray | float
) -> StateSpaceFit:
    """A hockey stick's corner can hold a year's SSB, and J has no Hessian there.

    So the search goes by way of a rounded corner, and stays with that if the sharp one still holds
    a year.
    """
    if problem.model.process.recruitment != "hockey_stick":
        return _searched(problem, near, noise)
    rounded = _searched(problem.rounded(_CORNER), near, noise)
    sharp = _searched(problem.rounded(0.0), rounded, 0.0)
    if sharp.converged or not rounded.converged:
        return sharp
    text = (
        f"The hockey stick's corner is rounded over {_CORNER:.0%} of SSB, since the sharp one "
        "holds a year's SSB, and the likelihood has no curvature there."
    )
    notice = Notice(Code.SEVERAL_OPTIMA, text, "state_space.recruitment")
    return replace(rounded, warnings=[*rounded.warnings, notice])


def fit_problem(
    problem: Problem, near: StateSpaceFit | None = None, noise: np.ndarray | float = 0.0
) -> StateSpaceFit:
    """From the start values, with any `noise` added.

    The first year's state is free, as in SAM, wherever the data can bear that. An unseen N may also
    run to 0, which only the search shows.
    """
    if has_prior(problem) or not unseen_states(problem).any():
        return _with_any_corner(problem, near, noise)
    if not needs_prior(problem) and (free := _with_any_corner(problem, near, noise)).converged:
        return free
    return _with_any_corner(with_prior(problem), near, noise)


def fit_near(problem: Problem, near: StateSpaceFit | None) -> StateSpaceFit:
    return near_or_afresh(partial(fit_problem, problem), near)
