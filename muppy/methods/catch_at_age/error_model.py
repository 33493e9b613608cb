"""Observing a simulated stock with the errors that the likelihood assumes."""

from collections.abc import Sequence

import numpy as np

from muppy.method import ErrorModel
from muppy.methods.catch_at_age.equations.likelihood import as_grouped
from muppy.methods.catch_at_age.equations.parameters import Parameters
from muppy.methods.catch_at_age.equations.surveys import predicted_index, surveyed_stock
from muppy.methods.catch_at_age.observations import age_distances
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.synthetic import perturbed, survey_deviates
from muppy.model import population
from muppy.model.population import Biology


class LikelihoodErrors(ErrorModel):
    """The true parameters' q and σ, in the years that a template has room for."""

    def __init__(self, template: Problem, truth: Parameters, rng: np.random.Generator) -> None:
        self._template, self._truth, self._rng = template, truth, rng
        self._last_fishery = template.model.dynamics.fishing.fished

    def catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """Grouped as the data are. The backward model takes the catch to be exact."""
        catch = np.asarray(population.catch_numbers(numbers, f, biology.natural_mortality))
        if (catches := self._template.model.catches) is None:
            return catch
        given = self._template.settings.catch
        catch = as_grouped(np.broadcast_to(catch, catches.numbers.shape), catches)[row]
        epsilon = given.epsilon * (1 if given.heavy_tails else catch.sum())
        sigma = self._truth.catch_sigma * catches.sigma_pattern
        sampled = perturbed(catch, epsilon, sigma, self._rng.standard_normal(len(catch)))
        return np.where(catch > 0, sampled, 0.0)

    def indices(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, surveys: Sequence[str]
    ) -> dict[str, np.ndarray]:
        """With each survey's correlation between ages, and its last sampling CV."""
        template, n_rows = self._template, len(self._template.grid.years)
        ssb = population.spawning_biomass(numbers, f, biology)
        if f.any():
            self._last_fishery = f
        else:  # a trace of the last fishery keeps its selection for an index of fishable biomass
            f = 1e-6 * self._last_fishery

        def tiled(values: np.ndarray) -> np.ndarray:
            return np.tile(values, (n_rows, 1))

        stock = (
            tiled(numbers + 1e-12),
            tiled(f),
            biology.mapped(tiled),
            np.full(n_rows, ssb),
        )
        named, indices = template.settings.surveys.items(), {}
        for (name, given), survey, parameters in zip(
            named, template.model.surveys, self._truth.surveys, strict=True
        ):
            at = row - survey.first_row
            if name in surveys and survey.observed[at].any():
                predicted = predicted_index(survey, parameters, surveyed_stock(survey, *stock))[at]
                cv = 0.0 if survey.sampling_cv is None else survey.sampling_cv[at]
                distance = age_distances(given.correlation_form, len(predicted))
                sigma = np.hypot(parameters.sigma * survey.sigma_pattern, cv)
                deviates = survey_deviates(self._rng, distance, parameters, 1)[0]
                indices[name] = perturbed(predicted, survey.epsilon, sigma, deviates)
        return indices
