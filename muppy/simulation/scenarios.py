"""The rules to evaluate, and the rates to try each at."""

from collections.abc import Sequence
from typing import NamedTuple

from muppy import limits
from muppy.errors import InputError, SettingError
from muppy.rules.registry import RuleSettings
from muppy.settings.assessment import Settings
from muppy.settings.consistency import check_consistency
from muppy.settings.document import merged, validated
from muppy.settings.simulation import Simulation
from muppy.simulation.growth import check_growth


class Scenario(NamedTuple):
    """A named rule, and its levels: harvest rates, or target F under a rule on F."""

    name: str
    settings: Settings
    grid: list[float]  # empty for a rule that runs on its own list of catches or F

    @property
    def levels(self) -> Sequence[float | None]:
        """One for each run: those of the grid, or None for the rule as it is given."""
        return self.grid or [None]

    @property
    def by_rate(self) -> bool:
        """Whether the levels are harvest rates."""
        return self.settings.rule.by_harvest_rate

    @property
    def given_level(self) -> float | None:
        """The level nearest to that of the settings."""
        given = self.settings.rule.long_term_level
        return min(self.grid, key=lambda level: abs(level - given), default=None)


def _variant(settings: Settings, name: str) -> Settings:
    changes, key = dict(settings.simulation.rules[name]), ("simulation", "rules", name)
    start = {"start_ssb": changes.pop("start_ssb")} if "start_ssb" in changes else {}
    rule = validated(RuleSettings, merged(settings.forecast.rule.model_dump(), changes), key)
    simulation = validated(Simulation, settings.simulation.model_dump() | start, key)
    variant = settings.changed(forecast={"rule": rule}, simulation=simulation)
    check_consistency(variant)
    return variant


def _scenario(
    name: str, settings: Settings, rates: Sequence[float], fbars: Sequence[float]
) -> Scenario:
    settings = settings.with_rule_keys(settings.rule.keys_for_trials(fbars))
    return Scenario(name, settings, settings.rule.trial_levels(rates, fbars))


def scenarios_of(
    settings: Settings, rates: Sequence[float], fbars: Sequence[float]
) -> list[Scenario]:
    """Those of 'simulation.rules', or else the forecast's rule alone."""
    check_growth(settings)
    if len(rates) + len(fbars) > limits.HARVEST_RATES or not all(
        0 <= level <= 10 for level in (*rates, *fbars)
    ):
        raise InputError(
            f"Give at most {limits.HARVEST_RATES} rates, each from 0 to 10 (0.2, not 20)."
        )
    named = {name: _variant(settings, name) for name in settings.simulation.rules} or {
        "rule": settings
    }
    scenarios = [_scenario(name, variant, rates, fbars) for name, variant in named.items()]
    if rates and not any(scenario.by_rate for scenario in scenarios):
        raise SettingError(
            "forecast.rule.type",
            f"a rule of type {settings.rule.name} has no harvest rate. Use --fbars, or "
            "--set 'forecast.rule={type: harvest_rate, harvest_rate: 0.2, last_tac: KT}'.",
        )
    if fbars and all(scenario.by_rate or not scenario.grid for scenario in scenarios):
        raise SettingError("forecast.rule.type", "--fbars needs a rule on F. Use --harvest-rates.")
    return scenarios
