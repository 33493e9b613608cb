"""The forecast's year with noise in it."""

from typing import Any, NamedTuple

import numpy as np

from muppy.model import decisions, growth, population, projection
from muppy.model.advice_year import AdviceYear
from muppy.model.growth import GrowthModel, GrowthNoise
from muppy.model.population import Biology, Biomass
from muppy.model.projection import (
    Constants,
    Decision,
    Errors,
    Management,
    Outcome,
    State,
    YearAhead,
)
from muppy.model.unseen_classes import Assumption, remembered, with_assumed_classes
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Factors(NamedTuple):
    """Factors (...,) on one year's biology."""

    catch_weights: Array
    stock_weights: Array  # and SSB weights
    maturity_odds: Array


class NoisyYear(NamedTuple):
    """One simulated year of a batch of iterations."""

    year: YearAhead
    errors: Errors
    growth: Factors
    next_growth: Factors
    growth_noise: GrowthNoise | None = None
    assumption: Assumption | None = None  # if the assessor must assume the youngest classes


class Batch(NamedTuple):
    """Iterations that are ready to run: each array in `years` has one row a year."""

    constants: Constants
    state: State
    years: NoisyYear
    baseline_m: Array
    extra_biomasses: dict[str, Biomass]
    detailed: bool = False  # whether the tables by age and the errors are recorded too
    growth: GrowthModel | None = None  # if it depends on density


class RuleState(NamedTuple):
    """Where management stands in a simulated year, which that year's assessors know."""

    state: State  # of which they know only the TACs
    year: YearAhead  # of which they know what is given for the rule

    def managed(self, management: Management) -> Management:
        """The assessors' own, with this year's TACs."""
        return management._replace(
            last_tac=float(self.state.last_tac),
            tac_left=float(self.state.tac_left),
        )

    def ahead(self, year: YearAhead) -> YearAhead:
        """The assessors' first forecast year, with this year's catch, TAC and target."""
        names: tuple[str, ...] = ("catch", "has_catch", "tac", "has_tac", "target")
        names += ("is_observed", "is_intermediate", "is_last")
        given: dict[str, Any] = {name: float(getattr(self.year, name)) for name in names}
        return year._replace(**given)


def grown(biology: Biology, factors: Factors) -> Biology:
    """The biology with its weights scaled, and its maturity moved on the logit scale."""
    stock, mature = (
        factors.stock_weights[..., None],
        biology.maturity * factors.maturity_odds[..., None],
    )
    return biology._replace(
        catch_weights=biology.catch_weights * factors.catch_weights[..., None],
        stock_weights=biology.stock_weights * stock,
        ssb_weights=biology.ssb_weights * stock,
        maturity=mature / (mature + xp.maximum(1 - biology.maturity, 0.0)),
    )


def _given_if(is_given: Number, given: Biology, modelled: Biology) -> Biology:
    pairs = zip(given, modelled, strict=True)
    tables: list[Any] = [
        old if old is new else xp.where(is_given > 0, old, new) for old, new in pairs
    ]
    return Biology(*tables)


def _by_density(
    model: GrowthModel, noise: GrowthNoise, constants: Constants, state: State, year: YearAhead
) -> tuple[Constants, YearAhead]:
    """The year with the selection and the biology that follow from the stock's size."""
    numbers, is_measured = state.numbers, noise.is_measured[..., None] > 0
    weights = growth.with_young_weights(
        model, in_use(state.stock_weights), numbers, noise.start_drop
    )
    weights = xp.where(is_measured, state.stock_weights, weights)
    now = growth.at_weights(model, year.biology, weights, noise.catch_weights)
    now = now._replace(maturity=xp.where(is_measured, year.biology.maturity, now.maturity))

    older = growth.a_year_older(model, weights, numbers, noise.growth)
    older = xp.where(model.grown_ages > 0, older, year.next_biology.stock_weights)
    # Next year's start weight waits for this year's catch. Until then, last year's F stands in.
    expected = projection.next_stock(constants, state, year, state.last_f).numbers
    older = growth.with_young_weights(model, older, expected, 1.0)
    then = growth.at_weights(model, year.next_biology, older, noise.next_catch_weights)

    if model.fished_ages is not None:
        selection = growth.selection_at(
            model,
            constants.parameters,
            weights,
            noise.selection_midpoint,
            constants.management.fbar,
        )
        constants = constants._replace(
            selection=xp.where(year.is_observed > 0, constants.selection, selection)
        )
    return constants, year._replace(
        biology=_given_if(year.is_observed, year.biology, now),
        next_biology=_given_if(year.is_observed, year.next_biology, then),
    )


