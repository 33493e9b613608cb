"""What each rule decides in a year, from the stock as the assessor sees it."""

import numpy as np

from muppy.model import arrays as xp
from muppy.model import population, rules
from muppy.model.advice_year import AdviceYear, msy_advice
from muppy.model.arrays import Array, Number, in_use
from muppy.model.population import Biomass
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
from muppy.model.rules import Rule


def trigger_biomass(regime: Regime, state: State, year: YearAhead) -> Array:
    """SSB with last year's mortality before spawning, or the rule's own trigger biomass."""
    trigger = regime.management.rule.trigger
    if trigger is not None:
        return population.reference_biomass(state.numbers, year.biology, trigger)
    biology = year.biology._replace(natural_mortality=state.last_m)
    return population.spawning_biomass(state.numbers, state.last_f, biology)


def look_ahead(regime: Regime, state: State, year: YearAhead, catch: Number) -> tuple[Array, Array]:
    """Next 1 January after a catch: the numbers, and the trigger biomass on this year's biology."""
    f = effort_for(regime, catch, state.numbers, year.biology)[..., None] * regime.selection
    numbers = next_stock(regime, state, year, f).numbers
    trigger = regime.management.rule.trigger
    if trigger is not None:
        return numbers, population.reference_biomass(numbers, year.next_biology, trigger)
    return numbers, population.biomass(numbers * year.biology.maturity, year.biology.ssb_weights)


def _set_tac(rule: Rule, state: State, year: YearAhead, stock: Array, trigger: Array) -> Decision:
    tac = rules.harvest_rate_tac(rule, stock, trigger, state.last_tac)
    tac = xp.where(year.has_tac > 0, year.tac, tac)
    catch = rules.calendar_catch(rule, tac, state.last_tac, state.tac_left)
    # While landings are known the rule waits: its last TAC is the one that follows them.
    waits = year.is_observed > 0
    return Decision(
        catch=xp.where(year.has_catch > 0, year.catch, catch),
        tac=tac,
        sets_tac=year.is_observed == 0,
        last_tac=xp.where(waits, state.last_tac, tac),
        tac_left=xp.where(waits, state.tac_left, (1 - rules.AUTUMN_SHARE) * tac),
        ref_biomass=stock,
        trigger=trigger,
    )


def _at_assumed_growth(
    true: Array, state: State, year: YearAhead, definition: Biomass | None, k: Array
) -> Array:
    """A biomass times k; or, if it is by length, with the share above that length taken at k·W."""
    if definition is None or definition.length is None:
        return true * k
    shorter = definition._replace(length=definition.length / k[..., None] ** (1 / 3))
    return population.reference_biomass(state.numbers, year.biology, shorter)


def _harvest_rate(regime: Regime, state: State, year: YearAhead, errors: Errors) -> Decision:
    rule, reference = regime.management.rule, regime.management.reference
    stock = population.reference_biomass(state.numbers, year.biology, reference)
    trigger = trigger_biomass(regime, state, year)
    if (k := errors.assumed_growth) is not None:
        stock = _at_assumed_growth(stock, state, year, reference, k)
        trigger = _at_assumed_growth(trigger, state, year, rule.trigger, k)
    seen = stock * errors.assessment * errors.assumed_weights
    return _set_tac(rule, state, year, seen, trigger * errors.assessment)


def _as_seen(state: State, errors: Errors) -> State:
    return state._replace(numbers=state.numbers * (errors.assessment + np.zeros(()))[..., None])


def _next_year_rate(regime: Regime, state: State, year: YearAhead, errors: Errors) -> Decision:
    rule, seen = regime.management.rule, _as_seen(state, errors)
    tac = state.last_tac
    # Unless the TAC is for the next calendar year, part of it is caught before the stock that
    # it depends on is counted, so the answer is iterated.
    for _ in range(1 if rule.fishing_year == "calendar" else 3):
        catch = rules.calendar_catch(rule, tac, state.last_tac, state.tac_left)
        catch = xp.where(year.has_catch > 0, year.catch, catch)
        numbers, trigger = look_ahead(regime, seen, year, catch)
        stock = population.reference_biomass(
            numbers, year.next_biology, regime.management.reference
        )
        if (k := errors.assumed_growth) is not None:
            stock, trigger = stock * k, trigger if rule.trigger is None else trigger * k
        decision = _set_tac(rule, state, year, stock * errors.assumed_weights, trigger)
        tac = decision.last_tac
    ends = year.is_last > year.is_observed
    return decision._replace(
        catch=xp.where(ends, state.last_tac, decision.catch),
        sets_tac=xp.where(ends, False, decision.sets_tac),
    )


