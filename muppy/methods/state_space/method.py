"""The state-space method, as the rest of muppy knows it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from muppy.errors import UnavailableError
from muppy.method import ErrorModel, InverseHessians, Plan, Refit, TableRole
from muppy.methods.likelihood.method import SAME_OBJECTIVE, LikelihoodMethod
from muppy.methods.likelihood.parameters import count_by_kind, stored_parameters
from muppy.methods.state_space.closed_loop import quick_refit
from muppy.methods.state_space.first_year import has_prior, with_prior
from muppy.methods.state_space.fit import fit_near, fit_problem
from muppy.methods.state_space.forecast import forecast_years
from muppy.methods.state_space.held_biomass import holding_biomass
from muppy.methods.state_space.omissions import left_out
from muppy.methods.state_space.problem import build_problem
from muppy.methods.state_space.reader import StateSpaceReader
from muppy.methods.state_space.result import YEARS_APART, StateSpaceFit, fit_at
from muppy.methods.state_space.settings import StateSpace
from muppy.methods.state_space.synthetic import StateSpaceErrors, simulated_stock
from muppy.numerics.layout import Layout
from muppy.settings.assessment import Settings
from muppy.stock import Stock


class StateSpaceMethod(LikelihoodMethod[StateSpaceFit]):
    """SAM's model, by the Laplace approximation."""

    title = "The state-space model"
    has_random_effects = True
    peels_ended_surveys = True
    reader = StateSpaceReader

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
        return Plan(model, count_by_kind(estimated.tolist()), list(left_out(problem)))

    def fit(
        self, settings: Settings, stock: Stock, near: StateSpaceFit | None = None
    ) -> StateSpaceFit:
        """Near another fit, it runs on that one's executables."""
        return fit_near(build_problem(settings, stock, len(near.states) if near else 0), near)

    def refit(self, estimate: StateSpaceFit, settings: Settings, stock: Stock) -> StateSpaceFit:
        """From the usual start values."""
        return fit_problem(build_problem(settings, stock, len(estimate.states)))

    def numbers_held(self, settings: Settings, stock: Stock) -> float:
        """The directions of the states' errors, which are held three times over."""
        n_years, size = len(stock.years), build_problem(settings, stock).model.shape.size
        return 3 * min(n_years, YEARS_APART) * n_years * size**2

    def layout(self, settings: Settings, stock: Stock) -> Layout:
        return build_problem(settings, stock).layout

    def from_shifted_start(self, estimate: StateSpaceFit, shift: np.ndarray) -> StateSpaceFit:
        return fit_problem(estimate.problem, None, shift)

    def holding_parameter(self, estimate: StateSpaceFit, place: int, value: float) -> StateSpaceFit:
        held = estimate.problem.held.copy()
        held[place] = value
        return fit_near(estimate.problem._replace(held=held), estimate)

    def holding_biomass(
        self, estimate: StateSpaceFit, current: float
    ) -> Callable[[float], StateSpaceFit]:
        return holding_biomass(estimate, current)

    def table_role(self, name: str, settings: Settings) -> TableRole:
        """A survey's weights go with that survey, and a smoothed table replaces the stock's."""
        _, section, rest = name.split(".", 2)
        subject = rest.rpartition(".")[0]
        if section == "surveys":
            return TableRole(has_ages=settings.surveys[subject].kind == "at_age", survey=subject)
        if section == "smooth":
            followers = ("ssb_weights",) if subject == "stock_weights" else ()
            return TableRole(estimates=(subject, *followers))
        return TableRole()

    def fingerprinted(self, block: dict[str, Any]) -> dict[str, Any] | None:
        """A block with only a forecast in it is as good as none."""
        return {key: value for key, value in block.items() if key != "forecast"} or None

    def stored(self, estimate: StateSpaceFit) -> dict[str, Any]:
        """With the states. H follows from those and θ."""
        corner = estimate.problem.model.process.corner
        prior = {"first_year_prior": True} if has_prior(estimate.problem) else {}
        return super().stored(estimate) | {"states": estimate.states, "corner": corner} | prior

    def rebuilt(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> StateSpaceFit:
        problem = build_problem(settings, stock, len(record["states"]))
        if record.get("first_year_prior"):
            problem = with_prior(problem)
        found = stored_parameters(record, problem.layout)
        states = np.array(record["states"], float).reshape(problem.model.prior_precision.shape)
        return fit_at(problem.rounded(float(record["corner"])), states, *found)

    def gives_stored_objective(self, estimate: StateSpaceFit, record: Mapping[str, Any]) -> bool:
        """Only the joint density is compared, as the Laplace term would need H."""
        joint = sum(value for name, value in estimate.components().items() if name != "laplace")
        stored = record["objective"] - record["components"]["laplace"]
        return bool(abs(joint - stored) < SAME_OBJECTIVE)

    def synthetic(self, estimate: StateSpaceFit, rng: np.random.Generator) -> Stock:
        """Around the fitted states."""
        return simulated_stock(estimate, rng)

    def error_model(
        self,
        estimate: StateSpaceFit,
        truth: np.ndarray,
        padded: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        """The model's own errors, without weights by year."""
        if estimate.stock.method_tables:
            raise UnavailableError(
                "A closed loop cannot extend the tables that the block 'state_space' names, such "
                "as weights or the catch by fleet. Leave those out, or --closed-loop."
            )
        return StateSpaceErrors(build_problem(*padded), truth[-len(estimate.theta) :], rng)

    def refitter(
        self, padded: tuple[Settings, Stock], inverse_hessians: InverseHessians
    ) -> Refit[StateSpaceFit]:
        """All years run on the executables of the last."""
        return partial(
            quick_refit, len(build_problem(*padded).model.prior_precision), inverse_hessians
        )


METHOD = StateSpaceMethod()
