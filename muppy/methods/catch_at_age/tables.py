"""A fit's residuals, catchabilities and predicted indices."""

import numpy as np

from muppy.estimate import residual_rows
from muppy.methods.catch_at_age.equations.likelihood import CatchAtAgeModel, evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.equations.surveys import (
    catchability,
    powers,
    predicted_index,
    surveyed_stock,
)
from muppy.methods.catch_at_age.problem import Problem
from muppy.model.history import reporting_ratio
from muppy.model.projection import CLOSED_FBAR
from muppy.model.trajectory import Trajectory, biology_by_year
from muppy.numerics.arrays import Number
from muppy.tables import Columns, stacked


def residual_table(problem: Problem, vector: np.ndarray) -> Columns:
    """Every observation that is fitted, with its prediction and log residuals."""
    model = problem.model
    years, no_age = problem.grid.years, np.array([np.nan])
    result, parameters = evaluate(vector, model), unpack(vector, model.slots, model.fixed)
    tables = []
    if model.catches and result.catch:
        data, catch = model.catches, result.catch
        ratio = reporting_ratio(parameters.of_stock, model.dynamics.misreported)[:, None]
        landings, miss = data.landings[:, None] * ratio, catch.landings_residual[:, None]
        tables += [
            residual_rows(
                "catch",
                years,
                problem.stock.ages,
                data.counted,
                observed=data.numbers * ratio,
                predicted=catch.predicted,
                residual=catch.residual,
                sigma=catch.sigma,
            ),
            residual_rows(
                "landings",
                years,
                no_age,
                data.landings_counted[:, None],
                observed=landings,
                predicted=landings / np.exp(miss),
                residual=miss,
                sigma=data.landings_sigma,
            ),
        ]
    for name, survey, fitted in zip(
        problem.settings.surveys, model.surveys, result.surveys, strict=True
    ):
        ages = problem.stock.surveys[name].ages if survey.has_ages else no_age
        tables.append(
            residual_rows(
                f"survey {name}",
                years[survey.first_row :],
                ages,
                survey.observed,
                observed=survey.values,
                predicted=fitted.predicted,
                residual=fitted.residual,
                sigma=fitted.sigma,
                decorrelated=fitted.decorrelated,
            )
        )
    z, rho = result.class_residual / result.class_sigma, parameters.recruitment_autocorrelation
    innovations = np.append(z[0], (z[1:] - rho * z[:-1]) / np.sqrt(1 - rho**2))
    first_age = problem.stock.ages[:1]
    tables.append(
        residual_rows(
            "recruitment",
            years + first_age,
            first_age,
            model.counted_classes[:, None],
            observed=result.past.year_classes[:, None],
            predicted=result.past.expected_classes[:, None],
            residual=result.class_residual[:, None],
            sigma=result.class_sigma[:, None],
            decorrelated=innovations[:, None],
        )
    )
    return stacked(tables)


def catchabilities(problem: Problem, vector: np.ndarray) -> dict[str, Columns]:
    """q and the power by age of each survey at age; with a power, q is that at mean numbers."""
    model = problem.model
    numbers = problem.history(vector).numbers[: problem.n_fitted]
    parts = zip(
        problem.settings.surveys,
        model.surveys,
        unpack(vector, model.slots, model.fixed).surveys,
        strict=True,
    )
    tables = {}
    for name, survey, parameters in parts:
        if survey.has_ages:
            ages, power = problem.stock.surveys[name].ages, powers(survey, parameters)
            seen = numbers[:, ages - problem.stock.ages[0]]
            if survey.plus_group:
                seen[:, -1] = numbers[:, problem.stock.ages >= ages[-1]].sum(axis=1)
            q = catchability(survey, parameters) * np.exp(np.log(seen).mean(axis=0)) ** (power - 1)
            tables[name] = {"age": ages, "q": q, "power": power}
    return tables


def observations_digest(model: CatchAtAgeModel) -> bytes:
    """What two objectives must share for their AICs to be compared."""
    weights = [model.recruitment_weight, *(survey.weight for survey in model.surveys)]
    parts: list[Number] = [model.counted_classes]
    for survey in model.surveys:
        parts += [survey.values, survey.counted, survey.epsilon, survey.heavy_tails]
    if catches := model.catches:
        parts += [catches.numbers, catches.epsilon, catches.landings, catches.heavy_tails]
        weights += [catches.weight, catches.landings_weight]
    if model.tags:
        parts += [model.tags.recaptured, model.tags.counted, model.tags.lognormal]
        weights += [model.tags.weight]
    return b"".join(np.asarray(part, np.float32).tobytes() for part in (*parts, weights))


def expected_index(
    problem: Problem, vector: np.ndarray, name: str, course: Trajectory
) -> np.ndarray:
    """A survey's index along a course, from its first year to the end of the problem's grid."""
    model, grid, number = problem.model, problem.grid, list(problem.settings.surveys).index(name)
    survey, parameters = (
        model.surveys[number],
        unpack(vector, model.slots, model.fixed).surveys[number],
    )
    numbers, f, ssb = (grid.padded(table, 1.0) for table in (course.numbers, course.f, course.ssb))
    biology = biology_by_year(course).mapped(lambda table: grid.padded(table, 1.0))
    if survey.selection_rows is not None:  # a year that the fit has not seen has its own fishery
        last_seen = grid.last_fitted + problem.settings.surveys[name].in_assessment_year
        is_unseen = (grid.years > last_seen) & (f.mean(axis=1) > CLOSED_FBAR)
        rows = np.s_[survey.first_row :]
        picked = np.where(is_unseen[rows, None], np.eye(len(f))[rows], survey.selection_rows)
        survey = survey._replace(selection_rows=picked)
    predicted = predicted_index(
        survey, parameters, surveyed_stock(survey, numbers, f, biology, ssb)
    )
    index = np.full((len(course.ssb), predicted.shape[1]), np.nan)
    known = index[survey.first_row : len(grid.years)]
    known[:] = predicted[: len(known)]
    return index
