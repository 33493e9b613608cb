"""`muppy assess --previous`: this year's assessment against last year's."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of
from muppy.errors import InputError
from muppy.jobs.common import Loaded
from muppy.jobs.runs import RunLike, fit_of
from muppy.notices import Code, Notice
from muppy.registry import method_named
from muppy.reporting.results.previous import previous_details, step_label
from muppy.review.advised import advice_of, forecast_to
from muppy.review.changes.data import Run, Update, has_revised_tags, new_data, revised_cells
from muppy.review.changes.estimates import catch_table, estimates_table, series_table
from muppy.review.changes.outlook import horizon, tac_warnings
from muppy.review.changes.settings import settings_table
from muppy.review.changes.steps import advice_steps, steps_table
from muppy.runs.fit_file import StoredFit, fingerprint
from muppy.runs.records import Record
from muppy.settings.assessment import Settings
from muppy.tables import rows_of


class Previous(NamedTuple):
    """Last year's run, and what can be said of it before this year's is fitted."""

    update: Update
    assessment: Assessment  # with a forecast that reaches this year's advice
    warnings: list[Notice]


def _as_written(stored: StoredFit, new: Settings) -> Settings:
    """A stored fit's settings, less the σ patterns that reweighting has put into them."""
    old = stored.fit.settings
    is_altered = fingerprint(old, stored.fit.stock) != stored.fingerprint
    if not (new.reweight and old.direction == "forward" and is_altered):
        return old
    surveys = dict(old.surveys)
    for name in surveys.keys() & new.surveys.keys():
        patterns = {
            key: getattr(new.surveys[name], key) for key in ("sigma_pattern", "sigma_free_by_age")
        }
        surveys[name] = surveys[name].model_copy(update=patterns)
    return old.changed(reweight=True, surveys=surveys)


def _refuse_another_run(update: Update, run: Path) -> None:
    old, new, agreement = update.old.settings, update.new.settings, update.catch_agreement()
    is_namesake = old.name == new.name and "name" in new.model_fields_set
    if np.isnan(agreement) or (agreement < 0.5 and not is_namesake):
        raise InputError(
            f"--previous {run}: it is of another stock. Its catch at age, of '{old.name}', is "
            f"unlike that of '{new.name}'. Name this stock's earlier run. If it is that, give both "
            "the same 'name'."
        )
    if update.years_on < 0 or new.years.last < old.years.last:
        raise InputError(
            f"--previous {run}: its data run to {old.years.last_known}, with catch at age to "
            f"{old.years.last}, which is later than in these settings. Name an earlier run, or "
            "move 'years.last' on."
        )


def _remarks(update: Update, last: Assessment, run: Path) -> list[Notice]:
    old, new = update.old.settings, update.new.settings
    remarks = {
        "year": not update.years_on
        and f"{run} gives advice for the same year, so this run is taken as a revision of it. If "
        "it should be a year later, move 'years.last' on.",
        "gap": update.years_on > 1
        and f"{run} is {update.years_on} years older, so each step holds the news of all of them.",
        "catch": update.catch_agreement() < 0.5
        and f"Most catch at age is over 10% from that in {run}. Check that it is the "
        "same stock, in the same units.",
        "fit": not last.fit.converged and f"The fit in {run} did not converge.",
        "ages": update.tables["catch"].is_shared.any(axis=0).sum()
        < len(np.intersect1d(old.ages.all, new.ages.all))
        and "The plus group has changed, so its data cannot be compared. Any revision of them "
        "counts under the settings.",
        "tags": has_revised_tags(update)
        and "Tag rows were revised. They count under the new surveys, with the new rows.",
    }
    for name in new.surveys.keys() & old.surveys.keys():
        remarks[f"surveys.{name}"] = f"surveys.{name}" not in update.tables and (
            f"Survey {name} is read in another way now. Any revision of it counts under the "
            "settings."
        )
    return [Notice(Code.PREVIOUS_RUN, text, about) for about, text in remarks.items() if text]


def read_previous(earlier: RunLike, loaded: Loaded) -> Previous:
    """Read last year's run, and stop before any fit if it is the wrong one or `--strict` must."""
    stored, new = fit_of(earlier), Run(loaded.inputs.settings, loaded.inputs.stock)
    run = stored.path.parent
    update = Update(Run(_as_written(stored, new.settings), stored.fit.stock), new)
    _refuse_another_run(update, run)
    last = assessment_of(forecast_to(stored.fit, horizon(update)))
    warnings = [*tac_warnings(update, last.tables["summary"]), *_remarks(update, last, run)]
    loaded.gate.check(warnings)
    return Previous(update, last, warnings)


def compared(previous: Previous, assessment: Assessment, loaded: Loaded) -> Record:
    """The record of the comparison, after a refit for each kind of news."""
    update, old, fit = previous.update, previous.assessment.tables, assessment.fit
    with np.errstate(all="ignore"):  # an unconverged fit is compared too
        steps = advice_steps(
            update,
            old["summary"],
            advice_of(fit),
            lambda run, is_near: method_named(run.settings.method).fit(
                *run, near=fit if is_near else None
            ),
        )
    tables = {
        "previous_steps": steps_table(steps),
        "previous_settings": settings_table(update.changes),
        "previous_revisions": revised_cells(update),
        "previous_new_data": new_data(update),
        "previous_estimates": estimates_table(update, old, assessment.tables),
        "previous_catch": catch_table(update, old),
        "previous_series": series_table(update, old["summary"], assessment.tables["summary"]),
    }
    rows = rows_of(tables["previous_steps"])
    merged = [
        Notice(Code.FAILED_REFITS, f"{step_label(row['step'])} are one step: {row['note']}.")
        for row in rows
        if row["note"]
    ]
    headline = {
        "assessment_year": update.old.settings.assessment_year,
        "advice": steps[0].advice,
        "change": steps[-1].advice - steps[0].advice,
        "steps": {row["step"]: row["change"] for row in rows[1:-1]},
        "changed_settings": {c.key: {"previous": c.old, "current": c.new} for c in update.changes},
        "revised_cells": {
            name: int(table.is_revised.sum())
            for name, table in update.tables.items()
            if table.is_revised.any()
        },
    }
    return loaded.record(
        "previous",
        headline=headline,
        tables=tables,
        warnings=[*previous.warnings, *merged],
        details=previous_details(update.old.settings, update.new.settings),
    )
