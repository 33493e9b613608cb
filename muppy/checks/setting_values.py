"""Settings that do not suit the stock's scale, or the usual range of their kind."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from muppy.checks.slips import figure, likely_slip, span
from muppy.errors import Key
from muppy.model.population import biomass, length_at_weight
from muppy.notices import Code, Notice
from muppy.rough_cohorts import rough_cohorts
from muppy.rules.registry import RuleSettings as Rule
from muppy.rules.rule import Level
from muppy.schema.base import Parameter
from muppy.schema.biomass import Biomass
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, merged
from muppy.stock import Stock

_RECENT_YEARS = 5
_LENGTH_ROOM = 1.2  # above the heaviest age's length, where a twentieth of its fish count
_RISING = (
    ("b_lim", "b_pa"),
    ("b_lim", "msy_b_trigger"),
    ("hr_msy", "hr_lim"),
    ("hr_pa", "hr_lim"),
    ("f_msy", "f_lim"),
    ("f_pa", "f_lim"),
    ("f_msy_lower", "f_msy"),
    ("f_msy", "f_msy_upper"),
)


class Range(NamedTuple):
    """What a setting may be without remark."""

    low: float
    high: float
    typical: float
    reason: str
    unit: str = ""

    def widened(self, down: float, up: float = 1) -> "Range":
        """The range with its lower end divided by `down`, and its upper end multiplied by `up`."""
        return self._replace(low=self.low / down, high=self.high * up)

    def why_unlikely(self, value: float) -> str | None:
        """Why a value is unlikely. A 0 is never a slip of scale."""
        if value == 0 or self.low <= value <= self.high:
            return None
        ratio = value / self.typical
        if self.unit == " kt" and (200 < ratio < 2e4 or self.low <= value / 1000 <= self.high):
            slip = "It looks like tonnes; settings are in thousand tonnes."
        elif self.unit and ratio < 1 / 200:
            slip = "Is it in too large a unit, or are the data's 'units' wrong?"
        elif not self.unit and self.low <= value / 100 <= self.high and value >= 5:
            slip = f"It looks like a percentage; write {value / 100:g}."
        else:
            slip = likely_slip(10.0 ** round(math.log10(ratio)))
        return f"is {value:.10g}{self.unit}, but {self.reason}. {slip}"


_HARVEST_RATE = Range(0.01, 0.9, 0.2, "a harvest rate is usually from 0.05 to 0.5")
_F = Range(0.01, 2.0, 0.3, "F is usually from 0.05 to 1.5")
_M = Range(0.025, 1.9, 0.2, "M is usually from 0.05 to 1.5")
_MULTIPLIER = Range(0, 5, 1, "a multiplier is usually below 3")
_CHANGE = Range(0, 1, 0.2, "such a share is usually from 0.1 to 0.5")
_ERROR = Range(0, 1.5, 0.2, "on the log scale it is usually below 0.5")

Verdicts = Iterator[tuple[Key, str | None]]
"""Each key that was checked, with why its value is unlikely, or with None."""


def _has_known_scale(stock: Stock) -> bool:
    """False if the data's units contradict each other, which has a warning of its own."""
    both = (stock.landings > 0) & (stock.reported_landings > 0)
    ratio = np.median(stock.landings[both] / stock.reported_landings[both]) if both.any() else 1
    heaviest = [
        getattr(stock.biology, f"{name}_weights").max() for name in ("catch", "stock", "ssb")
    ]
    return bool(0.1 < ratio < 10 and max(heaviest) < 30 * min(heaviest))


class _Scale:
    """The size of the stock and of its catches, without a fit."""

    def __init__(self, settings: Settings, stock: Stock) -> None:
        self.stock, self.first_fished = stock, settings.ages.fished[0]
        self.is_known = _has_known_scale(stock)
        with np.errstate(all="ignore"):  # it is rough, and the data may have slips of their own
            self.rough = rough_cohorts(settings, stock)
        self.ssb = self._around(self.rough.ssb, 5, 2, "a rough cohort analysis puts SSB at")
        recruits = np.array([self.rough.recruits])
        self.recruits = self._around(recruits, 8, 8, "recruitment is roughly", " thousand")

    def _around(
        self, values: np.ndarray, down: float, up: float, what: str, unit: str = " kt"
    ) -> Range:
        values = values[values > 0]
        if not (self.is_known and len(values)):
            return Range(0, np.inf, 1, "")
        low, high, typical = values.min() / down, values.max() * up, float(np.median(values))
        return Range(low, high, typical, f"{what} {span(values)}{unit}", unit)

    def catch(self, year: int = 9999) -> Range:
        """From the last years with a catch, up to this one."""
        caught = self.stock.landings > 0
        n_years = max((self.stock.years[caught] <= year).sum(), _RECENT_YEARS)
        recent = self.stock.landings[caught][:n_years][-_RECENT_YEARS:]
        return self._around(recent, 4, 4, "the nearest years' catches are")

    def biomass(self, kind: Biomass | None) -> Range:
        """Of a biomass from an age, or of SSB."""
        if kind is None:
            return self.ssb
        numbers = self.rough.numbers[:-1] * (
            self.stock.ages >= (kind.from_age or self.first_fished)
        )
        weights = getattr(self.stock.biology, f"{kind.weights}_weights")[: len(numbers)]
        what = "a rough cohort analysis puts that biomass at"
        return self._around(biomass(numbers, weights), 20 if kind.above_length else 5, 2, what)


