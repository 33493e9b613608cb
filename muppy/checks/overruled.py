"""Settings that a kept slip of Muppet's, or density-dependent growth, overrules."""

from collections.abc import Iterable, Iterator
from typing import Any

from muppy.notices import Code, Notice
from muppy.rules.rule import Rule
from muppy.settings.assessment import Settings


def _slip(name: str, effect: str, subject: str) -> Notice:
    text = f"As in Muppet, {effect}. Correct it with --set muppet_slips.{name}=false."
    return Notice(Code.MUPPET_SLIP, text, subject)


def cut_length(settings: Settings) -> Iterator[Notice]:
    """A warning if the reference length loses its decimals."""
    given, used = settings.reference_biomass.above_length, settings.reference.above_length
    if given != used:
        effect = f"the reference length of {given:g} cm is cut to {used:g}"
        yield _slip("whole_reference_length", effect, "reference_biomass.above_length")


def known_weights(settings: Settings, rules: Iterable[Rule[Any]]) -> Iterator[Notice]:
    """A warning if the assessor of an open loop, under these rules, is spared an error."""
    given = settings.simulation
    is_ignored = given.assessor_weight_years != settings.open_loop_weight_years
    if is_ignored and given.weights.sigma and any(rule.by_harvest_rate for rule in rules):
        effect = (
            "the assessor knows each year's weights, and does not take the mean of "
            f"{given.assessor_weight_years} years"
        )
        yield _slip("assessor_knows_weights", effect, "simulation.assessor_weight_years")


def selection_under_growth(settings: Settings) -> Iterator[Notice]:
    """A warning if selection cannot follow the simulated weights, or if a given one must."""
    if settings.simulation.growth is None:
        return
    if not settings.selects_by_size:
        yield Notice(
            Code.IMPLAUSIBLE_SETTING,
            "Growth depends on density, but selection is not by size, so it stays at the "
            "forecast's values by age however the fish grow. To let it follow their weights, fit "
            "the forward model with 'selection.model: logistic_size'.",
            "simulation.growth",
        )
    elif settings.forecast.selection is not None:
        yield Notice(
            Code.UNUSED_SETTING,
            "forecast.selection has no effect on the simulated years, since selection there "
            "follows the weights of simulation.growth. Remove one of the two.",
            "forecast.selection",
        )
