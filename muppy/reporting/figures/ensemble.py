"""The figures of an ensemble. A model has the same colour and line in all of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.review import TITLES
from muppy.reporting.figures.style import GREY, INK, Picture
from muppy.tables import Columns, rows_of, where

Looks = Mapping[str, dict[str, Any]]


def _looks(names: Sequence[str]) -> Looks:
    """The base run is black and on top; the dashes change when the colours run out."""
    dashes = ("-", "--", ":", "-.")
    return {names[0]: {"color": INK, "linestyle": "-", "zorder": 3}} | {
        name: {"color": style.colour(n), "linestyle": dashes[n // len(style.COLOURS) % 4]}
        for n, name in enumerate(names[1:])
    }


def _lines(panel: Axes, table: Columns, x: str, y: str, looks: Looks, **more: Any) -> None:
    for name in dict.fromkeys(table["model"].tolist()):
        of_model = where(table, table["model"] == name)
        panel.plot(of_model[x], of_model[y], linewidth=1.2, **looks[name], **more)


def _legend(figure: Figure, looks: Looks, names: Sequence[str]) -> None:
    """Of every model in any panel, since one may lack a survey."""
    panel = figure.axes[0]
    for name in dict.fromkeys(names):
        panel.add_line(Line2D([], [], label=style.text(name), **looks[name]))
    style.shared_legend(figure, panel)


def _terminal(models: Columns, spread: Columns, series: Columns, looks: Looks) -> Picture:
    advice = "tac" if np.isfinite(models["tac"]).any() else "advice_year_catch"
    titles = {name: TITLES[name] for name in ("ref_biomass", "ssb")}
    titles[advice] = "TAC (kt)" if advice == "tac" else "Catch in the advice year (kt)"
    rows, last = rows_of(models), {row["model"]: row for row in rows_of(series)}
    figure, axes = style.panels(list(titles.values()), 3, 0.7 + 0.3 * len(rows))
    for panel, name in zip(axes, titles, strict=True):
        panel.axvline(spread["mean"][spread["quantity"] == name][0], color=GREY, linestyle="--")
        for place, row in enumerate(rows):
            colour, latest = looks[row["model"]]["color"], last.get(row["model"], {})
            interval = [latest.get(f"{name}_{end}", np.nan) for end in ("lo", "hi")]
            panel.plot(interval, [place, place], color=colour)
            panel.plot(row[name], place, "o", color=colour)
        panel.set(xlim=(0, 1.05 * panel.get_xlim()[1]), ylim=(len(rows) - 0.5, -0.5))
        panel.set_yticks(range(len(rows)), [""] * len(rows))
        panel.xaxis.set_major_locator(AutoLocator())
    axes[0].set_yticklabels(
        [
            style.text(row["model"]) + (" (failed)" if row["status"] == "failed" else "")
            for row in rows
        ]
    )
    caption = "The stock in the assessment year, with any 95% interval, and the advice."
    return Picture(figure, f"{caption} The dashed line is the mean of the models.")


def _trajectories(series: Columns, looks: Looks) -> Picture:
    figure, axes = style.panels(list(TITLES.values()))
    series = series | {"recruitment": series["recruitment"] / 1000}
    for panel, name in zip(axes, TITLES, strict=True):
        _lines(panel, series, "year", name, looks)
    style.from_zero(*axes)
    _legend(figure, looks, series["model"].tolist())
    return Picture(figure, "The history of the stock by each model.")


def _by_age(selection: Columns, catchability: Columns, looks: Looks) -> Picture:
    years = f"{selection['first_year'].min()}–{selection['last_year'].max()}"
    parts = {f"Selection (F / Fbar), {years}": (selection, "selection")}
    for survey in dict.fromkeys(np.asarray(catchability.get("survey", [])).tolist()):
        of_survey = where(catchability, catchability["survey"] == survey)
        parts[f"Catchability, {survey}"] = (of_survey, "q")
    figure, axes = style.panels(list(parts), height=3.2)
    for panel, (table, name) in zip(axes, parts.values(), strict=True):
        _lines(panel, table, "age", name, looks, marker="o", markersize=3)
        panel.set_xlabel("Age")
    style.from_zero(*axes)
    _legend(figure, looks, selection["model"].tolist())
    caption = "Selection and survey catchability by model. With a power, q is that at mean numbers."
    return Picture(figure, caption)


def ensemble_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """None if every model failed."""
    if not (series := tables.get("ensemble_trajectories")):
        return {}
    models, looks = tables["ensemble"], _looks(tables["ensemble"]["model"].tolist())
    pictures = {
        "ensemble": _terminal(models, tables["ensemble_mean"], series, looks),
        "ensemble_trajectories": _trajectories(series, looks),
    }
    if selection := tables.get("ensemble_selection"):
        catchability = tables.get("ensemble_catchability", {})
        pictures["ensemble_selection"] = _by_age(selection, catchability, looks)
    return pictures
