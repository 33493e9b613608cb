"""`muppy retro`."""

from muppy.errors import InputError, UnavailableError
from muppy.jobs.common import PathLike, Result, finish_analysis, load
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Notice
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.review.diagnostics import Verdict
from muppy.tables import rows_of


@one_blas_thread
def retro(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    peels: int = 5,
    rho_peels: int = 5,
    span: tuple[int, int] | None = None,
    short_lived: bool = False,
    strict: bool = False,
) -> Result:
    """Refit with the last years taken off, one at a time.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        peels: How many earlier assessments to make.
        rho_peels: How many of them Mohn's ρ is taken over.
        span: The first and last assessment year of the bias, CV and autocorrelation. By default all
            peels count.
        short_lived: Whether ρ is judged by the wider limits for short-lived stocks.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        Mohn's ρ with its verdict, the assessment error, and each peel's series.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    loaded = load(settings, overrides, out, strict)
    year = loaded.settings.assessment_year
    first, last = span or (year - peels, year - 1)
    if rho_peels < 1:
        raise InputError(f"--rho-peels {rho_peels}: give 1 or more.")
    from muppy.review import retro as analysis

    analysis.check_span(span, year, peels)
    refusal = None
    try:
        with loaded.inputs.document.locating():
            runs = analysis.fit_peels(loaded.settings, loaded.stock, peels)
    except UnavailableError as error:
        runs, refusal = [analysis.as_peel(loaded.fit())], str(error)
    tables = {
        "retro": analysis.retro_table(runs),
        "retro_peels": analysis.peel_table(runs),
        "mohn_rho": analysis.mohn_rho(runs, rho_peels),
        "assessment_error": analysis.assessment_error(runs, first, last),
    }
    failed = [run for run in runs if run.fit is None]
    warnings = list(runs[0].fit.warnings if runs[0].fit else [])
    warnings += [
        Notice(
            Code.FAILED_REFITS,
            f"The assessment of {run.assessment_year} is left out: {run.problem}.",
        )
        for run in failed
    ]
    judged = analysis.rho_verdict(tables["mohn_rho"], short_lived)
    headline: dict[str, object] = {
        "rho": {row["quantity"]: row["rho"] for row in rows_of(tables["mohn_rho"])},
        "rho_year": {row["quantity"]: row["year"] for row in rows_of(tables["mohn_rho"])},
        "rule_error": analysis.rule_error(runs, first, last),
        "error": {row.pop("quantity"): row for row in rows_of(tables["assessment_error"])},
        "failed": [run.assessment_year for run in failed],
        "passed": judged.passed,
        "verdict": judged.verdict,
    }
    if refusal:
        headline["note"] = f"NOTE: {refusal}"
    peel_note = loaded.method.peel_note
    record = loaded.record(
        "retro",
        headline=headline,
        tables=tables,
        warnings=warnings,
        verdicts=[Verdict("retro", None, refusal) if refusal else judged.as_verdict("retro")],
        details={"has_refitted": not refusal, "notes": [peel_note] if peel_note else []},
    )
    return finish_analysis(record, loaded, out=out, converged=not runs[0].problem)
