"""The tables of an ICES advice sheet that look ahead: assumptions, scenarios and forecast."""

from muppy.reporting.document import Block, Column, Rounded, Table, columns_of
from muppy.reporting.labels import part_headings
from muppy.reporting.results.catch_options import (
    in_sheet_order,
    options_note,
    ssb_change_note,
    stochastic_note,
    tac_note,
)
from muppy.reporting.rounding import change, ices, percentage, whole
from muppy.reporting.sections.advice_sheet import quantity_columns, quantity_names
from muppy.reporting.sections.sources import Sources
from muppy.tables import Columns, rows_of


def _in_percent(table: Columns, name: str, heading: str) -> list[Column]:
    shares = {name: 100 * table[name]} if name in table else {}
    return columns_of(shares, {name: (heading, percentage, "%")})


def _change(value: float) -> str:
    return change(value).removesuffix("%")


def assumptions(sources: Sources) -> list[Block]:
    """Each with its value and basis."""
    settings, table = sources.settings, sources.assessment.tables["assumptions"]
    kinds = {
        "fbar": (quantity_names(sources)["fbar"], 1, ices, "per year"),
        "ssb": ("SSB", 1000, whole, "t"),
        "recruits": (f"Recruits (age {settings.ages.first})", 1, whole, "thousands"),
        "assumed_share_of_catch": ("Assumed share of catch", 100, percentage, "%"),
        "assumed_share_of_ssb": ("Assumed share of SSB", 100, percentage, "%"),
    }
    rows = []
    for row in rows_of(table):
        part = row["name"][0].upper() + row["name"][1:].replace("_", " ", 1)
        name, factor, write, unit = kinds.get(row["name"], (part, 1000, whole, "t"))
        value = factor * row["value"]
        rows.append((name, row["year"], Rounded(value, write(value)), unit, row["basis"]))
    headings = ("Variable", "Year", "Value", "Unit", "Basis")
    columns = list(map(Column, headings, zip(*rows, strict=True)))
    text = "All scenarios start from the values in {ref}."
    return [Table("assumptions", "Assumptions of the forecast.", columns, text, keys=2)]


def _outcomes(table: Columns, sources: Sources) -> list[Column]:
    year, (catches, fbars) = sources.settings.advice_year, part_headings(table)
    table = in_sheet_order(table, sources.settings)
    bases = [own + " *" * (own in sources.added_options) for own in table["basis"]]
    headings = {
        **({"tac": "TAC", "harvest_rate": "Harvest rate"} if "harvest_rate" in table else {}),
        "catch": f"Catch {year}",
        **catches,
        "fbar": f"{quantity_names(sources)['fbar']} {year}",
        **fbars,
        "ssb": f"SSB {year + 1}",
    }
    changes = {"ssb": "SSB change", "tac": "TAC change", "advice": "Advice change"}
    return [
        Column("Basis", bases),
        *quantity_columns(table, headings),
        *columns_of(table, {f"{k}_change_percent": (v, _change, "%") for k, v in changes.items()}),
        *_in_percent(table, "p_below_blim", "Risk"),
    ]


def _notes(table: Columns, sources: Sources) -> list[str]:
    year = sources.settings.advice_year
    notes = [ssb_change_note(table, sources.settings)]
    if "p_below_blim" in table and _in_percent(table, "p_below_blim", "Risk"):
        notes[0] += f" Risk is the probability that SSB in {year + 1} is below Blim."
    notes += ["* Added by muppy forecast."] * bool(sources.added_options)
    return notes + [f"{row['basis']}: {row['note']}." for row in rows_of(table) if row.get("note")]


def catch_scenarios(sources: Sources) -> list[Block]:
    """By calendar year, and as TACs of the fishing year where that is another."""
    tables, settings = sources.assessment.tables, sources.settings
    year, table = settings.advice_year, tables["catch_options"]
    text = "{ref} gives the outcome of each choice. " + options_note(sources.assessment)
    caption = f"Catch scenarios for {year}."
    blocks: list[Block] = [
        Table("catch_scenarios", caption, _outcomes(table, sources), text, _notes(table, sources))
    ]
    if table := tables.get("tac_options", {}):
        caption = f"TAC scenarios for {year - 1}/{year}."
        text = f"In {{ref}} each row is a TAC. {tac_note(settings)}"
        columns = _outcomes(table, sources)
        blocks.append(Table("TAC_scenarios", caption, columns, text, _notes(table, sources)))
    return blocks


def forecast(sources: Sources) -> list[Block]:
    """The years ahead under the rule, and with draws if there are any."""
    tables, names = sources.assessment.tables, quantity_names(sources)
    table = tables["forecast"]
    catches, fbars = part_headings(table)
    order = ["recruitment", "ssb", "ref_biomass", "catch", *catches, "fbar", *fbars]
    headings = {own: (names | catches | fbars)[own] for own in [*order, "harvest_rate", "tac"]}
    columns = [
        *columns_of(table, {"year": ("Year", whole)}),
        *quantity_columns(table, headings),
        *_in_percent(table, "ssb_cv", "CV of SSB"),
    ]
    has_tac = any(column.heading == "TAC" for column in columns)
    notes = ["Each TAC stands in the year in which it is set."] * has_tac
    text = "{ref} carries the stock forward under the rule of the settings."
    blocks: list[Block] = [Table("forecast", "Short-term forecast.", columns, text, notes)]
    if drawn := tables.get("stochastic_years"):
        blocks += _stochastic(drawn, sources)
    return blocks


def _stochastic(drawn: Columns, sources: Sources) -> list[Block]:
    names = quantity_names(sources) | {"recruitment": "Recruitment"}
    ends = {"": "", "_lo": " low", "_hi": " high"}

    def columns(*quantities: str) -> list[Column]:
        headings = {own + end: names[own] + ends[end] for own in quantities for end in ends}
        return columns_of(drawn, {"year": ("Year", whole)}) + quantity_columns(drawn, headings)

    stock = columns("recruitment", "ssb") + _in_percent(drawn, "p_below_blim", "Risk")
    text = f"{{ref}} and the next add uncertainty. {stochastic_note(sources.settings)}"
    return [
        Table("stochastic_stock", "Stochastic forecast of the stock.", stock, text),
        Table("stochastic_catch", "Stochastic forecast of the fishery.", columns("catch", "fbar")),
    ]
