"""The figures of the input data, and of the fit to them age by age."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from muppy.reporting.figures import style
from muppy.reporting.figures.multiples import Multiples, Scale
from muppy.reporting.figures.style import BLUE, GREY, INK, ORANGE, RED, SKY, Picture
from muppy.review.inputs import AtAge, deviations, mean_known
from muppy.tables import Columns, where

RECENT_YEARS = 10
_GUIDE_Z = 0.5


def capital(name: str) -> str:
    """With a capital first, and the rest as it is."""
    return name[:1].upper() + name[1:]


def _dot(label: str, colour: str = INK) -> Line2D:
    return Line2D([], [], linestyle="", marker="o", markersize=3, color=colour, label=label)


def _line(label: str, colour: str) -> Line2D:
    return Line2D([], [], color=colour, label=label)


def by_year_class(table: AtAge, unit: str) -> Picture:
    """Bars for each age, in colours that follow the year classes."""
    grid = Multiples(f"{capital(table.name)} at age ({unit})", len(table.ages))
    for age, label, values in zip(table.ages, table.labels, table.values.T, strict=True):
        grid.panel(f"Age {label}", Scale(table.years, whole=True), Scale(values, 0))
        colours = [style.colour(year - age) for year in table.years]
        grid.bars(table.years, values, GREY if label.endswith("+") else colours)
    return Picture(
        grid.figure(),
        f"{capital(table.name)} at age ({unit}). A year class keeps its colour from one age to the "
        f"next{', but for the plus group' * table.plus_group}. Each age has its own scale.",
    )


def weight_deviations(table: AtAge) -> Picture:
    """Each age's weight against its own mean."""
    percent, is_assumed = deviations(table).values, table.years > table.last_year
    grid = Multiples(f"{capital(table.name)}: deviation from the mean (%)", len(table.ages))
    for label, values, mean in zip(table.labels, percent.T, mean_known(table.past), strict=True):
        title = f"Age {label}, mean {mean / 1000:.3g} kg"
        grid.panel(title, Scale(table.years, whole=True), Scale(percent, -1, 1))
        grid.bars(table.years, values, np.where(is_assumed, ORANGE, BLUE))
    key = [Patch(color=BLUE, label="data"), Patch(color=ORANGE, label="assumed in the forecast")]
    return Picture(
        grid.figure(key * bool(is_assumed.any())),
        f"{capital(table.name)} at age, in percent from each age's mean of {table.span}.",
    )


