"""What `muppy assess --previous` shows of the changes since last year's run."""

from dataclasses import replace
from typing import Any

import numpy as np

from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import KT, Quantities, Quantity
from muppy.reporting.table import Table, column, columns_as, columns_of, with_values
from muppy.rounding import Rounding, amount, change, general, whole
from muppy.runs.records import Record
from muppy.settings.assessment import Settings
from muppy.tables import Columns, from_rows, rows_of, where

_STEPS = {
    "previous": "previous advice",
    "year_on": "moving on as forecast",
    "last_tac": "last TAC and given catches",
    "refit": "refit of the same inputs",
    "current": "current advice",
}


def step_label(step: str) -> str:
    """A step in words, or several that were taken together."""
    text = " + ".join(_STEPS.get(name, name.replace("_", " ")) for name in step.split("+"))
    return text[0].upper() + text[1:]


def step_rounding(steps: Columns) -> Rounding:
    """Of a change in the advice: with its sign, and one more decimal than the advice has."""
    largest = float(max(steps["advice"][[0, -1]]))
    decimals = amount.decimals_of(largest) if np.isfinite(largest) else 0
    return Rounding(decimals + 1, signed=True, zero_within=0)


def _years(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first}-{last}"


def _revisions(cells: Columns, new: Columns) -> Table:
    rows = []
    for name in dict.fromkeys(cells["table"].tolist()):
        revised = where(cells, cells["table"] == name)
        # A value that came, went or left zero has no ratio, and counts as the largest change.
        size = np.nan_to_num(abs(revised["change_percent"]), nan=np.inf)
        years = _years(revised["year"].min(), revised["year"].max())
        rows.append(rows_of(revised)[size.argmax()] | {"cells": len(size), "years": years})
    or_none, quantities = replace(general, missing="none"), Quantities()
    shown = {name: quantities.get(name) for name in ("table", "cells", "years")} | {
        "year": Quantity("Most in", "", whole),
        "age": quantities.get("age"),
        "previous": Quantity("Was", "", or_none),
        "current": Quantity("Is", "", or_none),
        "change_percent": quantities.get("change_percent"),
    }
    added = [f"{r['table']} {_years(r['first_year'], r['last_year'])}" for r in rows_of(new)]
    lines = [
        "Numbers in thousands, weights in g, landings in kt. previous_revisions.csv has each cell."
        if rows
        else "No value was revised.",
        f"New: {', '.join(added)}." if added else "No year is new.",
    ]
    return Table("Revised and new data", columns_as(from_rows(rows), shown), lines)


def _settings(table: Columns) -> Table:
    shown = {"key": Quantity("Key"), "previous": Quantity("Was"), "current": Quantity("Is")}
    lines = ["None, but for the years, file names and TACs."] if not len(table["key"]) else []
    return Table("Changed settings", columns_as(table, shown), lines)


def _estimates(title: str, table: Columns, record: Record) -> Table:
    old, new = Quantities(**record.details["previous_labels"]), Quantities(**record.labels)
    labels, notes = [], []
    for row in rows_of(table):
        name = row["quantity"]
        is_relabelled = row["note"] and old.get(name) != new.get(name)
        labels.append(f"N at age {row['age']:.0f}" if name == "numbers" else new.get(name).label)
        notes.append(f"was {old.get(name).label}" if is_relabelled else row["note"])
    roundings = [new.get(name).rounding for name in table["quantity"]]
    then, now = record.headline["assessment_year"], record.details["assessment_year"]
    was, is_now = (f"Run of {then}", f"Run of {now}") if then < now else ("Previous", "Current")
    columns = [
        column(Quantity("Quantity"), labels),
        *columns_of(table, new, ["year"]),
        column(Quantity(was), table["previous"], roundings),
        column(Quantity(is_now), table["current"], roundings),
        *columns_of(table, new, ["change_percent"]),
        column(Quantity("Note"), notes),
    ]
    return Table(title, with_values(columns))


def _steps(table: Columns) -> Table:
    signed = step_rounding(table)
    columns = [
        column(Quantity("Step"), [step_label(step) for step in table["step"]]),
        column(Quantity("Change", KT, signed, "Change (kt)"), table["change"]),
        column(
            Quantity("Advice", KT, replace(signed, signed=False), "Advice (kt)"), table["advice"]
        ),
    ]
    note = "Each step adds its news to those above it, so its size depends on this order."
    return Table("Why the advice changed", with_values(columns), [note])


def _caveat(was_advice: bool, is_advice: bool) -> str:
    if was_advice and is_advice:
        return ""
    which = "This run" if was_advice else "The previous run" if is_advice else "Each run"
    return f" {which} is only a projection, so its catch stands in for the advice here."


def _conclusion(record: Record) -> str:
    table, then = record.tables["previous_steps"], record.headline["assessment_year"]
    was, now = table["advice"][[0, -1]].tolist()
    caveat = _caveat(record.details["was_advice"], record.details["is_advice"])
    if was == now:
        return f"The advice is {amount(now)} kt, as in the run of {then}.{caveat}"
    largest = rows_of(table)[np.nanargmax(abs(table["change"]))]
    share = f" ({change(100 * (now / was - 1))})" if was else ""
    return (
        f"The advice goes from {amount(was)} kt in the run of {then} to {amount(now)} kt{share}. "
        f"The largest step is '{step_label(largest['step'])}': "
        f"{step_rounding(table)(largest['change'])} kt.{caveat}"
    )


def previous_details(old: Settings, new: Settings) -> dict[str, Any]:
    """What the record needs to keep of the two runs' settings."""
    return {
        "previous_labels": Quantities.of(old)._asdict(),
        "assessment_year": new.assessment_year,
        "was_advice": old.gives_advice,
        "is_advice": new.gives_advice,
    }


def previous_results(record: Record) -> list[Printed]:
    """What changed, what that did to the estimates and the advice, and the sum of it."""
    tables, estimates = record.tables, record.tables["previous_estimates"]
    titles = {"estimate": "Previous estimates", "forecast": "Previous forecast"}
    return [
        _settings(tables["previous_settings"]),
        _revisions(tables["previous_revisions"], tables["previous_new_data"]),
        *(
            _estimates(f"{title}, and now", where(estimates, estimates["kind"] == kind), record)
            for kind, title in titles.items()
            if kind in estimates["kind"]
        ),
        _steps(tables["previous_steps"]),
        Panel("", [_conclusion(record)]),
    ]
