"""A finished fit."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from muppy.estimate import Directions
from muppy.methods.catch_at_age import tables
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.methods.likelihood.estimate import LikelihoodEstimate
from muppy.model.history import History
from muppy.model.trajectory import Trajectory
from muppy.numerics.curvature import (
    error_directions,
)
from muppy.numerics.layout import Layout
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns


@dataclass(frozen=True, kw_only=True)
class Fit(LikelihoodEstimate):
    """Its vector is θ alone."""

    problem: Problem
    is_reweighted: bool = False
    settings: Settings = field(init=False)  # the problem's, and so as they are after reweighting
    stock: Stock = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", self.problem.settings)
        object.__setattr__(self, "stock", self.problem.stock)

    @property
    def layout(self) -> Layout:
        return self.problem.layout

    @property
    def last_class_in_vector(self) -> int:
        """The last year class in the recruitment term."""
        return int(self.problem.grid.years[self.problem.model.counted_classes > 0][-1])

    @property
    def period_ends(self) -> list[int] | None:
        """None where selection changes from year to year."""
        settings = self.settings
        is_yearly = settings.selection.model in ("logistic_size", "random_walk")
        return None if is_yearly or settings.direction == "backward" else settings.period_ends

    def history(self, vectors: np.ndarray) -> History:
        return self.problem.history(vectors)

    def account(self) -> list[str]:
        return [f"{self.convergence()}."]

    def uncertainty(self) -> Directions | None:
        """From the Hessian, if it gave any."""
        return Directions(error_directions(self.covariance)) if self.covariance.any() else None

    def residuals(self) -> Columns:
        """Of catch, landings, surveys and recruitment."""
        return tables.residual_table(self.problem, self.vector)

    def components(self) -> dict[str, float]:
        """Each with its weight."""
        return self.problem.components(self.vector)

    def catchabilities(self) -> dict[str, Columns]:
        """Before any step in q or power on the total."""
        return tables.catchabilities(self.problem, self.vector)

    def expected_index(self, survey: str, course: Trajectory) -> np.ndarray:
        """NaN outside the years that the problem has room for."""
        return tables.expected_index(self.problem, self.vector, survey, course)

    def index_offset(self, survey: str) -> np.ndarray:
        """The survey's `epsilon`."""
        number = list(self.settings.surveys).index(survey)
        return np.asarray(self.problem.model.surveys[number].epsilon)

    def observations_digest(self) -> bytes | None:
        """No AIC where the count of parameters is wrong.

        A penalised fit has fewer degrees of freedom, and a reweighted one has more, in its σ.
        """
        if (
            self.settings.selection.model == "random_walk"
            or self.is_reweighted
            or not self.converged
        ):
            return None
        return tables.observations_digest(self.problem.model)

    def under(self, settings: Settings) -> Self:
        """With the problem made anew, in the shapes that the vector has."""
        return replace(self, problem=build_problem(settings, self.stock, like=self.problem))
