"""The assessments between last year's and this year's, each with one more kind of news."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from muppy.model.population import Biology, biomass
from muppy.review.changes.data import SURVEY_TABLES, Run, Update
from muppy.review.changes.outlook import expected_rule, horizon
from muppy.settings.assessment import Settings
from muppy.stock import Stock, SurveyData, extended_biology
from muppy.tables import Columns

NEWS = ("settings", "revised_data", "new_catch", "new_surveys", "new_weights", "last_tac")


def stage(update: Update, forecast: Columns, known: Collection[str]) -> Run:
    """This year's settings and grid, with what is not `known` as last year's `forecast` had it.

    Every stage gives advice for the same year. Until the new catch is known, the years since
    last year's fit are taken as years of known landings, which are those of the forecast.
    """
    stock = update.new.stock
    tables = {
        name: table.new if "revised_data" in known else table.old
        for name, table in update.tables.items()
    }
    biology = Biology(*(tables[name] for name in Biology._fields))
    mixed = replace(
        stock,
        catch=tables["catch"],
        reported_landings=tables["landings"][:, 0],
        biology=biology,
        method_tables={
            name: _in_shape_of(table, tables.get(name, table))
            for name, table in stock.method_tables.items()
        },
        surveys={name: _survey(update, name, tables, known) for name in stock.surveys},
    )
    if stock.split:
        revised = {name: tables[name] for name in stock.split._fields if name in tables}
        mixed = replace(mixed, split=stock.split._replace(**revised))
    if "new_surveys" not in known and stock.tags:
        mixed = replace(mixed, tags=update.old.stock.tags or stock.tags)
    if "new_weights" not in known:
        mixed = _with_expected_biology(update, mixed)
    landings = _landings(mixed, update.new)
    if "new_catch" not in known:
        later = stock.years > update.old.settings.years.last
        landings[later] = forecast["catch"][stock.years[later] - forecast["year"][0]]
    return Run(_settings(update, forecast, known), replace(mixed, landings=landings))


def _in_shape_of(table: np.ndarray, compared: np.ndarray) -> np.ndarray:
    """A table without ages is compared as one column."""
    return compared.ravel() if table.ndim == 1 else np.broadcast_to(compared, table.shape)


def _settings(update: Update, forecast: Columns, known: Collection[str]) -> Settings:
    settings, last = update.new.settings, update.old.settings.years.last
    rule = settings.forecast.rule
    if "last_tac" not in known:
        rule = rule.model_copy(update=expected_rule(update, forecast))
    if "new_catch" not in known and last < settings.years.last:
        # The rule's lists run from the assessment year, so they need a place for each year between.
        waiting = [0.0] * (settings.years.last - last)
        rule = rule.model_copy(update={"catches": waiting + rule.catches})
        settings = settings.changed(
            years={"last": last, "last_landings": settings.years.last_known}
        )
    return settings.changed(forecast={"rule": rule})


def _survey(
    update: Update, name: str, tables: dict[str, np.ndarray], known: Collection[str]
) -> SurveyData:
    survey, first = update.new.stock.surveys[name], update.new.settings.years.first
    fields: dict[str, Any] = {
        field: tables.get(f"surveys.{name}{ending}", getattr(survey, field))
        for field, ending in SURVEY_TABLES.items()
    }
    years = first + np.arange(len(survey.values))
    last = years[-1] if "new_surveys" in known else update.last_survey_year(name)
    fields["values"] = np.where(years[:, None] > last, np.nan, fields["values"])
    with_data = years[~np.isnan(fields["values"]).all(axis=1)]  # a revision may have cut the series
    return survey._replace(
        first_year=int(with_data.min(initial=survey.first_year)),
        last_year=int(with_data.max(initial=min(survey.last_year, last))),
        **fields,
    )


def _with_expected_biology(update: Update, stock: Stock) -> Stock:
    """The stock with the years since last year's data as last year's forecast took them.

    Rows that were given are kept. Means are taken anew, so that they follow any revision.
    """
    old, end = update.old.stock, horizon(update) + 1
    span, first = update.new.settings.averaging, int(stock.years[0])
    n_past = int(old.years[-1]) - first + 1
    means = extended_biology(
        stock.biology.row(slice(n_past)), stock.biology.row(slice(0)), end - first + 1, span
    )
    tables = []
    for name, mean, given, was, now in zip(
        Biology._fields,
        means.tables(),
        old.future.tables(),
        old.biology_to(end, span).tables(),
        stock.biology_to(end, span).tables(),
        strict=True,
    ):
        later = range(first + n_past, end + 1)
        if len(given) and not update.is_set_anew(name):
            tables.append(
                update.paired((was, now), (old.ages, stock.ages), later, update.shared_ages).old
            )
        else:
            tables.append(mean)
    whole, n_years = Biology(*tables), len(stock.years)
    return replace(stock, biology=whole.row(slice(n_years)), future=whole.row(slice(n_years, None)))


def _landings(mixed: Stock, run: Run) -> np.ndarray:
    """This year's landings, moved as the sum of products is by another catch or other weights."""
    actual, fished = run.stock, np.isin(mixed.ages, run.settings.ages.fished)
    products, actual_products = (
        biomass(np.nan_to_num(stock.catch), stock.biology.catch_weights)
        for stock in (mixed, actual)
    )
    scale = np.divide(
        actual.landings, actual_products, out=np.ones(len(products)), where=actual_products > 0
    )
    has_ages = ~np.isnan(mixed.catch[:, fished]).all(axis=1)
    return np.where(has_ages, products * scale, mixed.reported_landings)


def is_same(one: Run, other: Run, last_year: int) -> bool:
    """Whether two stages are one assessment, up to a year of the forecast."""

    def fitted(run: Run) -> list[np.ndarray]:
        stock = run.stock
        fits_landings = any(survey.kind == "landings" for survey in run.settings.surveys.values())
        tables = [
            stock.catch,
            stock.landings,
            *stock.biology_to(last_year, run.settings.averaging),
            *(stock.tags or ()),
            *(stock.split if stock.split and fits_landings else ()),
            *stock.method_tables.values(),
            *(
                getattr(survey, field)
                for survey in stock.surveys.values()
                for field in SURVEY_TABLES
            ),
        ]
        return [table for table in tables if table is not None]

    return one.settings == other.settings and all(
        a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True)
        for a, b in zip(fitted(one), fitted(other), strict=True)
    )
