"""Draws of an estimate's vector, which a simulation starts from."""

from typing import NamedTuple

import numpy as np

from muppy.estimate import Directions, Estimate
from muppy.method import Coordinates

NUTS, NORMAL, REPLICATES, POINT = "nuts", "normal", "replicates", "point"


class Draws(NamedTuple):
    """Vectors in the method's own coordinates."""

    values: np.ndarray  # (chains, draws, n)
    method: str  # how they were made: NUTS, NORMAL, REPLICATES or POINT
    divergences: int = 0

    @property
    def flat(self) -> np.ndarray:
        """(chains·draws, n)."""
        return self.values.reshape(-1, self.values.shape[-1])

    @property
    def has_chains(self) -> bool:
        """Whether they were drawn to order, and not taken as the estimate has them."""
        return self.method in (NUTS, NORMAL)


def quick_draws(
    estimate: Estimate, coordinates: Coordinates | None, chains: int, count: int, seed: int
) -> Draws:
    """Normal draws cut at the bounds, or the replicates, or else the estimate alone."""
    uncertainty = estimate.uncertainty()
    if uncertainty is None:
        return Draws(estimate.vector[None, None], POINT)
    if not isinstance(uncertainty, Directions):
        return Draws(uncertainty.vectors[None], REPLICATES)
    deviates = np.random.default_rng(seed).standard_normal((chains, count, len(uncertainty.steps)))
    values = estimate.vector + deviates @ uncertainty.steps
    if coordinates:
        values = np.clip(values, coordinates.lower, coordinates.upper)
    return Draws(values, NORMAL)
