"""The assumptions, the catch options and the stochastic forecast, as rounded tables."""

import numpy as np

from muppy.advice.assessment import Assessment
from muppy.advice.scenarios import MSY_ROWS
from muppy.reporting.labels import labels, part_headings
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, change, ices, percent, whole
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of, where


def assumptions_panel(assessment: Assessment) -> Panel:
    """Each with its value and basis."""
    settings = assessment.fit.settings
    shown: Shown = {
        "fbar": (labels(settings)["fbar"], ices),
        "ssb": ("SSB", lambda value: f"{amount(value)} kt"),
        "recruits": (f"Recruits (age {settings.ages.first})", lambda n: f"{whole(n)} thousand"),
        "assumed_share_of_catch": ("Assumed share of catch", percent),
        "assumed_share_of_ssb": ("Assumed share of SSB", percent),
    }
    cells: dict[str, list[str]] = {"Variable": [], "Year": [], "Value": [], "Basis": []}
    for row in rows_of(assessment.tables["assumptions"]):
        part = row["name"][0].upper() + row["name"][1:].replace("_", " ", 1)
        name, write = shown.get(row["name"], (part, shown["ssb"][1]))
        texts = (name, str(row["year"]), write(row["value"]), row["basis"])
        for column, text in zip(cells.values(), texts, strict=True):
            column.append(text)
    return Panel("Assumptions", cells)


def in_sheet_order(table: Columns, settings: Settings) -> Columns:
    """The rule first and the MSY rows next; under ices_msy the first two would be the same."""
    basis = list(table["basis"])
    rows = sorted(range(len(basis)), key=lambda row: (row > 0, basis[row] not in MSY_ROWS))
    is_repeated = settings.forecast.rule.type == "ices_msy" and "harvest_rate" not in table
    return where(table, np.array(rows[is_repeated:]))


def _outcome_columns(table: Columns, settings: Settings) -> Shown:
    year, (catches, fbars) = settings.advice_year, part_headings(table)
    return {
        "catch": (f"Catch {year}", amount),
        "catch_cv": ("CV(catch)", percent),
        **{name: (heading, amount) for name, heading in catches.items()},
        "fbar": (labels(settings)["fbar"], ices),
        "fbar_cv": ("CV(F)", percent),
        **{name: (heading, ices) for name, heading in fbars.items()},
        "ssb": (f"SSB {year + 1}", amount),
        "ssb_cv": ("CV(SSB)", percent),
        "ssb_change_percent": ("SSB change", change),
        "tac_change_percent": ("TAC change", change),
        "advice_change_percent": ("Advice change", change),
        "p_below_blim": ("P(SSB<Blim)", percent),
        "note": ("Note", str),
    }


def options_note(assessment: Assessment) -> str:
    """What the catches and the TAC change are of."""
    settings = assessment.fit.settings
    year = settings.advice_year
    text = f"Catches are for the calendar year {year}."
    if settings.forecast.fishing_year == "september" and assessment.advice.tac is not None:
        text += " The rule's TAC change is that of the fishing year."
    if settings.last_tac is None:
        text += f" With no last TAC given, TAC change is from the catch of {year - 1}."
    elif not settings.last_tac:
        text += " The last TAC was 0, so there is no change in per cent."
    if settings.reference_points.b_lim and not settings.forecast.n_draws:
        text += " Set forecast.draws for the risk of falling below Blim."
    return text


def _start_differs(table: Columns) -> bool:
    """Whether the rows' SSB changes are from SSBs over 0.1% apart."""
    ratio = 1 + table["ssb_change_percent"] / 100
    starts = table["ssb"][ratio > 1e-6] / ratio[ratio > 1e-6]
    return bool(len(starts) and np.ptp(starts) > 1e-3 * starts.max())


def ssb_change_note(table: Columns, settings: Settings) -> str:
    """Without it, a row's change may seem not to follow from the SSB of the assumptions."""
    year = settings.advice_year
    text = f"SSB change is from {year} to {year + 1}."
    if _start_differs(table):
        text += f" Each row has its own SSB in {year}, as some of its catch comes before spawning."
    return text


def options_panel(assessment: Assessment) -> Panel:
    """The catch options."""
    table, settings = assessment.tables["catch_options"], assessment.fit.settings
    shown: Shown = {"basis": ("Basis", str), **_outcome_columns(table, settings)}
    lines = [options_note(assessment), *[ssb_change_note(table, settings)] * _start_differs(table)]
    return Panel("Catch options", formatted(in_sheet_order(table, settings), shown), lines)


def tac_note(settings: Settings) -> str:
    """How a TAC of the fishing year is taken."""
    year = settings.advice_year
    return (
        f"A third of each TAC is caught in {year - 1} and the rest in {year}, whose autumn goes on "
        "at that rate. The rule's row is the forecast itself."
    )


def stochastic_note(settings: Settings) -> str:
    """What the intervals and risks are of."""
    return (
        f"Medians and 95% intervals of {settings.forecast.n_draws} draws of the stock and its "
        f"recruits. From {settings.advice_year} on all draws have one F, so a risk is that of the "
        "F: the same catch as a fixed TAC is riskier."
    )


def _tac_options_panel(table: Columns, settings: Settings) -> Panel:
    year = settings.advice_year
    shown: Shown = {
        "basis": ("Basis", str),
        "tac": ("TAC", amount),
        "harvest_rate": ("Harvest rate", ices),
        **_outcome_columns(table, settings),
    }
    title = f"TAC options for {year - 1}/{year}"
    return Panel(title, formatted(in_sheet_order(table, settings), shown), [tac_note(settings)])


def _stochastic_panel(table: Columns, settings: Settings) -> Panel:
    names = labels(settings) | {"recruitment": f"Recruits({settings.recruitment_age})"}
    cells = formatted(table, {"year": ("Year", whole)})
    for name, write in {"ssb": amount, "recruitment": whole, "catch": amount, "fbar": ices}.items():
        ends = zip(*(map(write, table[name + end]) for end in ("", "_lo", "_hi")), strict=True)
        cells[names[name]] = [
            mid if low == high else f"{mid} ({low}-{high})" for mid, low, high in ends
        ]
    risk = formatted(table, {"p_below_blim": ("P(SSB<Blim)", percent)})
    return Panel("Stochastic forecast", cells | risk, [stochastic_note(settings)])


def option_panels(assessment: Assessment) -> list[Panel]:
    """Those that the run has."""
    tables, settings = assessment.tables, assessment.fit.settings
    panels = [assumptions_panel(assessment), options_panel(assessment)]
    if "stochastic_years" in tables:
        panels.insert(0, _stochastic_panel(tables["stochastic_years"], settings))
    if "tac_options" in tables:
        panels.append(_tac_options_panel(tables["tac_options"], settings))
    return panels
