"""The parts of a catch: landings and discards, and each fleet's."""

from typing import NamedTuple

import numpy as np

from muppy.estimate import Estimate
from muppy.model import population
from muppy.model.population import Biology, MeanF
from muppy.model.smooth import TINY
from muppy.settings.assessment import Settings
from muppy.stock import Stock, continued

SPLIT = ("landings", "discards")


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


def fbar_name(part: str) -> str:
    """The column of a part's F: fbar_landings, or fbar_trawl for catch_trawl."""
    return f"fbar_{part.removeprefix('catch_')}"


def split_parts(settings: Settings, stock: Stock, last_year: int) -> dict[str, Part]:
    """Landings and discards, if they are kept apart."""
    if stock.split is None:
        return {}
    weights = stock.biology_to(last_year, settings.averaging).catch_weights
    split = stock.split.over(len(weights), settings.forecast.biology_years)
    parts = {
        "landings": Part(split.landed_fraction, split.landings_weights),
        "discards": Part(1 - split.landed_fraction, split.discard_weights),
    }
    return _adding_up(parts, weights, len(stock.years))


def _fleets(fit: Estimate, weights: np.ndarray) -> dict[str, Part]:
    forecast = fit.settings.forecast
    parts = {
        f"catch_{name}": Part(
            continued(fleet.share, len(weights), forecast.selection_years),
            continued(fleet.weights, len(weights), forecast.biology_years),
        )
        for name, fleet in fit.fleet_catches().items()
    }
    return _adding_up(parts, weights, fit.n_fitted) if parts else {}


def catch_parts(fit: Estimate, last_year: int) -> dict[str, Part]:
    """Each part by the name of its column, from the first year to any later one.

    They are "landings" and "discards" if the stock keeps those apart, and "catch_NAME" for each
    of several fleets. Either set makes the whole catch.
    """
    weights = fit.stock.biology_to(last_year, fit.settings.averaging).catch_weights
    return split_parts(fit.settings, fit.stock, last_year) | _fleets(fit, weights)
