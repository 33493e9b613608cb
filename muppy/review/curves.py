"""The fitted relations that the report draws."""

import numpy as np

from muppy.advice.forecast import build_relation, course_of, survey_weights
from muppy.estimate import Estimate
from muppy.model.projection import CLOSED_FBAR
from muppy.model.recruitment import expected_recruits, parent_stock
from muppy.model.trajectory import biology_by_year
from muppy.tables import Columns, where


def _span(years: np.ndarray) -> str:
    return f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])


def selection_by_period(fit: Estimate) -> dict[str, np.ndarray]:
    """Mean F / Fbar at age in each selection period, or in each decade if F has no periods."""
    course = course_of(fit)
    rows = np.flatnonzero(~(course.fbar[: fit.n_fitted] <= CLOSED_FBAR))
    years, relative = fit.settings.years.first + rows, course.f[rows] / course.fbar[rows, None]
    if not len(rows):
        return {}
    period = (years - years[-1] - 1) // max(10, len(years) // 6)
    if fit.period_ends is not None:
        period = np.searchsorted(fit.period_ends, years)
    spans = (period == one for one in np.unique(period))
    return {_span(years[span]): relative[span].mean(axis=0) for span in spans}


def survey_totals(fit: Estimate) -> dict[str, Columns]:
    """Each fitted survey's observed and fitted biomass, over the ages that were observed."""
    settings, residuals, totals = fit.settings, fit.residuals(), {}
    for name, survey in settings.surveys.items():
        cells = where(residuals, residuals["source"] == f"survey {name}")
        years, rows = np.unique(cells["year"].astype(int), return_inverse=True)
        if not len(years):
            continue
        weights = np.ones(len(rows))
        if survey.kind == "at_age":
            table = survey_weights(name, settings, fit.stock, years[-1])
            of_group = table[
                years[rows] - settings.years.first, cells["age"].astype(int) - settings.ages.first
            ]
            weights = of_group / 1000 if of_group.any() else weights
        totals[name] = {
            "year": years,
            "observed": np.bincount(rows, cells["observed"] * weights),
            "fitted": np.bincount(rows, cells["predicted"] * weights),
        }
    return totals


def stock_and_recruits(fit: Estimate) -> tuple[Columns, Columns]:
    """The estimated year classes with their parent stock, and R(S) before and after any shift."""
    course, relation = course_of(fit), build_relation(fit.settings)
    years = np.arange(fit.settings.years.first, fit.last_class + 1)
    parents = parent_stock(relation, course.ssb, course.numbers, course.f, biology_by_year(course))
    parents, past = parents[: len(years)], course.past
    stock = np.linspace(0, 1.05 * parents.max(), 200)
    points = {"year": years, "stock": parents, "recruits": past.year_classes[: len(years)]}
    curves = {
        name: expected_recruits(past.parameters, relation, stock, shifted)
        for name, shifted in (("before", 0), ("after", 1))
    }
    return points, {"stock": stock} | curves
