"""The quick yearly assessment of a closed loop, which needs no covariance."""

import numpy as np

from muppy.estimate import Estimate
from muppy.method import InverseHessians
from muppy.methods.state_space.first_year import has_prior, with_prior
from muppy.methods.state_space.fit import fit_near, starts_near
from muppy.methods.state_space.objective import objective_of
from muppy.methods.state_space.problem import Problem, build_problem
from muppy.methods.state_space.result import StateSpaceFit, fit_at
from muppy.model.simulation import RuleState
from muppy.numerics.curvature import UNUSED
from muppy.numerics.laplace import Mode
from muppy.numerics.quasi_newton import descend, usable_inverse
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _on_gradients(
    problem: Problem, near: StateSpaceFit, in_use: np.ndarray, inverse: np.ndarray
) -> StateSpaceFit | None:
    (states, theta), objective = starts_near(problem, near), objective_of(problem)
    theta = np.where(np.isnan(problem.held), theta, problem.held)
    best: Mode | None = None

    def value_and_gradient(vector: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best
        if (mode := objective(vector, best or states.ravel())) is None:
            return np.inf, vector
        best = mode if best is None or mode.value < best.value else best
        return mode.value, mode.gradient

    theta, converged = descend(
        value_and_gradient, theta, problem.layout._replace(in_use=in_use), inverse
    )
    if not (converged and best):
        return None
    states = (best.states + best.move(theta - best.theta)).reshape(states.shape)
    return fit_at(problem, states, theta, np.zeros_like(inverse), np.full(len(theta), UNUSED))


def quick_refit(
    n_rows: int,
    inverse_hessians: InverseHessians,
    settings: Settings,
    stock: Stock,
    earlier: Estimate,
    _: RuleState,
) -> StateSpaceFit:
    """Steps on gradients with the pilot's Hessian of this year, or else a whole fit."""
    problem = build_problem(settings, stock, n_rows)
    near = earlier if isinstance(earlier, StateSpaceFit) else None
    known = inverse_hessians.get(problem.n_years)
    if near and has_prior(near.problem):
        problem = with_prior(problem)
    if near and known and (fit := _on_gradients(problem, near, *known)):
        return fit
    fit = fit_near(problem, near)
    # A hockey stick's corner needs the whole search.
    if (
        fit.converged
        and fit.hessian is not None
        and problem.model.process.recruitment != "hockey_stick"
    ):
        layout = problem.layout._replace(in_use=fit.status != UNUSED)
        inverse_hessians[problem.n_years] = layout.in_use, usable_inverse(fit.hessian, layout)
    return fit
