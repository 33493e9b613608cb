"""The rows of the catch options: what each one fixes."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from muppy.rules.ices_msy import MSY_APPROACH
from muppy.settings.assessment import Settings

MSY_ROWS = (MSY_APPROACH, "Fmsy lower", "Fmsy upper")
HIGHEST_RISK = 0.05


class Target(Enum):
    """What a row's value is."""

    RULE = auto()
    MSY = auto()  # an F that is lowered below MSY B_trigger
    CATCH = auto()
    FBAR = auto()
    PAST_FBAR = auto()  # the year whose Fbar goes on
    SSB = auto()  # a year later
    SAME_SSB = auto()
    RISK = auto()  # the catch that was found for it


class Option(NamedTuple):
    """One row: its label, and what it fixes."""

    basis: str
    target: Target
    value: float = 0.0


def _named(prefix: str, target: Target, values: dict[str, float | None]) -> list[Option]:
    return [Option(prefix + name, target, value) for name, value in values.items() if value]


def _listed(prefix: str, target: Target, values: Sequence[float]) -> list[Option]:
    return [Option(f"{prefix}{value:g}", target, value) for value in dict.fromkeys(values)]


def _around_last_tac(settings: Settings) -> list[Option]:
    if not (tac := settings.last_tac):
        return []
    changes = dict.fromkeys(filter(None, settings.forecast.scenarios.tac_changes))
    rows = [
        Option(f"TAC {100 * change:+g}%", Target.CATCH, tac * (1 + change)) for change in changes
    ]
    return [Option("Last TAC", Target.CATCH, tac), *rows]


def _msy_rows(settings: Settings) -> list[Option]:
    points = settings.reference_points
    ends = dict(zip(MSY_ROWS[1:], (points.f_msy_lower, points.f_msy_upper), strict=True))
    if points.f_msy and points.msy_b_trigger:
        return _named("", Target.MSY, {MSY_APPROACH: points.f_msy} | ends)
    return _named("F = ", Target.FBAR, ends)


def options_of(
    settings: Settings, catches: Sequence[float] = (), fbars: Sequence[float] = ()
) -> list[Option]:
    """All but the row on risk. Scripts may count on the order, so new kinds of row come last."""
    points, further = settings.reference_points, settings.forecast.scenarios
    last, year = settings.years.last, settings.advice_year
    agreed = {"Fmsy": points.f_msy, "Fpa": points.f_pa, "Flim": points.f_lim}
    return [
        Option("Rule", Target.RULE),
        Option("Zero catch", Target.CATCH),
        Option(f"F = F{last}", Target.PAST_FBAR, last),
        *_named("F = ", Target.FBAR, agreed),
        *_listed("F = ", Target.FBAR, [*fbars, *further.fbars]),
        *_listed("Catch = ", Target.CATCH, [*catches, *further.catches]),
        *_named("SSB = ", Target.SSB, {"Blim": points.b_lim, "Bpa": points.b_pa}),
        *_named("SSB = ", Target.SSB, {"MSY Btrigger": points.msy_b_trigger}),
        *_listed("SSB = ", Target.SSB, further.ssbs),
        Option(f"SSB = SSB{year}", Target.SAME_SSB),
        *([Option(f"F = F{year - 1}", Target.PAST_FBAR, year - 1)] if year - 1 > last else []),
        *_around_last_tac(settings),
        *_msy_rows(settings),
    ]


def as_held(option: Option, catch: float) -> Option:
    """What a row fixes whatever the true stock is. ICES' rule advises the `catch` that it gives."""
    return Option(option.basis, Target.CATCH, catch) if option.target is Target.MSY else option


def note_on(option: Option, catch: float, ssb: float, advice_year_ssb: float) -> str:
    """Why a row misses its target, if it does; and which risk the row on risk holds."""
    if option.target is Target.CATCH and catch < option.value * (1 - 1e-6):
        return "cut: the stock cannot yield this catch"
    if option.target is Target.RISK:
        return "the risk at this catch" if option.value else "not reached, even at zero catch"
    wanted = {Target.SSB: option.value, Target.SAME_SSB: advice_year_ssb}.get(option.target)
    if wanted and abs(ssb / wanted - 1) > 1e-4:
        return f"not reached, even at {'zero catch' if ssb < wanted else 'the highest F'}"
    return ""
