"""The trigger and the stabiliser, which Muppet's rules share."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from pydantic import Field

from muppy.model import population
from muppy.model.smooth import TINY, cap
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number
from muppy.rounding import amount
from muppy.rules.rule import Rule, RuleKeys
from muppy.schema.applies import OnlyIf
from muppy.schema.base import NonNegative, Share
from muppy.schema.biomass import Biomass

_WITH_TRIGGER = OnlyIf(
    lambda case: case.section.b_trigger,
    since="the rule has no trigger",
    remedy="give 'b_trigger'",
    causes=".b_trigger",
)
_LAST_TAC_HAS_WEIGHT = OnlyIf(
    lambda case: case.section.last_tac_weight or case.value == "none",
    since="the last TAC has no weight",
    remedy="give 'last_tac_weight'",
    causes=".last_tac_weight",
)
_DIFFERS_FROM_GRADUAL = OnlyIf(
    lambda case: case.section.b_trigger or case.value not in ("steep", "abrupt"),
    since="it differs from the default only near the trigger, and the rule has none",
    remedy="give 'b_trigger'",
    causes=".b_trigger",
)
_WITH_STABILISER = OnlyIf(
    lambda case: case.section.stabiliser != "none",
    since="the stabiliser is none",
    remedy="choose another 'stabiliser'",
    causes=".stabiliser",
)


class TriggerKeys(RuleKeys):
    """Where fishing is reduced, and how closely a TAC follows the last."""

    b_trigger: NonNegative = 0.0
    trigger_biomass: Annotated[Biomass | None, _WITH_TRIGGER] = Field(
        None, description="Default: SSB."
    )
    stabiliser: Annotated[
        Literal["gradual", "steep", "abrupt", "down_only", "up_only", "none"],
        _LAST_TAC_HAS_WEIGHT,
        _DIFFERS_FROM_GRADUAL,
    ] = "gradual"
    last_tac_weight: Annotated[Share, _WITH_STABILISER] = 0.0


T = TypeVar("T", bound=TriggerKeys)


def trigger_ratio(biomass: Number, b_trigger: Number) -> Number:
    """s = trigger biomass / B_trigger, which is large when there is no trigger."""
    return (biomass + 10 * TINY) / (b_trigger + TINY)


class Stabiliser(NamedTuple):
    """How much of the last TAC goes into the new one."""

    form: str
    weight: Number  # β

    def weight_at(self, s: Number, unstabilised: Number, last_tac: Number) -> Number:
        """β′, the weight of the last TAC at the trigger ratio s."""
        if self.form == "none":
            return 0 * s
        if self.form == "gradual":
            return self.weight * cap(s, 1.0)
        if self.form == "abrupt":
            return xp.where(s >= 1, self.weight, 0.0)
        steep: Array = self.weight * xp.logistic(20 * (s - 1))
        if self.form == "down_only":
            return xp.where(unstabilised > last_tac, 0.0, steep)
        if self.form == "up_only":
            return xp.where(unstabilised < last_tac, 0.0, steep)
        return steep


def stabilised(unstabilised: Number, last_tac: Number, weight: Number) -> Number:
    """(1 - β′)·unstabilised + β′·(last TAC)."""
    return (1 - weight) * unstabilised + weight * last_tac


class TriggerRule(Rule[T]):
    """It fishes less below B_trigger, and can hold each TAC near the last."""

    looks_ahead = True
    """Whether it reads the stock of the next 1 January."""

    @property
    def year_read(self) -> int:
        """The year whose stock gives the first advice."""
        return self.context.first_year + 1 if self.looks_ahead else self.context.first_year

    @property
    def stabiliser(self) -> Stabiliser:
        return Stabiliser(self.keys.stabiliser, self.keys.last_tac_weight)

    @property
    def b_trigger(self) -> float:
        return self.keys.b_trigger

    @property
    def plan(self) -> dict[str, float]:
        return {"b_trigger": self.b_trigger} if self.b_trigger else {}

    def trigger_biomass(self) -> population.Biomass | None:
        given = self.keys.trigger_biomass
        return given.summed(self.context.ages, self.context.first_fished_age) if given else None

    def pressure_at(self, trigger_biomass: float) -> float:
        s, full = float(trigger_ratio(trigger_biomass, self.b_trigger)), self.long_term_level
        reduced = full * min(s, 1)
        return float(stabilised(reduced, full, self.stabiliser.weight_at(s, reduced, full)))

    def keys_without_trigger(self) -> dict[str, Any]:
        return {"b_trigger": 0.0}

    def explain_trigger(self, read: float, target: str, ssb: Mapping[int, float]) -> list[str]:
        """The biomass that was `read`, beside the SSB of the tables where that is another."""
        if not self.b_trigger:
            return []
        year, given = self.year_read, self.keys.trigger_biomass
        if given:
            name = f"{given.label(self.context.first_fished_age)} on 1 January {year}"
        elif self.looks_ahead:
            name = f"SSB on 1 January {year}, with the weights and maturity of {year - 1}"
        else:
            name = f"SSB in {year}, with the mortality of {year - 1} before spawning"
        side, effect = ("above", "applies in full")
        if read < self.b_trigger:
            side, effect = ("below", "is reduced in proportion")
        lines = [
            f"The rule reads {name}: {amount(read)} kt. That is {side} "
            f"Btrigger = {self.b_trigger:g} kt, so the {target} {effect}."
        ]
        if year in ssb and not given and amount(ssb[year]) != amount(read):
            lines.append(
                f"The tables give SSB at spawning time in {year}, with that year's own mortality, "
                f"weights and maturity: {amount(ssb[year])} kt."
            )
        return lines
