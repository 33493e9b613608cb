"""The figures of `muppy vpa`."""

import numpy as np

from muppy.reporting.figures import style
from muppy.reporting.figures.style import Picture
from muppy.tables import Columns, where


def two_years(options: Columns, year: int) -> Picture:
    """The second year's yield against the first's, with a line for each F in the second."""
    figure, (panel,) = style.panels([f"Yield in {year + 1} (kt)"], height=4.6)
    levels = np.unique(options["f_second"])
    for level, shade in zip(levels[::-1], style.shades(len(levels)), strict=True):
        at_level = where(options, options["f_second"] == level)
        panel.plot(
            at_level["catch_first"], at_level["catch_second"], "o-", color=shade, label=f"{level:g}"
        )
    top = where(options, options["f_second"] == levels[-1])
    for f, *point in zip(top["f_first"], top["catch_first"], top["catch_second"], strict=True):
        panel.annotate(
            f"{f:g}", tuple(point), (0, 7), textcoords="offset points", ha="center", fontsize=8
        )
    panel.set_xlabel(f"Yield in {year} (kt); the labels give F in {year}")
    style.from_zero(panel)
    style.legend(panel, title=f"F in {year + 1}")
    return Picture(figure, "The yield of two years for each pair of F.")


def per_recruit(table: Columns, points: Columns) -> Picture:
    """Yield and SSB per recruit."""
    titles = {
        "yield_per_recruit": "Yield per recruit (kg)",
        "ssb_per_recruit": "SSB per recruit (kg)",
    }
    titles = {name: title for name, title in titles.items() if np.isfinite(table[name]).all()}
    figure, axes = style.panels(list(titles.values()), height=3.2)
    for panel, name in zip(axes, titles, strict=True):
        panel.plot(table["f"], table[name], color=style.BLUE)
        panel.locator_params("x", integer=False)
        panel.set_xlabel("F")
        for point, value, dashes in zip(
            points["name"], points["f_multiplier"], ("--", ":"), strict=True
        ):
            if np.isfinite(value):
                panel.axvline(value, color=style.INK, lw=0.9, linestyle=dashes, label=point)
    style.from_zero(*axes)
    style.shared_legend(figure, axes[0])
    return Picture(figure, "Yield and spawning stock per recruit against F.")
