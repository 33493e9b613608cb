"""What is wrong with a closed loop's true stock or its data, unknown to its assessors."""

from collections.abc import Sequence

import numpy as np

from muppy.method import ErrorModel
from muppy.model import population
from muppy.model.population import Biology
from muppy.model.projection import Constants, Errors, YearAhead
from muppy.settings.simulation import Faults


def with_faults(
    faults: Faults, constants: Constants, year: YearAhead, errors: Errors
) -> tuple[Constants, YearAhead, Errors]:
    """A year as it truly is. One whose landings are known is as the assessors take it."""
    if year.is_observed:
        return constants, year, errors
    if faults.selection_shift:
        ages, plain = (
            np.arange(len(constants.selection)),
            constants.management.fbar._replace(weighted=False),
        )
        moved = np.interp(ages - faults.selection_shift, ages, constants.selection)
        moved = moved * (constants.selection > 0)  # no age enters the catch that was not in it
        old, new = (
            population.mean_f(shape, shape, plain) for shape in (constants.selection, moved)
        )
        constants = constants._replace(selection=moved * old / new)
    now, then = (
        biology._replace(natural_mortality=faults.m_factor * biology.natural_mortality)
        for biology in (year.biology, year.next_biology)
    )
    taken = errors.implementation / (1 - faults.unreported_catch)
    return (
        constants,
        year._replace(biology=now, next_biology=then),
        errors._replace(implementation=taken),
    )


class FaultyErrors(ErrorModel):
    """A method's own errors, and the faults of the data from the row `first` on."""

    def __init__(self, faults: Faults, first: int, errors: ErrorModel) -> None:
        self._faults, self._first, self._errors = faults, first, errors
        self._first_seen: dict[str, np.ndarray] = {}

    def catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> np.ndarray:
        """The part that is reported."""
        reported = 1 - self._faults.unreported_catch * (row >= self._first)
        return reported * self._errors.catch(row, numbers, f, biology)

    def indices(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, surveys: Sequence[str]
    ) -> dict[str, np.ndarray]:
        """A survey of noise goes on seeing the stock as it was in its first simulated year."""
        blind = [name for name in surveys if name in self._faults.noise_surveys]
        others = [name for name in surveys if name not in blind]
        found = self._errors.indices(row, numbers, f, biology, others)
        for name in blind:
            seen = self._first_seen.setdefault(name, numbers)
            found |= self._errors.indices(row, seen, f, biology, [name])
        years, drift = max(row - self._first, 0), self._faults.q_drift
        return {name: index * (1 + drift.get(name, 0.0)) ** years for name, index in found.items()}
