"""A finished state-space fit."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import Directions, ExtraTable, FleetCatch, ProcessNoise
from muppy.methods.likelihood.parameters import Scale, kind_of
from muppy.methods.likelihood.states import StateEstimate
from muppy.methods.state_space import tables
from muppy.methods.state_space.equations.joint import keyed, parts
from muppy.methods.state_space.equations.process import f_whitening
from muppy.methods.state_space.equations.states import Population, population
from muppy.methods.state_space.forecast import Start, forecast_table, forecast_years
from muppy.methods.state_space.objective import objective_of
from muppy.methods.state_space.parameters import KINDS
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.reader import table_name
from muppy.methods.state_space.settings import StateSpace
from muppy.methods.tables import vector_of
from muppy.model.history import History
from muppy.model.population import spawning_biomass
from muppy.model.smooth import TINY
from muppy.model.trajectory import Trajectory, biology_by_year
from muppy.numerics.banded import coloured
from muppy.numerics.curvature import error_directions
from muppy.numerics.laplace import Mode
from muppy.numerics.layout import Layout
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns

_YEARS_APART = 80
"""States this far apart are as good as independent given the data, so one direction moves both.
That keeps the cost of the CVs in proportion to the years."""


@dataclass(frozen=True, kw_only=True)
class StateSpaceFit(StateEstimate):
    """Its stock has the smoothed biology."""

    problem: Problem
    states: np.ndarray  # (the model's rows, size)
    searched: Mode | None = field(default=None, repr=False)  # a stored fit has none

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"searched": None}  # which holds compiled code

    @property
    def layout(self) -> Layout:
        return self.problem.layout

    @property
    def scales(self) -> list[Scale]:
        return [KINDS[kind_of(name)].scale for name in self.layout.names]

    @property
    def observed_stock(self) -> Stock:
        return self.problem.stock

    @cached_property
    def mode(self) -> Mode | None:
        """H and the Jacobian of the states, which a stored fit works out again when asked."""
        return self.searched or objective_of(self.problem)(self.theta, self.states.ravel())

    def population(self, vectors: np.ndarray) -> Population:
        """N, F and the biology to year T, with the model's own F in that year."""
        model, rows = self.problem.model, slice(self.problem.n_years)
        return population(self.states_in(vectors), model.shape, model.biology.row(rows))

    def _tables_of(self, stock: Population) -> np.ndarray:
        return vector_of(stock.numbers, stock.f[..., :-1, :])

    def table_vectors(self, vectors: np.ndarray) -> np.ndarray:
        """F is that of all fleets."""
        return self._tables_of(self.population(vectors))

    def history(self, vectors: np.ndarray) -> History:
        """Any smoothed biology is each vector's own."""
        stock = self.population(vectors)
        past = self.as_tables.history(self._tables_of(stock))
        if not self.problem.model.shape.smoothed:
            return past
        ssb = spawning_biomass(past.numbers, past.f, stock.biology)
        return past._replace(biology=stock.biology, ssb=ssb)

    def fleet_catches(self) -> dict[str, FleetCatch]:
        """All have the stock's catch weights, and equal shares of an age that none fishes."""
        names, rows = list(self.settings.block(StateSpace).fleets), slice(self.n_fitted)
        if len(names) < 2:
            return {}
        f = self.population(self.vector).fleet_f[rows] + TINY
        shares, tables = f / f.sum(axis=1, keepdims=True), self.stock.method_tables
        weights = self.stock.biology.catch_weights[rows]
        return {
            name: FleetCatch(
                shares[:, n], weights, tables[table_name("fleets", name, "data")][rows]
            )
            for n, name in enumerate(names)
        }

    def account(self) -> list[str]:
        n_states = self.problem.n_observed * self.problem.model.shape.size
        return [f"{self.convergence()} and {n_states} random effects."]

    @cached_property
    def _directions(self) -> Directions | None:
        if not self.converged or (mode := self.mode) is None:
            return None
        size, of_theta = len(self.vector) - len(self.status), error_directions(self.covariance)
        in_use = np.flatnonzero(self.problem.model.prior_precision.ravel() == 0)
        count = min(len(in_use), _YEARS_APART * self.problem.model.shape.size)
        white, places = np.zeros((len(mode.states), count), order="F"), np.arange(len(in_use))
        # Random signs keep a sum over all years unbiased.
        white[in_use, places % count] = np.random.default_rng(0).choice([-1, 1], len(in_use))
        steps = np.zeros((count + len(of_theta), len(self.vector)))
        steps[:count, :size] = coloured(mode.factor, white)[:size].T
        steps[count:] = np.hstack([of_theta @ mode.sensitivities()[0][:size].T, of_theta])
        return Directions(steps)

    def uncertainty(self) -> Directions | None:
        """The states' covariance is H⁻¹ + DVD′, where D is their Jacobian in θ, and V is θ's."""
        return self._directions

    def process_noise(self) -> ProcessNoise:
        """A step of log Fbar is the mean of those of φ, weighted by the last year's F."""
        model, theta = self.problem.model, keyed(self.theta)
        log_f = self.states[self.n_fitted - 1, model.shape.f_columns]
        by_age = model.shape.f_cells.reshape(len(log_f), -1, model.shape.n_ages).sum(axis=1)
        weights = np.exp(log_f) * (by_age @ tables.fbar_of(self.settings).ages)
        root = np.linalg.inv(f_whitening(theta, model.process)[0])
        fbar = float(np.linalg.norm(weights @ root) / weights.sum())
        return ProcessNoise(np.exp(theta[model.process.n_sigma_keys]), fbar)

    def residuals(self) -> Columns:
        """Of the catch and the surveys, from the fitted states."""
        return tables.residual_table(self.problem, self.states, self.theta)

    def _converged_mode(self) -> Mode:
        if not self.converged or self.mode is None:
            raise UnavailableError("the fit did not converge, so these residuals would mislead.")
        return self.mode

    @cached_property
    def _one_step(self) -> Columns:
        from muppy.methods.state_space.residuals import one_step_table  # SciPy is slow to load

        return one_step_table(self.problem, self.states, self._converged_mode().theta)

    def one_step_residuals(self) -> Columns:
        """At the fitted θ."""
        return self._one_step

    def process_residuals(self, rng: np.random.Generator) -> Columns:
        """Of log N and log F, in one draw of the states."""
        from muppy.methods.state_space.residuals import process_table

        return process_table(self.problem, self._converged_mode(), rng)

    def components(self) -> dict[str, float]:
        """The terms of J, and the rest of the objective under "laplace"."""
        joint = parts(self.states, self.theta, self.problem.model)
        terms = {
            name: float(value) for name, value in joint.items() if name not in ("prior", "pin")
        }
        return terms | {"laplace": self.objective - sum(terms.values())}

    @cached_property
    def _extra_tables(self) -> dict[str, ExtraTable]:
        found = tables.state_tables(self, self.problem, self.population)
        if (given := self.settings.block(StateSpace).forecast) and (errors := self._directions):
            shape = self.problem.model.shape
            last = errors.steps[:, (self.problem.n_observed - 1) * shape.size :]
            last = last[:, : shape.f_columns.stop]
            fitted = self.problem, self.settings, self.stock, self.states, self.theta
            found["stochastic_forecast"] = forecast_table(Start(*fitted, last.T @ last), given)
        return found

    def extra_tables(self) -> dict[str, ExtraTable]:
        """The states, their sums by year, and any stochastic forecast of a converged fit."""
        return self._extra_tables

    def under(self, settings: Settings) -> Self:
        """The years of the stochastic forecast's targets are checked."""
        forecast_years(self.problem, settings)
        return super().under(settings)

    def catchabilities(self) -> dict[str, Columns]:
        """With a power, at the geometric mean of the numbers."""
        return tables.catchabilities(self.problem, self.states, self.theta)

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """From the course's N and F."""
        stock = Population(course.numbers, course.f[:, None], course.f, biology_by_year(course))
        return tables.expected_index(self.problem, self.theta, survey, stock)

    def observations_digest(self) -> bytes | None:
        """The logs that are fitted. The objective has all its constants, unlike other methods'."""
        return tables.observations_digest(self.problem) if self.converged else None


def fit_at(
    problem: Problem,
    states: np.ndarray,
    theta: np.ndarray,
    covariance: np.ndarray,
    status: np.ndarray,
) -> StateSpaceFit:
    """The fit with these estimates, on a stock whose smoothed tables are the model's."""
    model, stock = problem.model, problem.stock
    if model.shape.smoothed:
        n_known = len(stock.years)
        whole = stock.biology_to(int(stock.years[0]) + len(states) - 1, problem.settings.averaging)
        smooth = population(states, model.shape, whole).biology
        end = min(int(smoothed.in_use.sum()) for smoothed in model.fields)
        stock = replace(
            stock, biology=smooth.row(slice(n_known)), future=smooth.row(slice(n_known, end))
        )
    return StateSpaceFit(
        settings=problem.settings,
        stock=stock,
        vector=np.concatenate([states[: problem.n_years].ravel(), theta]),
        problem=problem,
        states=states,
        covariance=covariance,
        status=status,
    )
