"""`muppy assess`."""

from pathlib import Path
from typing import Any

from muppy.advice.assessment import Assessment, assessment_of
from muppy.formats.muppet.result_files import file_name, result_files
from muppy.jobs.common import PathLike, Result, finish, load
from muppy.jobs.runs import RunLike
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Notice
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.reporting.results.assessment import assessment_results
from muppy.runs.fit_file import FIT_FILE, fit_text
from muppy.runs.folder import Content


def headline_of(assessment: Assessment) -> dict[str, Any]:
    """The advice, and the stock in the assessment year with the fishing pressure a year before."""
    fit, summary, options = (
        assessment.fit,
        assessment.tables["summary"],
        assessment.tables["catch_options"],
    )
    row = fit.n_fitted
    stock = ("ref_biomass", "ref_biomass_cv", "ssb", "ssb_cv", "recruitment")
    return {
        "name": fit.settings.name,
        "assessment_year": fit.settings.assessment_year,
        "tac": assessment.advice.tac,
        "advice_year": options["year"][0],
        "advice_year_catch": options["catch"][0],
        **{name: summary[name][row] for name in stock},
        **{name: summary[name][row - 1] for name in ("fbar", "harvest_rate")},
        "objective": fit.objective,
        "max_gradient": fit.max_gradient,
        "method": fit.settings.method,
        "is_advice": fit.settings.gives_advice,
    }


@one_blas_thread
def assess(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    report: bool = False,
    strict: bool = False,
    previous: RunLike | None = None,
) -> Result:
    """Fit a stock, with CVs, forecast and advised TAC.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file. In
            a mapping, a data frame can stand for any table's file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        report: Whether to write the files of `muppy report` too.
        strict: Whether a warning that is not accepted stops the job.
        previous: Last year's result or folder, with which this one is then compared.

    Returns:
        The advice in `headline`, and the summary, forecast and catch options in `tables`.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    loaded = load(settings, overrides, out, strict)
    last_year = None
    if previous is not None:
        from muppy.jobs.previous import compared, read_previous
        from muppy.reporting.results.previous import previous_results

        last_year = read_previous(previous, loaded)
    assessment = assessment_of(loaded.fit())
    fit, tables, warnings = assessment.fit, assessment.tables, list(assessment.warnings)
    headline, printed = headline_of(assessment), assessment_results(assessment)
    files: dict[str, Content] = {}
    records = {}
    if last_year:
        records["previous"] = record = compared(last_year, assessment, loaded)
        headline["previous"], tables = record.headline, tables | record.tables
        printed += previous_results(record)
        warnings += record.warnings
        files |= record.file()
    with loaded.inputs.document.locating():
        files[FIT_FILE] = fit_text(assessment, loaded.fingerprint)
    if out is not None:
        with loaded.inputs.document.locating():
            files |= result_files(fit)
        if report:
            from muppy.jobs.report import report_files

            files |= report_files(
                assessment, loaded.fingerprint, Path(out), warnings, fresh=records
            )
    if file_name("", fit.settings) != file_name("", fit.settings, trusted=True):
        warnings.append(
            Notice(
                Code.MUPPET_FILE,
                "Folders in the file prefix or suffix are left out: all results go to --out.",
            )
        )
    warnings += loaded.gate.unused_entries(warnings)
    return finish(
        headline=headline,
        printed=printed,
        tables=tables,
        warnings=warnings,
        converged=fit.converged,
        out=out,
        files=files,
        inputs=loaded.inputs.files,
        gate=loaded.gate,
        work=loaded.work("assess"),
    )
