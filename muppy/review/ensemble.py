"""Fitting several models of one stock, each with its peels."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of
from muppy.advice.forecast import course_of
from muppy.errors import InputError, UnavailableError
from muppy.estimate import Estimate
from muppy.notices import Code, Notice
from muppy.progress import in_threads
from muppy.review.last_estimates import last_estimated_years
from muppy.review.retro import Peel, failure, fit_peel
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import where

_SAME_STOCK = 1e-5  # a smaller relative difference is the optimiser's doing


class Member(NamedTuple):
    """One member of an ensemble, and how to fit it."""

    name: str
    settings: Settings
    stock: Stock
    fit: Callable[[], Estimate]


class Outcome(NamedTuple):
    """A model's results. One that failed has only a `reason`."""

    model: Member
    assessment: Assessment | None = None
    peels: Sequence[Peel] = ()  # the model's own fit first
    reason: str = ""
    note: str = ""  # why it has no peels

    @property
    def warnings(self) -> list[Notice]:
        """Those of its data, its fit and its peels."""
        if self.assessment is None:
            text = f"Failed, and is left out of the mean: {self.reason.rstrip('.')}."
            return [*self.model.stock.warnings, Notice(Code.NOT_CONVERGED, text)]
        return self.assessment.warnings + [
            Notice(
                Code.FAILED_REFITS,
                f"The assessment of {peel.assessment_year} is left out: {peel.problem}.",
            )
            for peel in self.peels
            if peel.fit is None
        ]


def _outcome(model: Member) -> Outcome:
    try:
        fit = model.fit()
        if not fit.converged:
            return Outcome(model, reason=failure(fit))
        assessment = assessment_of(fit)
    except (InputError, np.linalg.LinAlgError) as error:
        return Outcome(model, reason=str(error))
    summary = where(assessment.tables["summary"], slice(fit.n_fitted + 1))
    if not np.isfinite([summary["ref_biomass"][-1], summary["ssb"][-1]]).all():
        return Outcome(model, reason="the biomass in the assessment year is not a number")
    base = Peel(fit.settings.assessment_year, fit, summary, "", last_estimated_years(fit))
    return Outcome(model, assessment, [base])


def _peel(task: tuple[Member, Estimate, int]) -> Peel | str:
    """A peel, or why the method has none."""
    model, base, years = task
    try:
        return fit_peel(model.settings, model.stock, base, years)
    except UnavailableError as error:
        return str(error)


def fit_models(models: Sequence[Member], peels: int) -> list[Outcome]:
    """All fits, and then all peels from one queue, so that a slow model idles no core."""
    outcomes = list(in_threads(_outcome, models, "Models"))
    tasks = [
        (outcome.model, outcome.assessment.fit, years)
        for outcome in outcomes
        if outcome.assessment
        for years in range(1, peels + 1)
    ]
    by_name = {outcome.model.name: outcome for outcome in outcomes}
    for (model, *_), peel in zip(tasks, in_threads(_peel, tasks, "Peels"), strict=True):
        outcome = by_name[model.name]
        by_name[model.name] = (
            outcome._replace(note=peel)
            if isinstance(peel, str)
            else outcome._replace(peels=[*outcome.peels, peel])
        )
    return list(by_name.values())


def same_stocks(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """Each fitted model whose past N, F and SSB are an earlier one's, and that one's name."""
    pasts, twins = dict[str, np.ndarray](), {}
    for outcome in outcomes:
        if outcome.assessment:
            name, fit = outcome.model.name, outcome.assessment.fit
            course = course_of(fit)
            past = np.column_stack([course.numbers, course.f, course.ssb])[: fit.n_fitted]
            for earlier, other in pasts.items():
                if other.shape == past.shape and np.allclose(other, past, rtol=_SAME_STOCK):
                    twins[name] = earlier
                    break
            pasts[name] = past
    return twins
