"""The report's parts on the input data, on past advice, and on the fit age by age."""

import re

import numpy as np

from muppy.advice.summary import observed_catch
from muppy.estimate import Estimate
from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.reporting.document import Block, Figure, Heading
from muppy.reporting.figures import inputs as draw
from muppy.reporting.figures.inputs import capital
from muppy.reporting.quantities import KT, QUANTITIES, Quantity
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Table, column, columns_as
from muppy.review import curves, inputs
from muppy.review.inputs import AtAge, mean_known
from muppy.rounding import Rounding, amount, change
from muppy.tables import from_rows, where

_INDEX_UNIT = "index units"
_YEAR = QUANTITIES["year"]


def _slug(fit: Estimate, name: str) -> str:
    """A name fit for a file. One that had to change gets a number, so that no two are alike."""
    if re.fullmatch(r"[a-z]+( [a-z0-9]{1,24})?", name):
        return name.replace(" ", "_")
    names = [f"survey {survey}" for survey in fit.stock.surveys]
    names += [f"catch {fleet}" for fleet in fit.fleet_catches()]
    words = re.sub(r"[^a-z0-9]+", "_", name.lower())[:30].strip("_")
    return f"{words}__{[*names, name].index(name) + 1}"


def _the(table: AtAge) -> str:
    """Its name inside a sentence."""
    kind, _, name = table.name.partition(" ")
    return f"the {name} {kind}" if name else f"the {kind}"


def _fixed(values: np.ndarray, figures: int = 3) -> Rounding:
    """The same decimals for all, enough for this many figures of the median."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    decimals = figures - 1 - int(np.floor(np.log10(np.median(sizes)))) if len(sizes) else 0
    return Rounding(min(max(decimals, 0), 8))


def _at_age(name: str, table: AtAge, unit: str, text: str) -> Table:
    """One row serves if no year differs."""
    rows, write = slice(None if table.varies else 1), _fixed(table.values)
    years = table.years.tolist() if table.varies else [f"{table.years[0]}–{table.years[-1]}"]
    columns = [
        column(Quantity(label, "", write), values)
        for label, values in zip(table.labels, table.values[rows].T, strict=True)
    ]
    notes = ["An empty cell has no value."] if np.isnan(table.values).any() else []
    if table.varies and table.years[-1] > table.last_year:
        notes.append(f"The years after {table.last_year} are assumed in the forecast.")
    title = f"{capital(table.name)} by year and age ({unit})"
    return Table(title, [column(_YEAR, years), *columns], notes, name=name, text=text)


def _coverage(table: AtAge) -> str:
    missing, zeros = np.isnan(table.values).sum(), (table.values == 0).sum()
    return (
        f"{{ref}} has {_the(table)} for {table.span} at ages {table.labels[0]} to "
        f"{table.labels[-1]}. Of its {table.values.size} cells, {missing or 'none'} "
        f"{'is' if missing < 2 else 'are'} missing and {zeros or 'none'} "
        f"{'is' if zeros < 2 else 'are'} zero."
    )


def _largest_age(table: AtAge) -> str:
    last, year = table.values[-1], table.years[-1]
    if not np.nansum(last) > 0:
        return f"{{ref}} follows the year classes. There were no fish in {year}."
    at = np.nanargmax(last)
    label, age = table.labels[at], table.ages[at]
    born = "" if label.endswith("+") else f", the {year - age} year class,"
    return (
        f"In {year}, age {label}{born} was the most numerous in {_the(table)}, with "
        f"{last[at] / np.nansum(last):.0%} of the numbers and "
        f"{last[at] / mean_known(table.values)[at]:.2f} times that age's mean ({{ref}})."
    )


def _numbers(fit: Estimate, table: AtAge, unit: str) -> list[Block]:
    name = f"{_slug(fit, table.name)}_at_age"
    return [
        Figure(name, draw.by_year_class(table, unit), _largest_age(table)),
        _at_age(name, table, unit, _coverage(table)),
    ]


def advice_history(sources: Sources) -> list[Block]:
    """Advice, TAC and catch, if there is any advice or TAC."""
    table, settings = inputs.management(sources.assessment), sources.assessment.fit.settings
    is_managed = np.isfinite(table["tac"]) | np.isfinite(table["advice"])
    if not is_managed.any():
        return []
    start = 1 - AUTUMN_SHARE if settings.forecast.fishing_year == "september" else 0
    text = "{ref} sets the advice and the TACs beside the catch."
    if len((caught := where(table, np.isfinite(table["catch"])))["year"]):
        text += (
            f" The catch of {caught['year'][-1]} was {amount(caught['catch'][-1])} kt, against a "
            f"mean of {amount(caught['catch'].mean())} kt since {caught['year'][0]}."
        )
    if np.isfinite(table["tac"]).sum() < 2 or np.isfinite(table["advice"]).sum() < 2:
        text += " Earlier years are shown if given in forecast.advice and forecast.rule.tacs."
    return [Figure("advice_tac_catch", draw.advice_and_catch(table, start), text)]


def predicted_catch(sources: Sources) -> list[Block]:
    """Last year's forecast of the catch at age, if there is a previous run and a new catch."""
    record = sources.records.get("previous")
    table = record.tables.get("previous_catch") if record else None
    if not table or not (known := np.isfinite(np.array(table["observed"], float))).any():
        return []
    table = where(table, known)
    last = where(table, table["year"] == table["year"][-1])
    miss = last["observed"] - last["predicted"]
    worst = np.argmax(abs(miss))
    text = (
        f"At the ages in {{ref}}, the previous run predicted a catch of "
        f"{amount(last['predicted'].sum() / 1000)} million fish in {last['year'][0]}, and "
        f"{amount(last['observed'].sum() / 1000)} million were caught. The largest difference is "
        f"at age {last['age'][worst]}, with {amount(abs(miss[worst]) / 1000)} million "
        f"{'more' if miss[worst] > 0 else 'fewer'} than predicted."
    )
    return [Figure("previous_catch", draw.predicted_catch(table), text)]


