"""Finding the best optimum where the objective is known to have several."""

import numpy as np

from muppy.fitting.optimiser import COLD_DAMPING, WARM_DAMPING, Optimum, minimise
from muppy.methods.catch_at_age.derivatives import derivatives
from muppy.methods.catch_at_age.equations.history import history
from muppy.methods.catch_at_age.equations.likelihood import recruitment_fit
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.room import derivatives_with_room
from muppy.model.recruitment import expected_recruits, parent_stock

_BREAKPOINT = "recruitment.breakpoint"
_R_MAX = "recruitment.r_max"
_POLISHING_STEPS = 4
_WORTH_A_LOOK = 2.0  # a rise in the objective that the other parameters might win back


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
    for trial in _other_breakpoints(problem, best):
        # One step of the other parameters shows whether this valley is the lower one.
        others = layout.in_use & (np.array(layout.names) != _BREAKPOINT)
        probe = minimise(function, trial, layout.lower, layout.upper, others, 1, WARM_DAMPING)
        if probe.value < best.value - 1e-3:
            best = descend(probe.vector, damping=WARM_DAMPING)
    return best


def _other_breakpoints(problem: Problem, optimum: Optimum) -> list[np.ndarray]:
    """The vector with a hockey stick's break moved to where another valley may lie.

    Those places are the two ends of its range, where the stick is flat or a straight line, and
    the best point of a scan with the stock held as it is.
    """
    layout, model = problem.layout, problem.model
    if problem.settings.recruitment.model != "hockey_stick" or _BREAKPOINT not in layout.names:
        return []
    position = layout.names.index(_BREAKPOINT)
    if not layout.in_use[position] or not optimum.max_gradient < 1:
        return []
    trials = np.tile(optimum.vector, (13, 1))
    trials[1:, position] = np.linspace(layout.lower[position], layout.upper[position], 12)
    past = history(unpack(optimum.vector, model.slots, model.fixed), model.dynamics)
    stock = parent_stock(model.dynamics.recruitment, past.ssb, past.numbers, past.f, past.biology)

    def scan() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parameters = unpack(trials, model.slots, model.fixed)
        expected = expected_recruits(
            parameters.of_stock, model.dynamics.recruitment, stock, model.dynamics.shifted
        )
        return recruitment_fit(parameters, past._replace(expected_classes=expected), model)

    if _R_MAX in layout.names and layout.in_use[level := layout.names.index(_R_MAX)]:
        trials[1:, level] += np.average(scan()[1][1:], axis=1, weights=model.counted_classes)
    values = scan()[0]
    rise = values - values[0]
    chosen = sorted({1, len(trials) - 1, int(np.argmin(rise))})
    return [trials[n] for n in chosen if abs(rise[n]) > 1e-6 and rise[n] < _WORTH_A_LOOK]
