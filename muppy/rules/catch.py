"""A list of catches, of which the last repeats."""

from typing import NamedTuple

from muppy.model.projection import Constants, Decision, Errors, State, YearAhead
from muppy.rules.lists import CatchKeys, ListedRule
from muppy.rules.rule import Given


class ListedCatch(NamedTuple):
    """It has no constants."""

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        return Decision(year.catch, 0.0, False, state.last_tac, state.tac_left)


class Catch(ListedRule[CatchKeys]):
    """It takes no notice of the stock."""

    Keys = CatchKeys
    required_keys = ("catches",)
    level = None
    repeats_last_catch = True
    source = "the catches given"

    def control(self) -> ListedCatch:
        return ListedCatch()

    def given(self, position: int) -> Given:
        return Given(catch=self.keys.catches[min(position, len(self.keys.catches) - 1)])


RULE = Catch
