"""`muppy retro`."""

from muppy.errors import InputError, UnavailableError
from muppy.jobs.common import PathLike, Result, finish_with_record, load
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Notice
from muppy.readers.overrides import Overrides
from muppy.reporting.labels import labels
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, ices, three_decimals, whole
from muppy.tables import Columns, rows_of


def _panels(tables: dict[str, Columns], names: dict[str, str], verdict: str) -> list[Panel]:
    terminal: Shown = {
        "assessment_year": ("Assessment", whole),
        "objective": ("Objective", three_decimals),
        "ref_biomass": (names["ref_biomass"], amount),
        "ssb": ("SSB", amount),
        "recruitment": (names["recruitment"], whole),
        "fbar": (names["fbar"], ices),
        "harvest_rate": ("Harvest rate", ices),
        "note": ("Note", str),
    }
    statistics: Shown = {
        "quantity": ("Quantity", names.__getitem__),
        "rho": ("Mohn's rho", three_decimals),
        "bias": ("Bias", three_decimals),
        "cv": ("CV", three_decimals),
        "autocorrelation": ("Autocorrelation", three_decimals),
        "peels": ("Peels", whole),
    }
    error = tables["assessment_error"]
    note = "Biomass and recruitment in the assessment year; F and harvest rate in the year before."
    return [
        Panel(
            "Terminal estimates of each assessment",
            formatted(tables["retro_peels"], terminal),
            [note],
        ),
        Panel("Mohn's rho", formatted(tables["mohn_rho"], statistics), [verdict]),
        Panel(
            f"Assessment error, {error['first_year'][0]}-{error['last_year'][0]}",
            formatted(error, statistics),
            ["Mean, standard deviation and autocorrelation of log(peel / base)."],
        ),
    ]


@one_blas_thread
def retro(
    settings: PathLike,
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

    Mohn's ρ is over the first `rho_peels`. Bias, CV and autocorrelation are over the
    assessment years of `span`, by default all. `short_lived` widens the limits of ρ.
    """
    loaded = load(settings, overrides, out, strict)
    year = loaded.settings.assessment_year
    first, last = span or (year - peels, year - 1)
    if rho_peels < 1:
        raise InputError(f"--rho-peels {rho_peels}: give 1 or more.")
    from muppy.review import retro as analysis

    analysis.check_span(span, year, peels)
    note = None
    try:
        with loaded.inputs.document.locating():
            runs = analysis.fit_peels(loaded.settings, loaded.stock, peels)
    except UnavailableError as error:
        runs, note = [analysis.as_peel(loaded.fit())], f"NOTE: {error}"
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
        "error": {row.pop("quantity"): row for row in rows_of(tables["assessment_error"])},
        "failed": [run.assessment_year for run in failed],
        "passed": judged.passed,
        "verdict": judged.verdict,
    }
    panels = _panels(tables, labels(loaded.settings), judged.verdict)
    if loaded.method.peel_note:
        panels.append(Panel("", lines=[loaded.method.peel_note]))
    if note:
        headline["note"], panels = note, [Panel("", lines=[note])]
    return finish_with_record(
        "retro", loaded, out, headline, tables, panels, warnings, not runs[0].problem
    )
