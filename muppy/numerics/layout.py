"""The list of parameters: their names, start values and bounds, and which are estimated."""

from typing import NamedTuple

import numpy as np


class Layout(NamedTuple):
    """The optimiser's vector, each field (n,). Values are logs where `logged`."""

    names: list[str]
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    logged: np.ndarray
    in_use: np.ndarray

    def natural(self, vector: np.ndarray) -> np.ndarray:
        """A vector (..., n) on the natural scale."""
        return np.where(self.logged, np.exp(np.where(self.logged, vector, 0)), vector)

    def start_from(self, other: "Layout", vector: np.ndarray) -> np.ndarray:
        """Start values, with another fit's estimates for the parameters that both use."""
        known = {
            name: x for name, x, used in zip(other.names, vector, other.in_use, strict=True) if used
        }
        shared = [known.get(name, x) for name, x in zip(self.names, self.start, strict=True)]
        return np.where(self.in_use, shared, self.start)
