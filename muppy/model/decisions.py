"""A year's decision: what rules read of the stock, and the years in which no rule acts."""

import numpy as np

from muppy.model import arrays as xp
from muppy.model import population
from muppy.model.advice_year import AdviceYear
from muppy.model.arrays import Array, Number
from muppy.model.projection import (
    NO_ERRORS,
    Decision,
    Errors,
    Intermediate,
    Regime,
    State,
    YearAhead,
    effort_for,
    effort_for_fbar,
    next_stock,
)


def trigger_biomass(regime: Regime, state: State, year: YearAhead) -> Array:
    """SSB with last year's mortality before spawning, or the rule's own trigger biomass."""
    trigger = regime.management.trigger
    if trigger is not None:
        return population.reference_biomass(state.numbers, year.biology, trigger)
    biology = year.biology._replace(natural_mortality=state.last_m)
    return population.spawning_biomass(state.numbers, state.last_f, biology)


def look_ahead(regime: Regime, state: State, year: YearAhead, catch: Number) -> tuple[Array, Array]:
    """Next 1 January after a catch: the numbers, and the trigger biomass on this year's biology."""
    f = effort_for(regime, catch, state.numbers, year.biology)[..., None] * regime.selection
    numbers = next_stock(regime, state, year, f).numbers
    trigger = regime.management.trigger
    if trigger is not None:
        return numbers, population.reference_biomass(numbers, year.next_biology, trigger)
    return numbers, population.biomass(numbers * year.biology.maturity, year.biology.ssb_weights)


def as_seen(state: State, errors: Errors) -> State:
    """The stock with the assessor's error in it."""
    return state._replace(numbers=state.numbers * (errors.assessment + np.zeros(()))[..., None])


def _assumed_effort(regime: Regime, state: State, year: YearAhead, given: Intermediate) -> Array:
    if given.kind == "recent":
        return regime.recent_effort
    if given.kind != "catch":
        fbar = regime.last_fbar if given.kind == "last" else given.value
        return effort_for_fbar(regime, fbar, state.numbers)
    biology = year.biology
    if given.weights is not None:
        biology = biology._replace(catch_weights=given.weights)
    return effort_for(regime, given.value, state.numbers, biology)


def _as_assumed(
    regime: Regime, state: State, year: YearAhead, errors: Errors, given: Intermediate
) -> Decision:
    """The rule's decision, once the intermediate year's fishery has been put in its place."""
    applies = year.is_intermediate > 0
    effort = xp.array(_assumed_effort(regime, state, year, given))
    catch: Number = AdviceYear(regime, state, year).catch(effort)
    is_on_f = given.kind != "catch" or given.weights is not None
    if not is_on_f:
        catch = given.value
    year = year._replace(
        catch=xp.where(applies, catch, year.catch), has_catch=xp.where(applies, 1.0, year.has_catch)
    )
    decision = regime.management.rule.decide(regime, state, year, errors)
    return decision._replace(
        by_catch=xp.where(applies, not is_on_f, decision.by_catch),
        effort=xp.where(applies, effort, decision.effort),
    )


def decide(regime: Regime, state: State, year: YearAhead, errors: Errors = NO_ERRORS) -> Decision:
    """Apply the rule to the stock as the assessor sees it."""
    if given := regime.management.intermediate:
        decision = _as_assumed(regime, state, year, errors, given)
    else:
        decision = regime.management.rule.decide(regime, state, year, errors)
    # No rule acts in a year that is past. If its catch is unknown, F stays as it lately was.
    is_unknown = (year.is_observed > 0) & (year.has_catch == 0)
    return decision._replace(
        by_catch=xp.where(is_unknown, False, decision.by_catch),
        effort=xp.where(is_unknown, regime.recent_effort, decision.effort),
    )
