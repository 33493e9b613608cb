"""Hindcast skill: does the model foresee the next survey better than the last survey does?"""

from collections.abc import Iterator
from typing import cast

import numpy as np

from muppy.columns import from_rows, where
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.equations.surveys import predicted_index, surveyed_stock
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.result import Fit
from muppy.model.population import Biology
from muppy.model.trajectory import biology_by_year
from muppy.review.diagnostics import Diagnostic
from muppy.review.retro import fit_peels


def _predictions(base: Problem, peel: Fit) -> Iterator[dict[str, object]]:
    """Each survey's first year that the peel has not seen, cell by cell."""
    course, grid = peel.problem.trajectory(peel.vector), base.grid
    numbers, f, ssb = (grid.padded(table, 1.0) for table in (course.numbers, course.f, course.ssb))
    biology = Biology(
        *(None if table is None else grid.padded(table, 1.0) for table in biology_by_year(course))
    )
    parts = zip(
        base.settings.surveys.items(),
        base.model.surveys,
        unpack(peel.vector, peel.problem.model.slots, peel.problem.model.fixed).surveys,
        strict=True,
    )
    for (name, given), survey, own in parts:
        year = peel.settings.assessment_year + given.in_assessment_year
        row = year - grid.years[survey.first_row]
        if not 0 < row < len(survey.index):
            continue
        present = surveyed_stock(survey, numbers, f, biology, ssb)
        predicted = predicted_index(survey, own, present)[row]
        for column, age in enumerate(base.stock.surveys[name].ages):
            earlier = np.flatnonzero(survey.observed[:row, column])
            if survey.observed[row, column] and len(earlier):
                values = np.array(
                    [
                        survey.index[row, column],
                        predicted[column],
                        survey.index[earlier[-1], column],
                    ]
                )
                logs = np.log(values + survey.epsilon[column])
                yield {
                    "survey": name,
                    "year": year,
                    "age": age if survey.has_ages else np.nan,
                    **dict(zip(("observed", "predicted", "naive"), values, strict=True)),
                    "error": abs(logs[0] - logs[1]),
                    "naive_error": abs(logs[0] - logs[2]),
                }


def hindcast(problem: Problem, count: int) -> Diagnostic:
    """MASE for each survey: the model's mean absolute log error over that of no change."""
    title = "Hindcast skill"
    peels = fit_peels(problem.settings, problem.stock, min(count, problem.n_fitted - 3))[1:]
    cells = from_rows(
        cell for peel in peels if peel.fit for cell in _predictions(problem, cast(Fit, peel.fit))
    )
    if not cells:
        return Diagnostic(
            title, {}, None, "no survey has values in the years that were peeled off."
        )
    rows = []
    for name in dict.fromkeys(cells["survey"].tolist()):
        own = where(cells, cells["survey"] == name)
        error, naive = own["error"].mean(), own["naive_error"].mean()
        rows.append(
            {
                "survey": name,
                "years": len(set(own["year"])),
                "error": error,
                "naive_error": naive,
                "mase": error / max(naive, 1e-12),
            }
        )
    scores = ", ".join(f"{row['mase']:.2f} for {row['survey']}" for row in rows)
    finding = f"MASE is {scores}; below 1 beats the last survey as a forecast."
    if failed := sum(peel.fit is None for peel in peels):
        finding += f" {failed} peels failed."
    passed = all(row["mase"] < 1 for row in rows)
    return Diagnostic(
        title, {"hindcast": from_rows(rows), "hindcast_cells": cells}, passed, finding
    )
