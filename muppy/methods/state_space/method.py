"""The state-space method, as the rest of muppy knows it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from muppy.errors import UnavailableError
from muppy.method import BIOMASS, Axis, ErrorModel, Lessons, M, Method, Plan, Refit
from muppy.methods.state_space import refits
from muppy.methods.state_space.fit import fit_near, fit_problem
from muppy.methods.state_space.forecast import forecast_years
from muppy.methods.state_space.omissions import left_out
from muppy.methods.state_space.parameters import kind_of
from muppy.methods.state_space.problem import build_problem
from muppy.methods.state_space.refit import quick_refit
from muppy.methods.state_space.result import StateSpaceFit, fit_at
from muppy.methods.state_space.settings import StateSpace
from muppy.methods.state_space.synthetic import StateSpaceErrors, simulated_stock
from muppy.numerics.curvature import check_statuses
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _joint(fit: StateSpaceFit) -> float:
    return sum(value for name, value in fit.components().items() if name != "laplace")


class StateSpaceMethod(Method[StateSpaceFit]):
    """SAM's model, by the Laplace approximation."""

    title = "The state-space model"
    has_random_effects = True

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Building the problem makes every check."""
        problem, block = build_problem(settings, stock), settings.block(StateSpace)
        forecast_years(problem, settings)
        shape, names = problem.model.shape, np.array(problem.layout.names)
        model = (
            f"state space, with N at {shape.n_ages} ages and {len(shape.f_cells)} values of F a "
            f"year; recruitment {block.recruitment}"
        ) + (f"; smoothed {', '.join(shape.smoothed)}" if shape.smoothed else "")
        estimated = names[problem.layout.in_use & np.isnan(problem.held)]
        return Plan(model, Counter(map(kind_of, estimated)), list(left_out(problem)))

    def fit(
        self, settings: Settings, stock: Stock, near: StateSpaceFit | None = None
    ) -> StateSpaceFit:
        """Near another fit, it runs on that one's executables."""
        return fit_near(build_problem(settings, stock, len(near.states) if near else 0), near)

    def refit(self, estimate: StateSpaceFit, settings: Settings, stock: Stock) -> StateSpaceFit:
        """From the usual start values."""
        return fit_problem(build_problem(settings, stock, len(estimate.states)))

    def stored(self, estimate: StateSpaceFit) -> dict[str, Any]:
        """θ with its covariance, and the states. H follows from those."""
        own = {"name": estimate.problem.layout.names, "value": estimate.theta}
        return {
            "estimates": own | {"status": estimate.status},
            "covariance": estimate.covariance,
            "states": estimate.states,
            "corner": estimate.problem.model.process.corner,
        }

    def restored(
        self, settings: Settings, stock: Stock, record: Mapping[str, Any]
    ) -> StateSpaceFit:
        """An edit that leaves the file well-formed still shows in the terms of the objective."""
        problem, own = build_problem(settings, stock, len(record["states"])), record["estimates"]
        if own["name"] != (names := problem.layout.names):
            raise ValueError("the estimates do not belong to the settings")
        fit = fit_at(
            problem.rounded(float(record["corner"])),
            np.array(record["states"], float).reshape(problem.model.prior_precision.shape),
            np.array(own["value"], float).reshape(len(names)),
            np.array(record["covariance"], float).reshape(len(names), len(names)),
            np.array(own["status"], str).reshape(len(names)),
        )
        check_statuses(fit.status, fit.covariance)
        if record["converged"] is True:
            joint = record["objective"] - record["components"]["laplace"]
            if not abs(_joint(fit) - joint) < 0.01 or not np.isfinite(fit.covariance).all():
                raise ValueError("the data and estimates do not give the stored objective")
        return fit

    def leaving_out(self, estimate: StateSpaceFit) -> dict[str, Callable[[], StateSpaceFit]]:
        """Each survey, and the tags."""
        return refits.leaving_out(estimate)

    def jittered(self, estimate: StateSpaceFit, count: int, seed: int) -> Iterator[StateSpaceFit]:
        """With normal noise in every fixed parameter."""
        return refits.jittered(estimate, count, seed)

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """M, the reference biomass and every fixed parameter."""
        layout = build_problem(settings, stock).layout
        return [M, BIOMASS, *np.array(layout.names)[layout.in_use].tolist()]

    def profile_axis(self, estimate: StateSpaceFit, name: str) -> Axis:
        """Around the estimate."""
        return refits.profile_axis(estimate, name)

    def synthetic(self, estimate: StateSpaceFit, rng: np.random.Generator) -> Stock:
        """Around the fitted states."""
        return simulated_stock(estimate, rng)

    def error_model(
        self,
        estimate: StateSpaceFit,
        truth: np.ndarray,
        room: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        """The model's own errors, without weights by year."""
        if estimate.stock.further:
            raise UnavailableError(
                "A closed loop cannot extend the tables that the block 'state_space' names, such "
                "as weights or the catch by fleet. Leave those out, or --closed-loop."
            )
        return StateSpaceErrors(build_problem(*room), truth[-len(estimate.theta) :], rng)

    def refitter(self, room: tuple[Settings, Stock], lessons: Lessons) -> Refit[StateSpaceFit]:
        """All years run on the executables of the last."""
        return partial(quick_refit, len(build_problem(*room).model.prior_precision), lessons)


METHOD = StateSpaceMethod()
