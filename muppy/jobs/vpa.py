"""`muppy vpa`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from muppy.errors import InputError
from muppy.formats.documents import read_vpa_inputs
from muppy.jobs.common import PathLike, Result, finish
from muppy.methods.vpa.reader import VpaInputs
from muppy.methods.vpa.settings import VpaSettings
from muppy.methods.vpa.tables import vpa_tables
from muppy.methods.vpa.unused_settings import unused_in_vpa
from muppy.notices import Gate, Notice
from muppy.readers.overrides import Overrides, SettingsLike, as_options
from muppy.reporting.panels import Panel
from muppy.reporting.results.vpa import vpa_results
from muppy.runs.fit_file import FIT_FILE
from muppy.runs.provenance import FIT, Work
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of

if TYPE_CHECKING:
    from muppy.reporting.figures.style import Picture


def _pictures(tables: dict[str, Columns], year: int) -> "dict[str, Picture]":
    if "per_recruit" not in tables:
        return {}
    from muppy.reporting.figures import vpa as figures

    pictures = {
        "per_recruit": figures.per_recruit(tables["per_recruit"], tables["reference_points"])
    }
    if "catch_options" in tables:
        pictures["catch_options"] = figures.two_years(tables["catch_options"], year)
    return pictures


def _unused(inputs: VpaInputs) -> list[Notice]:
    """With `method: vpa`, the sections of an assessment are there for the other commands."""
    methods = [layer["method"] for layer in inputs.document.layers if "method" in layer]
    is_method = bool(methods) and str(methods[-1]).lower() == "vpa"
    others = Settings.model_fields.keys() - VpaSettings.model_fields.keys()
    others |= {"data.landings", "units.landings"}
    return [
        notice for notice in unused_in_vpa(inputs) if not (is_method and notice.subject in others)
    ]


def vpa(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    strict: bool = False,
) -> Result:
    """Run a virtual population analysis, or start from given numbers at age.

    Args:
        settings: A YAML file or a mapping, with a `vpa` block.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        N and F, and with weights the yield per recruit and the catch options.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    if out is not None and Path(out, FIT_FILE).exists():
        raise InputError(f"{out} holds an assessment, whose tables would be lost. Change --out.")
    inputs = read_vpa_inputs(settings, as_options(overrides))
    with inputs.document.locating():
        tables = vpa_tables(inputs)
    given = inputs.settings
    year = given.vpa.stock.year if given.vpa.stock else int(inputs.years[-1]) + 1
    rows = {name: rows_of(tables.get(name, {})) for name in ("summary", "reference_points")}
    headline = {
        "name": given.name,
        "last_year": rows["summary"][-1] if rows["summary"] else None,
        "reference_points": {row["name"]: row["value"] for row in rows["reference_points"]},
        "catch_options": rows_of(tables.get("catch_options", {})),
    }
    printed = [Panel("", lines=[given.name]), *vpa_results(tables, year)]
    if inputs.log.notes:
        printed.append(Panel("Notes", lines=[f"{note}." for note in inputs.log.notes]))
    draw, files = partial(_pictures, tables, year), {}
    if out is not None and (pictures := draw()):
        from muppy.reporting.figures.style import figure_files

        files = figure_files(pictures)
    result = finish(
        headline=headline,
        printed=printed,
        tables=tables,
        warnings=[*_unused(inputs), *inputs.log.warnings],
        out=out,
        files=files,
        inputs=inputs.document.files_read(given),
        gate=Gate(given.accept_warnings, strict),
        work=Work("vpa", {FIT: "vpa"}),
    )
    return replace(result, _draw=draw)
