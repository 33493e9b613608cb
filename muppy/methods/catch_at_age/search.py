"""Finding the best optimum where the objective is known to have several."""

import numpy as np

from muppy.methods.catch_at_age.breakpoints import BREAKPOINT, lowest_valley, other_breakpoints
from muppy.methods.catch_at_age.derivatives import derivatives, gradient_of
from muppy.methods.catch_at_age.padding import padded_derivatives
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.result import Fit
from muppy.numerics.optimiser import (
    COLD_DAMPING,
    CONVERGED_GRADIENT,
    WARM_DAMPING,
    Optimum,
    minimise,
    parameter_scale,
)
from muppy.numerics.quasi_newton import descend

_POLISHING_STEPS = 4
_UNKNOWN_VARIANCE = 0.01  # of a parameter that the guide lacks, or has on a bound
_GUIDED_DECREMENT = 1e-8


def has_heavy_tails(problem: Problem) -> bool:
    """Whether any part of the objective has heavy tails."""
    catches, surveys = problem.model.catches, problem.model.surveys
    return bool(catches and catches.heavy_tails) or any(survey.heavy_tails for survey in surveys)


def guided_search(problem: Problem, start: np.ndarray, guide: Fit) -> Optimum | None:
    """As `search`, but first on gradients with the curvature of a like fit; None if that fails.

    Only the last steps then need a Hessian, which costs thirty gradients.
    """
    layout, known = problem.layout, {name: n for n, name in enumerate(guide.problem.layout.names)}
    if has_heavy_tails(problem) or not guide.covariance.any():
        return None
    places = np.array([known.get(name, -1) for name in layout.names])
    inverse = np.pad(guide.covariance, (0, 1))[np.ix_(places, places)]
    unknown = _UNKNOWN_VARIANCE * parameter_scale(layout.lower, layout.upper) ** 2
    inverse += np.diag(unknown * (inverse.diagonal() == 0))
    inverse, function = inverse * np.outer(layout.in_use, layout.in_use), gradient_of(problem.model)
    vector, converged = descend(function, start, layout, inverse, _GUIDED_DECREMENT)
    if not converged:
        return None
    optimum = search(problem, lowest_valley(problem, function, vector, inverse), WARM_DAMPING)
    return optimum if optimum.max_gradient < CONVERGED_GRADIENT else None


def search(
    problem: Problem, start: np.ndarray, damping: float = COLD_DAMPING, padded_to: int | None = None
) -> Optimum:
    """Minimise the objective from a start, on shapes that are padded to a year if one is given."""
    layout = problem.layout
    function = (
        derivatives(problem.model) if padded_to is None else padded_derivatives(problem, padded_to)
    )
    polish = _POLISHING_STEPS if damping == COLD_DAMPING else 0  # warm refits come by the dozen

    def by_newton(
        vector: np.ndarray, free: np.ndarray = layout.in_use, damping: float = damping
    ) -> Optimum:
        most = problem.settings.fitting.max_iterations
        return minimise(function, vector, layout.lower, layout.upper, free, most, damping, polish)

    best = by_newton(start)
    if has_heavy_tails(problem):
        # While σ is small and the fit is poor, ordinary points get written off as outliers.
        # A second search holds σ wide until the fit has settled.
        is_sigma = np.array([".sigma" in name and "recruit" not in name for name in layout.names])
        wide = np.where(is_sigma, np.minimum(start + 0.5, layout.upper), start)
        settled = by_newton(wide, layout.in_use & ~is_sigma)
        best = min(best, by_newton(settled.vector), key=lambda optimum: optimum.value)
    for trial in other_breakpoints(problem, best.vector) if best.max_gradient < 1 else []:
        # One step of the other parameters shows whether this valley is the lower one.
        others = layout.in_use & (np.array(layout.names) != BREAKPOINT)
        probe = minimise(function, trial, layout.lower, layout.upper, others, 1, WARM_DAMPING)
        if probe.value < best.value - 1e-3:
            best = by_newton(probe.vector, damping=WARM_DAMPING)
    return best
