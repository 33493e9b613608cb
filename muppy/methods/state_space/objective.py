"""The objective at any θ: the Laplace approximation, and the constants that J leaves out."""

from collections.abc import Callable

import numpy as np

from muppy.methods.state_space.cells import gaps
from muppy.methods.state_space.derivatives import band_of, joint_of
from muppy.methods.state_space.equations.smoothing import Field
from muppy.methods.state_space.equations.states import LOG_ROOT_2PI, T3_PEAK
from muppy.methods.state_space.problem import Problem
from muppy.numerics.banded import Band, half_log_determinant
from muppy.numerics.laplace import Mode, mode_at

Objective = Callable[[np.ndarray, np.ndarray | Mode], Mode | None]
"""From θ and where to start the search for û, to the mode if that settles."""


def _gap_constant(problem: Problem) -> float:
    """SAM takes a gap as a random effect, and Laplace does not integrate heavy tails to 1."""
    if (tails := problem.model.seen.tails) is None:
        return 0.0
    normal, student = (1 - tails) * np.exp(-LOG_ROOT_2PI), tails * T3_PEAK
    curvature = (normal + 4 / 3 * student) / (normal + student)
    each = np.log(curvature) / 2 - np.log(normal + student) - LOG_ROOT_2PI
    return float(gaps(problem.fleets).sum(axis=0) @ each)


def _link_determinant(field: Field) -> Callable[[np.ndarray], tuple[float, np.ndarray]]:
    """½ log det(I + a·L₀ + c·L₁), and its gradients in log a and log c."""
    cells = np.arange(int(field.in_use.sum()) * len(field.mean_keys))
    grid = cells.reshape(-1, len(field.mean_keys))
    ends = ((grid[:-1], grid[1:]), (grid[:-1, :-1], grid[1:, 1:]))
    links = [np.column_stack([one.ravel(), other.ravel()]) for one, other in ends]
    band, link = Band(len(cells), links), np.array([[1.0, -1.0], [-1.0, 1.0]])[:, None]
    laplacians = np.zeros((2, band.n_entries))
    laplacians[0, : 4 * len(links[0])] = link.repeat(len(links[0]), axis=1).ravel()
    laplacians[1, 4 * len(links[0]) :] = link.repeat(len(links[1]), axis=1).ravel()

    def at(logs: np.ndarray) -> tuple[float, np.ndarray]:
        if (factor := band.factor(np.exp(logs) @ laplacians, ridge=1.0)) is None:
            return np.nan, logs
        gradients = np.exp(logs) * (laplacians @ band.inverse_entries(factor)) / 2
        return half_log_determinant(factor), gradients

    return at


def objective_of(problem: Problem) -> Objective:
    """Its first call for a shape of model compiles."""
    model, constant = problem.model, _gap_constant(problem)
    joint = joint_of(model, len(problem.layout.names), band_of(model))
    determinants = [
        (field.process_keys[:2] - 1, _link_determinant(field)) for field in model.fields
    ]

    def objective(theta: np.ndarray, start: np.ndarray | Mode) -> Mode | None:
        if (mode := mode_at(joint, theta, start)) is None:
            return None
        value, gradient = mode.value + constant, mode.gradient.copy()
        for places, determinant in determinants:
            half_log, gradients = determinant(theta[places])
            value, gradient[places] = value - half_log, gradient[places] - gradients
        return mode._replace(value=value, gradient=gradient)

    return objective
