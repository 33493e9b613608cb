"""The models of an ensemble side by side."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from muppy.advice.forecast import course_of
from muppy.advice.summary import LAGS
from muppy.estimate import Estimate
from muppy.model.projection import CLOSED_FBAR
from muppy.review.definitions import QUANTITIES, differences
from muppy.review.diagnostics.hindcast import hindcast_of
from muppy.review.ensemble import Outcome
from muppy.review.retro import assessment_error, mohn_rho
from muppy.tables import Columns, from_rows, rows_of

RHO_PEELS = 5
SELECTION_YEARS = 5
Rows = list[dict[str, Any]]


def _terminal(outcome: Outcome) -> dict[str, Any]:
    """The stock in the assessment year, the fishing pressure a year before, and the advice."""
    settings, values = outcome.model.settings, dict[str, float]()
    if assessment := outcome.assessment:
        summary, tac = outcome.peels[0].summary, assessment.advice.tac
        values = {name: summary[name][-1 - lag] for name, lag in LAGS.items()}
        values |= {name: summary[name][-1] for name in ("ref_biomass_cv", "ssb_cv")}
        values["tac"] = np.nan if tac is None else tac
        values["advice_year_catch"] = assessment.tables["catch_options"]["catch"][0]
    return {
        "model": outcome.model.name,
        "method": settings.method,
        "status": "fitted" if assessment else "failed",
        "year": settings.assessment_year,
        **{name: values.get(name, np.nan) for name in (*QUANTITIES, "ref_biomass_cv", "ssb_cv")},
        "reason": outcome.reason,
    }


def spread(models: Columns, unlike: set[str]) -> Columns:
    """Mean, CV (standard deviation on n - 1, over the mean) and range among the fitted models."""
    rows = []
    for name in QUANTITIES:
        values = models[name][np.isfinite(models[name]) & (name not in unlike)]
        row = {"quantity": name, "models": len(values)}
        row |= dict.fromkeys(("mean", "cv", "lowest", "highest"), np.nan)
        if len(values):
            row |= {"mean": values.mean(), "lowest": values.min(), "highest": values.max()}
        if len(values) > 1 and values.mean() > 0:
            row["cv"] = values.std(ddof=1) / values.mean()
        rows.append(row)
    return from_rows(rows)


def _retro(outcome: Outcome, span: tuple[int, int] | None) -> Rows:
    peels = list(outcome.peels)
    if len(peels) < 2:
        return []
    errors = assessment_error(peels, *span or (peels[-1].assessment_year, peels[1].assessment_year))
    return [
        {"quantity": rho["quantity"], "rho": rho["rho"], "rho_peels": rho["peels"]}
        | error
        | {"year": rho["year"]}
        for rho, error in zip(rows_of(mohn_rho(peels, RHO_PEELS)), rows_of(errors), strict=True)
    ]


def _hindcast(outcome: Outcome) -> Rows:
    found = hindcast_of(outcome.model.settings, outcome.model.stock, list(outcome.peels[1:]))
    return rows_of(found.tables.get("hindcast", {}))


def _trajectory(outcome: Outcome) -> Rows:
    """In the assessment year F and the catch are a forecast, and so are left out."""
    summary = outcome.peels[0].summary
    names = ("year", *LAGS, "catch", "ref_biomass_lo", "ref_biomass_hi", "ssb_lo", "ssb_hi")
    rows = rows_of({name: summary[name] for name in names})
    rows[-1] |= dict.fromkeys(("fbar", "harvest_rate", "catch"), np.nan)
    return rows


def _selection(fit: Estimate) -> Iterator[dict[str, Any]]:
    """Mean F / Fbar over the last years that were fished: periods differ from model to model."""
    course = course_of(fit)
    rows = np.flatnonzero(course.fbar[: fit.n_fitted] > CLOSED_FBAR)[-SELECTION_YEARS:]
    if len(rows):
        first, last = fit.settings.years.first + rows[[0, -1]]
        relative = (course.f[rows] / course.fbar[rows, None]).mean(axis=0)
        for age, value in zip(fit.stock.ages, relative, strict=True):
            if age in fit.settings.ages.fished:
                yield {"age": age, "selection": value, "first_year": first, "last_year": last}


def _catchability(fit: Estimate) -> Rows:
    return [
        {"survey": survey} | row
        for survey, table in fit.catchabilities().items()
        for row in rows_of(table)
    ]


def ensemble_tables(
    outcomes: Sequence[Outcome], span: tuple[int, int] | None
) -> dict[str, Columns]:
    """Each table by its file's name. One that no model has a row for is left out."""
    fitted = [(outcome, outcome.assessment.fit) for outcome in outcomes if outcome.assessment]

    def by_model(rows: Callable[[Outcome, Estimate], Any]) -> Columns:
        return from_rows(
            {"model": outcome.model.name} | row
            for outcome, fit in fitted
            for row in rows(outcome, fit)
        )

    models = from_rows(map(_terminal, outcomes))
    unlike = differences({outcome.model.name: outcome.model.settings for outcome, _ in fitted})
    tables = {
        "ensemble": models,
        "ensemble_mean": spread(
            models, {name for difference in unlike for name in difference.quantities}
        ),
        "ensemble_retro": by_model(lambda outcome, _: _retro(outcome, span)),
        "ensemble_hindcast": by_model(lambda outcome, _: _hindcast(outcome)),
        "ensemble_trajectories": by_model(lambda outcome, _: _trajectory(outcome)),
        "ensemble_selection": by_model(lambda _, fit: _selection(fit)),
        "ensemble_catchability": by_model(lambda _, fit: _catchability(fit)),
    }
    return {name: table for name, table in tables.items() if table}
