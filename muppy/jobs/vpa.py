"""`muppy vpa`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from muppy.checks.unused_settings import unused_in_vpa
from muppy.errors import InputError
from muppy.formats.documents import read_vpa_inputs
from muppy.jobs.common import PathLike, Result, finish
from muppy.methods.vpa.reader import VpaInputs
from muppy.methods.vpa.settings import VpaSettings
from muppy.methods.vpa.tables import vpa_tables
from muppy.notices import Gate, Notice
from muppy.readers.overrides import Overrides, as_options
from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, general, ices, whole
from muppy.runs.fit_file import FIT_FILE
from muppy.runs.provenance import FIT, Work
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of

if TYPE_CHECKING:
    from muppy.reporting.figures.style import Picture

_SUMMARY: Shown = {
    "year": ("Year", whole),
    "ref_biomass": ("Ref. biomass", amount),
    "ssb": ("SSB", amount),
    "recruitment": ("Recruits", whole),
    "catch": ("Yield", amount),
    "fbar": ("Fbar", ices),
    "harvest_rate": ("Harvest rate", ices),
}
_PLAIN_TABLES = {
    "raised_catch": "The national catch raised to the total (thousands)",
    "cpue_mortality": "Mortality from catch per effort, from each year and age to the next",
    "closures": "The most that closures could gain, as factors on today's (kg per recruit)",
}


def _panels(tables: dict[str, Columns], year: int) -> Iterator[Panel]:
    if "summary" in tables:
        note = "Biomass and yield in thousand tonnes; recruits in thousands."
        yield Panel("Virtual population analysis", formatted(tables["summary"], _SUMMARY), [note])
        if np.isfinite(total := tables["catch_ratios"]["yield"].sum()):
            line = f"If year classes go on as lately, the yield of {year} is {amount(total)} kt."
            yield Panel("Prediction from catch ratios", lines=[line])
    for name, title in _PLAIN_TABLES.items():
        if name in tables:
            yield Panel(title, formatted(tables[name]))
    if "reference_points" in tables:
        points = (
            f"{row['name']} {'is ' + ices(row['value']) if row['value'] > 0 else 'does not exist'}"
            for row in rows_of(tables["reference_points"])
        )
        yield Panel("Yield per recruit", lines=["; ".join(points) + "."])
    if "catch_options" in tables:
        shown: Shown = {
            "f_first": (f"F {year}", general),
            "catch_first": (f"Yield {year}", amount),
            "f_second": (f"F {year + 1}", general),
            "catch_second": (f"Yield {year + 1}", amount),
            "stock_after": (f"Stock {year + 2}", amount),
            "ssb_after": (f"SSB {year + 2}", amount),
        }
        yield Panel("Two years' yield (thousand tonnes)", formatted(tables["catch_options"], shown))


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
    return [own for own in unused_in_vpa(inputs) if not (is_method and own.subject in others)]


def vpa(
    settings: PathLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    strict: bool = False,
) -> Result:
    """Run a virtual population analysis, or start from given numbers at age."""
    if out is not None and Path(out, FIT_FILE).exists():
        raise InputError(f"{out} holds an assessment, whose tables would be lost. Change --out.")
    inputs = read_vpa_inputs(Path(settings), as_options(overrides))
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
    panels = [Panel("", lines=[given.name]), *_panels(tables, year)]
    if inputs.log.notes:
        panels.append(Panel("Notes", lines=[f"{note}." for note in inputs.log.notes]))
    draw, files = partial(_pictures, tables, year), {}
    if out is not None and (pictures := draw()):
        from muppy.reporting.figures.style import figure_files

        files = figure_files(pictures)
    read = inputs.document.files_read(given)
    result = finish(
        out,
        read,
        headline,
        tables,
        panels,
        [*_unused(inputs), *inputs.log.warnings],
        files=files,
        gate=Gate(given.accept_warnings, strict),
        work=Work("vpa", {FIT: "vpa"}),
    )
    return replace(result, _draw=draw)
