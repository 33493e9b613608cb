"""An assessment in words and rounded tables."""

import math
import re

from muppy.advice.assessment import Assessment
from muppy.estimate import Estimate, OwnTable
from muppy.model.projection import CLOSED_FBAR
from muppy.registry import method_named
from muppy.reporting.advice_panel import advice_panel
from muppy.reporting.labels import POINT_NAMES, labels, part_headings, side
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.results.catch_options import option_panels
from muppy.reporting.rounding import amount, ices, percent, whole
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of, where


def _summary_columns(table: Columns, settings: Settings) -> Shown:
    names = labels(settings)
    catches, fbars = part_headings(table)
    return {
        "year": ("Year", whole),
        "ref_biomass": (names["ref_biomass"], amount),
        "ref_biomass_cv": (f"CV({names['ref_biomass']})", percent),
        "ssb": ("SSB", amount),
        "ssb_cv": ("CV(SSB)", percent),
        "recruitment": (f"Recruits({settings.recruitment_age})", whole),
        "catch": ("Yield", amount),
        **{name: (title, amount) for name, title in catches.items()},
        "fbar": (names["fbar"], ices),
        **{name: (title, ices) for name, title in fbars.items()},
        "harvest_rate": ("Harvest rate", ices),
        "tac": ("TAC", amount),
    }


def history_panel(assessment: Assessment) -> Panel:
    """The fitted years."""
    fit = assessment.fit
    table = where(assessment.tables["summary"], slice(fit.n_fitted))
    units = "Biomass and yield in thousand tonnes; recruits in thousands."
    return Panel("Stock summary", formatted(table, _summary_columns(table, fit.settings)), [units])


def forecast_panel(assessment: Assessment) -> Panel:
    """The short-term table."""
    table = assessment.tables["forecast"]
    cells = formatted(table, _summary_columns(table, assessment.fit.settings))
    note = ["Each TAC stands in the year in which it is set."] if "TAC" in cells else []
    return Panel("Short-term forecast", cells, note)


def status_panel(assessment: Assessment) -> Panel:
    """The stock against its reference points."""
    names = labels(assessment.fit.settings)
    sentences: dict[str, list[str]] = {}
    for row in rows_of(assessment.status):
        value = f"{amount(row['value'])} kt" if row["quantity"] == "ssb" else ices(row["value"])
        point = f"{POINT_NAMES[row['reference_point']]} ({row['reference_value']:g})"
        subject = f"{names[row['quantity']]} in {row['year']} is {value}"
        sentences.setdefault(subject, []).append(
            f"{side(row['value'], row['reference_value'])} {point}"
        )
    lines = [f"{subject}: {', '.join(parts)}." for subject, parts in sentences.items()]
    if not lines:
        summary, at = assessment.tables["summary"], assessment.fit.n_fitted
        fbar = summary["fbar"][at - 1]
        lines = [
            f"SSB in {summary['year'][at]} is {amount(summary['ssb'][at])} kt, and {names['fbar']} "
            f"in {summary['year'][at - 1]} is {ices(fbar * (fbar > CLOSED_FBAR))}.",
            "No reference points are given.",
        ]
    return Panel("Stock status", lines=lines)


def method_line(settings: Settings) -> str:
    """The method's name."""
    title = method_named(settings.method).title
    return f"Method: {re.sub(r'^(The|An?) ', lambda article: article[0].lower(), title)}."


def own_panels(fit: Estimate, most_rows: float = math.inf) -> list[Panel]:
    """The tables that only this method has."""
    return table_panels(fit.own_tables(), most_rows)


def table_panels(tables: dict[str, OwnTable], most_rows: float = math.inf) -> list[Panel]:
    """A table with more rows gives way to the name of its file."""
    panels = []
    for name, table in tables.items():
        rows = max(map(len, table.columns.values()), default=0)
        if rows > most_rows or not table.is_shown:
            panels.append(Panel(table.title, {}, [f"See the {rows} rows of {name}.csv."]))
        elif rows:
            panels.append(Panel(table.title, formatted(table.columns), list(table.lines)))
    return panels


def fit_panel(fit: Estimate) -> Panel:
    """How the fit ended, and what the method cannot give."""
    return Panel("Fit", lines=fit.account())


def outlook_panels(assessment: Assessment) -> list[Panel]:
    """All but the history, ending with what matters most."""
    verdicts = [advice_panel(assessment), status_panel(assessment), fit_panel(assessment.fit)]
    return [forecast_panel(assessment), *option_panels(assessment), *verdicts]
