"""What the conditions in settings.py ask about the fleets' data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from muppy.errors import Key, SettingError
from muppy.methods.state_space.cells import gaps
from muppy.methods.state_space.fleets import Fleet, catch_fleets, surveys
from muppy.methods.state_space.settings import Cells
from muppy.schema.age_groups import ages_in
from muppy.settings.assessment import Settings
from muppy.stock import Stock


@dataclass
class FleetFacts:
    """One fishery or survey."""

    fleet: Fleet
    years: np.ndarray  # of the rows of its tables
    first_ages: set[int]  # the youngest age of each group of F; none for a survey

    @property
    def kind(self) -> str | None:
        """A survey's kind, or None for a fishery."""
        return self.fleet.kind

    @property
    def n_ages(self) -> int:
        return len(self.fleet.ages)

    @property
    def weighs_every_value(self) -> bool:
        """Whether each value above 0 has a weight."""
        return not ((self.fleet.values > 0) & np.isnan(self.fleet.weights)).any()

    @property
    def weighs_every_cell(self) -> bool:
        """Whether each cell that was to be observed has a weight, with a value or without."""
        return bool(np.isfinite(self.fleet.weights[self.fleet.listed]).all())

    def years_met(self, cells: Cells, *, unweighted: bool) -> set[int]:
        """The years in which a factor on these cells has one to act on, or one without a weight."""
        fleet = self.fleet
        is_open = (fleet.values > 0) | (gaps([fleet]) & bool(fleet.errors.link_groups))
        if unweighted:
            is_open &= np.isnan(fleet.weights)
        has_cell = is_open[:, np.isin(fleet.ages, [*ages_in(cells.ages)])].any(axis=1)
        return set(self.years[has_cell].tolist()) & set(cells.years)


class Facts:
    """A condition's `case.facts.method` under this method."""

    def __init__(self, settings: Settings, stock: Stock) -> None:
        self._settings, self._stock = settings, stock
        self._years = np.arange(settings.years.first, settings.assessment_year + 1)

    def fleet_at(self, key: Key) -> FleetFacts | None:
        """The fleet in whose settings a key stands, if the model has it."""
        for facts in self._fleets:
            if key[: len(facts.fleet.key)] == facts.fleet.key:
                return facts
        return None

    @property
    def last_observed_year(self) -> int:
        """The assessment year if a survey reaches it, or else the last fitted one."""
        return self._settings.years.last + any(fleet.listed[-1] for fleet in self._surveys)

    @cached_property
    def _surveys(self) -> list[Fleet]:
        return surveys(self._settings, self._stock, len(self._years))

    @cached_property
    def _fleets(self) -> list[FleetFacts]:
        try:
            fisheries = catch_fleets(self._settings, self._stock, len(self._years))
        except SettingError:  # the method's plan refuses these settings
            return []
        first = self._settings.ages.first
        return [
            *(
                FleetFacts(fleet, self._years, {first + labels.index(n) for n in labels if n})
                for fleet, labels in fisheries
            ),
            *(FleetFacts(fleet, self._years, set()) for fleet in self._surveys),
        ]
