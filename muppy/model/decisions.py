"""A year's decision: what rules read of the stock, and the years in which no rule acts."""

import numpy as np

from muppy.model import population
from muppy.model.advice_year import AdviceYear
from muppy.model.projection import (
    NO_ERRORS,
    Constants,
    Decision,
    Errors,
    Intermediate,
    State,
    YearAhead,
    effort_for,
    effort_for_fbar,
    next_stock,
)
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number


def trigger_biomass(constants: Constants, state: State, year: YearAhead) -> Array:
    """SSB with last year's mortality before spawning, or the rule's own trigger biomass."""
    trigger = constants.management.trigger
    if trigger is not None:
        return population.reference_biomass(state.numbers, year.biology, trigger)
    biology = year.biology._replace(natural_mortality=state.last_m)
    return population.spawning_biomass(state.numbers, state.last_f, biology)


def look_ahead(
    constants: Constants, state: State, year: YearAhead, catch: Number
) -> tuple[Array, Array]:
    """Next 1 January after a catch: the numbers, and the trigger biomass on this year's biology."""
    f = effort_for(constants, catch, state.numbers, year.biology)[..., None] * constants.selection
    numbers = next_stock(constants, state, year, f).numbers
    trigger = constants.management.trigger
    if trigger is not None:
        return numbers, population.reference_biomass(numbers, year.next_biology, trigger)
    return numbers, population.biomass(numbers * year.biology.maturity, year.biology.ssb_weights)


def as_seen(state: State, errors: Errors) -> State:
    """The stock with the assessor's error in it."""
    return state._replace(numbers=state.numbers * (errors.assessment + np.zeros(()))[..., None])


def _ruled(constants: Constants, state: State, year: YearAhead, errors: Errors) -> Decision:
    """The rule's decision, with the classes that no observation has seen as they are assumed."""
    if errors.assumed_recruits is not None:
        year = year._replace(recruits=errors.assumed_recruits)
    return constants.management.rule.decide(constants, _as_believed(state, errors), year, errors)


def _as_believed(state: State, errors: Errors) -> State:
    if errors.assumed_numbers is None or errors.assumed_young is None:
        return state
    return state._replace(
        numbers=state.numbers * errors.assumed_numbers, young=state.young * errors.assumed_young
    )


def _assumed_effort(
    constants: Constants, state: State, year: YearAhead, given: Intermediate
) -> Array:
    if given.kind == "recent":
        return constants.recent_effort
    if given.kind != "catch":
        fbar = constants.last_fbar if given.kind == "last" else given.value
        return effort_for_fbar(constants, fbar, state.numbers)
    biology = year.biology
    if given.weights is not None:
        biology = biology._replace(catch_weights=given.weights)
    return effort_for(constants, given.value, state.numbers, biology)


def _as_assumed(
    constants: Constants, state: State, year: YearAhead, errors: Errors, given: Intermediate
) -> Decision:
    """The rule's decision, once the intermediate year's fishery has been put in its place."""
    applies = year.is_intermediate > 0
    effort = xp.array(_assumed_effort(constants, state, year, given))
    seen, seen_effort = state, effort
    if errors is not NO_ERRORS:  # the assessor knows the F that is assumed, but not its true catch
        seen = as_seen(_as_believed(state, errors), errors)
        seen_effort = xp.array(_assumed_effort(constants, seen, year, given))
    catch: Number = AdviceYear(constants, seen, year).catch(seen_effort)
    is_on_f = given.kind != "catch" or given.weights is not None
    if not is_on_f:
        catch = given.value
    year = year._replace(
        catch=xp.where(applies, catch, year.catch), has_catch=xp.where(applies, 1.0, year.has_catch)
    )
    decision = _ruled(constants, state, year, errors)
    return decision._replace(
        by_catch=xp.where(applies, not is_on_f, decision.by_catch),
        effort=xp.where(applies, effort, decision.effort),
    )


def decide(
    constants: Constants, state: State, year: YearAhead, errors: Errors = NO_ERRORS
) -> Decision:
    """Apply the rule to the stock as the assessor sees it."""
    if given := constants.management.intermediate:
        decision = _as_assumed(constants, state, year, errors, given)
    else:
        decision = _ruled(constants, state, year, errors)
    # No rule acts in a year that is past. If its catch is unknown, F stays as it lately was.
    is_unknown = (year.is_observed > 0) & (year.has_catch == 0)
    return decision._replace(
        by_catch=xp.where(is_unknown, False, decision.by_catch),
        effort=xp.where(is_unknown, constants.recent_effort, decision.effort),
    )
