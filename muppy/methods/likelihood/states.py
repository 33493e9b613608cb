"""The Estimate of any method whose N and F are states, driven by a few parameters θ."""

from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from muppy.methods.likelihood.estimate import LikelihoodEstimate
from muppy.methods.tables import TableEstimate


class _PlainTables(TableEstimate):
    def account(self) -> list[str]:
        return []  # the fit that they come from gives its own


@dataclass(frozen=True, kw_only=True)
class StateEstimate(LikelihoodEstimate):
    """Its vector is the states to year T, and then θ."""

    hessian: np.ndarray | None = field(default=None, repr=False)  # a stored fit has none

    @abstractmethod
    def table_vectors(self, vectors: np.ndarray) -> np.ndarray:
        """Their N and F, as `vector_of` has them."""

    def states_in(self, vectors: np.ndarray) -> np.ndarray:
        """(..., years to T, state)."""
        states = vectors[..., : -len(self.status)]
        return states.reshape(*vectors.shape[:-1], self.n_fitted + 1, -1)

    @cached_property
    def as_tables(self) -> TableEstimate:
        """N and F, with the forecast's curve fitted to them."""
        vector = self.table_vectors(self.vector)
        return _PlainTables(settings=self.settings, stock=self.stock, vector=vector)

    @property
    def last_class(self) -> int:
        """The last one in the tables."""
        return self.as_tables.last_class
