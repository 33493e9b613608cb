"""The tables of an ICES advice sheet that look back: status, points, history and summary."""

import math

import numpy as np

from muppy.reporting.document import Block, Column, Rounded, Table, columns_of
from muppy.reporting.labels import POINT_NAMES, labels, part_headings, side
from muppy.reporting.rounding import general, ices, whole
from muppy.reporting.sections.sources import Sources
from muppy.review.inputs import management
from muppy.tables import Columns, rows_of, where

_STATUS_YEARS = 3
# The names that `muppy refpoints` gives to the points, in lower case.
_ESTIMATED_AS = {"f_msy_lower": "f_lower", "f_msy_upper": "f_upper"}


def tonnes(heading: str, kilotonnes: object) -> Column:
    """Advice sheets print whole tonnes."""
    return Column(heading, (1000 * np.asarray(kilotonnes, float)).tolist(), whole, "t")


def quantity_column(table: Columns, name: str, heading: str) -> list[Column]:
    """A column of the summary in the sheet's unit; none if it is missing or empty."""
    if name not in table or not np.isfinite(table[name]).any():
        return []
    if name.startswith(("fbar", "harvest_rate")):
        return columns_of(table, {name: (heading, ices)})
    if name.startswith("recruitment"):
        return columns_of(table, {name: (heading, whole, "thousands")})
    return [tonnes(heading, table[name])]


def quantity_columns(table: Columns, headings: dict[str, str]) -> list[Column]:
    """Several of them."""
    return [own for item in headings.items() for own in quantity_column(table, *item)]


def quantity_names(sources: Sources) -> dict[str, str]:
    """As on an advice sheet."""
    return labels(sources.settings) | {"catch": "Catch"}


def _years(table: Columns) -> list[Column]:
    return columns_of(table, {"year": ("Year", whole)})


def status(sources: Sources) -> list[Block]:
    """The last three years against each reference point."""
    assessment, names = sources.assessment, quantity_names(sources)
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
        columns = _years(recent)
        wrong = "below" if is_stock else "above"
        for quantity in dict.fromkeys(row["quantity"] for row in points):
            columns += quantity_column(recent, quantity, names[quantity])
            for row in (row for row in points if row["quantity"] == quantity):
                level = row["reference_value"]
                sides = ["" if math.isnan(own) else side(own, level) for own in recent[quantity]]
                sides = [own.upper() if own == wrong else own for own in sides]
                shown = f"{whole(1000 * level)} t" if is_stock else f"{level:g}"
                columns.append(Column(POINT_NAMES[row["reference_point"]], sides, unit=shown))
        caption = f"{kind} against each reference point. Capitals mark the wrong side of a point."
        blocks.append(Table(f"status of {kind.lower()}", caption, columns))
    return blocks


def _basis(sources: Sources, key: str, value: float) -> str:
    """A point has the basis of an estimate only if it is that estimate, but for rounding."""
    record = sources.records.get("refpoints")
    for row in rows_of(record.tables["msy_points"]) if record else []:
        is_named = row["name"].lower() == _ESTIMATED_AS.get(key, key)
        if is_named and math.isfinite(row["value"]) and key != "b_lim":  # that is its input
            if math.isclose(row["value"], value, rel_tol=2e-3, abs_tol=5e-4):
                return f"As muppy refpoints gives it: {row['basis']}"
            found = ices(row["value"]) if key[0] == "f" else f"{whole(1000 * row['value'])} t"
            return f"Given in the settings; muppy refpoints gives {found}"
    return "Given in the settings"


def reference_points(sources: Sources) -> list[Block]:
    """Each with its framework and basis."""
    settings, rule = sources.settings, sources.settings.forecast.rule
    rows = [
        (
            "MSY approach" if "msy" in key else "Precautionary approach",
            POINT_NAMES[key],
            value,
            key.startswith(("b_", "msy_b")),
            _basis(sources, key, value),
        )
        for key in POINT_NAMES
        if (value := getattr(settings.reference_points, key, None))
    ]
    rows.sort(key=lambda row: row[0])
    if rule.type.startswith(("harvest", "target")):
        plan = {"Btrigger": rule.b_trigger, "Harvest rate": rule.harvest_rate}
        rows += [
            ("Management plan", name, value, name == "Btrigger", "The harvest rule")
            for name, value in plan.items()
            if value
        ]
    if not rows:
        return []
    frameworks, names, values, are_biomass, bases = zip(*rows, strict=True)
    shown = [
        Rounded(1000 * value, whole(1000 * value)) if is_biomass else Rounded(value, general(value))
        for value, is_biomass in zip(values, are_biomass, strict=True)
    ]
    columns = [
        Column("Framework", frameworks),
        Column("Point", names),
        Column("Value", shown),
        Column("Unit", ["t" if is_biomass else "per year" for is_biomass in are_biomass]),
        Column("Basis", bases),
    ]
    return [Table("reference_points", "Reference points and their basis.", columns, keys=2)]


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
    columns, notes = _years(table), []
    if sources.settings.forecast.fishing_year != "calendar":
        columns.append(Column("Fishing year", [f"{year}/{year + 1}" for year in table["year"]]))
        notes.append("Advice and TAC are for the fishing year, and catches for the calendar year.")
    caught = {name: name.capitalize() for name in ("catch", "landings", "discards")}
    columns += quantity_columns(table, {"advice": "Advice", "tac": "TAC", **caught})
    text, above = "{ref} gives the figures.", table["tac"] - table["advice"]
    if both := np.isfinite(above).sum():
        text += f" The TAC exceeded the advice in {(above > 0).sum()} of {both} years with both."
    return [Table("advice_history", "History of advice, TAC and catch.", columns, text, notes)]


def summary(sources: Sources) -> list[Block]:
    """The stock to the assessment year, and the fishery to the year before, with their limits."""
    fit, names = sources.assessment.fit, quantity_names(sources)
    catches, fbars = part_headings(sources.assessment.tables["summary"])
    names |= catches | fbars

    def table(name: str, caption: str, count: int, quantities: list[str], text: str) -> Table:
        rows = where(sources.assessment.tables["summary"], slice(count))
        columns, has_limits = _years(rows), False
        for own in quantities:
            short = "Recruitment" if own == "recruitment" else names[own]
            ends = {f"{own}_lo": f"{short} low", f"{own}_hi": f"{short} high"}
            limits = quantity_columns(rows, ends) if own != "catch" else []
            columns += [*quantity_column(rows, own, names[own]), *limits]
            has_limits |= bool(limits)
        caption += " Low and high are the ends of the 95% interval." * has_limits
        return Table(name, caption, columns, text)

    year = sources.settings.assessment_year
    return [
        table(
            "stock_summary",
            "Stock summary: recruitment and biomass.",
            fit.n_fitted + 1,
            ["recruitment", "ssb", "ref_biomass"],
            f"{{ref}} runs to {year}, whose SSB rests on the forecast for any fishing before "
            "spawning.",
        ),
        table(
            "fishery_summary",
            "Stock summary: catch and fishing pressure.",
            fit.n_fitted,
            ["catch", *catches, "fbar", *fbars, "harvest_rate"],
            f"{{ref}} runs to {year - 1}, the last year that was fitted.",
        ),
    ]
