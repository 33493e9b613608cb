"""The Estimate of any method whose N and F are states, driven by a few parameters θ."""

from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from muppy.methods.likelihood.estimate import LikelihoodEstimate
from muppy.methods.tables import TableEstimate


@dataclass(frozen=True, kw_only=True)
class _PlainTables(TableEstimate):
    seen_by_the_fit: int

    @cached_property
    def last_class_seen(self) -> int:
        return self.seen_by_the_fit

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
        return _PlainTables(
            settings=self.settings,
            stock=self.stock,
            vector=vector,
            seen_by_the_fit=self.last_class_seen,
        )

    @property
    def last_class_in_vector(self) -> int:
        """The states of later classes only carry on the process, and give way to the curve."""
        return self.as_tables.last_class_in_vector
