"""Finding the best optimum where the objective is known to have several."""

import numpy as np

from muppy.fitting.optimiser import COLD_DAMPING, WARM_DAMPING, Optimum, minimise
from muppy.methods.catch_at_age.breakpoints import BREAKPOINT, other_breakpoints
from muppy.methods.catch_at_age.derivatives import derivatives
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.room import derivatives_with_room

_POLISHING_STEPS = 4


def has_heavy_tails(problem: Problem) -> bool:
    """Whether any part of the objective has heavy tails."""
    catches, surveys = problem.model.catches, problem.model.surveys
    return bool(catches and catches.heavy_tails) or any(survey.heavy_tails for survey in surveys)


def search(
    problem: Problem, start: np.ndarray, damping: float = COLD_DAMPING, room: int | None = None
) -> Optimum:
    """Minimise the objective from a start, on shapes with `room` up to a year if that is given."""
    layout = problem.layout
    function = derivatives(problem.model) if room is None else derivatives_with_room(problem, room)
    polish = _POLISHING_STEPS if damping == COLD_DAMPING else 0  # warm refits come by the dozen

    def descend(
        vector: np.ndarray, free: np.ndarray = layout.in_use, damping: float = damping
    ) -> Optimum:
        most = problem.settings.fitting.max_iterations
        return minimise(function, vector, layout.lower, layout.upper, free, most, damping, polish)

    best = descend(start)
    if has_heavy_tails(problem):
        # While σ is small and the fit is poor, ordinary points get written off as outliers.
        # A second search holds σ wide until the fit has settled.
        is_sigma = np.array([".sigma" in name and "recruit" not in name for name in layout.names])
        wide = np.where(is_sigma, np.minimum(start + 0.5, layout.upper), start)
        settled = descend(wide, layout.in_use & ~is_sigma)
        best = min(best, descend(settled.vector), key=lambda optimum: optimum.value)
    for trial in other_breakpoints(problem, best.vector) if best.max_gradient < 1 else []:
        # One step of the other parameters shows whether this valley is the lower one.
        others = layout.in_use & (np.array(layout.names) != BREAKPOINT)
        probe = minimise(function, trial, layout.lower, layout.upper, others, 1, WARM_DAMPING)
        if probe.value < best.value - 1e-3:
            best = descend(probe.vector, damping=WARM_DAMPING)
    return best
