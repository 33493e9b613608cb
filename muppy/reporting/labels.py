"""What the field calls each quantity and reference point."""

import math

from muppy.advice.catch_parts import SPLIT, fbar_name
from muppy.settings.assessment import Settings
from muppy.settings.management import Biomass
from muppy.tables import Columns

POINT_NAMES = {
    "b_lim": "Blim",
    "b_pa": "Bpa",
    "b_trigger": "Btrigger",
    "msy_b_trigger": "MSY Btrigger",
    "hr_msy": "HRmsy",
    "hr_pa": "HRpa",
    "hr_lim": "HRlim",
    "f_msy": "Fmsy",
    "f_pa": "Fpa",
    "f_lim": "Flim",
    "f_msy_lower": "Fmsy lower",
    "f_msy_upper": "Fmsy upper",
}


def biomass_label(biomass: Biomass, settings: Settings) -> str:
    """Such as B4+."""
    if biomass.above_length:
        return f"B{biomass.above_length:g}cm+"
    return f"B{settings.ages.fished[0] if biomass.from_age is None else biomass.from_age}+"


def side(value: float, point: float) -> str:
    """Where a value lies. An assumed F may be the point itself, but for rounding error."""
    if math.isclose(value, point, rel_tol=1e-9):
        return "at"
    return "above" if value > point else "below"


def labels(settings: Settings) -> dict[str, str]:
    """What the field calls each of the summary's quantities for this stock."""
    return {
        "ref_biomass": biomass_label(settings.reference, settings),
        "ssb": "SSB",
        "recruitment": f"Recruitment (age {settings.recruitment_age})",
        "catch": "Yield",
        "fbar": f"F{settings.fbar.first_age}-{settings.fbar.last_age}",
        "harvest_rate": "Harvest rate",
        "tac": "TAC",
    }


def part_headings(table: Columns) -> tuple[dict[str, str], dict[str, str]]:
    """By column: those of a table's landings, discards and fleets, and those of their F."""
    parts = [name for name in table if name in SPLIT or _is_fleet(name, table)]
    catches = {
        name: name.capitalize() if name in SPLIT else name.removeprefix("catch_") for name in parts
    }
    return catches, {fbar_name(name): f"F {name.removeprefix('catch_')}" for name in parts}


def _is_fleet(name: str, table: Columns) -> bool:
    is_spread = name in ("catch_cv", "catch_lo", "catch_hi")
    return name.startswith("catch_") and fbar_name(name) in table and not is_spread
