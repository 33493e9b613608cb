"""The comparison with last year's run, in words and rounded tables."""

import numpy as np

from muppy.reporting.labels import labels
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, change, general, ices, whole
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


def signed(value: float, like: float) -> str:
    """A change in an amount, with its sign, and one more decimal than the amount has."""
    if not np.isfinite(value):
        return ""
    return f"{value:+.{len(amount(like).partition('.')[2]) + 1}f}" if value else "0"


def _years(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first}-{last}"


def _revisions(cells: Columns, new: Columns) -> Panel:
    rows = []
    for name in dict.fromkeys(cells["table"].tolist()):
        own = where(cells, cells["table"] == name)
        # A value that came, went or left zero has no ratio, and counts as the largest change.
        size = np.nan_to_num(abs(own["change_percent"]), nan=np.inf)
        years = _years(own["year"].min(), own["year"].max())
        rows.append(rows_of(own)[size.argmax()] | {"cells": len(size), "years": years})
    shown: Shown = {
        "table": ("Table", str),
        "cells": ("Cells", whole),
        "years": ("Years", str),
        "year": ("Most in", whole),
        "age": ("Age", whole),
        "previous": ("Was", lambda value: general(value) or "none"),
        "current": ("Is", lambda value: general(value) or "none"),
        "change_percent": ("Change", change),
    }
    added = [f"{r['table']} {_years(r['first_year'], r['last_year'])}" for r in rows_of(new)]
    lines = [
        "Numbers in thousands, weights in g, landings in kt. previous_revisions.csv has each cell."
        if rows
        else "No value was revised.",
        f"New: {', '.join(added)}." if added else "No year is new.",
    ]
    return Panel("Revised and new data", formatted(from_rows(rows), shown), lines)


def _settings(table: Columns) -> Panel:
    shown: Shown = {"key": ("Key", str), "previous": ("Was", str), "current": ("Is", str)}
    lines = ["None, but for the years, file names and TACs."] if not len(table["key"]) else []
    return Panel("Changed settings", formatted(table, shown), lines)


def _estimates(title: str, table: Columns, old: Settings, new: Settings) -> Panel:
    names, rows = labels(new), []
    for row in rows_of(table):
        quantity = row["quantity"]
        rounding = {"fbar": ices, "harvest_rate": ices, "numbers": whole, "recruitment": whole}
        write = rounding.get(quantity, amount)
        name = names.get(quantity) or f"N at age {row['age']:.0f}"
        if row["note"] and labels(old)[quantity] != name:
            row["note"] = f"was {labels(old)[quantity]}"
        rows.append(row | {"quantity": name} | {k: write(row[k]) for k in ("previous", "current")})
    then, now = old.assessment_year, new.assessment_year
    shown: Shown = {
        "quantity": ("Quantity", str),
        "year": ("Year", whole),
        "previous": (f"Run of {then}" if then < now else "Previous", str),
        "current": (f"Run of {now}" if then < now else "Current", str),
        "change_percent": ("Change", change),
        "note": ("Note", str),
    }
    return Panel(title, formatted(from_rows(rows), shown))


def _steps(table: Columns) -> Panel:
    largest = max(table["advice"][[0, -1]])
    shown: Shown = {
        "step": ("Step", step_label),
        "change": ("Change (kt)", lambda value: signed(value, largest)),
        "advice": ("Advice (kt)", lambda value: signed(value, largest).lstrip("+")),
    }
    lines = ["Each step adds its news to those above it, so its size depends on this order."]
    return Panel("Why the advice changed", formatted(table, shown), lines)


def _verdict(table: Columns, old: Settings, new: Settings) -> Panel:
    then = old.assessment_year
    was, now = table["advice"][[0, -1]].tolist()
    caveat = ""
    if not (old.gives_advice and new.gives_advice):
        which = "This run" if old.gives_advice else "The previous run"
        which = which if old.gives_advice or new.gives_advice else "Each run"
        caveat = f" {which} is only a projection, so its catch stands in for the advice here."
    if was == now:
        text = f"The advice is {amount(now)} kt, as in the run of {then}."
        return Panel("", lines=[text + caveat])
    largest = rows_of(table)[np.nanargmax(abs(table["change"]))]
    share = f" ({change(100 * (now / was - 1))})" if was else ""
    text = (
        f"The advice goes from {amount(was)} kt in the run of {then} to {amount(now)} kt{share}. "
        f"The largest step is '{step_label(largest['step'])}': "
        f"{signed(largest['change'], max(was, now))} kt."
    )
    return Panel("", lines=[text + caveat])


def previous_panels(tables: dict[str, Columns], old: Settings, new: Settings) -> list[Panel]:
    """What changed, what that did to the estimates and the advice, and the sum of it."""
    estimates = tables["previous_estimates"]
    titles = {"estimate": "Previous estimates", "forecast": "Previous forecast"}
    return [
        _settings(tables["previous_settings"]),
        _revisions(tables["previous_revisions"], tables["previous_new_data"]),
        *(
            _estimates(f"{title}, and now", where(estimates, estimates["kind"] == kind), old, new)
            for kind, title in titles.items()
            if kind in estimates["kind"]
        ),
        _steps(tables["previous_steps"]),
        _verdict(tables["previous_steps"], old, new),
    ]
