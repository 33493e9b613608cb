"""A finished fit."""

from dataclasses import dataclass, field

import numpy as np

from muppy.methods.catch_at_age.problem import Problem
from muppy.notices import Notice
from muppy.settings.assessment import Settings

ESTIMATED = "estimated"
LOWER_BOUND = "lower_bound"
UPPER_BOUND = "upper_bound"
NO_INFORMATION = "no_information"
UNUSED = "unused"  # has no year in the data, and is there only to keep the shapes
STATUSES = frozenset({ESTIMATED, LOWER_BOUND, UPPER_BOUND, NO_INFORMATION, UNUSED})


@dataclass(frozen=True)
class Fit:
    """Estimates and their covariance, on the scale of the problem's layout."""

    problem: Problem
    vector: np.ndarray  # (n,)
    covariance: np.ndarray  # (n, n), 0 for all but the ESTIMATED
    status: np.ndarray  # (n,) each one of STATUSES
    objective: float
    max_gradient: float
    converged: bool
    warnings: list[Notice] = field(default_factory=list)

    @property
    def settings(self) -> Settings:
        """The settings that were fitted, after any reweighting."""
        return self.problem.settings

    @property
    def n_parameters(self) -> int:
        """How many parameters the data determine, on a bound or not."""
        return int(np.isin(self.status, (ESTIMATED, LOWER_BOUND, UPPER_BOUND)).sum())

    def named(self, *statuses: str) -> list[str]:
        """The parameters with one of these statuses."""
        names = self.problem.layout.names
        return [name for name, status in zip(names, self.status, strict=True) if status in statuses]