def by_period(tables: Sequence[AtAge]) -> Picture:
    """Mean weights at age in the last years and before them."""
    figure, axes = style.panels([f"{capital(table.name)} (kg)" for table in tables])
    for panel, table in zip(axes, tables, strict=True):
        years = table.years[: len(table.past)]
        cut = len(years) - min(RECENT_YEARS, len(years) // 2)
        for rows, colour in ((slice(cut), GREY), (slice(cut, None), BLUE)):
            if len(spanned := years[rows]):
                means, label = mean_known(table.past[rows]) / 1000, f"{spanned[0]}–{spanned[-1]}"
                panel.plot(table.ages, means, "o-", markersize=3, color=colour, label=label)
        panel.set_xlabel("Age")
        style.from_zero(panel)
        style.legend(panel)
    return Picture(figure, "Mean weight at age (kg) in the last years and before them.")


def maturity(table: AtAge) -> Picture:
    """The ages whose maturity varies, each with its means."""
    past, count = table.past, len(table.past)
    shown, recent = np.flatnonzero(np.ptp(table.values, axis=0) > 1e-9), min(RECENT_YEARS, count)
    grid = Multiples("Proportion mature", len(shown))
    for column in shown:
        values, years = table.values[:, column], table.years
        grid.panel(f"Age {table.labels[column]}", Scale(years, whole=True), Scale(values, 0))
        grid.line(years[[0, count - 1]], past[:, column].mean(), GREY)
        grid.line(years[[count - recent, count - 1]], past[-recent:, column].mean(), BLUE)
        grid.points(years[:count], values[:count])
        grid.points(years[count:], values[count:], ORANGE)
    key = [_dot("data"), _dot("assumed in the forecast", ORANGE)]
    key += [_line(f"mean of {table.span}", GREY), _line(f"mean of the last {recent} years", BLUE)]
    return Picture(grid.figure(key), "Proportion mature, at the ages where it varies by year.")


def consistency(logs: AtAge, correlations: Columns) -> Picture:
    """Each age against the same year class a year earlier."""
    heading = f"{capital(logs.name)}: a year class at one age (up) against the age before (across)"
    grid = Multiples(heading, len(correlations["age"]), columns=4, height=1.7)
    for age, r in zip(correlations["age"], correlations["r"], strict=True):
        column = int(age - logs.ages[0])
        young, old = logs.values[:-1, column], logs.values[1:, column + 1]
        young, old = (values[np.isfinite(young + old)] for values in (young, old))
        ends = np.array([young.min(), young.max()])
        line = np.exp(np.polyval(np.polyfit(young, old, 1), ends))
        x, y = np.exp(young), np.exp(old)
        title = f"{age + 1} on {age}, r = {r:.2f}"
        grid.panel(title, Scale(x, log=True), Scale(y, line, log=True))
        grid.line(np.exp(ends), line, BLUE)
        grid.points(x[:-1], y[:-1])
        grid.points(x[-1:], y[-1:], RED)
    key = [_dot("year class"), _dot("the latest", RED), _line("least squares", BLUE)]
    return Picture(
        grid.figure(key),
        f"{capital(logs.name)}: internal consistency, on log scales. r is the correlation of the "
        "logs. Zeros and plus groups are left out.",
    )


def catch_curves(logs: AtAge) -> Picture:
    """The log numbers of each year class through its life."""
    figure, (panel,) = style.panels([f"{capital(logs.name)}: log numbers by year class"], 1, 3.4)
    first, last = logs.trimmed().years[[0, -1]]
    low, high = np.nanmin(logs.values) - 0.3, np.nanmax(logs.values) + 0.6
    fall, every = (high - low) / _GUIDE_Z, 1 + (last - first) // 45
    starts = np.arange(first - fall, last + 1, 4 * every)
    guides = [[(start, high), (start + fall, low)] for start in starts]
    panel.add_collection(LineCollection(guides, colors="#cccccc", linewidths=0.7, zorder=1))
    curves, colours = [], []
    for offset in range(1 - len(logs.years), len(logs.ages)):
        values, born = logs.values.diagonal(offset), logs.years[0] - offset - logs.ages[0]
        if np.isfinite(values).sum() > 1:
            years = logs.years[max(-offset, 0) :][: len(values)]
            curves.append(np.column_stack([years, values]))
            colours.append(style.colour(born))
            if born % every == 0 and first - 1 <= born + logs.ages[0] < last - 1:
                year, top = curves[-1][np.nanargmax(values)]
                name = f"{born % 100:02}"
                panel.text(year, top + 0.08, name, size=7, ha="center", color=colours[-1])
    panel.add_collection(LineCollection(curves, colors=colours, linewidths=1.2))
    panel.set(xlim=(first - 1, last + 1), ylim=(low, high))
    panel.grid(False)
    return Picture(
        figure,
        f"{capital(logs.name)}: catch curves. Natural logs of the numbers of each year class, "
        f"labelled with its year of birth. The grey lines fall as Z = {_GUIDE_Z} a year.",
    )


def trends(series: dict[str, Columns]) -> Picture:
    """Each survey's `observed` total over its own mean."""
    figure, (panel,) = style.panels(["Survey indices, relative to their means"])
    for number, (name, table) in enumerate(series.items()):
        years = np.arange(table["year"][0], table["year"][-1] + 1)
        values = np.full(len(years), np.nan)
        values[table["year"] - years[0]] = table["observed"] / table["observed"].mean()
        colour, mark = style.colour(number), "os^"[number // len(style.COLOURS) % 3]
        panel.plot(years, values, f"{mark}-", c=colour, ms=3, lw=1.2, label=style.text(name))
    style.from_zero(panel)
    style.legend(panel)
    return Picture(
        figure,
        "Each survey's biomass over its own mean: the index times weight, summed over the fitted "
        "ages that were observed, or else the index without ages.",
    )


def observed_and_fitted(source: str, cells: Columns, plus_age: float, unit: str) -> Picture:
    """One source's rows of the residuals, a panel for each age."""
    ages = np.unique(cells["age"])
    years = np.arange(cells["year"].min(), cells["year"].max() + 1).astype(int)
    grid = Multiples(f"{capital(source)}: observed and fitted ({unit})", len(ages))
    for age in ages:
        of_age = where(cells, cells["age"] == age)
        observed, fitted = np.full((2, len(years)), np.nan)
        rows = of_age["year"].astype(int) - years[0]
        observed[rows], fitted[rows] = of_age["observed"], of_age["predicted"]
        scale = Scale(observed, fitted, log=True)
        grid.panel(f"Age {age:g}{'+' * int(age == plus_age)}", Scale(years, whole=True), scale)
        grid.line(years, fitted, BLUE)
        is_known = np.pad(np.isfinite(fitted), 1)
        for row in np.flatnonzero(is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]):
            grid.line(years[row] + np.array([-0.4, 0.4]), fitted[row], BLUE)  # between two gaps
        grid.points(years, observed)
        grid.points(years[observed == 0], 10**scale.low, RED)
    key = [_dot("observed"), _line("fitted", BLUE)]
    key += [_dot("observed zero, on the axis", RED)] * bool((cells["observed"] == 0).any())
    caption = f"{capital(source)} at age ({unit}), observed and fitted. Each age has its log scale."
    return Picture(grid.figure(key), caption)


def advice_and_catch(table: Columns, start: float) -> Picture:
    """Advice and TAC stand at the middle of a period that begins this share into its year."""
    figure, (panel,) = style.panels(["Advice, TAC and catch (kt)"], height=3)
    style.bars(panel, table["year"], table["catch"], color=SKY, label="catch")
    middle = table["year"] + start
    if np.isfinite(table["tac"]).any():
        panel.plot(middle, table["tac"], "s-", c=INK, lw=1, fillstyle="none", label="TAC")
    if np.isfinite(table["advice"]).any():
        panel.plot(middle, table["advice"], "o-", c=RED, lw=1, ms=3.5, label="advice")
    style.from_zero(panel)
    style.legend(panel)
    caption = "Advice, agreed TAC and catch (kt)."
    if start:
        caption += " Catch is by calendar year; advice and TAC stand midway in their fishing year."
    return Picture(figure, caption)


def predicted_catch(table: Columns) -> Picture:
    """The previous run's forecast of the catch at age, beside what was caught."""
    years = np.unique(table["year"])
    figure, axes = style.panels([f"Catch in {year} (millions)" for year in years])
    for panel, year in zip(axes, years, strict=True):
        of_year = where(table, table["year"] == year)
        for name, side, colour in (("predicted", -0.2, ORANGE), ("observed", 0.2, BLUE)):
            style.bars(
                panel, of_year["age"] + side, of_year[name] / 1000, 0, 0.4, color=colour, label=name
            )
        panel.xaxis.set_major_locator(MaxNLocator(15, integer=True))
        panel.set_xlabel("Age")
        style.from_zero(panel)
    style.shared_legend(figure, axes[0])
    return Picture(figure, "Catch at age (millions) as the previous run predicted, and as caught.")
