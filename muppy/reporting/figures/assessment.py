"""The figures of one fit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from muppy.advice.assessment import Assessment
from muppy.advice.catch_parts import SPLIT
from muppy.estimate import Estimate, Replicates
from muppy.reporting.figures import style
from muppy.reporting.figures.point_labels import label_points
from muppy.reporting.figures.style import BLUE, INK, RED, Picture
from muppy.reporting.labels import labels
from muppy.reporting.quantities import REFERENCE_POINTS
from muppy.review import curves
from muppy.tables import Columns, where

_POINTS = {
    "ssb": ("b_lim", "b_pa", "msy_b_trigger"),
    "fbar": ("f_msy", "f_pa", "f_lim"),
    "harvest_rate": ("hr_msy", "hr_pa", "hr_lim"),
}
_BUBBLE: dict[str, Any] = {"linestyle": "", "marker": "o", "markeredgewidth": 0, "alpha": 0.65}


def _with_interval(panel: Axes, table: Columns, name: str, scale: float, last_row: int) -> None:
    years, value = table["year"], table[name] * scale
    panel.fill_between(
        years,
        table[f"{name}_lo"] * scale,
        table[f"{name}_hi"] * scale,
        color=BLUE,
        alpha=0.2,
        linewidth=0,
    )
    panel.plot(years[: last_row + 1], value[: last_row + 1], color=BLUE)
    panel.plot(years[last_row:], value[last_row:], color=BLUE, linestyle="--")
    if (is_assumed := table.get(f"{name}_is_assumed", np.zeros(0)) > 0).any():
        look: dict[str, Any] = {"marker": "o", "markersize": 3.5, "markerfacecolor": "white"}
        panel.plot(years[is_assumed], value[is_assumed], linestyle="", color=BLUE, **look)
    panel.set_ylim(0, min(panel.get_ylim()[1], 2 * np.nanmax(value)))


def _yield_bars(panel: Axes, table: Columns, row: int, fleets: list[str]) -> None:
    """Stacked by landings and discards, or else by fleet. The forecast is paler."""
    years, parts = table["year"], [name for name in SPLIT if name in table] or fleets
    is_past = years < years[row]
    if not parts:
        style.bars(panel, years, table["catch"], color=np.where(is_past, BLUE, style.SKY))
    bottom = np.zeros(len(years))
    for number, name in enumerate(parts):
        label = name.capitalize() if name in SPLIT else style.text(name.removeprefix("catch_"))
        colours = to_rgba_array(style.colour(number), np.where(is_past, 1, 0.55))
        style.bars(panel, years, table[name], bottom, facecolors=colours, label=label)
        bottom = bottom + table[name]


def _summary_caption(fit: Estimate) -> str:
    marks = "The shaded years are the forecast, and open circles are assumed, wholly or in part."
    if (uncertainty := fit.uncertainty()) is None:
        return f"Estimates without intervals, since their uncertainty is not known. {marks}"
    basis = ""
    if isinstance(uncertainty, Replicates):
        basis = f", between percentiles of {len(uncertainty.vectors)} replicates"
    future = "The forecast's intervals include future recruitment"
    future += ", and are those at the advised catch" if fit.settings.gives_advice else ""
    return f"Estimates with 95% intervals{basis}. {marks} {future}."


def summary(assessment: Assessment) -> Picture:
    """The six standard panels."""
    settings, table, row = (
        assessment.fit.settings,
        assessment.tables["summary"],
        assessment.fit.n_fitted,
    )
    names = labels(settings)
    titles = {
        "catch": f"{names['catch']} (kt)",
        "recruitment": f"Recruitment at age {settings.recruitment_age} (millions)",
        "ref_biomass": f"{names['ref_biomass']} (kt)",
        "ssb": f"{names['ssb']} (kt)",
        "harvest_rate": names["harvest_rate"],
        "fbar": names["fbar"],
    }
    figure, axes = style.panels(list(titles.values()), height=2.5)
    for panel, name in zip(axes, titles, strict=True):
        panel.axvspan(
            table["year"][row] - 0.5, table["year"][-1] + 0.5, color=style.SHADE, zorder=0
        )
        if name == "catch":
            _yield_bars(
                panel, table, row, [f"catch_{fleet}" for fleet in assessment.fit.fleet_catches()]
            )
        else:
            is_rate = name in ("fbar", "harvest_rate")
            _with_interval(panel, table, name, 1e-3 if name == "recruitment" else 1, row - is_rate)
        points = {
            REFERENCE_POINTS[key].label: getattr(settings.reference_points, key)
            for key in _POINTS.get(name, ())
        }
        if name == "ssb" and "b_trigger" in assessment.status.get("reference_point", ()):
            points["Btrigger"] = settings.forecast.rule.b_trigger
        style.reference_lines(panel, points)
        panel.set_ylim(0, 1.08 * max([panel.get_ylim()[1], *filter(None, points.values())]))
        panel.set_xlim(table["year"][0] - 1, table["year"][-1] + 0.5)
        style.legend(panel)
    return Picture(figure, _summary_caption(assessment.fit))


def selection(fit: Estimate) -> Picture:
    """F at age relative to Fbar."""
    figure, (panel,) = style.panels(["Selection: F at age over Fbar"])
    for number, (period, values) in enumerate(curves.selection_by_period(fit).items()):
        panel.plot(
            fit.stock.ages,
            values,
            marker="o",
            markersize=3,
            color=style.colour(number),
            label=period,
        )
    panel.set_xlabel("Age")
    style.from_zero(panel)
    style.legend(panel)
    return Picture(figure, "The fishery's selection in each period.")


def survey_biomass(fit: Estimate) -> Picture:
    """Observed and fitted totals."""
    totals = curves.survey_totals(fit)
    figure, axes = style.panels([f"Survey {name}" for name in totals])
    for panel, table in zip(axes, totals.values(), strict=True):
        panel.plot(
            table["year"], table["observed"], "o", color=INK, markersize=3.5, label="observed"
        )
        panel.plot(table["year"], table["fitted"], color=BLUE, label="fitted")
        style.from_zero(panel)
    style.shared_legend(figure, axes[0])
    return Picture(
        figure,
        "Survey biomass: the index times weight in kg, summed over the fitted ages. An index "
        "without ages is shown as it is.",
    )


def _drawn_sources(table: Columns) -> list[str]:
    sources = dict.fromkeys(table["source"].tolist())
    return [name for name in sources if name not in ("landings", "recruitment")]


def residuals(table: Columns) -> Picture:
    """Bubbles by year and age."""
    sources = _drawn_sources(table)
    figure, axes = style.panels([name[0].upper() + name[1:] for name in sources], columns=1)
    has_bubbles = False
    for panel, source in zip(axes, sources, strict=True):
        of_source = where(table, table["source"] == source)
        z, colours = of_source["standardised"], np.where(of_source["standardised"] > 0, BLUE, RED)
        if len(np.unique(np.nan_to_num(of_source["age"]))) == 1:
            style.bars(panel, of_source["year"], z, color=colours)
            panel.set_ylabel("Residual")
        else:
            panel.scatter(
                of_source["year"],
                of_source["age"],
                s=np.minimum(abs(z), 6) * 35,
                c=colours,
                alpha=0.65,
                linewidths=0,
            )
            panel.yaxis.set_major_locator(MaxNLocator(integer=True))
            panel.set_ylabel("Age")
            panel.set_ylim(of_source["age"].min() - 0.8, of_source["age"].max() + 0.8)
            has_bubbles = True
        panel.set_xlim(table["year"].min() - 1, table["year"].max() + 1)
    key = [
        Line2D([], [], ms=(abs(z) * 35) ** 0.5, c=colour, label=f"{z:+}", **_BUBBLE)
        for z, colour in ((-2, RED), (-1, RED), (1, BLUE), (2, BLUE))
    ]
    style.shared_legend(figure, key * has_bubbles, "Key: standard deviations")
    return Picture(
        figure, "Standardised log residuals. Blue: more was observed than fitted. Area shows size."
    )


def stock_and_recruitment(fit: Estimate) -> Picture:
    """Year classes against their parents."""
    points, curve = curves.stock_and_recruits(fit)
    figure, (panel,) = style.panels(
        [f"Recruits at age {fit.settings.ages.first} (millions)"], height=3.6
    )
    shift = fit.settings.recruitment.productivity_shift
    panel.plot(
        curve["stock"],
        curve["before"] / 1000,
        color=BLUE,
        label=f"born up to {shift.after_year}" if shift else None,
    )
    if shift:
        panel.plot(curve["stock"], curve["after"] / 1000, color=RED, label="born later")
    panel.plot(points["stock"], points["recruits"] / 1000, "o", color=INK, markersize=3)
    panel.set_xlabel("Egg production (kt)" if fit.settings.recruitment.on_eggs else "SSB (kt)")
    panel.set_xlim(left=0)
    style.from_zero(panel)
    style.legend(panel)
    years, stock, recruits = (values[::-1] for values in points.values())  # the latest matter most
    n_left = label_points(panel, stock, recruits / 1000, [f"{year % 100:02}" for year in years])
    caption = "Stock and recruitment, by year class, with the fitted relation."
    return Picture(
        figure, caption + (" Where points crowd, older ones have no label." if n_left else "")
    )


def catchability(tables: dict[str, Columns]) -> Picture:
    """q by age, and the powers if any differ from 1."""
    has_power = any((table["power"] != 1).any() for table in tables.values())
    figure, axes = style.panels(
        ["Catchability, relative to its highest", *(["Power"] if has_power else [])]
    )
    for number, (name, table) in enumerate(tables.items()):
        for panel, values in zip(
            axes, (table["q"] / table["q"].max(), table["power"]), strict=False
        ):
            panel.plot(
                table["age"],
                values,
                marker="o",
                markersize=3,
                color=style.colour(number),
                label=style.text(name),
            )
            panel.set_xlabel("Age")
    style.from_zero(*axes)
    style.shared_legend(figure, axes[0])
    return Picture(
        figure, "Survey catchability by age. With a power, it is that at average numbers."
    )


def biology(fit: Estimate) -> Picture:
    """Weights and maturity by age."""
    stock, ages = fit.stock, np.array(fit.settings.ages.fished)
    tables = {
        "Catch weight (kg)": stock.biology.catch_weights / 1000,
        "Maturity": stock.biology.maturity,
    }
    if not np.array_equal(
        stock.biology.stock_weights[:, -len(ages) :], stock.biology.catch_weights[:, -len(ages) :]
    ):
        tables = {"Stock weight (kg)": stock.biology.stock_weights / 1000} | tables
    figure, axes = style.panels(list(tables), columns=3, height=3.4)
    for panel, table in zip(axes, tables.values(), strict=True):
        for age, shade in zip(ages, style.shades(len(ages)), strict=True):
            panel.plot(
                stock.years,
                table[:, age - stock.ages[0]],
                color=shade,
                linewidth=1,
                label=f"age {age}",
            )
        style.from_zero(panel)
    style.shared_legend(figure, axes[0])
    return Picture(figure, "Weights and maturity at age.")


def fit_pictures(assessment: Assessment) -> dict[str, Picture]:
    """All figures of the fit, by file name."""
    fit = assessment.fit
    pictures = {"summary": summary(assessment), "selection": selection(fit)}
    if curves.survey_totals(fit):
        pictures["survey_biomass"] = survey_biomass(fit)
    if _drawn_sources(assessment.tables["residuals"]):
        pictures["residuals"] = residuals(assessment.tables["residuals"])
    pictures["stock_recruitment"] = stock_and_recruitment(fit)
    if tables := fit.catchabilities():
        pictures["catchability"] = catchability(tables)
    return pictures | {"weights_maturity": biology(fit)}
