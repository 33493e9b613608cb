"""A pandas data frame as rows of cells, so that it is read and checked as a file is."""

import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from muppy.errors import FRAME, InputError
from muppy.readers.cells import Row, Sheet
from muppy.readers.numbers import looks_numeric, stored_text
from muppy.readers.table import YEAR, matches
from muppy.readers.text import plain
from muppy.schema.base import Source


def is_frame(value: object) -> bool:
    """Whether it is a data frame, or a series by year. Whoever has one has loaded pandas."""
    if (pandas := sys.modules.get("pandas")) is None:
        return False
    if isinstance(value, pandas.Series):
        names = [str(name) for name in value.index.names]
        return any(matches(name, "year", YEAR) for name in names) or _are_years(value.index)
    return isinstance(value, pandas.DataFrame)


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else stored_text(float(value))
    return plain(str(value)).strip()


def _are_years(labels: Iterable[object]) -> bool:
    return all(text.isdecimal() and len(text) == 4 for text in map(_text, labels))


def sheet_of(name: str, header: Sequence[object], columns: Iterable[Iterable[object]]) -> Sheet:
    """Columns of values as a workbook's sheet would give them, with the rows numbered from 1."""
    rows = [header, *zip(*columns, strict=True)]
    cells = (Row(number, list(map(_text, row))) for number, row in enumerate(rows))
    return Sheet(name, [row for row in cells if any(row.cells)], "")


def frame_sheet(frame: Any, given_as: str) -> Sheet:
    """Take the cells of a data frame or a series.

    Args:
        frame: Its index counts as a column if it has a name, or holds the only years.
        given_as: The key or argument by which messages name it.

    Raises:
        InputError: If it is empty, has columns of several levels, or names no column or index.
    """
    name = f"{FRAME}'{given_as}'"
    if frame.ndim == 1:
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if frame.columns.nlevels > 1:
        raise InputError(f"{name}: its columns have several levels. Keep one, with droplevel().")
    if frame.empty:
        raise InputError(f"{name}: it is empty. Add the data.")
    header = list(map(_text, frame.columns))
    columns = [frame.iloc[:, n] for n in range(len(header))]
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        if labels.name is not None:
            heading = _text(labels.name)
            if heading in header and columns[header.index(heading)].tolist() == labels.tolist():
                continue  # as set_index(drop=False) leaves it
        elif _are_years(labels) and not any(matches(label, "year", YEAR) for label in header):
            heading = "year"
        else:
            continue
        header, columns = [heading, *header], [labels, *columns]
    if all(map(looks_numeric, header)):
        raise InputError(
            f"{name}: no column or index is named, so years and ages cannot be told apart. Add a "
            "column 'year', or name the index with rename_axis('year') or rename_axis('age')."
        )
    values = (np.where(column.isna(), "", column.astype(object)) for column in columns)
    return sheet_of(name, header, values)


def source_of(sheet: Sheet) -> Source:
    """What a reader takes in place of a file's name."""
    return Source(file=sheet.name).holding(sheet)
