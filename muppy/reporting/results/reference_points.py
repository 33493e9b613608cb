"""What `muppy refpoints` shows: the curves, the points, and the settings to paste."""

import math
from typing import Any

from muppy.reference_points.conditions import span_of
from muppy.reference_points.long_term import LONG_TERM_YEARS
from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import Quantities, Quantity
from muppy.reporting.table import Column, Table, column, columns_of, with_values
from muppy.rounding import Rounding, amount, three_decimals
from muppy.runs.records import Record
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of, where

_KEYS = {
    "B_lim": "b_lim",
    "B_pa": "b_pa",
    "MSY_B_trigger": "msy_b_trigger",
    "F_MSY": "f_msy",
    "F_lower": "f_msy_lower",
    "F_upper": "f_msy_upper",
    "F_pa": "f_pa",
    "F_lim": "f_lim",
}
_CANDIDATES = ("B_break", "B_loss", "B_loss_over_1.4")
_HOW_TO_CHOOSE = (
    "B_lim is your choice. Take the break if recruitment clearly falls below it. If it shows no "
    "fall, take B_loss; or B_loss / 1.4 if the stock has been fished lightly, so that B_loss "
    "serves as B_pa. Look at the figure of the curves, and set reference_points.b_lim."
)


def _rounding(point: str) -> Rounding:
    return three_decimals if point.startswith("F_") else amount


def settings_block(points: Columns) -> list[str]:
    """Lines of YAML with each point that was found; none without a B_lim."""
    values = {row["name"]: row["value"] for row in rows_of(points)}
    if "B_lim" not in values:
        return []
    # B_lim stays exact, or the pasted settings would disown these results.
    texts = {name: _rounding(name)(values[name]) for name in _KEYS if values[name] >= 5e-4}
    texts["B_lim"] = repr(values["B_lim"])
    return ["reference_points:", *(f"  {_KEYS[name]}: {text}" for name, text in texts.items())]


def _point_columns(record: Record, *, of_candidates: bool) -> list[Column]:
    points, in_use = record.tables["msy_points"], record.details["points_in_use"]
    points = where(points, [(name in _CANDIDATES) == of_candidates for name in points["name"]])
    roundings = [_rounding(name) for name in points["name"]]
    agreed = [in_use.get(name, math.nan) for name in points["name"]]
    return with_values(
        [
            column(Quantity("Point"), points["name"]),
            column(Quantity("Value"), points["value"], roundings),
            column(Quantities().get("monte_carlo_error"), points["monte_carlo_error"], roundings),
            column(Quantity("In use"), agreed, roundings),
            column(Quantity("Basis"), points["basis"]),
        ]
    )


def _description(settings: Settings) -> str:
    given = settings.refpoints

    def years(key: str, is_constant: bool) -> str:
        first, last = span_of(settings, key)
        return f"{'the mean of' if is_constant else 'drawn from'} {first}-{last}"

    return (
        f"The last {LONG_TERM_YEARS} of {given.years} years in {given.draws} draws, at "
        f"{given.f_steps} values of Fbar from 0 to {given.f_max:g}, seed {given.seed}. Biology is "
        f"{years('biology_years', given.constant_biology)}, and selection "
        f"{years('selection_years', given.constant_selection)}. The error in F has a CV of "
        f"{given.f_cv:g} and an autocorrelation of {given.f_autocorrelation:g}, and that in SSB a "
        f"CV of {given.ssb_cv:g}."
    )


def refpoints_details(settings: Settings) -> dict[str, Any]:
    """What the record needs to keep of the settings."""
    agreed = {name: getattr(settings.reference_points, key) for name, key in _KEYS.items()}
    return {
        "points_in_use": {name: value for name, value in agreed.items() if value},
        "first_age": settings.ages.first,
        "description": _description(settings),
    }


def refpoints_results(record: Record) -> list[Printed]:
    """The curves, the candidates for B_lim, the points, and the block to paste."""
    tables, pairs = record.tables, record.tables["msy_pairs"]
    fitted = (
        f"Fitted to {pairs['used'].sum()} year classes of {pairs['year'][0]}-{pairs['year'][-1]} "
        f"at age {record.details['first_age']}. Draws is the share of resamples that a curve fits "
        "best."
    )
    units = "Biomass is in thousand tonnes. Error is the Monte Carlo standard error."
    curves = columns_of(tables["msy_curves"], Quantities(), file="msy_curves")
    printed: list[Printed] = [
        Table("Stock and recruitment", curves, [fitted]),
        Table("Candidates for B_lim", _point_columns(record, of_candidates=True), [_HOW_TO_CHOOSE]),
        Table("MSY reference points", _point_columns(record, of_candidates=False), [units]),
    ]
    if block := settings_block(tables["msy_points"]):
        printed.append(Panel("To paste into the settings", block, is_listing=True))
    return [*printed, Panel("The simulations", [record.details["description"]])]
