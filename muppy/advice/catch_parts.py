"""The parts of a catch: landings and discards, and each fleet's."""

from typing import NamedTuple

import numpy as np

from muppy.estimate import Estimate
from muppy.model import population
from muppy.model.population import Biology, MeanF
from muppy.model.smooth import TINY


class Part(NamedTuple):
    """A share of the fish that are caught, and their weights, each (years, A) or (A,)."""

    share: np.ndarray
    weights: np.ndarray

    def row(self, row: int) -> "Part":
        """One year of it."""
        return Part(self.share[row], self.weights[row])

    def catch(self, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """Σ C·p·w."""
        caught = population.catch_numbers(numbers, f, biology.natural_mortality)
        return population.biomass(caught * self.share, self.weights)

    def fbar(self, numbers: np.ndarray, f: np.ndarray, definition: MeanF) -> np.ndarray:
        """The mean of F·p."""
        return population.mean_f(f * self.share, numbers, definition)


def _adding_up(parts: dict[str, Part], catch_weights: np.ndarray, known: int) -> dict[str, Part]:
    """After the `known` years, the weights scaled so that Σ p·w is the catch weight at each age.

    A mean of products is not the product of means, and a table's parts must make its total.
    """
    scale = catch_weights / (sum(part.share * part.weights for part in parts.values()) + TINY)
    scale[:known] = 1.0
    return {name: part._replace(weights=part.weights * scale) for name, part in parts.items()}


def catch_parts(fit: Estimate, last_year: int) -> dict[str, Part]:
    """Each part by the name of its column, from the first year to any later one.

    They are "landings" and "discards" if the stock keeps those apart.
    """
    stock, mean_years = fit.stock, fit.settings.forecast.biology_years
    weights = stock.biology_to(last_year, mean_years).catch_weights
    if stock.split is None:
        return {}
    split = stock.split.over(len(weights), mean_years)
    parts = {
        "landings": Part(split.landed_fraction, split.landings_weights),
        "discards": Part(1 - split.landed_fraction, split.discard_weights),
    }
    return _adding_up(parts, weights, len(stock.years))
