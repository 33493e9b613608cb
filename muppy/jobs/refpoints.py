"""`muppy refpoints`."""

from muppy.checks.unused_settings import unused_in_refpoints
from muppy.jobs.common import PathLike, Result, finish_analysis, load
from muppy.jobs.threads import one_blas_thread
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.reference_points.conditions import span_of
from muppy.reference_points.eqsim import findings_of
from muppy.reference_points.tables import msy_tables
from muppy.reference_points.warnings import eqsim_warnings
from muppy.reporting.results.reference_points import refpoints_details, settings_block
from muppy.runs.folder import Content


@one_blas_thread
def refpoints(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    strict: bool = False,
) -> Result:
    """Work out F_MSY, its range and the precautionary points, by ICES' procedure.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The points with their Monte Carlo errors, and the long-term tables that they are read from.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    loaded = load(settings, overrides, out, strict)
    unused = unused_in_refpoints(loaded.inputs)
    loaded.gate.check(unused)
    with loaded.inputs.document.locating():
        for key in ("biology_years", "selection_years"):
            span_of(loaded.settings, key)  # refuses a wrong one before any long work
    fit = loaded.fit()
    with loaded.inputs.document.locating():
        found = findings_of(fit)
    tables = msy_tables(found)
    points, curves = tables["msy_points"], tables["msy_curves"]
    names = points["name"].tolist()
    headline = {
        "reference_points": dict(zip(names, points["value"].tolist(), strict=True)),
        "monte_carlo_errors": dict(zip(names, points["monte_carlo_error"].tolist(), strict=True)),
        "curves": dict(zip(curves["curve"].tolist(), curves["weight"].tolist(), strict=True)),
        "settings": loaded.settings.refpoints.model_dump(mode="json"),
    }
    files: dict[str, Content] = {}
    if out is not None:
        from muppy.reporting.figures.reference_points import msy_pictures
        from muppy.reporting.figures.style import figure_files

        files |= figure_files(msy_pictures(tables))
        if block := settings_block(points):
            files["msy_points.yaml"] = "\n".join([*block, ""])
    record = loaded.record(
        "refpoints",
        headline=headline,
        tables=tables,
        warnings=[*fit.warnings, *unused, *eqsim_warnings(found, fit)],
        details=refpoints_details(loaded.settings),
    )
    return finish_analysis(record, loaded, out=out, converged=fit.converged, files=files)
