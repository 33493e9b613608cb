"""The quick yearly assessment of a closed loop, which needs no covariance."""

import numpy as np

from muppy.advice.future import build_management
from muppy.fitting.optimiser import COLD_DAMPING, CONVERGED_GRADIENT, WARM_DAMPING, minimise
from muppy.methods.catch_at_age.derivatives import derivatives
from muppy.methods.catch_at_age.fit import fit_stock
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.methods.catch_at_age.result import Fit
from muppy.model.simulation import Standing
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _managed(problem: Problem, standing: Standing) -> Problem:
    """The problem with this year's rule and TACs, which give the F before an early survey."""
    first = problem.model.first_year
    model = problem.model._replace(
        management=standing.managed(
            build_management(problem.settings, problem.stock, problem.grid)
        ),
        first_year=first and standing.ahead(first),
    )
    return problem._replace(model=model)


def quick_refit(
    template: Problem, settings: Settings, stock: Stock, earlier: Fit, standing: Standing
) -> Fit:
    """Search from the earlier estimates, and if that fails from muppy's own start values."""
    if settings.direction == "backward":  # which needs a forward fit first
        return fit_stock(settings, stock, like=template)
    problem = _managed(build_problem(settings, stock, like=template), standing)
    layout, function = problem.layout, derivatives(problem.model)
    warm, most = (
        layout.start_from(earlier.problem.layout, earlier.vector),
        settings.fitting.max_iterations,
    )
    for start, damping in ((warm, WARM_DAMPING), (layout.start, COLD_DAMPING)):
        optimum = minimise(
            function, start, layout.lower, layout.upper, layout.in_use, most, damping
        )
        if converged := optimum.max_gradient < CONVERGED_GRADIENT:
            break
    return Fit(
        problem=problem,
        vector=optimum.vector,
        covariance=np.empty((0, 0)),
        status=np.empty(0, str),
        converged=converged,
    )
