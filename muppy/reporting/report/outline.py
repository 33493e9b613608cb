"""The report's sections, in order.

A part is a function from `Sources` to a list of blocks. To add one, name it in `OUTLINE`.
"""

from collections.abc import Callable, Sequence
from functools import partial

from muppy.reporting.report import advice_sheet, data_sections, fit_sections, scenarios
from muppy.reporting.report.analyses import analysis, diagnostics
from muppy.reporting.report.attention import attention
from muppy.reporting.report.model import Block, Section, numbered
from muppy.reporting.report.sources import Sources

Part = Callable[[Sources], Sequence[Block]]

OUTLINE: dict[str, list[Part]] = {
    "What needs attention": [attention],
    "The stock and its reference points": [
        fit_sections.stock_figure,
        advice_sheet.status,
        advice_sheet.reference_points,
    ],
    "Catch options": [scenarios.assumptions, scenarios.catch_scenarios, scenarios.forecast],
    "Comparison with the previous run": [partial(analysis, "previous")],
    "Advice, TAC and catch over the years": [
        data_sections.advice_history,
        advice_sheet.history,
        data_sections.predicted_catch,
    ],
    "Summary of the assessment": [advice_sheet.summary],
    "Input data": [
        data_sections.catch,
        data_sections.biology,
        data_sections.surveys,
        data_sections.year_classes,
        fit_sections.data_notes,
    ],
    "The fit": [
        fit_sections.account,
        data_sections.observed_and_fitted,
        fit_sections.own_tables,
    ],
    "Retrospective analysis": [partial(analysis, "retro")],
    "Diagnostics": [diagnostics],
    "Alternative models": [partial(analysis, "ensemble")],
    "Comparison with other runs": [partial(analysis, "compare")],
    "Reference points by ICES' procedure": [partial(analysis, "refpoints")],
    "Harvest-rule evaluation": [partial(analysis, "simulate")],
    "Estimates in full": [fit_sections.estimates],
    "Settings": [fit_sections.settings_listing],
}


def sections_of(sources: Sources) -> list[Section]:
    """Those that have anything to show."""
    return numbered(
        [
            Section(title, [block for part in parts for block in part(sources)])
            for title, parts in OUTLINE.items()
        ]
    )
