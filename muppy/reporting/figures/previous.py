"""The figures of the comparison with last year's run."""

import numpy as np
from matplotlib.ticker import AutoLocator

from muppy.reporting.figures import review, style
from muppy.reporting.figures.style import Picture
from muppy.reporting.results.previous import step_label, step_rounding
from muppy.rounding import amount
from muppy.tables import Columns


def _steps(table: Columns) -> Picture:
    """A waterfall: each step's bar runs from the advice before it to the advice after it."""
    advice, changes = table["advice"], table["change"]
    figure, (panel,) = style.panels(["From the previous advice to the current (kt)"], height=3.2)
    rows, is_step = np.arange(len(advice)), np.isfinite(changes)
    colours = [style.BLUE if change > 0 else style.RED for change in changes[is_step]]
    panel.barh(rows[is_step], changes[is_step], 0.6, (advice - changes)[is_step], color=colours)
    panel.vlines(advice[:-1], rows[:-1], rows[1:], color=style.GREY, linewidth=0.8)
    panel.plot(advice[~is_step], rows[~is_step], "o", color=style.INK)
    for row, value, change in zip(rows, advice, changes, strict=True):
        text = step_rounding(table)(change) or amount(value)
        place = np.fmax(value, value - change), row
        panel.annotate(text, place, (6, 0), textcoords="offset points", va="center", fontsize=9)
    panel.set_yticks(rows, [step_label(step) for step in table["step"]])
    panel.xaxis.set_major_locator(AutoLocator())
    panel.use_sticky_edges = False
    panel.margins(x=0.12)
    panel.invert_yaxis()
    return Picture(
        figure, "What each kind of news did to the advice. The axis does not start at 0."
    )


def previous_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """The steps of the advice, and both runs' series."""
    caption = "This run with its 95% interval, and the previous run carried on by its forecast."
    return {
        "previous_steps": _steps(tables["previous_steps"]),
        "previous_series": review.comparison(tables["previous_series"])._replace(caption=caption),
    }
