"""The assumptions, the catch options and the stochastic forecast."""

import numpy as np

from muppy.advice.assessment import Assessment
from muppy.advice.scenarios import MSY_ROWS
from muppy.reporting.quantities import Quantities, Quantity
from muppy.reporting.table import Column, Table, column, columns_as, columns_of, with_parts
from muppy.settings.assessment import Settings
from muppy.tables import Columns, where

_RISKS = ("p_below_blim", "p_below_blim_at_catch")


def _assumed_quantity(name: str, settings: Settings) -> Quantity:
    quantities = Quantities.of(settings)
    if name == "recruits":
        return quantities.get("recruitment").called(f"Recruits (age {settings.ages.first})")
    if name.startswith("catch_") and name != "catch_weights":
        return quantities.get("catch").called(f"Catch {name.removeprefix('catch_')}")
    return quantities.get(name)


def assumption_columns(assessment: Assessment, *, on_advice_sheet: bool = False) -> list[Column]:
    """Each assumption with its year, value, unit and basis."""
    table, settings = assessment.tables["assumptions"], assessment.fit.settings
    rows = [_assumed_quantity(name, settings) for name in table["name"]]
    if on_advice_sheet:
        rows = [row.on_advice_sheet() for row in rows]
    return [
        column(Quantity("Variable"), [row.label for row in rows]),
        *columns_of(table, Quantities(), ["year"]),
        column(Quantity("Value"), table["value"], [row.rounding for row in rows]),
        column(Quantity("Unit"), [row.unit for row in rows]),
        *columns_of(table, Quantities(), ["basis"]),
    ]


def in_sheet_order(table: Columns, settings: Settings) -> Columns:
    """The rule first and the MSY rows next. The rule's row is left out if another repeats it."""
    basis = list(table["basis"])
    rows = sorted(range(len(basis)), key=lambda row: (row > 0, basis[row] not in MSY_ROWS))
    is_repeated = settings.rule.same_as_option in basis and "harvest_rate" not in table
    return where(table, np.array(rows[is_repeated:]))


def outcome_quantities(table: Columns, settings: Settings) -> dict[str, Quantity]:
    """The columns of a table of options, in order. Only options that are TACs have a rate."""
    year, chosen = settings.advice_year, ["tac", "harvest_rate"] if "harvest_rate" in table else []
    outcomes = ["catch", "catch_cv", "fbar", "fbar_cv", "ssb", "ssb_cv"]
    changes = ["ssb_change_percent", "tac_change_percent", "advice_change_percent"]
    names = ["basis", *chosen, *outcomes, *changes, *_RISKS, "note"]
    shown = with_parts(table, Quantities.of(settings), names)
    shown["p_below_blim"] = shown["p_below_blim"].called("Risk at the F", "Risk at F")
    return shown | {"catch": shown["catch"].in_year(year), "ssb": shown["ssb"].in_year(year + 1)}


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
    elif settings.reference_points.b_lim:
        text += (
            f" A risk is the probability that SSB in {year + 1} is below Blim, if the row's F is "
            "held or if its catch is taken in full."
        )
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


def tac_note(settings: Settings) -> str:
    """How a TAC of the fishing year is taken."""
    year = settings.advice_year
    return (
        f"A third of each TAC is caught in {year - 1} and the rest in {year}, whose autumn goes on "
        "at that rate. The rule's row is the forecast itself."
    )


def stochastic_note(settings: Settings) -> str:
    """What the intervals and risks are of."""
    text = f"Medians and 95% intervals of {settings.forecast.n_draws} draws."
    if settings.gives_advice:
        text += f" All take the advised catch in {settings.advice_year}, and then the forecast's F."
    return text


def _options_table(title: str, table: Columns, settings: Settings, notes: list[str]) -> Table:
    quantities = outcome_quantities(table, settings)
    return Table(title, columns_as(in_sheet_order(table, settings), quantities), notes)


def _stochastic_table(table: Columns, settings: Settings) -> Table:
    quantities = Quantities.of(settings)
    series = [
        column(quantities.get(name), table[name])._replace(
            is_assumed=list(table.get(f"{name}_is_assumed", ())),
            intervals=list(zip(table[f"{name}_lo"], table[f"{name}_hi"], strict=True)),
        )
        for name in ("ssb", "recruitment", "catch", "fbar")
    ]
    year, risk = (columns_of(table, quantities, [name]) for name in ("year", "p_below_blim"))
    return Table("Stochastic forecast", [*year, *series, *risk], [stochastic_note(settings)])


def option_tables(assessment: Assessment) -> list[Table]:
    """The assumptions and the catch options, and those with draws or as TACs if the run has any."""
    tables, settings = assessment.tables, assessment.fit.settings
    options, notes = tables["catch_options"], [options_note(assessment)]
    if _start_differs(options):
        notes.append(ssb_change_note(options, settings))
    shown = [
        Table("Assumptions", assumption_columns(assessment)),
        _options_table("Catch options", options, settings, notes),
    ]
    if "stochastic_years" in tables:
        shown.insert(0, _stochastic_table(tables["stochastic_years"], settings))
    if "tac_options" in tables:
        title = f"TAC options for {settings.advice_year - 1}/{settings.advice_year}"
        shown.append(_options_table(title, tables["tac_options"], settings, [tac_note(settings)]))
    return shown
