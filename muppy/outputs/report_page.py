"""The report: one HTML page with everything inside it."""

import base64
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import jinja2

from muppy import __version__
from muppy.advice.assessment import Assessment
from muppy.columns import Columns
from muppy.outputs import assessment_panels as words
from muppy.outputs.advice_panel import advice_panel
from muppy.outputs.figures import ensemble, msy, previous, review, simulation
from muppy.outputs.figures.assessment import fit_pictures
from muppy.outputs.figures.style import Picture, figure_files
from muppy.outputs.option_panels import option_panels
from muppy.outputs.panels import Panel, Shown, formatted, printable
from muppy.outputs.rounding import general, ices, whole
from muppy.outputs.stored import Record
from muppy.outputs.yaml_text import settings_yaml

FIGURE_FOLDER = "figures/"
ADDITIONS = {
    "previous": ("Comparison with the previous run", previous.previous_pictures),
    "retro": ("Retrospective analysis", review.retro_pictures),
    "diagnose": ("Diagnostics", review.diagnostic_pictures),
    "ensemble": ("Alternative models", ensemble.ensemble_pictures),
    "compare": ("Comparison with other runs", review.comparison_pictures),
    "refpoints": ("Reference points by ICES' procedure", msy.msy_pictures),
    "simulate": ("Harvest-rule evaluation", simulation.simulation_pictures),
}


class Section(NamedTuple):
    """A heading with panels before and after its figures."""

    title: str
    lead: Sequence[Panel] = ()
    pictures: Mapping[str, Picture] = {}
    panels: Sequence[Panel] = ()


def _at_age(title: str, table: Columns, is_rate: bool) -> Panel:
    shown: Shown = {name: (name, ices if is_rate and name != "year" else whole) for name in table}
    return Panel(title, formatted(table, {**shown, "year": ("Year", whole)}))


def _account(assessment: Assessment) -> Panel:
    """The method's own words, and why the page lacks what it lacks."""
    lines, tables = assessment.fit.account(), assessment.tables
    unmentioned = [name for name in ("residuals", "parameters") if name not in " ".join(lines)]
    lacks = [name for name in unmentioned if not formatted(tables[name])]
    if lacks:
        lines = [*lines, f"No {' or '.join(lacks)} are shown, since this method has none."]
    return Panel("", lines=lines)


def _sections(assessment: Assessment, records: Mapping[str, Record]) -> list[Section]:
    pictures, tables = fit_pictures(assessment), assessment.tables
    outlook = [words.forecast_panel(assessment), *option_panels(assessment)]
    sections = [
        Section("Stock and forecast", (), {"summary": pictures.pop("summary")}, outlook),
        Section("The fit", [_account(assessment)], pictures, words.own_panels(assessment.fit)),
    ]
    for job, (title, draw) in ADDITIONS.items():
        if record := records.get(job):
            lead = [panel for panel in record.panels[-1:] if not panel.cells]
            rest = record.panels[: len(record.panels) - len(lead)]
            shown_later = [p for p in rest if p.cells or job == "previous"]
            sections.append(Section(title, lead, draw(record.tables), shown_later))
    shown: Shown = {
        name: (name.replace("_", " "), general)
        for name in ("name", "estimate", "std_error", "status")
    }
    listed = [
        words.history_panel(assessment),
        _at_age("Numbers at age (thousands)", tables["numbers"], is_rate=False),
        _at_age("Fishing mortality at age", tables["fishing_mortality"], is_rate=True),
        Panel("Parameters", formatted(tables["parameters"], shown)),
    ]
    return [*sections, Section("Tables", panels=[panel for panel in listed if panel.cells])]


def page_and_figures(
    assessment: Assessment, records: Mapping[str, Record], warnings: Sequence[str]
) -> dict[str, str | bytes]:
    """report.html, and each of its figures as PNG and SVG."""
    sections, settings = _sections(assessment, records), assessment.fit.settings
    figures = figure_files(
        {name: picture for s in sections for name, picture in s.pictures.items()}, FIGURE_FOLDER
    )
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("muppy.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals |= {"zip": zip}
    page = environment.get_template("report.html").render(
        name=settings.name,
        year=settings.assessment_year,
        method=words.method_line(settings),
        version=__version__,
        converged=assessment.fit.converged,
        advice=advice_panel(assessment),
        status=words.status_panel(assessment).lines,
        sections=sections,
        embedded=lambda name: base64.b64encode(figures[f"{FIGURE_FOLDER}{name}.svg"]).decode(),
        warnings=list(
            dict.fromkeys([*warnings, *(text for r in records.values() for text in r.warnings)])
        ),
        notes=assessment.fit.stock.notes,
        settings=settings_yaml(settings, "As fitted. Keys at their default are left out."),
    )
    return {"report.html": page, **figures}
