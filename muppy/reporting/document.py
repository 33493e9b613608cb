"""What a report is made of. All text is plain: each writer escapes it in its own way."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from muppy.reporting.figures.style import Picture
from muppy.reporting.rounding import general
from muppy.tables import Columns


class Heading(NamedTuple):
    """A heading inside a section."""

    text: str


class Paragraph(NamedTuple):
    """Running text."""

    text: str


class Listing(NamedTuple):
    """Text whose lines and indents are kept, such as settings."""

    text: str


class Finding(NamedTuple):
    """A verdict or warning. One that `stands_out` does so in black and white too."""

    mark: str
    subject: str
    text: str
    stands_out: bool = False
    command: str = ""


class Findings(NamedTuple):
    """A list of them."""

    items: Sequence[Finding]


class Rounded(float):
    """A number with its own text, for a column whose rows are not rounded alike."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        """`text` is what a page shows."""
        number = super().__new__(cls, value)
        number.text = text
        return number


class Column(NamedTuple):
    """Values, which a workbook keeps as they are, and how a page writes each."""

    heading: str
    values: Sequence[Any]
    write: Callable[[Any], str] = general
    unit: str = ""

    @property
    def cells(self) -> list[str]:
        """The values as text."""
        values = (value.text if isinstance(value, Rounded) else value for value in self.values)
        return [value if isinstance(value, str) else self.write(value) for value in values]

    @property
    def title(self) -> str:
        """The heading with its unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading


class Table(NamedTuple):
    """`text` stands before the table and `notes` under it. `name` is that of its sheet.

    A table too wide for A4 is printed in parts, each of which repeats the first `keys` columns.
    """

    name: str
    caption: str
    columns: Sequence[Column]
    text: str = ""
    notes: Sequence[str] = ()
    keys: int = 1
    label: str = ""  # such as "Table 2.1"; `numbered` sets it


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


Shown: TypeAlias = Mapping[
    str, tuple[str, Callable[[Any], str]] | tuple[str, Callable[[Any], str], str]
]
"""By the name of a column: its heading, how its values are written, and any unit."""


def columns_of(table: Columns, shown: Shown) -> list[Column]:
    """The columns chosen, but for those that the table lacks or has no value in."""
    columns = (
        Column(spec[0], np.asarray(table[name]).tolist(), spec[1], "".join(spec[2:]))
        for name, spec in shown.items()
        if name in table
    )
    return [column for column in columns if any(column.cells)]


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
