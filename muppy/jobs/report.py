"""`muppy report`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of, option_tables
from muppy.errors import InputError, nearest
from muppy.formats.ices.standard_graphs import standard_graphs_xml, upload_warnings
from muppy.jobs.common import PathLike, Result, finish
from muppy.jobs.runs import RunLike, fit_of, holding, report_folder, unwritten_records
from muppy.notices import Code, Gate, Notice
from muppy.reporting.advice_panel import advice_panel
from muppy.reporting.panels import Panel
from muppy.reporting.report import FORMATS, document_files
from muppy.reporting.results.analyses import ANALYSES, analysis_results
from muppy.reporting.results.assessment import status_panel
from muppy.reporting.sections.sources import Sources
from muppy.runs.migrations import options_of_old_forecast
from muppy.runs.provenance import (
    FIT,
    Basis,
    Work,
    advice_basis,
    difference,
    file_digest,
    works_in,
)
from muppy.runs.records import Record, blaming, read_record
from muppy.runs.set_aside import places_of


def _changed_in_comparison(work: Work, basis: Basis) -> str | None:
    """One of the runs compared must be this one, and no other may have changed since."""
    if all(difference(compared, basis) for compared in work.runs.values()):
        return "runs that it compares"
    for folder, compared in work.runs.items():
        now = works_in(Path(folder)).get("assess")
        if now and difference(compared, basis) and (changed := difference(compared, now.basis)):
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
            with blaming(path):
                analysis_results(record)  # so that a damaged record is named
            return record
        rejected.append(
            f"{path} is from other data or settings, and is left out: the {changed} changed."
        )
    warnings += [
        Notice(Code.OTHER_RUN, f"{text} Run `muppy {command}` again.") for text in rejected[:1]
    ]
    return None


def _asked_options(folder: Path) -> dict[str, list[float]]:
    """The catches and the Fs for which the forecast in a folder has rows."""
    path = folder / "forecast.json"
    if not path.is_file():
        return options_of_old_forecast(folder / "catch_options.csv")
    with blaming(path):
        details = read_record(path).details
        return {kind: list(map(float, details[kind])) for kind in ("catches", "fbars")}


def _with_added_options(
    assessment: Assessment, run: Path, basis: Basis, warnings: list[Notice]
) -> Assessment:
    """With the rows of `muppy forecast --catch` and `--f`, worked out again to share one table."""
    scenarios = assessment.fit.settings.forecast.scenarios
    known = {"catches": scenarios.catches, "fbars": scenarios.fbars}
    added: dict[str, list[float]] = {"catches": [], "fbars": []}
    for path in sorted(run.glob("*/catch_options.csv")):
        work = works_in(path.parent).get("forecast")
        if not work or work.files.get(path.name) != file_digest(path):
            continue
        asked = {
            kind: [value for value in values if value not in known[kind]]
            for kind, values in _asked_options(path.parent).items()
        }
        if not (changed := difference(work.basis, basis)):
            added = {kind: added[kind] + asked[kind] for kind in added}
        elif any(asked.values()):
            text = (
                f"The catch options of {path} are left out: the {changed} differed from the run's. "
                "Run `muppy forecast` with only --catch and --f."
            )
            warnings.append(Notice(Code.OTHER_RUN, text))
    if not any(added.values()):
        return assessment
    options = option_tables(assessment.fit, added["catches"], added["fbars"])
    return assessment._replace(tables=assessment.tables | options)


def report_files(
    assessment: Assessment,
    fingerprint: str,
    run: Path,
    warnings: list[Notice],
    *,
    fresh: Mapping[str, Record] | None = None,
    formats: Sequence[str] = ("html",),
) -> dict[str, str | bytes]:
    """The report, its figures and the ICES file. What had to be left out is added to `warnings`.

    `fresh` are records that are not yet in the run's folder.
    """
    basis, records = advice_basis(fingerprint, assessment.fit.settings), dict(fresh or {})
    for job in ANALYSES:
        if job not in records and (record := _record(job, run, basis, warnings)):
            records[job] = record
    with np.errstate(all="ignore"):  # an unconverged fit is reported too
        extended = _with_added_options(assessment, run, basis, warnings)
    bases = set(assessment.tables["catch_options"]["basis"])
    added = [label for label in extended.tables["catch_options"]["basis"] if label not in bases]
    rho = records["retro"].tables.get("mohn_rho") if "retro" in records else None
    warnings += upload_warnings(assessment.fit.settings, rho)
    with np.errstate(all="ignore"):
        files = document_files(Sources(extended, records, warnings, added), formats)
    return files | {"standard_graphs.xml": standard_graphs_xml(assessment, rho)}


def _formats_in(folder: Path) -> list[str]:
    """Those of an earlier report that are as muppy left them."""
    files = works_in(folder).get("report", Work("report")).files
    names = {f"report.{kind}": kind for kind in FORMATS if f"report.{kind}" in files}
    return [
        kind for name, kind in names.items() if files[name] in (None, file_digest(folder / name))
    ]


def report(
    run: RunLike,
    *,
    out: PathLike | None = None,
    format: str | Sequence[str] = "html",
    strict: bool = False,
) -> Result:
    """Write the report of a stored fit.

    Args:
        run: The result or folder of `assess`. Other jobs' results in that folder are taken in.
        out: The folder to write to. By default the run's own.
        format: "html", "docx" or "xlsx", or a list of them. Any other that the folder has is
            written again too, so that they agree.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The names of the files written.

    Raises:
        InputError: The stored files or an argument are at fault.
    """
    asked = [format] if isinstance(format, str) else list(format) or ["html"]
    for kind in asked:
        if kind not in FORMATS:
            raise InputError(f"--format {kind}: there is no such format. {nearest(kind, FORMATS)}")
    stored = fit_of(run)
    home = report_folder(stored, out)
    assessment, folder = assessment_of(stored.fit), Path(out or home)
    warnings = list(assessment.warnings)
    formats = list(dict.fromkeys([*asked, *_formats_in(folder)]))
    fresh = unwritten_records(run)
    files = report_files(
        assessment, stored.fingerprint, home, warnings, fresh=fresh, formats=formats
    )
    basis = advice_basis(stored.fingerprint, stored.fit.settings)
    written = [str(folder / f"report.{kind}") for kind in formats]
    where = Panel("Report", [f"Open {path}" for path in written])
    headline = {"report": written[0], "reports": written, "tac": assessment.advice.tac}
    result = finish(
        headline=headline,
        printed=[advice_panel(assessment), status_panel(assessment), where],
        warnings=warnings,
        converged=stored.fit.converged,
        out=folder,
        files=files,
        inputs=[stored.path],
        gate=Gate(stored.fit.settings.accept_warnings, strict),
        work=Work("report", basis, {str(stored.path.parent): basis}),
    )
    return holding(result, run, {job: _record(job, home, basis, []) for job in ANALYSES})
