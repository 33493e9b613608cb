"""Reference points in rounded tables, and as settings to paste."""

import math

from muppy.reference_points.conditions import span_of
from muppy.reference_points.engine import LONG_TERM_YEARS
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, general, percent, three_decimals
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of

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
_CURVES: Shown = {
    "curve": ("Curve", str),
    "weight": ("Draws", percent),
    "a": ("a", general),
    "b": ("b", general),
    "sigma": ("Sigma", three_decimals),
    "autocorrelation": ("Autocorrelation", three_decimals),
    "log_likelihood": ("Log likelihood", three_decimals),
}
_HOW_TO_CHOOSE = (
    "B_lim is your choice. Take the break if recruitment clearly falls below it. If it shows no "
    "fall, take B_loss; or B_loss / 1.4 if the stock has been fished lightly, so that B_loss "
    "serves as B_pa. Look at the figure of the curves, and set reference_points.b_lim."
)


def _written(name: str, value: float) -> str:
    return (three_decimals if name.startswith("F_") else amount)(value)


def settings_block(points: Columns) -> list[str]:
    """Lines of YAML with each point that was found; none without a B_lim."""
    values = {row["name"]: row["value"] for row in rows_of(points)}
    if "B_lim" not in values:
        return []
    # B_lim stays exact, or the pasted settings would disown these results.
    texts = {name: _written(name, values[name]) for name in _KEYS if values[name] >= 5e-4}
    texts["B_lim"] = repr(values["B_lim"])
    return ["reference_points:", *(f"  {_KEYS[name]}: {text}" for name, text in texts.items())]


def _cells(points: Columns, settings: Settings, of_candidates: bool) -> dict[str, list[str]]:
    rows = [row for row in rows_of(points) if (row["name"] in _CANDIDATES) == of_candidates]
    agreed = {name: vars(settings.reference_points).get(key) for name, key in _KEYS.items()}
    cells = {
        "Point": [row["name"] for row in rows],
        "Value": [_written(row["name"], row["value"]) for row in rows],
        "Error": [_written(row["name"], row["monte_carlo_error"]) for row in rows],
        "In use": [_written(row["name"], agreed.get(row["name"]) or math.nan) for row in rows],
        "Basis": [row["basis"] for row in rows],
    }
    return {heading: column for heading, column in cells.items() if any(column)}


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


def msy_panels(tables: dict[str, Columns], settings: Settings) -> list[Panel]:
    """The curves, the candidates for B_lim, the points, and the block to paste."""
    points, pairs = tables["msy_points"], tables["msy_pairs"]
    fitted = (
        f"Fitted to {pairs['used'].sum()} year classes of {pairs['year'][0]}-{pairs['year'][-1]} "
        f"at age {settings.ages.first}. Draws is the share of resamples that a curve fits best."
    )
    units = "Biomass is in thousand tonnes. Error is the Monte Carlo standard error."
    block = settings_block(points)
    return [
        Panel("Stock and recruitment", formatted(tables["msy_curves"], _CURVES), [fitted]),
        Panel("Candidates for B_lim", _cells(points, settings, True), [_HOW_TO_CHOOSE]),
        Panel("MSY reference points", _cells(points, settings, False), [units]),
        *([Panel("To paste into the settings", lines=block)] if block else []),
        Panel("The simulations", lines=[_description(settings)]),
    ]
