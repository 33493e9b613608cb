"""An assessment as the terminal shows it."""

import math
import re

import numpy as np

from muppy.advice.assessment import Assessment
from muppy.estimate import ExtraTable
from muppy.model.projection import CLOSED_FBAR
from muppy.registry import method_named
from muppy.reporting.advice_panel import advice_panel
from muppy.reporting.labels import side
from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import FISHERY_SERIES, KT, STOCK_SERIES, Quantities
from muppy.reporting.results.catch_options import option_tables
from muppy.reporting.table import Column, Table, columns_as, columns_of, with_parts
from muppy.rounding import amount, ices
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of, where

UNITS_NOTE = "Biomass and catch in thousand tonnes; recruits in thousands."
_MOST_ROWS = 60  # of a method's table, in the output of `assess`


def series_columns(table: Columns, quantities: Quantities) -> list[Column]:
    """Every registered series that a summary has, in its order. A biomass has its CV beside it."""
    names = ["year"]
    for name in table:
        if name in STOCK_SERIES and STOCK_SERIES[name].unit == KT:
            names += [name, f"{name}_cv"]
        elif name in STOCK_SERIES or name in FISHERY_SERIES:
            names.append(name)
    return columns_as(table, with_parts(table, quantities, [*names, "tac"]))


def history_table(assessment: Assessment) -> Table:
    """The fitted years."""
    fit = assessment.fit
    table = where(assessment.tables["summary"], slice(fit.n_fitted))
    return Table("Stock summary", series_columns(table, Quantities.of(fit.settings)), [UNITS_NOTE])


def forecast_table(assessment: Assessment) -> Table:
    """The years from the assessment year on."""
    table = assessment.tables["forecast"]
    columns = series_columns(table, Quantities.of(assessment.fit.settings))
    return Table("Short-term forecast", columns, tac_year_notes(table))


def tac_year_notes(forecast: Columns) -> list[str]:
    """Which year a TAC stands in, if the rule sets any."""
    has_tac = np.isfinite(forecast["tac"]).any()
    return ["Each TAC stands in the year in which it is set."] if has_tac else []


def status_panel(assessment: Assessment) -> Panel:
    """The stock against its reference points."""
    quantities = Quantities.of(assessment.fit.settings)
    sentences: dict[str, list[str]] = {}
    for row in rows_of(assessment.status):
        quantity = quantities.get(row["quantity"])
        value = quantity.rounding(row["value"]) + (" kt" if quantity.unit == KT else "")
        point = f"{quantities.get(row['reference_point']).label} ({row['reference_value']:g})"
        subject = f"{quantity.label} in {row['year']} is {value}"
        if row["is_assumed"]:
            subject += f", which rests partly on the forecast catch of {row['year'] + 1}"
        sentences.setdefault(subject, []).append(
            f"{side(row['value'], row['reference_value'])} {point}"
        )
    lines = [f"{subject}: {', '.join(parts)}." for subject, parts in sentences.items()]
    if not lines:
        summary, at = assessment.tables["summary"], assessment.fit.n_fitted
        fbar = summary["fbar"][at - 1]
        fbar = 0.0 if fbar <= CLOSED_FBAR else fbar
        lines = [
            f"SSB in {summary['year'][at]} is {amount(summary['ssb'][at])} kt, and "
            f"{quantities.fbar} in {summary['year'][at - 1]} is {ices(fbar)}.",
            "No reference points are given.",
        ]
    return Panel("Stock status", lines=lines)


def method_line(settings: Settings) -> str:
    """The method's name."""
    title = method_named(settings.method).title
    return f"Method: {re.sub(r'^(The|An?) ', lambda article: article[0].lower(), title)}."


def method_tables(
    tables: dict[str, ExtraTable], settings: Settings, most_rows: float = math.inf
) -> list[Printed]:
    """The tables that only this method has. One with more rows gives way to its file's name."""
    printed: list[Printed] = []
    for name, table in tables.items():
        rows = max(map(len, table.columns.values()), default=0)
        if rows > most_rows or not table.is_shown:
            printed.append(Panel(table.title, [f"See the {rows} rows of {name}.csv."]))
        elif rows:
            printed.append(method_table(name, table, settings))
    return printed


def method_table(name: str, table: ExtraTable, settings: Settings) -> Table:
    """One of them, with all its columns."""
    columns = columns_of(table.columns, Quantities.of(settings), file=name)
    return Table(table.title, columns, table.lines, name=name)


def forecast_results(assessment: Assessment) -> list[Printed]:
    """All but the history, ending with what matters most."""
    return [
        forecast_table(assessment),
        *option_tables(assessment),
        advice_panel(assessment),
        status_panel(assessment),
        Panel("Fit", assessment.fit.account()),
    ]


def assessment_results(assessment: Assessment) -> list[Printed]:
    """All that `assess` prints."""
    fit, settings = assessment.fit, assessment.fit.settings
    lines = [f"{settings.name}: assessment of {settings.assessment_year}", method_line(settings)]
    return [
        Panel("", lines),
        history_table(assessment),
        *method_tables(fit.extra_tables(), settings, _MOST_ROWS),
        *forecast_results(assessment),
    ]
