"""The year classes that a forecast assumes in place of the stock-recruitment curve's."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from muppy.model import population
from muppy.model.history import History
from muppy.numerics.arrays import Array


class AssumedRecruits(NamedTuple):
    """Rows count from the first year, and are those in which a class is at the first age."""

    first_unestimated: int
    pool: range  # the rows whose geometric mean stands in for the curve; empty if none does
    given: Mapping[int, float]

    def covers(self, rows: Array) -> Array:
        """Whether the class that recruits in each row is assumed, by the curve or otherwise."""
        return (rows >= self.first_unestimated) | np.isin(rows, list(self.given))

    def at(self, past: History, age: int, row: int) -> Array | None:
        """A row's recruits (...,), or None if they are the estimate's or the curve's."""
        if row in self.given:
            return np.asarray(self.given[row])
        if row < self.first_unestimated or not self.pool:
            return None
        return np.exp(np.log(recruits_by_row(past, age)[..., self.pool]).mean(axis=-1))


def recruits_by_row(past: History, age: int) -> Array:
    """(..., rows) up to the last class that is born before year T, or in it at age 0."""
    known, n_rows = past.numbers[..., 0], past.numbers.shape[-2]
    coming = past.year_classes[..., n_rows - age : n_rows - 1]
    return np.concatenate([known, np.broadcast_to(coming, (*known.shape[:-1], len(coming.T)))], -1)


def with_classes(
    past: History, age: int, assumed: AssumedRecruits, chosen: Callable[[int], Array | None]
) -> History:
    """The history with each class at the recruits `chosen` for its row, and F as it was.

    A class that was estimated keeps its past, and changes only from year T on.
    """
    estimated, (n_rows, n_ages) = recruits_by_row(past, age), past.numbers.shape[-2:]
    rows = np.flatnonzero(assumed.covers(np.arange(estimated.shape[-1])))
    changes = {row: value for row in map(int, rows) if (value := chosen(row)) is not None}
    if not changes:
        return past
    numbers = past.numbers.copy()
    classes = np.broadcast_to(past.year_classes, numbers.shape[:-1]).copy()
    for row, value in changes.items():
        first = row if row >= assumed.first_unestimated else n_rows - 1
        for later in range(first, min(n_rows, row + n_ages)):
            numbers[..., later, later - row] *= value / estimated[..., row]
        if row >= n_rows:
            classes[..., row - age] = value
    ssb = population.spawning_biomass(numbers, past.f, past.biology)
    return past._replace(numbers=numbers, ssb=ssb, year_classes=classes)
