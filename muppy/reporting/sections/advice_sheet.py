"""The tables of an ICES advice sheet that look back: status, points, history and summary."""

import math
from collections.abc import Iterable

import numpy as np

from muppy.reporting.document import Block
from muppy.reporting.labels import side
from muppy.reporting.quantities import FISHERY_SERIES, REFERENCE_POINTS, STOCK_SERIES, Quantity
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Column, Table, column, sheet_columns, with_parts
from muppy.review.inputs import management
from muppy.rounding import ices, tonnes
from muppy.tables import Columns, rows_of, where

_STATUS_YEARS = 3
# The names that `muppy refpoints` gives to the points, in lower case.
_ESTIMATED_AS = {"f_msy_lower": "f_lower", "f_msy_upper": "f_upper"}


def _named(table: Columns, sources: Sources, *names: str) -> list[Column]:
    return sheet_columns(table, {name: sources.quantities.get(name) for name in names})


def status(sources: Sources) -> list[Block]:
    """The last three years against each reference point."""
    assessment = sources.assessment
    summary, blocks = assessment.tables["summary"], list[Block]()
    kinds = {"Stock size": ("ssb",), "Fishing pressure": ("fbar", "harvest_rate")}
    for kind, quantities in kinds.items():
        points = [row for row in rows_of(assessment.status) if row["quantity"] in quantities]
        if not points:
            continue
        last, is_stock = points[0]["year"], "ssb" in quantities
        recent = where(
            summary, (summary["year"] > last - _STATUS_YEARS) & (summary["year"] <= last)
        )
        columns = _named(recent, sources, "year")
        wrong = "below" if is_stock else "above"
        for quantity in dict.fromkeys(row["quantity"] for row in points):
            columns += _named(recent, sources, quantity)
            for row in (row for row in points if row["quantity"] == quantity):
                level = row["reference_value"]
                sides = ["" if math.isnan(at) else side(at, level) for at in recent[quantity]]
                sides = [word.upper() if word == wrong else word for word in sides]
                shown = f"{tonnes(level)} t" if is_stock else f"{level:g}"
                point = sources.quantities.get(row["reference_point"]).label
                columns.append(column(Quantity(point, shown), sides))
        title = f"{kind} against each reference point. Capitals mark the wrong side of a point"
        blocks.append(Table(title, columns, name=f"status of {kind.lower()}"))
    return blocks


def _basis(sources: Sources, key: str, value: float) -> str:
    """A point has the basis of an estimate only if it is that estimate, but for rounding."""
    record = sources.records.get("refpoints")
    for row in rows_of(record.tables["msy_points"]) if record else []:
        is_named = row["name"].lower() == _ESTIMATED_AS.get(key, key)
        if is_named and math.isfinite(row["value"]) and key != "b_lim":  # that is its input
            if math.isclose(row["value"], value, rel_tol=2e-3, abs_tol=5e-4):
                return f"As muppy refpoints gives it: {row['basis']}"
            found = ices(row["value"]) if key[0] == "f" else f"{tonnes(row['value'])} t"
            return f"Given in the settings; muppy refpoints gives {found}"
    return "Given in the settings"


def reference_points(sources: Sources) -> list[Block]:
    """Each with its framework and basis."""
    settings = sources.settings
    rows = [
        (
            "MSY approach" if "msy" in key else "Precautionary approach",
            point,
            value,
            _basis(sources, key, value),
        )
        for key, point in REFERENCE_POINTS.items()
        if (value := getattr(settings.reference_points, key, None))
    ]
    rows.sort(key=lambda row: row[0])
    rate = sources.quantities.get("harvest_rate", "long_term")  # as it was given
    rows += [
        ("Management plan", REFERENCE_POINTS.get(name, rate), value, "The harvest rule")
        for name, value in settings.rule.plan.items()
        if value
    ]
    if not rows:
        return []
    frameworks, points, values, bases = zip(*rows, strict=True)
    shown = [point.on_advice_sheet() for point in points]
    columns = [
        column(Quantity("Framework"), frameworks),
        column(Quantity("Point"), [point.label for point in shown]),
        column(Quantity("Value"), values, [point.rounding for point in shown]),
        column(Quantity("Unit"), [point.unit for point in shown]),
        column(Quantity("Basis"), bases),
    ]
    return [Table("Reference points and their basis", columns, name="reference_points", keys=2)]


def history(sources: Sources) -> list[Block]:
    """Advice, TAC and catch, from the first year that has advice or a TAC."""
    table, fitted = management(sources.assessment), sources.assessment.tables["summary"]
    is_managed = np.isfinite(table["tac"]) | np.isfinite(table["advice"])
    if not is_managed.any():
        return []
    first = min(table["year"][is_managed][0], sources.settings.years.last - _STATUS_YEARS + 1)
    table = where(table, table["year"] >= first)
    for name in {"landings", "discards"} & fitted.keys():
        values = dict(zip(fitted["year"].tolist(), fitted[name], strict=True))
        known = [values.get(year, np.nan) for year in table["year"].tolist()]
        table[name] = np.where(np.isfinite(table["catch"]), known, np.nan)
    columns, notes = _named(table, sources, "year"), []
    if sources.settings.forecast.fishing_year != "calendar":
        periods = [f"{year}/{year + 1}" for year in table["year"]]
        columns.append(column(Quantity("Fishing year"), periods))
        notes.append("Advice and TAC are for the fishing year, and catches for the calendar year.")
    columns += _named(table, sources, "advice", "tac", "catch", "landings", "discards")
    text, above = "{ref} gives the figures.", table["tac"] - table["advice"]
    if both := np.isfinite(above).sum():
        text += f" The TAC exceeded the advice in {(above > 0).sum()} of {both} years with both."
    title = "History of advice, TAC and catch"
    return [Table(title, columns, notes, name="advice_history", text=text)]


def _series_table(sources: Sources, title: str, series: Iterable[str], n_years: int) -> Table:
    rows = where(sources.assessment.tables["summary"], slice(n_years))
    columns, has_limits = _named(rows, sources, "year"), False
    for name, quantity in with_parts(rows, sources.quantities, series).items():
        limits = [] if name == "catch" else _named(rows, sources, f"{name}_lo", f"{name}_hi")
        columns += [*sheet_columns(rows, {name: quantity}), *limits]
        has_limits |= bool(limits)
    if has_limits:
        title += ". Low and high are the ends of the 95% interval"
    return Table(title, columns)


def summary(sources: Sources) -> list[Block]:
    """The stock to the assessment year, and the fishery to the year before, with their limits."""
    year, n_fitted = sources.settings.assessment_year, sources.assessment.fit.n_fitted
    stock = _series_table(
        sources, "Stock summary: recruitment and biomass", STOCK_SERIES, n_fitted + 1
    )
    fishery = _series_table(
        sources, "Stock summary: catch and fishing pressure", FISHERY_SERIES, n_fitted
    )
    return [
        stock._replace(
            name="stock_summary",
            text=f"{{ref}} runs to {year}, whose SSB rests on the forecast for any fishing before "
            "spawning.",
        ),
        fishery._replace(
            name="fishery_summary",
            text=f"{{ref}} runs to {year - 1}, the last year that was fitted.",
        ),
    ]
