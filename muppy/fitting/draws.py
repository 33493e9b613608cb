"""Parameter draws, which a simulation starts from."""

from typing import NamedTuple

import numpy as np

from muppy.fitting.curvature import error_directions
from muppy.methods.catch_at_age.result import Fit


class Draws(NamedTuple):
    """Vectors on the scale of the fit's layout."""

    values: np.ndarray  # (chains, draws, n)
    method: str  # "nuts" or "normal"
    divergences: int = 0

    @property
    def flat(self) -> np.ndarray:
        """(chains·draws, n)."""
        return self.values.reshape(-1, self.values.shape[-1])


def normal_draws(fit: Fit, chains: int, count: int, seed: int) -> Draws:
    """The normal approximation, cut at the bounds. What is held for the CVs stays fixed."""
    directions, layout = error_directions(fit.covariance), fit.problem.layout
    deviates = np.random.default_rng(seed).standard_normal((chains, count, len(directions)))
    return Draws(np.clip(fit.vector + deviates @ directions, layout.lower, layout.upper), "normal")
