"""The sections that show what other jobs left in the run's folder."""

from collections.abc import Callable, Mapping

import numpy as np

from muppy.reporting.document import (
    Block,
    Column,
    Figure,
    Findings,
    Heading,
    Listing,
    Paragraph,
    Table,
    columns_of,
)
from muppy.reporting.figures import ensemble, previous, reference_points, review, simulation
from muppy.reporting.figures.style import Picture
from muppy.reporting.labels import labels
from muppy.reporting.panels import Panel
from muppy.reporting.rounding import amount, three_decimals
from muppy.reporting.sections.attention import MARKS, finding_of
from muppy.reporting.sections.headings import in_words, named_columns, panel_columns, source_of
from muppy.reporting.sections.sources import Sources
from muppy.review.diagnostics import TITLES
from muppy.runs.records import Record
from muppy.tables import Columns, where

PICTURES: dict[str, Callable[[dict[str, Columns]], dict[str, Picture]]] = {
    "previous": previous.previous_pictures,
    "retro": review.retro_pictures,
    "diagnose": review.diagnostic_pictures,
    "ensemble": ensemble.ensemble_pictures,
    "compare": review.comparison_pictures,
    "refpoints": reference_points.msy_pictures,
    "simulate": simulation.simulation_pictures,
}
_INTRODUCTIONS = {
    "previous": "Biomass and catch are in thousand tonnes (kt), and numbers in thousands.",
    "retro": "The model is fitted again with the last years taken off, one at a time. Estimates "
    "that are revised the same way each time point to a bias.",
    "ensemble": "The same stock under other models. Their spread shows the uncertainty that one "
    "model's intervals leave out.",
    "compare": "This run beside others, or beside other programs' results.",
    "refpoints": "The points are read from long simulations at each F. They enter the advice only "
    "once they are put in the settings.",
    "simulate": "The stock is simulated under the rule. Risk 1 is the mean yearly probability "
    "that SSB is below Blim, risk 2 that it ever is, and risk 3 the highest of any year.",
}
_HEADINGS = {
    "refpoints": {"Error": ("Monte Carlo error", ""), "Draws": ("Share of draws", "")},
    "simulate": {"Change": ("Change in catch", "kt")},
    "retro": {"Assessment": ("Assessment year", "")},
}
# By the part of `muppy diagnose`: its table's caption, and the figures that belong to it.
_DIAGNOSTICS = {
    "jitter": ("Where the fit ends from other start values.", ()),
    "leave-one-out": ("Terminal estimates with each source left out.", ("leave_one_out",)),
    "profile": ("Change in the objective, in all and by component.", ("profiles",)),
    "self-test": ("Refits to simulated data against the truth that made them.", ()),
    "hindcast": ("Mean absolute error in foreseeing each survey a year ahead.", ()),
    "catchability": ("The step and the trend in q that fit each survey best.", ()),
    "residuals": ("Runs test of the residuals of each series.", ("decorrelated_residuals",)),
    "one-step": ("Tests of the one-step-ahead residuals.", ("one_step_residuals",)),
    "process": ("Tests of the process residuals.", ("process_residuals",)),
    "consistency": (
        "Correlation of log numbers with those of the same year class a year later.",
        ("internal_consistency", "catch_curves"),
    ),
    "sop": ("Catch in numbers times weight, against the reported landings.", ()),
}


def _is_verdict(line: str) -> bool:
    return line.partition(": ")[0] in MARKS


def _panel_blocks(job: str, panel: Panel, record: Record, names: Mapping[str, str]) -> list[Block]:
    lines = [line for line in panel.lines if not _is_verdict(line)]
    if not panel.cells:
        is_yaml = any(line.startswith("  ") for line in lines)
        text: list[Block] = [Listing("\n".join(lines))] if is_yaml else list(map(Paragraph, lines))
        return [Heading(panel.title), *text] if panel.title and lines else text
    if source := source_of(panel, record.tables):
        columns = named_columns(record.tables[source], names)
    else:
        columns = panel_columns(panel, names, _HEADINGS.get(job, {}))
    return [Table(panel.title, f"{panel.title}.", columns, notes=lines)]


def analysis(job: str, sources: Sources) -> list[Block]:
    """Its verdict or conclusion, its figures, and then its tables."""
    if not (record := sources.records.get(job)):
        return []
    names, panels = labels(sources.settings), record.panels
    verdicts = [finding_of("", own) for p in panels for own in p.lines if _is_verdict(own)]
    lead = [panel for panel in panels if not panel.title and not panel.cells]
    return [
        *(block for panel in lead for block in _panel_blocks(job, panel, record, names)),
        *[Findings(verdicts)] * bool(verdicts),
        Paragraph(_INTRODUCTIONS[job]),
        *(Figure(*own) for own in PICTURES[job](record.tables).items()),
        *(b for p in panels if p not in lead for b in _panel_blocks(job, p, record, names)),
    ]


def _distinct_ends(table: Columns, names: Mapping[str, str], caption: str) -> Block:
    """Starts that end alike are one row, and a sentence if all give one biomass."""
    ends = [
        (bool(converged), three_decimals(objective), amount(biomass))
        for converged, objective, biomass in zip(
            table["converged"], table["objective"], table["ref_biomass"], strict=True
        )
    ]
    distinct = list(dict.fromkeys(ends))
    if {(converged, biomass) for converged, _, biomass in ends} == {(True, ends[0][2])}:
        span = dict.fromkeys(map(three_decimals, np.sort(table["objective"])[[0, -1]]))
        at = f"an objective of {' to '.join(span)} and " if ends[0][1] else ""
        return Paragraph(f"Every start ends at {at}a {names['ref_biomass']} of {ends[0][2]} kt.")
    rows = where(table, np.array([ends.index(own) for own in distinct]))
    del rows["start"]
    counts = {"number_of_starts": [ends.count(own) for own in distinct]}
    return Table("jitter", caption, named_columns(counts | rows, names))


def _profile_columns(table: Columns, names: Mapping[str, str]) -> list[Column]:
    """A component such as `landings` is a part of the objective, and no tonnage."""
    held = {name: table[name] for name in ("profile", "value", "converged", "ref_biomass")}
    parts = {name: (in_words(name), three_decimals) for name in table if name not in held}
    return named_columns(held, names) + columns_of(table, parts)


def diagnostics(sources: Sources) -> list[Block]:
    """Each part with its verdict, its figures and its table."""
    if not (record := sources.records.get("diagnose")):
        return []
    names, pictures = labels(sources.settings), PICTURES["diagnose"](record.tables)
    parts, blocks = {title: part for part, title in TITLES.items()}, list[Block]()
    tables = dict(record.tables)
    for panel in (panel for panel in record.panels if panel.title != "Verdicts"):
        part = parts.get(panel.title, "")
        caption, drawn = _DIAGNOSTICS.get(part, (f"{panel.title}.", ()))
        blocks += [Heading(panel.title), Findings([finding_of("", own) for own in panel.lines])]
        blocks += [Figure(name, pictures.pop(name)) for name in drawn if name in pictures]
        if source := source_of(panel, tables):
            table = tables.pop(source)  # two parts' tables can have the same columns
            if part == "jitter":
                blocks.append(_distinct_ends(table, names, caption))
            elif part == "profile":
                blocks.append(Table(source, caption, _profile_columns(table, names), keys=2))
            else:
                blocks.append(Table(source, caption, named_columns(table, names)))
        elif panel.cells:
            blocks.append(Table(panel.title, caption, panel_columns(panel, names, {})))
    return blocks + [Figure(*own) for own in pictures.items()]
