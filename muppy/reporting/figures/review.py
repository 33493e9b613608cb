"""The figures of retros, diagnostics and comparisons."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.assessment import residuals
from muppy.reporting.figures.style import INK, Picture, series_title
from muppy.tables import Columns, rows_of, where

TITLES = {name: series_title(name) for name in ("ref_biomass", "ssb", "recruitment", "fbar")}
_RESIDUALS = {
    "one_step_residuals": (
        "One-step-ahead residuals. Blue: more was observed than the earlier data predict. The "
        "first two years' mostly reflect the prior."
    ),
    "process_residuals": "Process residuals of one draw of the states. Blue: above the expected.",
}


def _runs(
    table: Columns,
    key: str,
    colours: Sequence[Any] = (),
    notes: dict[str, str] | None = None,
    ends: dict[tuple[int, str], int] | None = None,
) -> Figure:
    """One line for each value of `key`; the first is black, with its interval if it has one.

    `ends` has the last year to draw, by run and quantity.
    """
    ends = ends or {}
    shown = [name for name in TITLES if np.isfinite(table[name]).any()] or ["catch"]
    figure, axes = style.panels(
        [series_title(name) + (notes or {}).get(name, "") for name in shown]
    )
    runs = list(dict.fromkeys(table[key].tolist()))
    for panel, name in zip(axes, shown, strict=True):
        scale = 1e-3 if name == "recruitment" else 1
        for number, run in enumerate(runs):
            # In the assessment year F is a projection.
            chosen = where(
                where(table, table[key] == run),
                slice(-1 if name == "fbar" and key != "run" else None),
            )
            chosen = where(chosen, chosen["year"] <= ends.get((run, name), np.inf))
            colour = (
                INK if number == 0 else colours[number - 1] if colours else style.colour(number - 1)
            )
            panel.plot(
                chosen["year"],
                chosen[name] * scale,
                color=colour,
                linewidth=1.2,
                marker="o",
                markersize=3,
                markevery=[-1],
                label=style.text(run),
                zorder=3 if number == 0 else 2,
            )
            if number == 0 and f"{name}_lo" in chosen:
                panel.fill_between(
                    chosen["year"],
                    chosen[f"{name}_lo"] * scale,
                    chosen[f"{name}_hi"] * scale,
                    color=INK,
                    alpha=0.1,
                    linewidth=0,
                )
        style.from_zero(panel)
    style.shared_legend(figure, axes[0])
    return figure


def comparison(trajectories: Columns) -> Picture:
    """The runs' series together."""
    return Picture(_runs(trajectories, "run"), "The runs side by side.")


def comparison_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """The figure of `muppy compare`, from its record."""
    return {"comparison": comparison(tables["trajectories"])}


def retro_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """Each assessment's series, up to its last estimates."""
    if len(tables["retro_peels"]["assessment_year"]) == 1:  # the method cannot refit
        return {}
    table, rho = tables["retro"], tables["mohn_rho"]
    notes = {
        name: f", ρ = {value:.3f}" for name, value in zip(rho["quantity"], rho["rho"], strict=True)
    }
    ends = {
        (peel["assessment_year"], name): peel[column]
        for peel in rows_of(tables["retro_peels"])
        for name in TITLES
        if (column := "last_recruitment_year" if name == "recruitment" else "last_data_year")
        in peel
    }
    shades = style.shades(len(set(table["assessment_year"])))
    figure = _runs(table, "assessment_year", shades, notes, ends)
    base = "black, with its 95% interval" if np.isfinite(table["ssb_lo"]).any() else "black"
    return {"retro": Picture(figure, f"Earlier assessments against the present one ({base}).")}


def _profiles(table: Columns) -> Picture:
    names = list(dict.fromkeys(table["profile"].tolist()))
    parts = [
        name
        for name in table
        if name not in ("profile", "value", "converged", "total", "ref_biomass")
    ]
    figure, axes = style.panels([f"Change in objective along {name}" for name in names], height=3.2)
    for panel, name in zip(axes, names, strict=True):
        of_profile = where(table, (table["profile"] == name) & table["converged"])
        panel.plot(
            of_profile["value"],
            of_profile["total"],
            color=INK,
            linewidth=2,
            marker="o",
            markersize=3,
            label="total",
        )
        for number, part in enumerate(parts):
            panel.plot(
                of_profile["value"],
                of_profile[part],
                color=style.colour(number),
                linestyle="-" if number < 6 else "--",
                label=style.text(part),
            )
        panel.xaxis.set_major_locator(AutoLocator())
    style.shared_legend(figure, axes[0])
    return Picture(figure, "Likelihood profiles. Components that slope in opposite ways disagree.")


def _by_source(table: Columns, x: str, y: str, title: str, label: str) -> Figure:
    figure, (panel,) = style.panels([title])
    for number, source in enumerate(dict.fromkeys(table["source"].tolist())):
        of_source = where(table, table["source"] == source)
        panel.plot(
            of_source[x],
            of_source[y],
            marker="o",
            markersize=3,
            color=style.colour(number),
            label=style.text(source),
        )
    panel.set_xlabel(label)
    style.legend(panel)
    return figure


def diagnostic_pictures(tables: dict[str, Columns]) -> dict[str, Picture]:
    """A figure for each diagnostic that has been run and has a shape to show."""
    pictures = {}
    if "leave_one_out_years" in tables:
        figure = _runs(tables["leave_one_out_years"], "left_out")
        pictures["leave_one_out"] = Picture(
            figure, "The assessment with each survey left out in turn."
        )
    if "profiles" in tables:
        pictures["profiles"] = _profiles(tables["profiles"])
    for name, caption in _RESIDUALS.items():
        if name in tables:
            known = where(tables[name], np.isfinite(tables[name]["standardised"]))
            pictures[name] = Picture(residuals(known).figure, f"{caption} Area shows size.")
    if "internal_consistency" in tables:
        figure = _by_source(
            tables["internal_consistency"],
            "age",
            "r",
            "Correlation with the same year class a year later",
            "Age",
        )
        pictures["internal_consistency"] = Picture(
            figure, "Internal consistency, on the log scale."
        )
    if "catch_curves" in tables:
        figure = _by_source(
            tables["catch_curves"], "year_class", "z", "Z from catch curves", "Year class"
        )
        pictures["catch_curves"] = Picture(
            figure, "Total mortality, if catchability were the same at all older ages."
        )
    return pictures
