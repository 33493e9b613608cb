"""The TAC is a share of the reference biomass in the year in which it is set."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from muppy.model import population
from muppy.model.decisions import trigger_biomass
from muppy.model.fishing_year import AUTUMN_SHARE, calendar_catch
from muppy.model.population import Biomass
from muppy.model.projection import Constants, Control, Decision, Errors, State, YearAhead
from muppy.model.smooth import cap
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number
from muppy.rounding import amount
from muppy.rules.rule import Given, Level
from muppy.rules.trigger import Stabiliser, TriggerKeys, TriggerRule, stabilised, trigger_ratio
from muppy.schema.applies import OnlyIf
from muppy.schema.base import NonNegative, Positive, Section


class UpperLevel(Section):
    """A second harvest rate, reached in a straight line between two reference biomasses."""

    harvest_rate: NonNegative
    from_biomass: NonNegative
    to_biomass: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.to_biomass <= self.from_biomass:
            raise ValueError("'to_biomass' must be above 'from_biomass'")
        return self


_TAC_RUNS_INTO_NEXT_YEAR = OnlyIf(
    lambda case: case.settings.forecast.fishing_year == "september",
    since="with 'fishing_year: {settings.forecast.fishing_year}' no TAC runs past 1 January",
    remedy="set 'forecast.fishing_year: september'",
    causes="forecast.fishing_year",
)


class RateKeys(TriggerKeys):
    """The rate, its limits, and the TACs around the first that it sets."""

    harvest_rate: NonNegative | None = None
    max_harvest_rate: Positive = 0.75
    upper_level: UpperLevel | None = None
    tac_left: Annotated[NonNegative | None, _TAC_RUNS_INTO_NEXT_YEAR] = Field(
        None, description="On 1 January. Default: two thirds."
    )
    next_tac: NonNegative | None = Field(None, description="Replaces the first computed TAC.")


class Terms(NamedTuple):
    """TAC = (1 - β′)·s₁·α·B_ref + β′·(last TAC), and at most α_max·B_ref."""

    biomass: Number  # B_ref
    trigger_biomass: Number
    rate: Number  # s₁·α
    last_tac: Number
    last_tac_weight: Number  # β′
    max_rate: Number  # α_max
    is_given: Number = 0.0  # 1 if the settings give this TAC instead

    @property
    def uncapped(self) -> Number:
        return stabilised(self.rate * self.biomass, self.last_tac, self.last_tac_weight)

    @property
    def tac(self) -> Array:
        return cap(self.uncapped, self.max_rate * self.biomass)


class RateControl(NamedTuple):
    """The rule's constants. α is each year's target."""

    fishing_year: str
    b_trigger: Number
    stabiliser: Stabiliser
    max_rate: Number
    upper_level: Array | None = None  # (3,) α₂, and the biomasses between which α rises to it

    def terms(self, rate: Number, biomass: Number, trigger: Number, last_tac: Number) -> Terms:
        """The sum at the rate α, for these reference and trigger biomasses."""
        if self.upper_level is not None:
            upper, start, end = self.upper_level
            rate = rate + (upper - rate) * xp.clip((biomass - start) / (end - start), 0.0, 1.0)
        s = trigger_ratio(trigger, self.b_trigger)
        rate = cap(s, 1.0) * rate
        weight = self.stabiliser.weight_at(s, rate * biomass, last_tac)
        return Terms(biomass, trigger, rate, last_tac, weight, self.max_rate)

    def set_tac(self, state: State, year: YearAhead, biomass: Array, trigger: Array) -> Decision:
        """The decision on these biomasses, as the assessor sees them."""
        terms = self.terms(year.target, biomass, trigger, state.last_tac)
        tac = xp.where(year.has_tac > 0, year.tac, terms.tac)
        catch = calendar_catch(self.fishing_year, tac, state.last_tac, state.tac_left)
        # While landings are known the rule waits: its last TAC is the one that follows them.
        waits = year.is_observed > 0
        return Decision(
            catch=xp.where(year.has_catch > 0, year.catch, catch),
            tac=tac,
            sets_tac=year.is_observed == 0,
            last_tac=xp.where(waits, state.last_tac, tac),
            tac_left=xp.where(waits, state.tac_left, (1 - AUTUMN_SHARE) * tac),
            trigger=trigger,
            terms=terms._replace(is_given=year.has_tac),
        )

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        management = constants.management
        biomass = population.reference_biomass(state.numbers, year.biology, management.reference)
        trigger = trigger_biomass(constants, state, year)
        if (k := errors.assumed_growth) is not None:
            biomass = _at_assumed_growth(biomass, state, year, management.reference, k)
            trigger = _at_assumed_growth(trigger, state, year, management.trigger, k)
        seen = biomass * errors.assessment * errors.assumed_weights
        return self.set_tac(state, year, seen, trigger * errors.assessment)


def _at_assumed_growth(
    true: Array, state: State, year: YearAhead, definition: Biomass | None, k: Array
) -> Array:
    """A biomass times k; or, if it is by length, with the share above that length taken at k·W."""
    if definition is None or definition.length is None:
        return true * k
    shorter = definition._replace(length=definition.length / k[..., None] ** (1 / 3))
    return population.reference_biomass(state.numbers, year.biology, shorter)


class HarvestRate(TriggerRule[RateKeys]):
    """It reads the stock on 1 January of the year in which it sets the TAC."""

    Keys = RateKeys
    required_keys = ("harvest_rate",)
    level = Level.HARVEST_RATE
    muppet_outputs = ("HCRrefbio",)
    looks_ahead = False

    @property
    def constants(self) -> RateControl:
        upper = self.keys.upper_level
        return RateControl(
            self.context.fishing_year,
            self.b_trigger,
            self.stabiliser,
            self.keys.max_harvest_rate,
            np.array([upper.harvest_rate, upper.from_biomass, upper.to_biomass]) if upper else None,
        )

    def control(self) -> Control:
        return self.constants

    def given(self, position: int) -> Given:
        is_first = position == self.context.known_years
        return Given(self.long_term_level, tac=self.keys.next_tac if is_first else None)

    def explain(self, terms: Terms, ssb: Mapping[int, float]) -> list[str]:
        if terms.is_given:
            return ["This TAC is given in the settings (forecast.rule.next_tac), not computed."]
        name = self.context.reference_biomass.label(self.context.first_fished_age)
        stock, weight = f"{name} in {self.year_read}", terms.last_tac_weight
        text = f"{terms.rate:.4g} x {amount(float(terms.biomass))} ({stock})"
        if weight:
            text = f"{1 - weight:.4g} x {text} + {weight:.4g} x {terms.last_tac:g} (last TAC)"
        if terms.uncapped - terms.tac > 1e-9 * (1 + terms.tac):
            text += f", capped at {terms.max_rate:g} x {stock}"
        target = f"harvest rate of {self.long_term_level:g}"
        return [f"= {text}", *self.explain_trigger(float(terms.trigger_biomass), target, ssb)]

    @classmethod
    def check_keys(cls, keys: RateKeys) -> None:
        super().check_keys(keys)
        if keys.last_tac is None and not keys.tacs:
            raise ValueError(f"a rule of type {keys.type} needs 'last_tac', or 'tacs' by year")

    @property
    def biomass_offset(self) -> int:
        # A TAC for a calendar year is set in the year before.
        return self.looks_ahead - (self.context.fishing_year == "calendar")

    @property
    def plan(self) -> dict[str, float]:
        return super().plan | {"harvest_rate": self.long_term_level}

    @property
    def tac_left(self) -> float:
        return super().tac_left if self.keys.tac_left is None else self.keys.tac_left

    def catch_before_september(self, catch: float, tac: float) -> float:
        return max(catch - AUTUMN_SHARE * tac, 0.0)

    def rolled_over(self, state: State, year: YearAhead) -> Decision:
        tac = state.last_tac
        catch = calendar_catch(self.context.fishing_year, tac, tac, state.tac_left)
        left = (1 - AUTUMN_SHARE) * tac
        return Decision(year.catch if year.has_catch else catch, tac, True, tac, left)

    @property
    def long_term_level(self) -> float:
        return self.keys.harvest_rate or 0.0

    def trial_levels(self, rates: Sequence[float], fbars: Sequence[float]) -> list[float]:
        return sorted(set(rates)) or [self.long_term_level]

    def keys_without_trigger(self) -> dict[str, Any]:
        return super().keys_without_trigger() | {"upper_level": None}

    @property
    def highest_level(self) -> float:
        return self.keys.max_harvest_rate


RULE = HarvestRate
