"""The quick yearly assessment of a closed loop, which needs no covariance."""

import numpy as np

from muppy.method import InverseHessians
from muppy.methods.catch_at_age.breakpoints import lowest_valley
from muppy.methods.catch_at_age.derivatives import derivatives, gradient_of
from muppy.methods.catch_at_age.fit import fit_stock
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.methods.catch_at_age.result import Fit
from muppy.model.simulation import RuleState
from muppy.numerics.optimiser import COLD_DAMPING, CONVERGED_GRADIENT, WARM_DAMPING, minimise
from muppy.numerics.quasi_newton import descend, usable_inverse
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _managed(problem: Problem, rule_state: RuleState) -> Problem:
    """The problem with this year's rule and TACs, which give the F before an early survey."""
    first = problem.model.first_year
    model = problem.model._replace(
        management=rule_state.managed(problem.model.management),
        first_year=first and rule_state.ahead(first),
    )
    return problem._replace(model=model)


def _by_newton(
    problem: Problem, warm: np.ndarray, inverse_hessians: InverseHessians
) -> tuple[np.ndarray, bool]:
    """From the warm start, and if that fails from muppy's own start values."""
    layout, function = problem.layout, derivatives(problem.model)
    limits = layout.lower, layout.upper, layout.in_use, problem.settings.fitting.max_iterations
    for start, damping in ((warm, WARM_DAMPING), (layout.start, COLD_DAMPING)):
        optimum = minimise(function, start, *limits, damping)
        if optimum.max_gradient < CONVERGED_GRADIENT:
            inverse_hessians[problem.n_fitted] = (
                layout.in_use,
                usable_inverse(optimum.hessian, layout),
            )
            return optimum.vector, True
    return optimum.vector, False


def quick_refit(
    template: Problem,
    inverse_hessians: InverseHessians,
    settings: Settings,
    stock: Stock,
    earlier: Fit,
    rule_state: RuleState,
) -> Fit:
    """Steps on gradients with the pilot's Hessian of this year, or else Newton's."""
    if settings.direction == "backward":  # which needs a forward fit first
        return fit_stock(settings, stock, like=template)
    problem = _managed(build_problem(settings, stock, like=template), rule_state)
    layout, converged = problem.layout, False
    vector = layout.start_from(earlier.problem.layout, earlier.vector)
    function, known = gradient_of(problem.model), inverse_hessians.get(problem.n_fitted)
    if known and np.array_equal(known[0], layout.in_use):
        vector, converged = descend(function, vector, layout, known[1])
    if not converged:
        vector, converged = _by_newton(problem, vector, inverse_hessians)
    if converged:
        vector = lowest_valley(problem, function, vector, inverse_hessians[problem.n_fitted][1])
    return Fit(
        problem=problem,
        vector=vector,
        covariance=np.empty((0, 0)),
        status=np.empty(0, str),
        converged=converged,
    )