def _catch_in_weight(fit: Estimate) -> list[Block]:
    stock = fit.stock
    if not np.isfinite(stock.reported_landings).any():
        return []
    weights = stock.biology.catch_weights
    if stock.split is not None:
        split = stock.split.over(len(stock.years))
        weights = split.landed_fraction * split.landings_weights
    numbers = observed_catch(stock)
    products = np.where(
        np.isnan(numbers).all(axis=1), np.nan, np.nansum(numbers * weights, 1) / 1e6
    )
    ratio = 100 * products / np.where(stock.reported_landings > 0, stock.reported_landings, np.nan)
    table = {"year": stock.years, "given": stock.reported_landings, "sop": products, "ratio": ratio}
    write = _fixed(stock.reported_landings, 4)
    shown = {
        "year": _YEAR,
        "given": Quantity("Reported", KT, write),
        "sop": Quantity("Sum of products", KT, write),
        "ratio": Quantity("Ratio", "%", Rounding(1)),
    }
    text = "{ref} has the reported landings."
    if np.isfinite(ratio).any():
        text += (
            f" Numbers times weights at age come to between {np.nanmin(ratio):.0f}% and "
            f"{np.nanmax(ratio):.0f}% of them."
        )
    return [Table("Landings in weight", columns_as(table, shown), name="landings", text=text)]


def _headed(title: str, blocks: list[Block]) -> list[Block]:
    return [Heading(title), *blocks] if blocks else []


def catch(sources: Sources) -> list[Block]:
    """The catch in weight and at age."""
    fit = sources.assessment.fit
    blocks = _catch_in_weight(fit)
    for table in inputs.catches(fit):
        blocks += _numbers(fit, table, "thousands")
    if share := inputs.discarded(fit):
        blocks.append(_at_age("discarded", share, "of the numbers caught", _range_text(share)))
    return _headed("Catch", blocks)


def _weight_text(table: AtAge) -> str:
    last = inputs.deviations(table).past[-1:].ravel()
    if not len(last := last[np.isfinite(last)]):
        return f"{{ref}} shows how {table.name} has varied."
    return (
        f"In {table.years[len(table.past) - 1]}, {table.name} was below its mean at "
        f"{(last < -1e-9).sum()} of {len(last)} ages, and the average deviation was "
        f"{change(last.mean())} ({{ref}})."
    )


def _range_text(table: AtAge, unit: str = "") -> str:
    means, write = mean_known(table.past), _fixed(table.values)
    if table.varies:
        opening = f"Over {table.span}, the mean {table.name} was"
    else:
        opening = f"{capital(table.name)} is the same in all years:"
    return (
        f"{opening} {write(means[0])}{unit} at age {table.labels[0]} and "
        f"{write(means[-1])}{unit} at age {table.labels[-1]} ({{ref}})."
    )


