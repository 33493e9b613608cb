"""Hindcast skill: does the model foresee the next survey better than its last value or its mean?"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from muppy.advice.forecast import course_of
from muppy.errors import UnavailableError
from muppy.estimate import Estimate
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.review.retro import Peel, fit_peels, most_peels
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import from_rows, where


def _predictions(stock: Stock, peel: Estimate, name: str) -> Iterator[dict[str, object]]:
    """A survey's first year that the peel has not seen, cell by cell."""
    given, first_year = peel.settings.surveys[name], peel.settings.years.first
    data, year = stock.surveys[name], peel.settings.assessment_year + given.in_assessment_year
    if not data.first_year < year <= data.last_year:
        return
    predicted = peel.expected_index(name, course_of(peel))[year - first_year]
    offsets = np.broadcast_to(peel.index_offset(name), predicted.shape)
    index = data.values[data.first_year - first_year : year - first_year + 1]
    has_log = index + offsets > 0
    for column, age in enumerate(data.ages):
        earlier = index[:-1, column][has_log[:-1, column]]
        if has_log[-1, column] and len(earlier) and np.isfinite(predicted[column]):
            values = np.array([index[-1, column], predicted[column], earlier[-1]])
            logs = np.log(values + offsets[column])
            usual = np.log(earlier + offsets[column]).mean()
            yield {
                "survey": name,
                "year": year,
                "age": age if given.kind == "at_age" else np.nan,
                **dict(zip(("observed", "predicted", "naive"), values, strict=True)),
                "error": abs(logs[0] - logs[1]),
                "naive_error": abs(logs[0] - logs[2]),
                "mean": np.exp(usual) - offsets[column],
                "mean_error": abs(logs[0] - usual),
            }


def hindcast(settings: Settings, stock: Stock, count: int) -> Diagnostic:
    """The model's mean absolute log error over that of no change (MASE), and of the mean.

    Any steady guess beats the last value of a survey that is all noise, but not its mean.
    """
    if not settings.surveys:
        return Diagnostic(TITLES["hindcast"], {}, None, "there is no survey to foresee.")
    peels = fit_peels(settings, stock, min(count, most_peels(settings)))[1:]
    return hindcast_of(settings, stock, peels)


def hindcast_of(settings: Settings, stock: Stock, peels: list[Peel]) -> Diagnostic:
    """The same, from peels that have been fitted."""
    title = TITLES["hindcast"]
    if not any(peel.fit for peel in peels):
        return Diagnostic(title, {}, False, f"none of {len(peels)} peels could be fitted.")
    found, unavailable = [], {}
    for fit, name in product([peel.fit for peel in peels if peel.fit], settings.surveys):
        try:
            found += list(_predictions(stock, fit, name))
        except UnavailableError as reason:
            unavailable[name] = str(reason)
    reasons = list(dict.fromkeys(unavailable.values()))
    if not (cells := from_rows(found)):
        finding = " ".join(reasons) or "no survey has values in the years that were peeled off."
        return Diagnostic(title, {}, None, finding)
    rows = []
    for name in dict.fromkeys(cells["survey"].tolist()):
        of_survey = where(cells, cells["survey"] == name)
        error, naive = of_survey["error"].mean(), of_survey["naive_error"].mean()
        rows.append(
            {
                "survey": name,
                "years": len(set(of_survey["year"])),
                "error": error,
                "naive_error": naive,
                "mase": error / max(naive, 1e-12),
                "mean_error": of_survey["mean_error"].mean(),
                "mase_of_mean": error / max(of_survey["mean_error"].mean(), 1e-12),
            }
        )
    scores = ", ".join(
        f"{row['mase']:.2f} and {row['mase_of_mean']:.2f} for {row['survey']}" for row in rows
    )
    finding = (
        f"MASE is {scores}; below 1 beats the last survey and the survey's own mean as a forecast."
    )
    if failed := sum(peel.fit is None for peel in peels):
        finding += f" {failed} peels failed."
    finding = " ".join([finding, *reasons])
    passed = all(max(row["mase"], row["mase_of_mean"]) < 1 for row in rows)
    return Diagnostic(
        title, {"hindcast": from_rows(rows), "hindcast_cells": cells}, passed, finding
    )
