"""F stays at the mean of the last fitted years."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from muppy.model.projection import Constants, Decision, Errors, State, YearAhead
from muppy.rules.lists import CatchKeys, ListedRule, at_effort
from muppy.rules.rule import Given


class RecentEffort(NamedTuple):
    """It has no constants."""

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        return at_effort(constants.recent_effort, state, year, errors)


class StatusQuo(ListedRule[CatchKeys]):
    """The default, which only projects."""

    Keys = CatchKeys
    keeps_recent_f = True
    source = "F as in the last fitted years"
    fishery_basis = "the mean F of {years}"

    def control(self) -> RecentEffort:
        return RecentEffort()

    def given(self, position: int) -> Given:
        return Given(catch=self.keys.catch_at(position))

    @classmethod
    def check_keys(cls, keys: CatchKeys) -> None:
        # As the default, it is what a user gets who forgets the type.
        if getattr(keys, "harvest_rate", None) is not None:
            raise ValueError("'harvest_rate' acts only with 'type: harvest_rate'")

    @property
    def gives_advice(self) -> bool:
        return False

    def keys_for_trials(self, fbars: Sequence[float]) -> dict[str, Any]:
        return {"type": "fbar", "f": list(fbars)} if fbars else {}


RULE = StatusQuo
