"""The grid of years that a model's arrays lie on, which may run past the assessment year."""

from typing import NamedTuple

import numpy as np


class Grid(NamedTuple):
    """Years, and the last of them that is fitted."""

    years: np.ndarray
    last_fitted: int

    @property
    def fitted(self) -> np.ndarray:
        """(Y,) true up to year L."""
        return self.years <= self.last_fitted

    def padded(self, table: np.ndarray, fill: float = np.nan) -> np.ndarray:
        """A table that starts in the first year, cut or filled to one row a year."""
        rows = np.full((len(self.years), *table.shape[1:]), fill, float)
        rows[: len(table)] = table[: len(rows)]
        return rows


def picker(chosen: np.ndarray, options: np.ndarray) -> np.ndarray:
    """(chosen, options) with a 1 where they are equal.

    A product with such a matrix does what indexing does, and compiles to far less.
    """
    return np.equal.outer(chosen, options).astype(float)


def groups(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct labels that are not negative, and the picker (distinct, labels) of each."""
    distinct = np.array(sorted({int(label) for label in labels if label >= 0}), int)
    return distinct, picker(distinct, labels)
