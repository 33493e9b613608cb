"""The change in advice, in steps that add up."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.review.advised import advice_of, advised
from muppy.review.changes.data import Run, Update
from muppy.review.changes.outlook import horizon
from muppy.review.changes.stages import NEWS, is_same, stage, stage_without_news
from muppy.tables import Columns, from_rows

Refit = Callable[[Run, bool], Estimate]
"""Fits a stage; near this year's fit if asked to, which needs this year's ages and surveys."""
_PRECISION = 1e-7  # of a fit's advice; a smaller step is the optimiser's doing


class Step(NamedTuple):
    """The advice once some news is known. Several names mean that they cannot be told apart."""

    names: tuple[str, ...]
    advice: float
    note: str = ""


def _attempt(refit: Refit, run: Run, is_near: bool) -> tuple[float, str]:
    """A stage's advice, or why it has none."""
    try:
        with np.errstate(all="ignore"):
            fit = refit(run, is_near)
            advice = advice_of(fit) if fit.converged else np.nan
    except (InputError, np.linalg.LinAlgError) as error:
        return np.nan, f"cannot be made ({str(error).rstrip('.')})"
    return advice, "" if np.isfinite(advice) else "did not converge"


def advice_steps(update: Update, forecast: Columns, advice: float, refit: Refit) -> list[Step]:
    """From the advice in last year's `forecast` to this year's `advice`, a kind of news a step."""
    old, end = update.old.settings, horizon(update) + 1
    steps = [
        Step(("previous",), advised(old, forecast)),
        Step(("year_on",), advised(old, forecast, update.years_on)),
    ]
    stages = [stage(update, forecast, NEWS[: count + 1]) for count in range(len(NEWS))]
    points = [f"reference_points.{name}" for name in update.new.settings.rule.points_read]
    has_news = [update.has_changed(*points) or any(c.is_in_the_model for c in update.changes)]
    has_news += [not is_same(*pair, end) for pair in pairwise(stages)]
    # A stage takes last year's forecast catch as known, and has this year's intermediate year. That
    # moves the advice by itself, and is news of the catch. So the steps before are measured from a
    # stage that has nothing else.
    offset = 0.0
    if update.years_on and any(has_news[:2]) and any(has_news[2:]):
        start = stage_without_news(update, forecast) if has_news[0] else stages[0]
        offset = np.nan_to_num(steps[-1].advice - _attempt(refit, start, not has_news[0])[0])
    failed: dict[str, str] = {}
    for number, (name, run) in enumerate(zip(NEWS, stages, strict=True)):
        if not has_news[number]:
            steps.append(Step((name,), steps[-1].advice))
            continue
        # The first stage starts as the one without news does, so that equal models end equal.
        is_near, is_last = number > 0 or not offset, not any(has_news[number + 1 :])
        value, problem = (advice, "") if is_last else _attempt(refit, run, is_near)
        if number < NEWS.index("new_catch"):
            value += offset
        if problem:
            failed[name] = f"the fit up to the {name.replace('_', ' ')} {problem}"
            continue
        steps.append(Step((*failed, name), value, "; ".join(failed.values())))
        failed = {}
    if not np.isclose(steps[-1].advice, advice, rtol=_PRECISION, atol=0):
        steps.append(Step(("refit",), advice))  # no news at all, so muppy itself has changed
    return _without_noise([*steps, Step(("current",), advice)])


def _without_noise(steps: list[Step]) -> list[Step]:
    """The steps with those below the fit's precision at exactly 0."""
    for number in range(len(steps) - 2, -1, -1):
        if np.isclose(steps[number].advice, steps[number + 1].advice, rtol=_PRECISION, atol=0):
            steps[number] = steps[number]._replace(advice=steps[number + 1].advice)
    return steps


def steps_table(steps: list[Step]) -> Columns:
    """Each step's change and the advice after it, between last year's advice and this year's."""
    changes = [np.nan, *np.diff([step.advice for step in steps[:-1]]), np.nan]
    return from_rows(
        {"step": "+".join(step.names), "change": change, "advice": step.advice, "note": step.note}
        for step, change in zip(steps, changes, strict=True)
    )
