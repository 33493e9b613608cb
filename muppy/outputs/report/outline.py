"""The report's sections, in order.

A part is a function from `Sources` to a list of blocks. To add one, name it in `OUTLINE`.
"""

from collections.abc import Callable, Sequence

from muppy.outputs.report import data_sections
from muppy.outputs.report.model import Block, Section, numbered
from muppy.outputs.report.sources import Sources

Part = Callable[[Sources], Sequence[Block]]

OUTLINE: dict[str, list[Part]] = {
    "Advice, TAC and catch over the years": [
        data_sections.advice_history,
        data_sections.predicted_catch,
    ],
    "Input data": [
        data_sections.catch,
        data_sections.biology,
        data_sections.surveys,
        data_sections.year_classes,
    ],
    "The fit": [
        data_sections.observed_and_fitted,
    ],
}


def sections_of(sources: Sources) -> list[Section]:
    """Those that have anything to show."""
    return numbered(
        [
            Section(title, [block for part in parts for block in part(sources)])
            for title, parts in OUTLINE.items()
        ]
    )