def _why_length_is_unlikely(kind: Biomass | None, stock: Stock) -> str | None:
    """The biomass above a length counts half of the fish of a certain weight, so weights tell."""
    if kind is None or not kind.above_length:
        return None
    weights = getattr(stock.biology, f"{kind.weights}_weights")
    if not len(lengths := length_at_weight(weights[weights > 0])):
        return None
    length, longest = kind.above_length, lengths.max()
    if length > _LENGTH_ROOM * longest:
        slip = "Next to no fish would count. Check it, and 'units.weight'."
        if length / 10 <= longest:
            slip = f"It looks like mm; write {length / 10:g}."
    elif length < lengths.min() / 5 and length * 100 <= longest:
        slip = f"It looks like metres; write {length * 100:g}."
    else:
        return None
    return f"is {length:g} cm, but fish of these weights are about {span(lengths)} cm long. {slip}"


def _check_rule(rule: Rule, settings: Settings, scale: _Scale) -> Verdicts:
    catch = scale.catch()
    ranges = {
        "b_trigger": scale.biomass(rule.trigger_biomass),
        "last_tac": catch,
        "next_tac": catch,
        "tac_left": catch.widened(25),
        "harvest_rate": _HARVEST_RATE,
        "max_harvest_rate": _HARVEST_RATE.widened(1, 5),  # one above 1 says that there is no cap
        "max_change": _CHANGE,
    }
    for name, usual in ranges.items():
        yield (name,), usual.why_unlikely(getattr(rule, name) or 0)
    yield (
        ("trigger_biomass", "above_length"),
        _why_length_is_unlikely(rule.trigger_biomass, scale.stock),
    )
    # A small catch or F is a fair question to ask of a forecast.
    rates = _MULTIPLIER if settings.rule.level is Level.F_MULTIPLIER else _F.widened(10)
    for name, usual in (("catches", catch.widened(25)), ("f", rates)):
        yield (name,), next(filter(None, map(usual.why_unlikely, getattr(rule, name))), None)
    for year, tac in rule.tacs.items():
        yield ("tacs", year), scale.catch(year + 2).why_unlikely(tac)
    if level := rule.upper_level:
        yield ("upper_level", "harvest_rate"), _HARVEST_RATE.why_unlikely(level.harvest_rate)
        usual = scale.biomass(settings.reference_biomass).widened(1, 2)
        for name in ("from_biomass", "to_biomass"):
            yield ("upper_level", name), usual.why_unlikely(getattr(level, name))
    whole = rule.tacs.get(settings.tac_year, rule.last_tac)
    if whole and not catch.why_unlikely(whole) and (rule.tac_left or 0) > 1.5 * whole:
        text = f"is {rule.tac_left:g} kt, but the whole TAC is {whole:g} kt. Check both."
        yield ("tac_left",), text


def _check_forecast(settings: Settings, scale: _Scale) -> Verdicts:
    forecast, catch = settings.forecast, scale.catch().widened(25)
    for name, value in forecast.intermediate_year or ():
        usual = _F.widened(10) if name == "fbar" else catch
        yield (
            ("intermediate_year", name),
            usual.why_unlikely(value) if isinstance(value, float) else None,
        )
    for year, advice in forecast.advice.items():
        yield ("advice", year), scale.catch(year + 2).widened(25).why_unlikely(advice)
    ranges = {"fbars": _F.widened(10), "catches": catch, "ssbs": scale.ssb, "tac_changes": _CHANGE}
    for name, usual in ranges.items():
        values = map(abs, getattr(forecast.scenarios, name))
        yield ("scenarios", name), next(filter(None, map(usual.why_unlikely, values)), None)


