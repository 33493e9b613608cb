"""`muppy report`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of, option_tables
from muppy.errors import InputError, nearest
from muppy.formats.ices.standard_graphs import standard_graphs_xml, upload_warnings
from muppy.jobs.common import PathLike, Result, finish
from muppy.jobs.runs import RunLike, fit_of, holding, report_folder, unwritten_records
from muppy.notices import Code, Gate, Notice
from muppy.readers.cells import read_sheet
from muppy.reporting.advice_panel import advice_panel
from muppy.reporting.panels import Panel
from muppy.reporting.report import FORMATS, document_files
from muppy.reporting.results.assessment import status_panel
from muppy.reporting.sections.analyses import PICTURES
from muppy.reporting.sections.sources import Sources
from muppy.runs.provenance import (
    FIT,
    Basis,
    Work,
    advice_basis,
    difference,
    file_digest,
    works_in,
)
from muppy.runs.records import Record, read_record
from muppy.runs.set_aside import places_of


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


def _added_options(
    assessment: Assessment, run: Path, basis: Basis, warnings: list[Notice]
) -> dict[str, tuple[str, float]]:
    """The rows that `muppy forecast --catch` or `--f` added, each with its kind and value."""
    known = set(assessment.tables["catch_options"]["basis"])
    added: dict[str, tuple[str, float]] = {}
    for path in sorted(run.glob("*/catch_options.csv")):
        work = works_in(path.parent).get("forecast")
        if not work or work.files.get(path.name) != file_digest(path):
            continue
        header, *rows = (row.cells for row in read_sheet(path).rows)
        labels = [row[header.index("basis")] for row in rows]
        found = [
            re.fullmatch(r"(Catch|F) = ([\d.e+-]+)", own) for own in labels if own not in known
        ]
        options = {own[0]: (own[1], float(own[2])) for own in found if own}
        if not (changed := difference(work.basis, basis)):
            added |= options
        elif options:
            text = (
                f"The catch options of {path} are left out: the {changed} differed from the run's. "
                "Run `muppy forecast` with only --catch and --f."
            )
            warnings.append(Notice(Code.OTHER_RUN, text))
    return added


def _with_options(assessment: Assessment, added: Mapping[str, tuple[str, float]]) -> Assessment:
    """They are worked out again, so that those of several forecasts share one table."""
    if not added:
        return assessment
    catches, fbars = ([v for kind, v in added.values() if kind == own] for own in ("Catch", "F"))
    tables = assessment.tables | option_tables(assessment.fit, catches, fbars)
    return assessment._replace(tables=tables)


def report_files(
    assessment: Assessment,
    fingerprint: str,
    run: Path,
    warnings: list[Notice],
    fresh: Mapping[str, Record] | None = None,
    formats: Sequence[str] = ("html",),
) -> dict[str, str | bytes]:
    """The report, its figures and the ICES file. What had to be left out is added to `warnings`.

    `fresh` are records that are not yet in the run's folder.
    """
    basis, records = advice_basis(fingerprint, assessment.fit.settings), dict(fresh or {})
    for job in PICTURES:
        if job not in records and (record := _record(job, run, basis, warnings)):
            records[job] = record
    added = _added_options(assessment, run, basis, warnings)
    rho = records["retro"].tables.get("mohn_rho") if "retro" in records else None
    warnings += upload_warnings(assessment.fit.settings, rho)
    with np.errstate(all="ignore"):  # an unconverged fit is reported too
        sources = Sources(_with_options(assessment, added), records, warnings, list(added))
        files = document_files(sources, formats)
    return files | {"standard_graphs.xml": standard_graphs_xml(assessment, rho)}


def _formats_in(folder: Path) -> list[str]:
    """Those of an earlier report that are as muppy left them."""
    files = works_in(folder).get("report", Work("report")).files
    names = {f"report.{own}": own for own in FORMATS if f"report.{own}" in files}
    return [own for name, own in names.items() if files[name] in (None, file_digest(folder / name))]


def report(
    run: RunLike,
    *,
    out: PathLike | None = None,
    format: str | Sequence[str] = "html",
    strict: bool = False,
) -> Result:
    """Write the report of a stored fit, into `out` or else the run's own folder.

    `format` is "html", "docx" or "xlsx", or a list of them. Any other that the folder has is
    written again too, so that they agree.
    """
    asked = [format] if isinstance(format, str) else list(format) or ["html"]
    for own in asked:
        if own not in FORMATS:
            raise InputError(f"--format {own}: there is no such format. {nearest(own, FORMATS)}")
    stored = fit_of(run)
    home = report_folder(stored, out)
    assessment, folder = assessment_of(stored.fit), Path(out or home)
    warnings = list(assessment.warnings)
    formats = list(dict.fromkeys([*asked, *_formats_in(folder)]))
    fresh = unwritten_records(run)
    files = report_files(assessment, stored.fingerprint, home, warnings, fresh, formats)
    basis = advice_basis(stored.fingerprint, stored.fit.settings)
    written = [str(folder / f"report.{own}") for own in formats]
    panels = [
        advice_panel(assessment),
        status_panel(assessment),
        Panel("Report", lines=[f"Open {path}" for path in written]),
    ]
    headline = {"report": written[0], "reports": written, "tac": assessment.advice.tac}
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
    return holding(result, run, {job: _record(job, home, basis, []) for job in PICTURES})
