"""The figures of `muppy refpoints`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.style import BLUE, GREEN, GREY, INK, RED, Picture
from muppy.tables import Columns, rows_of, where

_RUNS = {
    "constant": ("Constant F, with error", BLUE),
    "rule": ("The advice rule, with error", RED),
    "limit": ("Break at Blim, no error", GREEN),
}
_LINES = ("--", ":", "-.")


def _mark(panel: Axes, points: dict[str, float], *names: str) -> None:
    """An upright line for each of these points that was found."""
    for name, line in zip(names, _LINES, strict=False):
        if np.isfinite(value := points.get(name, np.nan)):
            label = name.replace("_", "", 1).replace("_", " ")
            panel.axvline(value, color=INK, linewidth=0.9, linestyle=line, label=label)


def _against_ssb(tables: dict[str, Columns], points: dict[str, float]) -> Picture:
    figure, (panel,) = style.panels(["Recruits (millions)"], height=4.2)
    pairs, expected = tables["msy_pairs"], tables["msy_by_ssb"]
    ssb, band = expected["ssb"], (expected["drawn_p05"] / 1e3, expected["drawn_p95"] / 1e3)
    panel.fill_between(ssb, *band, color=GREY, alpha=0.2, linewidth=0, label="90% of the curves")
    for number, row in enumerate(rows_of(tables["msy_curves"])):
        label = f"{row['curve'].replace('_', ' ')}, {row['weight']:.0%}"
        panel.plot(ssb, expected[row["curve"]] / 1e3, color=style.colour(number), label=label)
    for is_used, fill, name in ((True, INK, None), (False, "white", "left out")):
        if len((chosen := where(pairs, pairs["used"] == is_used))["ssb"]):
            places = chosen["ssb"], chosen["recruits"] / 1e3
            panel.scatter(*places, s=14, color=fill, edgecolors=INK, label=name, zorder=3)
    _mark(panel, points, "B_lim", "B_loss", "B_break")
    panel.set_xlim(0, ssb[-1])
    panel.set_xlabel("SSB (kt)", fontsize=9)
    style.from_zero(panel)
    style.shared_legend(figure, panel)
    return Picture(figure, "Each curve with its share of the draws, and the spread of those drawn.")


def _against_f(table: Columns, points: dict[str, float]) -> Picture:
    titles = ["Landings (kt)", "SSB (kt)"] + ["Risk of SSB below Blim"] * ("B_lim" in points)
    figure, axes = style.panels(titles, columns=3, height=3.4)
    for name in dict.fromkeys(table["run"].tolist()):
        run, (label, colour) = where(table, table["run"] == name), _RUNS[name]
        for panel, key in zip(axes, () if name == "limit" else ("landings", "ssb"), strict=False):
            panel.plot(run["fbar"], run[f"{key}_p50"], color=colour)
            if name == "constant":
                band = run[f"{key}_p05"], run[f"{key}_p95"]
                panel.fill_between(run["fbar"], *band, color=colour, alpha=0.2, linewidth=0)
                # A few curves that hardly bend would otherwise flatten the median.
                panel.set_ylim(0, 1.05 * min(band[1].max(), 2.5 * run[f"{key}_p50"].max()))
        if "risk" in run:
            axes[2].plot(run["fbar"], run["risk"], color=colour)
        axes[1].plot([], [], color=colour, label=label)
    style.shared_legend(figure, axes[1])
    for line in axes[1].get_lines():
        line.set_label("")
    ending = "" if "F_MSY" in points else "_uncapped"
    _mark(axes[0], points, *(f"{name}{ending}" for name in ("F_MSY", "F_lower", "F_upper")))
    if "B_lim" in points:
        limits = {"Blim": points["B_lim"], "MSY Btrigger": points["MSY_B_trigger"]}
        style.reference_lines(axes[1], limits)
        _mark(axes[2], points, "F_p05", "F_lim")
        axes[2].set_ylim(0, 1)
    for panel in axes:
        panel.set_xlabel("Target Fbar", fontsize=9)
        panel.xaxis.set_major_locator(AutoLocator())
        panel.margins(x=0)
        style.legend(panel)
    return Picture(figure, "The long term: medians, and the middle 90% at a constant F.")


def msy_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """By the names of their files."""
    points = {row["name"]: row["value"] for row in rows_of(tables["msy_points"])}
    return {
        "msy_by_ssb": _against_ssb(tables, points),
        "msy_by_f": _against_f(tables["msy_by_f"], points),
    }
