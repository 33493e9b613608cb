"""Harvest rules: from biomass to a TAC, and from TACs to a calendar year's catch."""

from typing import NamedTuple

from muppy.model import arrays as xp
from muppy.model.arrays import Array, Number
from muppy.model.population import Biomass
from muppy.model.smooth import TINY, cap

AUTUMN_SHARE = 1 / 3
"""The part of a fishing year from September that falls before 1 January."""


class Rule(NamedTuple):
    """A management rule and its constants."""

    kind: str
    stabiliser: str
    fishing_year: str
    harvest_rate: Number  # α, (...,)
    max_harvest_rate: Number
    b_trigger: Number
    last_tac_weight: Number  # β
    max_change: Number | None = None
    upper_level: Array | None = None  # (3,) α₂, and the biomasses between which α rises to it
    trigger: Biomass | None = None  # None for SSB
    knows_last_tac: bool = True  # if not, target_f holds its catch near the year before's


def trigger_ratio(rule: Rule, trigger_biomass: Number) -> Number:
    """s = trigger biomass / B_trigger, which is large when there is no trigger."""
    return (trigger_biomass + 10 * TINY) / (rule.b_trigger + TINY)


def stabiliser_weight(rule: Rule, s: Number, unstabilised: Number, last_tac: Number) -> Number:
    """β′, the weight of the last TAC."""
    if rule.stabiliser == "none":
        return 0 * s
    if rule.stabiliser == "gradual":
        return rule.last_tac_weight * cap(s, 1.0)
    if rule.stabiliser == "abrupt":
        return xp.where(s >= 1, rule.last_tac_weight, 0.0)
    steep = rule.last_tac_weight * xp.logistic(20 * (s - 1))
    if rule.stabiliser == "down_only":
        return xp.where(unstabilised > last_tac, 0.0, steep)
    if rule.stabiliser == "up_only":
        return xp.where(unstabilised < last_tac, 0.0, steep)
    return steep


def stabilised(rule: Rule, s: Number, unstabilised: Number, last_tac: Number) -> Number:
    """(1 - β′)·unstabilised + β′·(last TAC)."""
    weight = stabiliser_weight(rule, s, unstabilised, last_tac)
    return (1 - weight) * unstabilised + weight * last_tac


def applied_rate(rule: Rule, ref_biomass: Number, s: Number) -> Array:
    """s₁·α, where α rises in a straight line to its upper level if it has one."""
    rate = rule.harvest_rate
    if rule.upper_level is not None:
        upper, start, end = rule.upper_level
        rate = rate + (upper - rate) * xp.clip((ref_biomass - start) / (end - start), 0.0, 1.0)
    return cap(s, 1.0) * rate


def harvest_rate_tac(rule: Rule, ref_biomass: Number, trigger: Array, last_tac: Number) -> Array:
    """TAC = (1 - β′)·s₁·α·B_ref + β′·(last TAC), at most α_max·B_ref."""
    s = trigger_ratio(rule, trigger)
    tac = stabilised(rule, s, applied_rate(rule, ref_biomass, s) * ref_biomass, last_tac)
    return cap(tac, rule.max_harvest_rate * ref_biomass)


def limited_change(rule: Rule, s: Number, tac: Number, last_tac: Number) -> Number:
    """Above B_trigger, the TAC held within a factor 1 + x of the last."""
    if rule.max_change is None:
        return tac
    factor = 1 + rule.max_change
    return xp.where(
        (s > 1) & (last_tac > 0), xp.clip(tac, last_tac / factor, last_tac * factor), tac
    )


def held_back(rule: Rule, s: Number, tac: Number, last_tac: Number) -> Number:
    """The stabiliser, and then the limit on change."""
    return limited_change(rule, s, stabilised(rule, s, tac, last_tac), last_tac)


def calendar_catch(rule: Rule, tac: Number, last_tac: Number, tac_left: Number) -> Number:
    """The catch of the calendar year in which `tac` is set."""
    if rule.fishing_year == "september":
        return tac_left + AUTUMN_SHARE * tac
    return tac if rule.fishing_year == "autumn" else last_tac