def true_year(
    batch: Batch, state: State, noisy: NoisyYear, level: Number | None
) -> tuple[Constants, YearAhead]:
    """The year as it turns out; a `level`, if there is one, is the rule's target."""
    constants = batch.constants
    year = projection.as_estimated(noisy.year, batch.constants.parameters, batch.baseline_m)
    if level is not None:
        year = year._replace(target=level)
    if batch.growth and noisy.growth_noise:
        return _by_density(batch.growth, noisy.growth_noise, constants, state, year)
    return constants, year._replace(
        biology=grown(year.biology, noisy.growth),
        next_biology=grown(year.next_biology, noisy.next_growth),
    )


def recorded(batch: Batch, year: YearAhead, outcome: Outcome) -> dict[str, Array]:
    """The series that a simulation keeps of a year."""
    series = {
        name: getattr(outcome, name) for name in ("ssb", "ref_biomass", "catch", "fbar", "tac")
    }
    series["recruits"] = outcome.numbers[..., 0]
    for name, definition in batch.extra_biomasses.items():
        series[name] = population.reference_biomass(outcome.numbers, year.biology, definition)
    return series


def _details(
    constants: Constants,
    state: State,
    year: YearAhead,
    noisy: NoisyYear,
    decision: Decision,
    f: Array,
) -> dict[str, Array]:
    """A year's tables by age (..., A), its trigger biomass, and its errors on the log scale."""
    tables = {"numbers": state.numbers, "f": f} | {
        name: getattr(year.biology, name) for name in ("catch_weights", "stock_weights", "maturity")
    }
    trigger, errors = decisions.trigger_biomass(constants, state, year), noisy.errors
    return {name: xp.broadcast_to(table, f.shape) for name, table in tables.items()} | {
        "trigger": trigger,
        "seen_ssb": trigger * errors.assessment if decision.trigger is None else decision.trigger,
        "assessment_error": xp.log(
            errors.assessment if errors.fishing_mortality is None else errors.fishing_mortality
        ),
        "implementation_error": xp.log(errors.implementation),
        "weight_error": xp.log(noisy.growth.catch_weights),
    }


def _decided(constants: Constants, state: State, year: YearAhead, errors: Errors) -> Decision:
    decision = decisions.decide(constants, state, year, errors)
    if not decision.is_on_effort:
        return decision
    # The fleet misses the catch that the F stands for. Without an error, F stays exact.
    catch = projection.as_catch(constants, state, year, decision)
    is_missed = errors.implementation != 1
    return decision._replace(catch=catch, by_catch=decision.by_catch | is_missed)


def _decided_with_error_in_f(
    constants: Constants, state: State, year: YearAhead, errors: Errors, factor: Array
) -> Decision:
    """As in eqsim: the true F is the intended one times a factor, which stands for every error.

    So the rule knows the stock, the coming recruits and this year's true catch. If it did not,
    those errors would come on top of the factor.
    """
    year = year._replace(recruit_deviate=errors.recruitment)
    intended = _decided(constants, state, year, errors)
    effort = projection.realised_effort(constants, state, year, intended, errors)
    is_given = (year.is_observed > 0) | (year.has_catch > 0)
    if constants.management.intermediate:
        is_given = is_given | (year.is_intermediate > 0)
    effort = xp.where(
        is_given, effort, xp.minimum(effort * factor, constants.management.max_effort)
    )
    known = year._replace(catch=AdviceYear(constants, state, year).catch(effort), has_catch=1.0)
    return decisions.decide(constants, state, known, errors)._replace(by_catch=False, effort=effort)


def open_loop_year(
    batch: Batch, level: Array | None, state: State, noisy: NoisyYear
) -> tuple[State, dict[str, Array]]:
    """One year in which the assessment is the true stock times an error."""
    (constants, year), errors = true_year(batch, state, noisy, level), noisy.errors
    if noisy.assumption:
        errors = with_assumed_classes(errors, noisy.assumption, constants, state, year)
    if errors.fishing_mortality is None:
        decision = _decided(constants, state, year, errors)
    else:
        decision = _decided_with_error_in_f(
            constants, state, year, errors, errors.fishing_mortality
        )
    following, outcome = projection.advance(constants, state, year, decision, errors)
    if noisy.assumption:
        following = remembered(constants, state, year, outcome.f, following)
    # A loop in JAX must keep its shapes, also where all iterations have one value.
    parts: list[Any] = [
        None if old is None else xp.broadcast_to(new, np.shape(old))
        for new, old in zip(following, state, strict=True)
    ]
    series = recorded(batch, year, outcome)
    if batch.detailed:
        series |= _details(constants, state, year, noisy, decision, outcome.f)
    return State(*parts), series
