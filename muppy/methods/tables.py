"""The Estimate of any method whose result is plain tables of N and F."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from muppy.advice.forecast import build_relation, modelled_biology, shifted
from muppy.estimate import Estimate
from muppy.methods.curve import fitted_curve, with_level
from muppy.model.history import History
from muppy.model.parameters import StockParameters
from muppy.model.population import Biology, spawning_biomass
from muppy.model.recruitment import expected_recruits, parent_stock

_LEAST = 1e-200  # stands for 0, which has no log


def vector_of(numbers: np.ndarray, f: np.ndarray) -> np.ndarray:
    """The logs (..., n) of N (..., years to T, A) and F (..., years to L, A), on all model ages.

    N may be NaN at the youngest ages of a year class, and in all of the last classes.
    """
    logs = np.log(np.maximum(np.concatenate([numbers, f], axis=-2), _LEAST))
    return logs.reshape(*logs.shape[:-2], -1)


class _Tables(NamedTuple):
    numbers: np.ndarray  # (..., years to T, A), 0 for the classes that are not known
    f: np.ndarray  # likewise; year T repeats year L
    classes: np.ndarray  # (..., estimated classes) their recruits
    parents: np.ndarray  # likewise, their S


@dataclass(frozen=True, kw_only=True)
class TableEstimate(Estimate):
    """Its vector is that of `vector_of`, and M is the stock's.

    A year class is traced back from its first known age by F and M. The stock-recruitment curve
    of the settings is fitted to the estimated classes afterwards, and gives the later ones.
    """

    @cached_property
    def _biology(self) -> Biology:
        return modelled_biology(self.settings, self.stock, self.settings.assessment_year)

    @cached_property
    def last_class_in_vector(self) -> int:
        """The last one that has a known number at some age, and has been seen."""
        known = ~np.isnan(self.vector.reshape(-1, len(self.stock.ages))[: self.n_fitted + 1])
        rows, columns = np.nonzero(known)
        last_known = self.settings.years.first + int((rows - self.stock.ages[columns]).max())
        return min(last_known, self.last_class_seen)

    def _parents(self, numbers: np.ndarray, f: np.ndarray) -> np.ndarray:
        ssb = spawning_biomass(numbers, f, self._biology)
        return parent_stock(build_relation(self.settings), ssb, numbers, f, self._biology)

    def _tables(self, vectors: np.ndarray) -> _Tables:
        first_age, n_rows = self.settings.ages.first, self.n_fitted + 1
        values = np.exp(vectors).reshape(*vectors.shape[:-1], -1, len(self.stock.ages))
        values[values < 1e3 * _LEAST] = 0
        numbers, f = values[..., :n_rows, :], values[..., [*range(n_rows, 2 * n_rows - 1), -1], :]
        z = f + self._biology.natural_mortality
        for age in range(numbers.shape[-1] - 2, -1, -1):
            earlier, given = (
                numbers[..., 1:, age + 1] * np.exp(z[..., :-1, age]),
                numbers[..., :-1, age],
            )
            given[:] = np.where(np.isnan(given), earlier, given)
        numbers, count = np.nan_to_num(numbers), self.last_class - self.settings.years.first + 1
        classes = numbers[..., first_age : first_age + count, 0]
        return _Tables(numbers, f, classes, self._parents(numbers, f)[..., :count])

    @cached_property
    def curve(self) -> StockParameters:
        """The stock-recruitment curve at the estimate."""
        tables = self._tables(self.vector)
        return fitted_curve(self.settings, tables.parents, tables.classes)

    def checked(self) -> Self:
        """Itself, once the curve has been fitted, so that a bad setting of it is refused early."""
        _ = self.curve
        return self

    def history(self, vectors: np.ndarray) -> History:
        """Each vector has the curve's shape at the estimate, and a level of its own."""
        settings, biology, n_rows = self.settings, self._biology, self.n_fitted + 1
        numbers, f, classes, parents = self._tables(vectors)
        parameters = with_level(self.curve, settings, parents, classes)
        relation, after = (
            build_relation(settings),
            shifted(settings, settings.years.first + np.arange(n_rows)),
        )
        survival = np.exp(-f - biology.natural_mortality)

        def expected() -> np.ndarray:
            return expected_recruits(parameters, relation, self._parents(numbers, f), after)

        # Each class that has joined the stock by year T may be among the parents of the next.
        for born in range(classes.shape[-1], n_rows - relation.age):
            alive = expected()[..., born]
            for age, row in enumerate(range(born + relation.age, n_rows)[: numbers.shape[-1]]):
                numbers[..., row, age], alive = alive, alive * survival[..., row, age]
        curve = expected()
        recruits = np.concatenate([classes, curve[..., classes.shape[-1] :]], axis=-1)
        ssb = spawning_biomass(numbers, f, biology)
        return History(numbers, f, biology, ssb, recruits, curve, parameters)