def biology(sources: Sources) -> list[Block]:
    """Weights, maturity and natural mortality. What never varies has a table and no figure."""
    fit, blocks = sources.assessment.fit, list[Block]()
    tables = inputs.biology(fit)
    weights = {key: table for key, table in tables.items() if key.endswith("weights")}
    for key, table in weights.items():
        name = f"{_slug(fit, key.removesuffix(' weights'))}_weights" if " " in key else key
        if table.varies:
            picture = draw.weight_deviations(table)
            blocks.append(Figure(f"{name}_deviations", picture, _weight_text(table)))
        blocks.append(_at_age(name, table, "g", _range_text(table, " g")))
    if varied := [table for table in weights.values() if table.varies and len(table.past) > 1]:
        first = varied[0]
        count = min(draw.RECENT_YEARS, len(first.past) // 2)
        ratio = mean_known(first.past[-count:]) / mean_known(first.past[:-count])
        text = f"{{ref}} compares the last {count} years with those before."
        if np.isfinite(ratio).any():
            moved = change(100 * (np.nanmean(ratio) - 1))
            text += f" On average over the ages, {first.name} changed by {moved}."
        blocks.append(Figure("weights_by_period", draw.by_period(varied), text))
    if (table := tables["maturity"]).varies:
        at = np.argmax(np.ptp(table.values, axis=0))
        past = table.past[:, at]
        text = (
            f"Maturity varies most at age {table.labels[at]}, where it was {past[-1]:.2f} in "
            f"{table.last_year} against a mean of {past.mean():.2f} ({{ref}})."
        )
        blocks.append(Figure("maturity", draw.maturity(table), text))
    for key, unit in (("maturity", "proportion"), ("natural_mortality", "per year")):
        blocks.append(_at_age(key, tables[key], unit, _range_text(tables[key])))
    return _headed("Weights, maturity and natural mortality", blocks)


def surveys(sources: Sources) -> list[Block]:
    """The indices in total and at age."""
    fit, blocks = sources.assessment.fit, list[Block]()
    totals = {
        name: table for name, table in curves.survey_totals(fit).items() if table["observed"].any()
    }
    if totals:
        latest = "; ".join(
            f"{name} {total['observed'][-1] / total['observed'].mean():.2f} in {total['year'][-1]}"
            for name, total in totals.items()
        )
        text = f"{{ref}} shows the trends. The latest values over their means are: {latest}."
        blocks.append(Figure("survey_trends", draw.trends(totals), text))
    if plain := inputs.indices(fit, at_age=False):
        years = np.unique(np.concatenate([table.years for table in plain])).tolist()
        columns = [column(_YEAR, years)]
        for table in plain:
            known = dict(zip(table.years.tolist(), table.values[:, 0].tolist(), strict=True))
            values = [known.get(year, np.nan) for year in years]
            columns.append(column(Quantity(capital(table.name), "", _fixed(table.values)), values))
        spans = "; ".join(f"{_the(table)} for {table.span}" for table in plain)
        title = f"Indices without ages ({_INDEX_UNIT})"
        blocks.append(Table(title, columns, name="indices", text=f"{{ref}} has {spans}."))
    for table in inputs.indices(fit, at_age=True):
        blocks += _numbers(fit, table, _INDEX_UNIT)
    return _headed("Surveys", blocks)


def year_classes(sources: Sources) -> list[Block]:
    """How well the catch and each survey follow a year class, and how fast it declines."""
    fit, blocks = sources.assessment.fit, list[Block]()
    for logs in inputs.cohort_logs(fit):
        name = _slug(fit, logs.name)
        if pairs := from_rows(inputs.age_pairs(logs.ages, logs.values)):
            r, ages = pairs["r"], pairs["age"]
            text = (
                f"In {_the(logs)}, the logs of a year class at successive ages have a median "
                f"correlation of {np.median(r):.2f}. It is lowest from age {ages[r.argmin()]} to "
                f"{ages[r.argmin()] + 1}, at {r.min():.2f} ({{ref}})."
            )
            blocks.append(Figure(f"{name}_consistency", draw.consistency(logs, pairs), text))
        falls = mean_known(logs.values[:-1, :-1] - logs.values[1:, 1:])
        at = np.nanargmax(falls)
        text = (
            f"In {_the(logs)}, the mean fall in log numbers of a year class is greatest from age "
            f"{logs.ages[at]} to {logs.ages[at] + 1}, at {falls[at]:.2f} ({{ref}}). A "
            "fall equals Z only between ages that are caught equally well."
        )
        blocks.append(Figure(f"{name}_log_curves", draw.catch_curves(logs), text))
    return _headed("Following the year classes", blocks)


def observed_and_fitted(sources: Sources) -> list[Block]:
    """A figure for each fleet that is fitted at age."""
    fit, residuals = sources.assessment.fit, sources.assessment.tables["residuals"]
    blocks: list[Block] = []
    for table in (*inputs.catches(fit), *inputs.indices(fit, at_age=True)):
        cells = where(residuals, residuals["source"] == table.name)
        if not len(ages := np.unique(cells["age"])):
            continue
        spread = np.sqrt([np.mean(cells["residual"][cells["age"] == age] ** 2) for age in ages])
        text = (
            f"{{ref}} shows the fit to {_the(table)}. The root mean square of its log residuals, "
            "as the method defines them, "
        )
        if len(ages) > 1:
            text += (
                f"runs from {spread.min():.2f} at age {ages[spread.argmin()]:g} to "
                f"{spread.max():.2f} at age {ages[spread.argmax()]:g}."
            )
        else:
            text += f"is {spread[0]:.2f}."
        unit = "thousands" if table.name.startswith("catch") else _INDEX_UNIT
        plus_age = table.ages[-1] if table.plus_group else np.nan
        picture = draw.observed_and_fitted(table.name, cells, plus_age, unit)
        blocks.append(Figure(f"{_slug(fit, table.name)}_fit", picture, text))
    return _headed("Observed and fitted at age", blocks)
