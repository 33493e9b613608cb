"""The sections that show what other jobs left in the run's folder."""

import numpy as np

from muppy.reporting.document import Block, Figure, Findings, Heading, Listing, Paragraph
from muppy.reporting.figures.analyses import analysis_pictures
from muppy.reporting.panels import Finding, Panel, finding_of
from muppy.reporting.quantities import Quantities
from muppy.reporting.results.analyses import analysis_results
from muppy.reporting.results.diagnostics import diagnostic_columns
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Table, columns_of
from muppy.review.diagnostics import TITLES
from muppy.rounding import amount, three_decimals
from muppy.tables import Columns, where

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
# By the part of `muppy diagnose`: its table's title, and the figures that belong to it.
_DIAGNOSTICS = {
    "jitter": ("Where the fit ends from other start values", ()),
    "leave-one-out": ("Terminal estimates with each source left out", ("leave_one_out",)),
    "profile": ("Change in the objective, in all and by component", ("profiles",)),
    "self-test": ("Refits to simulated data against the truth that made them", ()),
    "hindcast": ("Mean absolute error in foreseeing each survey a year ahead", ()),
    "catchability": ("The step and the trend in q that fit each survey best", ()),
    "residuals": ("Runs test of the residuals of each series", ("decorrelated_residuals",)),
    "one-step": ("Tests of the one-step-ahead residuals", ("one_step_residuals",)),
    "process": ("Tests of the process residuals", ("process_residuals",)),
    "consistency": (
        "Correlation of log numbers with those of the same year class a year later",
        ("internal_consistency", "catch_curves"),
    ),
    "sop": ("Catch in numbers times weight, against the reported landings", ()),
}


def _blocks(printed: Table | Panel) -> list[Block]:
    """A table that has no columns is only its notes."""
    if isinstance(printed, Table):
        return [printed] if printed.columns else _blocks(Panel(printed.title, printed.notes))
    lines = printed.lines
    text: list[Block] = (
        [Listing("\n".join(lines))] if printed.is_listing else [*map(Paragraph, lines)]
    )
    return [Heading(printed.title), *text] if printed.title and lines else text


def analysis(job: str, sources: Sources) -> list[Block]:
    """A job's conclusion or verdict, its figures, and then the tables that it printed."""
    if not (record := sources.records.get(job)):
        return []
    results = analysis_results(record)
    verdicts = [item for item in results if isinstance(item, Finding)]
    others = [item for item in results if not isinstance(item, Finding)]
    return [
        *(block for item in others if not item.title for block in _blocks(item)),
        *([Findings(verdicts)] if verdicts else []),
        Paragraph(_INTRODUCTIONS[job]),
        *(Figure(name, picture) for name, picture in analysis_pictures(record).items()),
        *(block for item in others if item.title for block in _blocks(item)),
    ]


def _distinct_ends(table: Columns, quantities: Quantities, title: str) -> Block:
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
        return Paragraph(f"Every start ends at {at}a {quantities.ref_biomass} of {ends[0][2]} kt.")
    rows = where(table, np.array([ends.index(end) for end in distinct]))
    del rows["start"]
    counts = {"number_of_starts": [ends.count(end) for end in distinct]}
    return Table(title, columns_of(counts | rows, quantities), name="jitter")


def diagnostics(sources: Sources) -> list[Block]:
    """Each part with its verdict, its figures and its table."""
    if not (record := sources.records.get("diagnose")):
        return []
    pictures, blocks = analysis_pictures(record), list[Block]()
    for verdict in record.verdicts:
        heading, name = TITLES.get(verdict.part, verdict.part), verdict.table
        title, figures = _DIAGNOSTICS.get(verdict.part, (heading, ()))
        blocks += [Heading(heading), Findings([finding_of(verdict)])]
        blocks += [Figure(figure, pictures.pop(figure)) for figure in figures if figure in pictures]
        if name == "jitter":
            blocks.append(_distinct_ends(record.tables[name], sources.quantities, title))
        elif name:
            columns = diagnostic_columns(name, record.tables[name], sources.quantities)
            blocks.append(Table(title, columns, name=name, keys=2 if name == "profiles" else 1))
    return blocks + [Figure(name, picture) for name, picture in pictures.items()]
