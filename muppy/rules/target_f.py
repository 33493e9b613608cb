"""Muppet's rule on F: a target that is reduced below B_trigger, with limits on the TAC's change."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import Field

from muppy.errors import SettingError
from muppy.model import decisions, population
from muppy.model.fishing_year import share_of_this_year
from muppy.model.projection import Constants, Decision, Errors, State, YearAhead
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Flag, Number
from muppy.rounding import amount
from muppy.rules.lists import FKeys
from muppy.rules.next_catch import NextCatchRule, setting_next_catch, tac_of, this_years_catch
from muppy.rules.rule import Given
from muppy.rules.trigger import Stabiliser, TriggerKeys, TriggerRule, stabilised, trigger_ratio
from muppy.schema.base import NonNegative


class TargetKeys(TriggerKeys, FKeys):
    """A second of the catches is next year's TAC, as given."""

    max_change: NonNegative | None = Field(None, description="Under target_f, as a share.")


class Terms(NamedTuple):
    """From next year's F to the TAC."""

    f: Number  # the target, reduced below the trigger
    trigger_biomass: Number
    unstabilised: Number  # the TAC that this F alone would give
    last_tac_weight: Number
    is_limited: Flag  # by the limit on change
    is_given: Number  # 1 if the settings give next year's catch instead


class TargetControl(NamedTuple):
    """The rule's constants. Each year's target is the F of the next."""

    fishing_year: str
    b_trigger: Number
    stabiliser: Stabiliser
    max_change: Number | None
    knows_last_tac: bool  # if not, next year's catch is held near this year's, as in Muppet

    def limited(self, s: Number, tac: Number, last_tac: Number) -> Number:
        """Above B_trigger, the TAC held within a factor 1 + x of the last."""
        if self.max_change is None:
            return tac
        factor = 1 + self.max_change
        within = xp.clip(tac, last_tac / factor, last_tac * factor)
        return xp.where((s > 1) & (last_tac > 0), within, tac)

    def decide(
        self, constants: Constants, state: State, year: YearAhead, errors: Errors
    ) -> Decision:
        catch, seen = this_years_catch(state, year), decisions.as_seen(state, errors)
        numbers, trigger = decisions.look_ahead(constants, seen, year, catch)
        s = trigger_ratio(trigger, self.b_trigger)
        f = year.target * xp.minimum(s, 1.0)
        at_f = population.landings(numbers, f[..., None] * constants.selection, year.biology)
        unstabilised = tac_of(catch, at_f, self.fishing_year)

        wanted, last = (unstabilised, state.last_tac) if self.knows_last_tac else (at_f, catch)
        weight = self.stabiliser.weight_at(s, wanted, last)
        unlimited = stabilised(wanted, last, weight)
        next_catch = held = self.limited(s, unlimited, last)
        if self.knows_last_tac:
            share = share_of_this_year(self.fishing_year)
            next_catch = xp.maximum(held - share * catch, 0.0) / (1 - share)

        decision = setting_next_catch(
            state,
            year,
            xp.where(year.has_tac > 0, year.tac, next_catch),
            fishing_year=self.fishing_year,
            waits=(year.is_observed > 0) & self.knows_last_tac,
            trigger=trigger,
            terms=Terms(f, trigger, unstabilised, weight, held != unlimited, year.has_tac),
        )
        # Muppet sets no TAC in the forecast's last year.
        return decision._replace(sets_tac=decision.sets_tac & (year.is_last == 0))


class TargetF(TriggerRule[TargetKeys], NextCatchRule[TargetKeys]):
    """It turns next year's F into a catch on this year's weights."""

    Keys = TargetKeys
    required_keys = ("f",)
    exclusive_keys = ("max_change",)
    muppet_outputs = ("ssbwerr",)

    def control(self) -> TargetControl:
        return TargetControl(
            self.context.fishing_year,
            self.b_trigger,
            self.stabiliser,
            self.keys.max_change,
            knows_last_tac=self.context.last_tac is not None,
        )

    def given(self, position: int) -> Given:
        return Given(
            target=self.keys.f_at(position + 1, self.context),
            catch=self.keys.catch_at(position),
            tac=self.keys.catch_at(position + 1),
        )

    def explain(self, terms: Terms, ssb: Mapping[int, float]) -> list[str]:
        if terms.is_given:
            return ["This TAC is given in the settings (forecast.rule.catches), not computed."]
        year, last_tac = self.context.first_year, self.context.last_tac
        last = f"the catch of {year}" if last_tac is None else f"the last TAC ({last_tac:g} kt)"
        text = f"F = {terms.f:.4g} in {year + 1} gives {amount(float(terms.unstabilised))} kt."
        if terms.last_tac_weight:
            text += f" The stabiliser gives {last} a weight of {terms.last_tac_weight:.4g}."
        if terms.is_limited:
            factor = 1 + (self.keys.max_change or 0.0)
            text += f" The change from {last} is held to a factor of {factor:g}."
        return [text, *self.explain_trigger(float(terms.trigger_biomass), "target F", ssb)]

    def contradictions(self) -> Iterator[SettingError]:
        if not (self.keys.catches or self.context.has_intermediate_year):
            yield SettingError(
                "forecast.rule",
                f"a rule of type {self.name} needs 'catches', or forecast.intermediate_year.",
            )

    @property
    def tac_left(self) -> float:
        if self.context.last_tac is None:
            return self.keys.catch_at(0) or 0.0
        return super().tac_left

    @property
    def long_term_level(self) -> float:
        return self.keys.f[-1]


RULE = TargetF
