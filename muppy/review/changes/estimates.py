"""Last year's estimates and forecast beside this year's."""

import numpy as np

from muppy.advice.summary import LAGS, observed_catch
from muppy.model.population import catch_numbers
from muppy.review.changes.data import Update, percent_change
from muppy.tables import Columns, from_rows, stacked, where

_DEFINED_BY = {
    "ref_biomass": ("reference_biomass",),
    "harvest_rate": ("reference_biomass", "report.harvest_rate_year", "forecast.fishing_year"),
    "fbar": ("fbar",),
}


def _is_redefined(update: Update, quantity: str) -> bool:
    old, new = update.old.settings, update.new.settings
    if quantity == "recruitment":
        return old.recruitment_age != new.recruitment_age
    keys = _DEFINED_BY.get(quantity, ())
    if "reference_biomass" in keys and new.reference_biomass.from_age is None:
        return update.has_changed(*keys) or old.ages.fished[0] != new.ages.fished[0]
    return update.has_changed(*keys)


def estimates_table(update: Update, old: dict[str, Columns], new: dict[str, Columns]) -> Columns:
    """What last year's run estimated last, and what it forecast for this year's last estimates.

    `old` and `new` are the tables of the two assessments.
    """
    then, now = (run.settings.assessment_year for run in (update.old, update.new))
    cells = [("estimate", name, np.nan, then - lag) for name, lag in LAGS.items()]
    cells += [("estimate", "numbers", age, then) for age in update.shared_ages.tolist()]
    if now > then:
        lags = LAGS | {"catch": 1}
        cells += [("forecast", name, np.nan, now - lag) for name, lag in lags.items()]
    rows = []
    for kind, quantity, age, year in cells:
        table, column = ("numbers", str(age)) if quantity == "numbers" else ("summary", quantity)
        previous, current = (run[table][column][year - run[table]["year"][0]] for run in (old, new))
        is_redefined = _is_redefined(update, quantity)
        rows.append(
            {
                "kind": kind,
                "quantity": quantity,
                "age": age,
                "year": year,
                "previous": previous,
                "current": current,
                "change_percent": np.nan if is_redefined else percent_change(previous, current),
                "note": "defined anew" if is_redefined else "",
            }
        )
    return from_rows(rows)


def series_table(update: Update, old: Columns, new: Columns) -> Columns:
    """Both summaries to this year's assessment year, which last year's reaches by its forecast."""
    parts = []
    for name, summary in (("current", new), ("previous", old)):
        shown = where(summary, summary["year"] <= update.new.settings.assessment_year)
        parts.append({"run": np.full(len(shown["year"]), name)} | shown)
    return stacked(parts)


def catch_table(update: Update, old: dict[str, Columns]) -> Columns:
    """The catch at age, in thousands, that last year's run forecast for the years now observed."""
    (was, then), (new, now) = update.old, update.new
    m = then.biology_to(new.years.last, was.averaging).natural_mortality
    years = np.arange(max(was.years.last + 1, new.years.first), new.years.last + 1)
    ages = np.intersect1d(update.shared_ages, np.intersect1d(was.ages.fished, new.ages.fished))
    year, age = np.repeat(years, len(ages)), np.tile(ages, len(years))
    before = year - was.years.first, age - was.ages.first
    n, f = (
        np.column_stack([old[name][str(column)] for column in was.ages.all])[before]
        for name in ("numbers", "fishing_mortality")
    )
    predicted = catch_numbers(n, f, m[before])
    observed = observed_catch(now)[year - new.years.first, age - new.ages.first]
    if now.catch_plus_ages is not None:  # that year's oldest catch holds several ages
        top = now.catch_plus_ages[year - new.years.first]
        observed = np.where((age == top) & (top < new.ages.last), np.nan, observed)
    return {"year": year, "age": age, "predicted": predicted, "observed": observed}
