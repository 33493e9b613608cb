"""The table that every writer sets: values, each column with its quantity."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from muppy.reporting.quantities import PER_YEAR, Quantities, Quantity, part_quantities
from muppy.rounding import Cell, Rounding
from muppy.tables import Columns

_MARK = "*"
_HOLD_NAMES = ("quantity", "statistic", "profile")  # columns whose cells name other quantities


class Column(NamedTuple):
    """Values at full precision, and the quantity that says how to show them."""

    quantity: Quantity
    values: Sequence[Any]
    roundings: Sequence[Rounding] = ()
    """One for each row, in place of the quantity's, where the rows hold unlike things."""
    intervals: Sequence[tuple[float, float]] = ()
    """One for each row, to be written after its value."""
    is_assumed: Sequence[bool] = ()
    """One for each row. A value that is assumed, wholly or in part, gets a mark."""

    @property
    def heading(self) -> str:
        return self.quantity.label

    @property
    def brief_heading(self) -> str:
        return self.quantity.brief or self.quantity.label

    @property
    def unit(self) -> str:
        """As it stands in a heading, where that of F and rates goes without saying."""
        return "" if self.quantity.unit == PER_YEAR else self.quantity.unit

    @property
    def title(self) -> str:
        """The heading with its unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    @property
    def is_text(self) -> bool:
        """Whether it holds words, which align left, rather than numbers."""
        return any(isinstance(value, str | bool) and value != "" for value in self.values)

    @property
    def cells(self) -> list[Cell]:
        """Each value with its rounding."""
        roundings = self.roundings or [self.quantity.rounding] * len(self.values)
        cells = [write.cell(value) for write, value in zip(roundings, self.values, strict=True)]
        for row in np.flatnonzero(self.is_assumed).tolist():
            text, number, number_format, tail = cells[row]
            if text:
                cells[row] = Cell(text + _MARK, number, f'{number_format}"{_MARK}"', tail + _MARK)
        for row, interval in enumerate(self.intervals):
            low, high = map(roundings[row], interval)
            if low != high:
                cells[row] = cells[row]._replace(text=f"{cells[row].text} ({low}-{high})", tail="")
        return cells

    @property
    def texts(self) -> list[str]:
        """The values as a page shows them."""
        return [cell.text for cell in self.cells]


class Table(NamedTuple):
    """Columns under a title, with notes below them. The other fields serve the report."""

    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    name: str = ""
    """That of its sheet in the workbook, if not the title."""
    text: str = ""
    """What the report says before it. In this, {ref} becomes the table's label."""
    keys: int = 1
    """How many columns say what a row is. Each part of a table too wide for A4 repeats them."""
    label: str = ""
    """Such as "Table 2.1", once the report has been numbered."""

    @property
    def footnotes(self) -> list[str]:
        """The notes, and what any mark means."""
        has_marks = any(any(column.is_assumed) for column in self.columns)
        return [*self.notes, *([f"{_MARK} Assumed, wholly or in part."] if has_marks else [])]

    @property
    def caption(self) -> str:
        return f"{self.title}."


def column(quantity: Quantity, values: Any, roundings: Iterable[Rounding] = ()) -> Column:
    """A column from an array or a list."""
    return Column(quantity, np.asarray(values).tolist(), list(roundings))


def with_values(columns: Iterable[Column]) -> list[Column]:
    """Without the columns that are empty in every row."""
    return [candidate for candidate in columns if any(candidate.texts)]


def columns_as(table: Columns, quantities: Mapping[str, Quantity]) -> list[Column]:
    """The columns named, as these quantities, but for those that the table has no value in.

    A column NAME_is_assumed marks the values of NAME.
    """
    return with_values(
        column(quantity, table[name])._replace(is_assumed=list(table.get(f"{name}_is_assumed", ())))
        for name, quantity in quantities.items()
        if name in table
    )


def columns_of(
    table: Columns, quantities: Quantities, names: Iterable[str] | None = None, *, file: str = ""
) -> list[Column]:
    """A plain table's columns, each with its registered quantity.

    Args:
        table: Columns by name, as they go to a CSV file.
        quantities: The registry, with the stock's labels.
        names: The columns to show, in order. By default all.
        file: The name of that CSV file, if it gives one of the names another meaning.

    Returns:
        The columns that the table has a value in.
    """
    labelled = {
        name: [cell if "[" in cell else quantities.get(cell).label for cell in table[name]]
        for name in _HOLD_NAMES
        if name in table
    }
    chosen = {name: quantities.get(name, file) for name in (table if names is None else names)}
    return columns_as(table | labelled, chosen)


def columns_as_in_file(table: Columns) -> list[Column]:
    """A glimpse of a CSV file: every column under its name there, with four figures."""
    return columns_as(table, {name: Quantity(name.replace("_", " ")) for name in table})


def with_parts(table: Columns, quantities: Quantities, names: Iterable[str]) -> dict[str, Quantity]:
    """These quantities, with any landings, discards and fleets after the catch and after its F."""
    names, parts, chosen = list(names), part_quantities(table), dict[str, Quantity]()
    for name in names:
        with_cv = [name, f"{name}_cv"] if f"{name}_cv" in names else [name]
        chosen |= {each: quantities.get(each) for each in with_cv} | parts.get(name, {})
    return chosen


def sheet_columns(table: Columns, quantities: Mapping[str, Quantity]) -> list[Column]:
    """As `columns_as`, in the units of an advice sheet."""
    return columns_as(table, {name: each.on_advice_sheet() for name, each in quantities.items()})
