"""What the rules share that set next year's catch from an F.

Under them `State.tac_left` is the whole of this year's catch, which was set a year ago.
"""

from typing import Any

from muppy.model.fishing_year import share_of_this_year
from muppy.model.projection import Decision, State, YearAhead
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Flag, Number
from muppy.rules.rule import K, Rule


def this_years_catch(state: State, year: YearAhead) -> Array:
    """As it is given, or as it was set."""
    return xp.where(year.has_catch > 0, year.catch, state.tac_left)


def tac_of(catch: Number, next_catch: Number, fishing_year: str) -> Number:
    """A fishing year's TAC is a share of this year's catch and the rest of the next year's."""
    share = share_of_this_year(fishing_year)
    return share * catch + (1 - share) * next_catch


def setting_next_catch(
    state: State,
    year: YearAhead,
    next_catch: Number,
    *,
    fishing_year: str,
    waits: Flag,
    trigger: Array,
    terms: tuple[Any, ...],
) -> Decision:
    """The decision for that catch. While the rule `waits`, its TACs stay as they are."""
    catch = this_years_catch(state, year)
    tac = tac_of(catch, next_catch, fishing_year)
    return Decision(
        catch=catch,
        tac=tac,
        sets_tac=xp.where(waits, False, True),
        last_tac=xp.where(waits, state.last_tac, tac),
        tac_left=xp.where(waits, state.tac_left, next_catch),
        trigger=trigger,
        terms=terms,
    )


class NextCatchRule(Rule[K]):
    """Each TAC is taken in full, and is the catch that the next advice starts from."""

    @property
    def tac_left(self) -> float:
        return self.context.last_tac or 0.0

    def rolled_over(self, state: State, year: YearAhead) -> Decision:
        return super().rolled_over(state, year)._replace(catch=this_years_catch(state, year))
