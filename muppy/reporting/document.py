"""What a report is made of. All text is plain: each writer escapes it in its own way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from muppy.reporting.figures.style import Picture
from muppy.reporting.panels import Finding
from muppy.reporting.table import Table


class Heading(NamedTuple):
    """A heading inside a section."""

    text: str


class Paragraph(NamedTuple):
    """Running text."""

    text: str


class Listing(NamedTuple):
    """Text whose lines and indents are kept, such as settings."""

    text: str


class Findings(NamedTuple):
    """A list of verdicts and warnings."""

    items: Sequence[Finding]


class Figure(NamedTuple):
    """`text` stands before the figure. `name` is that of its files in figures/."""

    name: str
    picture: Picture
    text: str = ""
    label: str = ""


Block: TypeAlias = Heading | Paragraph | Listing | Findings | Table | Figure


class Section(NamedTuple):
    """A numbered part of the report."""

    title: str
    blocks: Sequence[Block]


class Box(NamedTuple):
    """A few sentences at the head of the report."""

    title: str
    lines: Sequence[str]


class Document(NamedTuple):
    """The whole report. `alarm` is empty unless the results must not be used."""

    title: str
    subtitle: str
    alarm: str
    advice: Box
    status: Box
    sections: Sequence[Section]
    footer: str

    def blocks(self) -> Iterator[Block]:
        """Those of all sections, in order."""
        return (block for section in self.sections for block in section.blocks)


def numbered(sections: Sequence[Section]) -> list[Section]:
    """Without empty tables and sections, and with each table and figure labelled.

    In the `text` of a table or figure, `{ref}` becomes its label.
    """
    kept: list[Section] = []
    for title, blocks in sections:
        counts: Counter[str] = Counter()
        labelled: list[Block] = []
        for block in blocks:
            if isinstance(block, Table) and not block.columns:
                continue
            if isinstance(block, Table | Figure):
                counts[kind := type(block).__name__] += 1
                label = f"{kind} {len(kept) + 1}.{counts[kind]}"
                labelled.append(
                    block._replace(label=label, text=block.text.replace("{ref}", label))
                )
            else:
                labelled.append(block)
        if labelled:
            kept.append(Section(title, labelled))
    return kept