def _target_f(regime: Regime, state: State, year: YearAhead, errors: Errors) -> Decision:
    rule = regime.management.rule
    catch = xp.where(year.has_catch > 0, year.catch, state.tac_left)
    numbers, trigger = look_ahead(regime, _as_seen(state, errors), year, catch)
    s = rules.trigger_ratio(rule, trigger)
    effort = year.target * xp.minimum(s, 1.0)
    at_f = population.landings(numbers, effort[..., None] * regime.selection, year.biology)
    # A fishing year's TAC is a share of this year's catch and the rest of the next year's.
    share = 0.0 if rule.fishing_year == "calendar" else rules.AUTUMN_SHARE
    unstabilised = share * catch + (1 - share) * at_f
    if rule.knows_last_tac:
        held = rules.held_back(rule, s, unstabilised, state.last_tac)
        following = xp.maximum(held - share * catch, 0.0) / (1 - share)
    else:
        following = xp.array(rules.held_back(rule, s, at_f, catch))
    following = xp.where(year.has_tac > 0, year.tac, following)
    tac = share * catch + (1 - share) * following
    waits = (year.is_observed > 0) & rule.knows_last_tac  # as in `_set_tac`
    return Decision(
        catch=catch,
        tac=tac,
        sets_tac=xp.where(waits, False, year.is_last == 0),
        last_tac=xp.where(waits, state.last_tac, tac),
        tac_left=xp.where(waits, state.tac_left, following),
        trigger=trigger,
        unstabilised=unstabilised,
    )


def _ices_msy(regime: Regime, state: State, year: YearAhead, errors: Errors) -> Decision:
    catch = xp.where(year.has_catch > 0, year.catch, state.tac_left)
    if regime.needs_derivatives:  # a fit needs only this year's catch, which is already set
        return Decision(catch, 0.0, False, state.last_tac, state.tac_left)
    seen, management = _as_seen(state, errors), regime.management
    f = effort_for(regime, catch, seen.numbers, year.biology)[..., None] * regime.selection
    coming = year.following or year._replace(biology=year.next_biology)
    ahead = AdviceYear(regime, next_stock(regime, seen, year, f), coming)
    ssb = population.spawning_biomass(seen.numbers, f, year.biology)
    advice = msy_advice(ahead, in_use(management.msy), year.target, ssb)
    following = ahead.catch(advice.effort)
    share = 0.0 if management.rule.fishing_year == "calendar" else rules.AUTUMN_SHARE
    tac, waits = share * catch + (1 - share) * following, year.is_observed > 0
    return Decision(
        catch=catch,
        tac=tac,
        sets_tac=year.is_observed == 0,
        last_tac=xp.where(waits, state.last_tac, tac),
        tac_left=xp.where(waits, state.tac_left, following),
        trigger=advice.ssb,
        advised_fbar=ahead.fbar(advice.effort),
    )


def _listed(regime: Regime, state: State, year: YearAhead, errors: Errors) -> Decision:
    kind = regime.management.rule.kind
    effort = regime.recent_effort if kind == "status_quo" else year.target
    if kind == "fbar":
        effort = effort_for_fbar(regime, year.target, state.numbers)
    return Decision(
        catch=year.catch,
        tac=0.0,
        sets_tac=False,
        last_tac=state.last_tac,
        tac_left=state.tac_left,
        by_catch=year.has_catch > 0,
        effort=effort * errors.assessment,
    )


_DECIDERS = {
    "harvest_rate": _harvest_rate,
    "harvest_rate_next_year": _next_year_rate,
    "target_f": _target_f,
    "ices_msy": _ices_msy,
}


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
    decision = _DECIDERS.get(regime.management.rule.kind, _listed)(regime, state, year, errors)
    return decision._replace(
        by_catch=xp.where(applies, not is_on_f, decision.by_catch),
        effort=xp.where(applies, effort, decision.effort),
    )


def decide(regime: Regime, state: State, year: YearAhead, errors: Errors = NO_ERRORS) -> Decision:
    """Apply the rule to the stock as the assessor sees it."""
    if given := regime.management.intermediate:
        decision = _as_assumed(regime, state, year, errors, given)
    else:
        decision = _DECIDERS.get(regime.management.rule.kind, _listed)(regime, state, year, errors)
    # No rule acts in a year that is past. If its catch is unknown, F stays as it lately was.
    is_unknown = (year.is_observed > 0) & (year.has_catch == 0)
    return decision._replace(
        by_catch=xp.where(is_unknown, False, decision.by_catch),
        effort=xp.where(is_unknown, regime.recent_effort, decision.effort),
    )
