"""Yield and spawning stock per recruit, from the model's own population step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muppy.model import population
from muppy.model.population import KILOTONNES, Biology

_HIGHEST_EFFORT = 5.0
_KILOGRAMS = 1e-3 / KILOTONNES


def _first_crossing(function: Callable[[np.ndarray], np.ndarray]) -> float:
    """The lowest effort at which a function turns negative, or NaN; by ever finer grids."""
    low, high = 0.0, _HIGHEST_EFFORT
    for _ in range(4):
        grid = np.linspace(low, high, 201)
        crossed = np.flatnonzero(function(grid) < 0)
        if not len(crossed) or not crossed[0]:
            return np.nan if high == _HIGHEST_EFFORT else (low + high) / 2
        low, high = grid[crossed[0] - 1], grid[crossed[0]]
    return (low + high) / 2


class PerRecruit(NamedTuple):
    """One recruit's life under F = effort·selection, for efforts of any shape."""

    selection: np.ndarray  # (A,)
    biology: Biology
    plus_group: bool

    def numbers(self, effort: np.ndarray) -> np.ndarray:
        """Survivors (..., A) to each age."""
        survival = np.exp(-effort[..., None] * self.selection - self.biology.natural_mortality)
        numbers = np.ones(survival.shape)
        for _ in range(len(self.selection) - 1):
            numbers = population.with_recruits(
                population.survivors(numbers, survival, False), numbers[..., 0]
            )
        if self.plus_group:
            numbers[..., -1] /= np.maximum(1 - survival[..., -1], 1e-12)
        return numbers

    def yield_kg(self, effort: np.ndarray) -> np.ndarray:
        """Yield per recruit."""
        return _KILOGRAMS * population.landings(
            self.numbers(effort), effort[..., None] * self.selection, self.biology
        )

    def ssb_kg(self, effort: np.ndarray) -> np.ndarray:
        """Spawning stock per recruit."""
        return _KILOGRAMS * population.spawning_biomass(
            self.numbers(effort), effort[..., None] * self.selection, self.biology
        )

    def effort_at_slope(self, share: float) -> float:
        """Where yield rises at this share of its slope at no fishing."""

        def slope(effort: np.ndarray) -> np.ndarray:
            return (self.yield_kg(effort + 1e-6) - self.yield_kg(effort - 1e-6)) / 2e-6

        return _first_crossing(lambda effort: slope(effort) - share * slope(np.zeros(1)))

    def effort_at_most_yield(self) -> float:
        """Where yield peaks, or NaN if it only rises."""
        return self.effort_at_slope(0.0)

    def effort_at_spr(self, ratio: float) -> float:
        """Where SSB is this share of the unfished."""
        return _first_crossing(
            lambda effort: self.ssb_kg(effort) - ratio * self.ssb_kg(np.zeros(1))
        )
