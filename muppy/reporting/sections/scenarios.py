"""The tables of an ICES advice sheet that look ahead: assumptions, scenarios and forecast."""

from muppy.reporting.document import Block
from muppy.reporting.quantities import FISHERY_SERIES, STOCK_SERIES
from muppy.reporting.results.assessment import tac_year_notes
from muppy.reporting.results.catch_options import (
    assumption_columns,
    in_sheet_order,
    options_note,
    outcome_quantities,
    ssb_change_note,
    stochastic_note,
    tac_note,
)
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Column, Table, sheet_columns, with_parts
from muppy.tables import Columns, rows_of

_LEFT_TO_THE_TERMINAL = ("catch_cv", "fbar_cv", "ssb_cv", "note")


def assumptions(sources: Sources) -> list[Block]:
    """What all scenarios start from, each with its value and basis."""
    columns = assumption_columns(sources.assessment, on_advice_sheet=True)
    text = "All scenarios start from the values in {ref}."
    return [Table("Assumptions of the forecast", columns, name="assumptions", text=text, keys=2)]


def _outcomes(table: Columns, sources: Sources) -> list[Column]:
    table, year = in_sheet_order(table, sources.settings), sources.settings.advice_year
    bases = [f"{basis} *" if basis in sources.added_options else basis for basis in table["basis"]]
    shown = {
        name: quantity.in_year(year) if name == "fbar" else quantity
        for name, quantity in outcome_quantities(table, sources.settings).items()
        if name not in _LEFT_TO_THE_TERMINAL
    }
    return sheet_columns(table | {"basis": bases}, shown)


def _notes(table: Columns, sources: Sources) -> list[str]:
    notes = [ssb_change_note(table, sources.settings)]
    if sources.added_options:
        notes.append("* Added by muppy forecast.")
    return notes + [f"{row['basis']}: {row['note']}." for row in rows_of(table) if row.get("note")]


def catch_scenarios(sources: Sources) -> list[Block]:
    """By calendar year, and as TACs of the fishing year where that is another."""
    tables, year = sources.assessment.tables, sources.settings.advice_year

    def scenarios(title: str, table: Columns, name: str, text: str) -> Table:
        return Table(title, _outcomes(table, sources), _notes(table, sources), name=name, text=text)

    text = "{ref} gives the outcome of each choice. " + options_note(sources.assessment)
    title = f"Catch scenarios for {year}"
    blocks: list[Block] = [scenarios(title, tables["catch_options"], "catch_scenarios", text)]
    if as_tacs := tables.get("tac_options"):
        text = f"In {{ref}} each row is a TAC. {tac_note(sources.settings)}"
        title = f"TAC scenarios for {year - 1}/{year}"
        blocks.append(scenarios(title, as_tacs, "TAC_scenarios", text))
    return blocks


def forecast(sources: Sources) -> list[Block]:
    """The years ahead under the rule, and with draws if there are any."""
    table = sources.assessment.tables["forecast"]
    shown = with_parts(table, sources.quantities, ["year", *STOCK_SERIES, *FISHERY_SERIES, "tac"])
    columns = sheet_columns(table, shown | {"ssb_cv": sources.quantities.get("ssb_cv")})
    text = "{ref} carries the stock forward under the rule of the settings."
    blocks: list[Block] = [
        Table("Short-term forecast", columns, tac_year_notes(table), name="forecast", text=text)
    ]
    if drawn := sources.assessment.tables.get("stochastic_years"):
        blocks += _stochastic(drawn, sources)
    return blocks


def _stochastic(drawn: Columns, sources: Sources) -> list[Block]:
    quantities = sources.quantities._replace(recruitment_age=None)  # the headings are crowded

    def columns(*series: str) -> list[Column]:
        names = ["year", *(name + ending for name in series for ending in ("", "_lo", "_hi"))]
        return sheet_columns(drawn, {name: quantities.get(name) for name in names})

    stock = columns("recruitment", "ssb", "p_below_blim")
    fishery = columns("catch", "fbar")
    text = f"{{ref}} and the next add uncertainty. {stochastic_note(sources.settings)}"
    return [
        Table("Stochastic forecast of the stock", stock, name="stochastic_stock", text=text),
        Table("Stochastic forecast of the fishery", fishery, name="stochastic_catch"),
    ]
