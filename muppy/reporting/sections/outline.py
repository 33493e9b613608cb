"""The report's sections, in order.

A part is a function from `Sources` to a list of blocks. To add one, name it in `OUTLINE`.
"""

from collections.abc import Callable, Sequence
from functools import partial

from muppy.reporting.document import Block, Section, numbered
from muppy.reporting.sections import advice_sheet, fit, input_data, scenarios
from muppy.reporting.sections.analyses import analysis, diagnostics
from muppy.reporting.sections.attention import attention
from muppy.reporting.sections.sources import Sources

Part = Callable[[Sources], Sequence[Block]]

OUTLINE: dict[str, list[Part]] = {
    "What needs attention": [attention],
    "The stock and its reference points": [
        fit.stock_figure,
        advice_sheet.status,
        advice_sheet.reference_points,
    ],
    "Catch options": [scenarios.assumptions, scenarios.catch_scenarios, scenarios.forecast],
    "Comparison with the previous run": [partial(analysis, "previous")],
    "Advice, TAC and catch over the years": [
        input_data.advice_history,
        advice_sheet.history,
        input_data.predicted_catch,
    ],
    "Summary of the assessment": [advice_sheet.summary],
    "Input data": [
        input_data.catch,
        input_data.biology,
        input_data.surveys,
        input_data.year_classes,
        fit.data_notes,
    ],
    "The fit": [
        fit.account,
        input_data.observed_and_fitted,
        fit.method_tables,
    ],
    "Retrospective analysis": [partial(analysis, "retro")],
    "Diagnostics": [diagnostics],
    "Alternative models": [partial(analysis, "ensemble")],
    "Comparison with other runs": [partial(analysis, "compare")],
    "Reference points by ICES' procedure": [partial(analysis, "refpoints")],
    "Harvest-rule evaluation": [partial(analysis, "simulate")],
    "Estimates in full": [fit.estimates],
    "Settings": [fit.settings_listing],
}


def sections_of(sources: Sources) -> list[Section]:
    """Those that have anything to show."""
    return numbered(
        [
            Section(title, [block for part in parts for block in part(sources)])
            for title, parts in OUTLINE.items()
        ]
    )
