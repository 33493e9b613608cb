"""Finding the best optimum where the objective is known to have several."""

import numpy as np

from muppy.fitting.derivatives import derivatives
from muppy.fitting.optimiser import Optimum, minimise
from muppy.fitting.problem import Problem
from muppy.model.history import history
from muppy.model.likelihood import recruitment_fit
from muppy.model.parameters import unpack

_BREAKPOINT = "recruitment.breakpoint"


def has_heavy_tails(problem: Problem) -> bool:
    """Whether any part of the objective has heavy tails."""
    catches, surveys = problem.model.catches, problem.model.surveys
    return bool(catches and catches.heavy_tails) or any(survey.heavy_tails for survey in surveys)


def search(problem: Problem, start: np.ndarray, damping: float = 1.0) -> Optimum:
    """Minimise the objective from a start."""
    layout, function = problem.layout, derivatives(problem.model)

    def descend(
        vector: np.ndarray, free: np.ndarray = layout.in_use, damping: float = damping
    ) -> Optimum:
        most = problem.settings.fitting.max_iterations
        return minimise(function, vector, layout.lower, layout.upper, free, most, damping)

    best = descend(start)
    if has_heavy_tails(problem):
        # While σ is small and the fit is poor, ordinary points get written off as outliers.
        # A second search holds σ wide until the fit has settled.
        is_sigma = np.array([".sigma" in name and "recruit" not in name for name in layout.names])
        wide = np.where(is_sigma, np.minimum(start + 0.5, layout.upper), start)
        settled = descend(wide, layout.in_use & ~is_sigma)
        best = min(best, descend(settled.vector), key=lambda optimum: optimum.value)
    if (moved := _better_breakpoint(problem, best)) is not None:
        best = min(best, descend(moved, damping=0.01), key=lambda optimum: optimum.value)
    return best


def _better_breakpoint(problem: Problem, optimum: Optimum) -> np.ndarray | None:
    """The vector with a hockey stick's break moved to a lower valley, if a scan finds one."""
    layout, model = problem.layout, problem.model
    if problem.settings.recruitment.model != "hockey_stick" or _BREAKPOINT not in layout.names:
        return None
    position = layout.names.index(_BREAKPOINT)
    if not layout.in_use[position] or not np.isfinite(optimum.value):
        return None
    trials = np.tile(optimum.vector, (17, 1))
    trials[1:, position] = np.linspace(layout.upper[position], layout.lower[position], 16)
    parameters = unpack(trials, model.slots, model.fixed)
    values = recruitment_fit(parameters, history(parameters, model.dynamics), model)[0]
    best = int(np.argmin(values))
    return trials[best] if values[best] < values[0] - 1e-3 else None
