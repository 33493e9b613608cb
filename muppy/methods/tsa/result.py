"""A finished TSA."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from muppy.estimate import Directions, ExtraTable, ProcessNoise, residual_rows
from muppy.methods.likelihood.states import StateEstimate
from muppy.methods.tables import vector_of
from muppy.methods.tsa.equations.model import State, index_of, on_all_ages, parts
from muppy.methods.tsa.objective import Point, point_at
from muppy.methods.tsa.setup import Setup
from muppy.model.history import History
from muppy.model.smooth import TINY
from muppy.model.trajectory import Trajectory, biology_by_year
from muppy.numerics.curvature import (
    ESTIMATED,
    UNUSED,
    error_directions,
)
from muppy.numerics.kalman import smoother_directions
from muppy.numerics.layout import Layout
from muppy.tables import Columns, stacked


@dataclass(frozen=True, kw_only=True)
class TsaFit(StateEstimate):
    """Its states are the smoothed ones."""

    setup: Setup

    @property
    def layout(self) -> Layout:
        return self.setup.layout

    def state(self, vectors: np.ndarray) -> State:
        """The states in these vectors, split into log N, F, the lasting parts and the drifts."""
        return parts(self.states_in(vectors), self.setup.model)

    @cached_property
    def point(self) -> Point:
        """The filter at the estimate."""
        return point_at(self.setup.model, self.theta, self.status == ESTIMATED)

    def table_vectors(self, vectors: np.ndarray) -> np.ndarray:
        state, is_open = self.state(vectors), self.setup.model.years.is_open[: self.n_fitted, None]
        return vector_of(np.exp(state.log_n), on_all_ages(state)[..., :-1, :] * is_open)

    def history(self, vectors: np.ndarray) -> History:
        return self.as_tables.history(self.table_vectors(vectors))

    def account(self) -> list[str]:
        return [f"{self.convergence()} and {len(self.setup.model.prior_mean)} states a year."]

    @cached_property
    def _directions(self) -> Directions:
        n_years, of_theta = self.setup.n_years, error_directions(self.covariance)
        of_states = smoother_directions(self.point.found, n_years)
        jacobian = self.point.sensitivities()[0][:, :n_years].reshape(len(self.theta), -1)
        return Directions(
            np.block(
                [
                    [
                        of_states.reshape(len(of_states), -1),
                        np.zeros((len(of_states), len(self.theta))),
                    ],
                    [of_theta @ jacobian, of_theta],
                ]
            )
        )

    def uncertainty(self) -> Directions | None:
        """The smoother's covariance plus DVD′, with the states' Jacobian D in θ, and θ's V."""
        return self._directions if self.converged else None

    def process_noise(self) -> ProcessNoise:
        """Fbar strays by a step of its level and by the year's passing part."""
        places, sigma = self.setup.model.places, np.exp(self.theta)
        fbar = float(np.hypot(sigma[places.level], sigma[places.year]))
        return ProcessNoise(np.full(len(self.stock.ages), sigma[places.n]), fbar)

    def residuals(self) -> Columns:
        """The filter's: each year is predicted from those before it."""
        found, setup = self.point.found, self.setup
        years = self.settings.years.first + np.arange(len(found.terms))
        misses, variances, whitened = map(
            setup.by_source, (found.innovations, found.variances, found.whitened)
        )
        with np.errstate(all="ignore"):  # a failed fit may have any values
            return stacked(
                [
                    residual_rows(
                        name,
                        years,
                        ages.astype(float),
                        ~np.isnan(values),
                        observed=values,
                        predicted=np.maximum(
                            (values + epsilon) * np.exp(-misses[name]) - epsilon, 0
                        ),
                        residual=misses[name],
                        sigma=np.sqrt(variances[name]),
                        decorrelated=whitened[name],
                    )
                    for name, ages, values, epsilon, _ in setup.sources
                ]
            )

    def components(self) -> dict[str, float]:
        """½ vᵀS⁻¹v by source. The rest is ½ log det S, and the cost of holding any biomass."""
        whitened = list(self.setup.by_source(self.point.found.whitened).items())
        of_data = whitened[: 2 + len(self.settings.surveys)]
        squares = {name: float((errors**2).sum() / 2) for name, errors in of_data}
        return squares | {"rest": self.objective - sum(squares.values())}

    def extra_tables(self) -> dict[str, ExtraTable]:
        """The lasting parts of the state."""
        model, state = self.setup.model, self.state(self.vector)
        owners = [
            self.setup.layout.names[place].replace("_sigma", "") for place in model.places.drifts
        ]
        columns = {
            "year": self.settings.years.first + np.arange(self.setup.n_years),
            "level": np.exp(state.lasting[:, 0]),
            **{f"u{k}": part for k, part in enumerate(state.lasting.T) if k},
            **dict(zip(owners, np.exp(state.drifts.T), strict=True)),
        }
        line = "The level is e^Y, and a drift is the factor on q since the survey's first year."
        return {
            "lasting": ExtraTable("The lasting parts of F and q", columns, (line,), is_shown=False)
        }

    def _q(self, survey: str) -> np.ndarray:
        """(years to T, its ages), with any drift, and NaN at an age without data."""
        model = self.setup.model
        log_q = np.where(self.status != UNUSED, self.theta, np.nan)[model.places.q]
        log_q = log_q + self.state(self.vector).drifts @ model.drifting
        return np.exp(self.setup.by_source(log_q)[f"survey {survey}"])

    def catchabilities(self) -> dict[str, Columns]:
        """A q that drifts is that of the last year."""
        return {
            name: {"age": data.ages, "q": self._q(name)[-1], "power": np.ones(len(data.ages))}
            for name, data in self.stock.surveys.items()
            if self.settings.surveys[name].kind == "at_age"
        }

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """From the course's N and F. A q that drifts stays where it was last."""
        index, q = (
            self.setup.model.indices[list(self.settings.surveys).index(survey)],
            self._q(survey),
        )
        stock = index_of(index, course.numbers, course.f, course.f + TINY, biology_by_year(course))
        return np.asarray(stock * q[np.minimum(np.arange(len(stock)), len(q) - 1)])

    def index_offset(self, survey: str) -> np.ndarray:
        return self.setup.by_source(self.setup.model.years.epsilon[0])[f"survey {survey}"]

    def observations_digest(self) -> bytes | None:
        """The logs that are fitted, and the prior, whose width is in the objective."""
        model, rows = self.setup.model, slice(self.setup.n_years)
        prior = np.array([model.prior_sigma, model.basis.shape[1]])
        return b"tsa" + prior.tobytes() + model.values[rows].tobytes() if self.converged else None


def fit_at(
    setup: Setup, states: np.ndarray, theta: np.ndarray, covariance: np.ndarray, status: np.ndarray
) -> TsaFit:
    return TsaFit(
        settings=setup.settings,
        stock=setup.stock,
        vector=np.concatenate([states[: setup.n_years].ravel(), theta]),
        setup=setup,
        covariance=covariance,
        status=status,
    )
