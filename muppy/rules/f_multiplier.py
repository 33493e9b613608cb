"""A list of multipliers on the selection, which differ from Fbar if that is weighted."""

from typing import NamedTuple

from muppy.model.projection import Constants, Decision, Errors, State, YearAhead
from muppy.rules.lists import ListOfF, at_effort
from muppy.rules.rule import Level


class ListedMultiplier(NamedTuple):
    """It has no constants."""

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        return at_effort(year.target, state, year, errors)


class FMultiplier(ListOfF):
    """Each year's target is its effort."""

    level = Level.F_MULTIPLIER
    fishery_basis = "{selection}, times the multiplier given"

    def control(self) -> ListedMultiplier:
        return ListedMultiplier()


RULE = FMultiplier
