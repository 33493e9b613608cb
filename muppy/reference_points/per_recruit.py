"""Yield and spawning stock per recruit, and their reference points: F_max, F_0.1 and F_SPR."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muppy.model import population
from muppy.model.population import KILOTONNES, Biology, MeanF
from muppy.numerics.roots import first_crossing

_HIGHEST_EFFORT = 5.0
_KILOGRAMS = 1e-3 / KILOTONNES


def _effort_reaching(rising: Callable[[np.ndarray], np.ndarray]) -> float:
    """The lowest effort above 0 at which a function reaches 0, or NaN."""
    effort = float(first_crossing(rising, np.linspace(0, _HIGHEST_EFFORT, 201))[0])
    return effort if 0 < effort < np.inf else np.nan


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
        """The landings over the recruit's life."""
        return _KILOGRAMS * population.landings(
            self.numbers(effort), effort[..., None] * self.selection, self.biology
        )

    def ssb_kg(self, effort: np.ndarray) -> np.ndarray:
        """The recruit's spawning biomass, summed over its life."""
        return _KILOGRAMS * population.spawning_biomass(
            self.numbers(effort), effort[..., None] * self.selection, self.biology
        )

    def effort_at_slope(self, share: float) -> float:
        """Where yield rises at this share of its slope at no fishing."""

        def slope(effort: np.ndarray) -> np.ndarray:
            return (self.yield_kg(effort + 1e-6) - self.yield_kg(effort - 1e-6)) / 2e-6

        return _effort_reaching(lambda effort: share * slope(np.zeros(1)) - slope(effort))

    def effort_at_most_yield(self) -> float:
        """Where yield peaks, or NaN if it only rises."""
        return self.effort_at_slope(0.0)

    def effort_at_spr(self, ratio: float) -> float:
        """Where SSB is this share of the unfished."""
        return _effort_reaching(
            lambda effort: ratio * self.ssb_kg(np.zeros(1)) - self.ssb_kg(effort)
        )


class PerRecruitPoint(NamedTuple):
    """A point of a curve per recruit, or NaN if the curve does not reach it."""

    fbar: float  # which is its value, as for any other point of F
    effort: float  # the multiple of the curve's selection that gives this Fbar
    basis: str


def per_recruit_points(
    curve: PerRecruit, fbar: MeanF, *, spr: float | None = None
) -> dict[str, PerRecruitPoint]:
    """F_max, F_0.1 and F_SPR by name.

    Args:
        curve: The selection and biology.
        fbar: How F is averaged over the ages in equilibrium.
        spr: The share of the unfished SSB that F_SPR leaves. Without it there is no F_SPR.
    """

    def point(effort: float, basis: str) -> PerRecruitPoint:
        mean = population.mean_f(effort * curve.selection, curve.numbers(np.array(effort)), fbar)
        return PerRecruitPoint(float(mean), effort, basis)

    points = {
        "F_max": point(curve.effort_at_most_yield(), "highest yield per recruit"),
        "F_0.1": point(
            curve.effort_at_slope(0.1), "yield per recruit rises at a tenth of its first slope"
        ),
    }
    if spr is not None:
        points[f"F_SPR{100 * spr:g}"] = point(
            curve.effort_at_spr(spr), f"SSB per recruit is {100 * spr:g}% of the unfished"
        )
    return points
