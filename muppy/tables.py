"""The form that every result table takes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

Columns: TypeAlias = dict[str, Any]
"""Columns of equal length by name, each a list or an array. NaN marks no value."""


def from_rows(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Rows turned into columns; a key that a row lacks is NaN there."""
    rows = list(rows)
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array(_same_kind([row.get(name, np.nan) for row in rows])) for name in names}


def _same_kind(values: list[Any]) -> list[Any]:
    """A column of text has empty strings where numbers would have NaN."""
    if any(isinstance(value, str) for value in values):
        return [value if isinstance(value, str) else "" for value in values]
    return values


def rows_of(table: Columns) -> list[dict[str, Any]]:
    """Columns turned into rows of plain Python values."""
    columns = [np.asarray(column).tolist() for column in table.values()]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def stacked(tables: Sequence[Columns]) -> Columns:
    """Tables with the same columns, one under the other."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def where(table: Columns, chosen: Any) -> Columns:
    """The rows that a mask or a slice chooses."""
    return {name: np.asarray(column)[chosen] for name, column in table.items()}


def by_year_and_age(years: Any, ages: Any, values: np.ndarray) -> Columns:
    """A table with `year` and then one column an age."""
    return {"year": np.asarray(years)} | {str(age): values[:, n] for n, age in enumerate(ages)}
