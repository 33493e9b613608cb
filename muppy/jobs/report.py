"""`muppy report`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from muppy.analysis.assessment import Assessment, assessment_of
from muppy.jobs.common import PathLike, Result, finish
from muppy.notices import Code, Gate, Notice
from muppy.outputs.assessment_panels import advice_panel, status_panel
from muppy.outputs.panels import Panel
from muppy.outputs.report_page import ADDITIONS, page_and_figures
from muppy.outputs.standard_graphs import standard_graphs_xml
from muppy.outputs.stored import Record, read_fit, read_record


def _records(run: Path, fingerprint: str, warnings: list[Notice]) -> dict[str, Record]:
    """What other jobs left in the run's folder, or in one just below it, for the same inputs."""
    records: dict[str, Record] = {}
    for job in ADDITIONS:
        for path in [*run.glob(f"{job}.json"), *sorted(run.glob(f"*/{job}.json"))]:
            record = read_record(path)
            if record.fingerprint == fingerprint:
                records.setdefault(job, record)
            else:
                warnings.append(
                    Notice(
                        Code.OTHER_RUN,
                        f"{path} is from other data or settings and is left out. Run `muppy {job}` "
                        "again.",
                    )
                )
    return records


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
    records = _records(run, fingerprint, warnings) | dict(fresh or {})
    with np.errstate(all="ignore"):  # an unconverged fit is reported too
        files = page_and_figures(assessment, records, warnings)
    return files | {"standard_graphs.xml": standard_graphs_xml(assessment)}


def report(run: PathLike, *, out: PathLike | None = None, strict: bool = False) -> Result:
    """Write the HTML report of a stored fit, into `out` or else the run's own folder."""
    stored = read_fit(Path(run))
    assessment, folder = assessment_of(stored.fit), Path(out or stored.path.parent)
    warnings = list(assessment.warnings)
    files = report_files(assessment, stored.fingerprint, stored.path.parent, warnings)
    page = folder / "report.html"
    panels = [
        advice_panel(assessment),
        status_panel(assessment),
        Panel("Report", lines=[f"Open {page}"]),
    ]
    headline = {"report": str(page), "tac": assessment.advice.tac}
    return finish(
        folder,
        [stored.path],
        headline,
        {},
        panels,
        warnings,
        stored.fit.converged,
        files,
        Gate(stored.fit.settings.accept_warnings, strict),
    )
