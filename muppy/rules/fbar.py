"""A list of Fbar."""

from typing import NamedTuple

from muppy.model.projection import Constants, Decision, Errors, State, YearAhead, effort_for_fbar
from muppy.rules.lists import ListOfF, at_effort


class ListedFbar(NamedTuple):
    """It has no constants."""

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        return at_effort(
            effort_for_fbar(constants, year.target, state.numbers), state, year, errors
        )


class Fbar(ListOfF):
    """Each year's target is its Fbar."""

    fishery_basis = "{selection}, at the Fbar given"

    def control(self) -> ListedFbar:
        return ListedFbar()


RULE = Fbar
