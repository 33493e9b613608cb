"""`muppy report`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of
from muppy.formats.ices.standard_graphs import standard_graphs_xml, upload_warnings
from muppy.jobs.common import PathLike, Result, finish
from muppy.jobs.runs import RunLike, fit_of, holding, report_folder, unwritten_records
from muppy.notices import Code, Gate, Notice
from muppy.outputs.advice_panel import advice_panel
from muppy.outputs.assessment_panels import status_panel
from muppy.outputs.panels import Panel
from muppy.outputs.provenance import FIT, Basis, Work, advice_basis, difference, works_in
from muppy.outputs.report_page import ADDITIONS, page_and_figures
from muppy.outputs.set_aside import places_of
from muppy.outputs.stored import Record, read_record


def _changed_in_comparison(work: Work, basis: Basis) -> str | None:
    """One of the runs compared must be this one, and no other may have changed since."""
    if all(difference(own, basis) for own in work.runs.values()):
        return "runs that it compares"
    for folder, own in work.runs.items():
        now = works_in(Path(folder)).get("assess")
        if now and difference(own, basis) and (changed := difference(own, now.basis)):
            return f"{changed} of {Path(folder).resolve().name}"
    return None


def _record(job: str, run: Path, basis: Basis, warnings: list[Notice]) -> Record | None:
    """What a job left for this fit and rule: in the run's folder, just below it, or set aside."""
    name, rejected = f"{job}.json", []
    writer, command = ("assess", "assess --previous") if job == "previous" else (job, job)
    for path in filter(Path.is_file, [*places_of(run, name), *sorted(run.glob(f"*/{name}"))]):
        record, work = read_record(path), works_in(path.parent).get(writer)
        changed = difference(work.basis if work else {FIT: record.fingerprint}, basis)
        if job == "compare" and work:
            changed = _changed_in_comparison(work, basis)
        if changed is None:
            return record
        rejected.append(
            f"{path} is from other data or settings, and is left out: the {changed} changed."
        )
    warnings += [
        Notice(Code.OTHER_RUN, f"{text} Run `muppy {command}` again.") for text in rejected[:1]
    ]
    return None


def report_files(
    assessment: Assessment,
    fingerprint: str,
    run: Path,
    warnings: list[Notice],
    fresh: Mapping[str, Record] | None = None,
) -> dict[str, str | bytes]:
    """The page, its figures and the ICES file. What had to be left out is added to `warnings`.

    `fresh` are records that are not yet in the run's folder.
    """
    basis, records = advice_basis(fingerprint, assessment.fit.settings), dict(fresh or {})
    for job in ADDITIONS:
        if job not in records and (record := _record(job, run, basis, warnings)):
            records[job] = record
    with np.errstate(all="ignore"):  # an unconverged fit is reported too
        files = page_and_figures(assessment, records, warnings)
    rho = records["retro"].tables.get("mohn_rho") if "retro" in records else None
    warnings += upload_warnings(assessment.fit.settings, rho)
    return files | {"standard_graphs.xml": standard_graphs_xml(assessment, rho)}


def report(run: RunLike, *, out: PathLike | None = None, strict: bool = False) -> Result:
    """Write the HTML report of a stored fit, into `out` or else the run's own folder."""
    stored = fit_of(run)
    home = report_folder(stored, out)
    assessment, folder = assessment_of(stored.fit), Path(out or home)
    warnings = list(assessment.warnings)
    files = report_files(assessment, stored.fingerprint, home, warnings, unwritten_records(run))
    basis = advice_basis(stored.fingerprint, stored.fit.settings)
    page = folder / "report.html"
    panels = [
        advice_panel(assessment),
        status_panel(assessment),
        Panel("Report", lines=[f"Open {page}"]),
    ]
    headline = {"report": str(page), "tac": assessment.advice.tac}
    result = finish(
        folder,
        [stored.path],
        headline,
        {},
        panels,
        warnings,
        stored.fit.converged,
        files,
        Gate(stored.fit.settings.accept_warnings, strict),
        Work("report", basis, {str(stored.path.parent): basis}),
    )
    return holding(result, run, {job: _record(job, home, basis, []) for job in ADDITIONS})
