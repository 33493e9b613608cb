"""The fitted relations that the report draws."""

import numpy as np

from muppy.columns import Columns
from muppy.methods.catch_at_age.dynamics import open_years
from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.equations.surveys import catchability, powers
from muppy.methods.catch_at_age.observations import survey_weights
from muppy.methods.catch_at_age.result import Fit
from muppy.model.recruitment import expected_recruits, parent_stock


def selection_by_period(fit: Fit) -> dict[str, np.ndarray]:
    """Mean F / Fbar at age in each selection period, or in each decade if F has no periods."""
    settings, rows = fit.settings, np.flatnonzero(open_years(fit.problem.stock, fit.problem.grid))
    course, years = fit.problem.trajectory(fit.vector), fit.problem.years[rows]
    relative = course.f[rows] / np.maximum(course.fbar[rows, None], 1e-300)
    period = np.searchsorted(settings.period_ends, years)
    if settings.direction == "backward" or settings.selection.model in (
        "logistic_size",
        "random_walk",
    ):
        period = (years - years[-1] - 1) // max(10, len(years) // 6)
    return {
        f"{years[period == one][0]}–{years[period == one][-1]}": relative[period == one].mean(
            axis=0
        )
        for one in np.unique(period)
    }


def survey_totals(fit: Fit) -> dict[str, Columns]:
    """Each survey's observed and fitted biomass, over the ages that were observed."""
    problem, totals = fit.problem, {}
    fits = evaluate(fit.vector, problem.model).surveys
    for name, survey, own in zip(fit.settings.surveys, problem.model.surveys, fits, strict=True):
        weights = survey_weights(name, fit.settings, problem.stock, problem.grid.years[-1])
        weights = weights[
            survey.first_row :, np.isin(problem.stock.ages, problem.stock.surveys[name].ages)
        ]
        weights = survey.observed * (weights / 1000 if survey.has_ages and weights.any() else 1)
        seen = survey.observed.any(axis=1)
        totals[name] = {
            "year": problem.grid.years[survey.first_row :][seen],
            "observed": (survey.index * weights).sum(axis=1)[seen],
            "fitted": (own.predicted * weights).sum(axis=1)[seen],
        }
    return totals


def stock_and_recruits(fit: Fit) -> tuple[Columns, Columns]:
    """The estimated year classes with their parent stock, and R(S) before and after any shift."""
    model, counted = fit.problem.model, fit.problem.model.counted_classes > 0
    past, relation = evaluate(fit.vector, model).past, model.dynamics.recruitment
    parents = parent_stock(relation, past.ssb, past.numbers, past.f, past.biology)[counted]
    stock, parameters = (
        np.linspace(0, 1.05 * parents.max(), 200),
        unpack(fit.vector, model.slots, model.fixed),
    )
    points = {
        "year": fit.problem.grid.years[counted],
        "stock": parents,
        "recruits": past.year_classes[counted],
    }
    curves = {
        name: expected_recruits(parameters, relation, stock, shifted)
        for name, shifted in (("before", 0), ("after", 1))
    }
    return points, {"stock": stock} | curves


def catchabilities(fit: Fit) -> dict[str, Columns]:
    """q and the power by age of each survey at age; with a power, q is that at mean numbers."""
    problem, model = fit.problem, fit.problem.model
    numbers = problem.trajectory(fit.vector).numbers[: problem.n_fitted]
    parts = zip(
        fit.settings.surveys,
        model.surveys,
        unpack(fit.vector, model.slots, model.fixed).surveys,
        strict=True,
    )
    tables = {}
    for name, survey, own in parts:
        if survey.has_ages:
            ages, power = problem.stock.surveys[name].ages, powers(survey, own)
            seen = numbers[:, ages - problem.stock.ages[0]]
            if survey.plus_group:
                seen[:, -1] = numbers[:, problem.stock.ages >= ages[-1]].sum(axis=1)
            q = catchability(survey, own) * np.exp(np.log(seen).mean(axis=0)) ** (power - 1)
            tables[name] = {"age": ages, "q": q, "power": power}
    return tables
