"""The figures of a harvest-rule evaluation."""

import numpy as np
from matplotlib.ticker import AutoLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.style import BLUE, Picture
from muppy.tables import Columns, where

_TITLES = {name: style.series_title(name) for name in ("ssb", "ref_biomass", "catch", "fbar")}


def _levels(table: Columns) -> np.ndarray:
    """NaN for a rule that runs on its own list."""
    return np.fmax(table["harvest_rate"], table["target_f"])


def _fans(table: Columns, name: str, level: float, b_lim: float) -> Picture:
    chosen = where(
        table, (table["rule"] == name) & np.isclose(_levels(table), level, 0, 0, equal_nan=True)
    )
    figure, axes = style.panels(list(_TITLES.values()), height=2.4)
    for panel, quantity in zip(axes, _TITLES, strict=True):
        for low, high in (("05", "95"), ("25", "75")):
            panel.fill_between(
                chosen["year"],
                chosen[f"{quantity}_p{low}"],
                chosen[f"{quantity}_p{high}"],
                color=BLUE,
                alpha=0.2,
                linewidth=0,
            )
        panel.plot(chosen["year"], chosen[f"{quantity}_p50"], color=BLUE)
    style.reference_lines(axes[0], {"Blim": b_lim})
    style.legend(axes[0])
    style.from_zero(*axes)
    return Picture(
        figure,
        f"{name}{'' if np.isnan(level) else f' at {level:g}'}: the median, and the middle 50% and "
        "90% of iterations.",
    )


def _against_rate(table: Columns, b_lim: float) -> Picture:
    titles = [
        "Long-term catch (kt)",
        "Long-term SSB (kt)",
        "Risk 3",
        "Mean yearly change in catch (kt)",
    ]
    figure, axes = style.panels(titles, height=2.6)
    for number, name in enumerate(dict.fromkeys(table["rule"].tolist())):
        of_rule, colour = where(table, table["rule"] == name), style.colour(number)
        for panel, column in zip(
            axes, ("catch_p50", "ssb_p50", "risk3", "mean_abs_catch_change"), strict=True
        ):
            panel.plot(
                _levels(of_rule),
                of_rule[column],
                marker="o",
                markersize=3,
                color=colour,
                label=style.text(name),
            )
            panel.set_xlabel(
                "Harvest rate" if np.isfinite(table["harvest_rate"]).any() else "Target F"
            )
            panel.xaxis.set_major_locator(AutoLocator())
            if number == 0 and column.endswith("p50"):
                panel.fill_between(
                    _levels(of_rule),
                    of_rule[column[:-2] + "05"],
                    of_rule[column[:-2] + "95"],
                    color=colour,
                    alpha=0.15,
                    linewidth=0,
                )
    style.shared_legend(figure, axes[0])
    for panel, point in ((axes[1], {"Blim": b_lim}), (axes[2], {"0.05": 0.05})):
        style.reference_lines(panel, point)
        style.legend(panel, handles=panel.get_lines()[-1:])
    style.from_zero(*axes)
    return Picture(
        figure, "Yield and risk against the rate. Bands hold 90% of the first rule's iterations."
    )


def _shapes(table: Columns) -> Picture:
    figure, (panel,) = style.panels(["Rate that the rule sets"])
    for number, name in enumerate(dict.fromkeys(table["rule"].tolist())):
        of_rule = where(table, table["rule"] == name)
        panel.plot(
            of_rule["trigger_biomass"],
            of_rule["rate"],
            color=style.colour(number),
            linestyle=("-", "--", "-.", ":")[number % 4],
            label=style.text(name),
        )
    panel.set_xlabel("Trigger biomass (kt)")
    style.from_zero(panel)
    style.legend(panel)
    return Picture(
        figure,
        "The shape of each rule, when the last TAC was the full rate on the same reference "
        "biomass.",
    )


def simulation_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """Yield and risk against rate, the rules' shapes, and each rule's fan chart."""
    long_term, points, pictures = tables["long_term"], tables["reference_points"], {}
    b_lim = float(points["value"][points["name"] == "B_lim"][0])
    if len(np.unique(_levels(long_term))) > 1:
        pictures["yield_and_risk"] = _against_rate(long_term, b_lim)
    if "rule_shapes" in tables:
        pictures["rule_shapes"] = _shapes(tables["rule_shapes"])
    shown = where(long_term, long_term["is_own_rate"])
    for number, (name, level) in enumerate(
        zip(shown["rule"], _levels(shown), strict=True), start=1
    ):
        pictures[f"fan_chart_{number}"] = _fans(
            tables["simulated_years"], name, float(level), b_lim
        )
    return pictures
