"""The Estimate of any method with a likelihood."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from muppy.estimate import Estimate
from muppy.methods.likelihood.parameters import LOG, PLAIN, Optimised, Scale, parameter_table
from muppy.numerics.curvature import count_determined
from muppy.numerics.layout import Layout
from muppy.stock import Stock
from muppy.tables import Columns


@dataclass(frozen=True, kw_only=True)
class LikelihoodEstimate(Estimate):
    """A fit whose vector ends in the parameters θ.

    Attributes:
        covariance: Of θ, (p, p). It is 0 for all but the parameters whose status is ESTIMATED.
        status: For each parameter one of `numerics.curvature.STATUSES`.
    """

    uncertainty_is_free: ClassVar[bool] = True

    covariance: np.ndarray
    status: np.ndarray

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The names, start values and bounds of θ."""

    @property
    def scales(self) -> list[Scale]:
        """How each element of θ is turned into the value that the user sees."""
        return [LOG if logged else PLAIN for logged in self.layout.logged]

    @property
    def theta(self) -> np.ndarray:
        """The parameters, with those that are held."""
        return self.vector[-len(self.layout.names) :]

    @property
    def observed_stock(self) -> Stock:
        """The data as they were fitted. In `stock`, a method may have smoothed some of them."""
        return self.stock

    @property
    def n_parameters(self) -> int:
        """How many parameters the data determine, on a bound or not."""
        return count_determined(self.status)

    def parameters(self) -> Columns:
        found = Optimised(self.theta, self.covariance, self.status)
        return parameter_table(self.layout, self.scales, found)


F = TypeVar("F", bound=LikelihoodEstimate)


def near_or_afresh(search: Callable[[F | None], F], near: F | None) -> F:
    """Starting near another fit saves steps. If that fails, the usual start values are tried."""
    fit = search(near) if near and near.converged else None
    return fit if fit and fit.converged else search(None)