def _check_reference_points(settings: Settings, scale: _Scale) -> Verdicts:
    points = {name: value for name, value in settings.reference_points if value is not None}
    for name, value in list(points.items()):
        usual = {"hr": _HARVEST_RATE, "f": _F}.get(name.split("_")[0], scale.ssb)
        if why := usual.why_unlikely(value):
            yield (name,), why
            del points[name]
    for lower, upper in _RISING:
        if points.get(lower, 0) > points.get(upper, np.inf):
            text = f"is {points[lower]:g}, above {upper}, {points[upper]:g}. Are they swapped?"
            yield (lower,), text


def _why_parameter_is_unlikely(parameter: Parameter, usual: Range) -> str | None:
    """A start value does no harm, but a fixed one does, and bounds that shut out the usual."""
    if not parameter.estimate:
        return usual.why_unlikely(parameter.value or 0)
    low, high = parameter.bounds or (0, np.inf)
    why = usual.why_unlikely(low if low > usual.high else high if high < usual.low else 0)
    return why and f"has a bound that {why}"


def _numbers(value: Any) -> list[float]:
    """Of a setting by age."""
    return list(np.ravel(list(value.values()) if isinstance(value, Mapping) else value or 0))


def _check_stock(settings: Settings, scale: _Scale) -> Verdicts:
    recruitment, simulation = settings.recruitment, settings.simulation
    m = _numbers(settings.natural_mortality.at_age)
    yield ("natural_mortality", "at_age"), _M.why_unlikely(min(m)) or _M.why_unlikely(m[-1])
    for younger, older in combinations(m[1:], 2):
        if younger * older > 0 and not 1 / 8 < older / younger < 8:
            text = f"has both {figure(younger)} and {figure(older)}. Is a point misplaced?"
            yield ("natural_mortality", "at_age"), text
    # Beverton and Holt's curve may level off far above the recruitment that was seen.
    usual = scale.recruits.widened(1, 10 if recruitment.model == "beverton_holt" else 1)
    yield ("recruitment", "r_max"), _why_parameter_is_unlikely(recruitment.r_max, usual)
    if not recruitment.on_eggs and recruitment.model != "constant":
        usual = scale.ssb.widened(1 if recruitment.model == "hockey_stick" else 20, 2)
        yield (
            ("recruitment", "breakpoint"),
            _why_parameter_is_unlikely(recruitment.breakpoint, usual),
        )
    if by_ssb := recruitment.sigma_by_ssb:
        key = ("recruitment", "sigma_by_ssb", "reference_ssb")
        yield key, scale.ssb.widened(4, 4).why_unlikely(by_ssb.reference_ssb)
    for name in ("start_ssb", "assessed_ssb"):
        yield ("simulation", name), scale.ssb.why_unlikely(getattr(simulation, name) or 0)
    yield ("simulation", "start_scaler"), _MULTIPLIER.why_unlikely(simulation.start_scaler)
    for name in ("assessment", "implementation", "weights"):
        for part in ("sigma", "bias"):
            size = abs(getattr(getattr(simulation, name), part, 0))
            yield ("simulation", name, part), _ERROR.why_unlikely(size)


def _check_all(settings: Settings, scale: _Scale) -> Verdicts:
    def under(section: Key, verdicts: Verdicts) -> Verdicts:
        return (((*section, *key), why) for key, why in verdicts)

    rule = settings.forecast.rule
    yield from under(("forecast", "rule"), _check_rule(rule, settings, scale))
    yield from under(("forecast",), _check_forecast(settings, scale))
    yield from under(("reference_points",), _check_reference_points(settings, scale))
    yield from _check_stock(settings, scale)
    yield (
        ("reference_biomass", "above_length"),
        _why_length_is_unlikely(settings.reference_biomass, scale.stock),
    )
    for name, given in settings.simulation.rules.items():
        section, changes = ("simulation", "rules", name), dict(given)
        if isinstance(start := changes.pop("start_ssb", None), int | float) and start > 0:
            yield (*section, "start_ssb"), scale.ssb.why_unlikely(start)
        with suppress(ValidationError):  # `simulate` refuses it, and says why
            variant = Rule.model_validate(merged(rule.model_dump(), changes))
            verdicts = _check_rule(variant, settings, scale)
            yield from under(section, ((key, why) for key, why in verdicts if key[0] in changes))


def implausible_settings(settings: Settings, document: Document, stock: Stock) -> Iterator[Notice]:
    """A warning for each unlikely setting, with its place, the usual range and the likely slip.

    Args:
        settings: Those to judge.
        document: Says where each key was written.
        stock: The data, which give the scale of the biomasses and catches.
    """
    named = set()
    for key, why in _check_all(settings, _Scale(settings, stock)):
        if why and key not in named:
            named.add(key)
            name = ".".join(map(str, key))
            text = f"{document.origin(key).place}: {name} {why}"
            yield Notice(Code.IMPLAUSIBLE_SETTING, text, name)
