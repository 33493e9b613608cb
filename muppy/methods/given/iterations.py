"""Long tables that hold a year and age more than once: for each iteration, or each fleet."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from muppy.readers.age_tables import AgeTable, from_long, identify_long, read_age_table
from muppy.readers.cells import Row
from muppy.readers.headers import is_long_header
from muppy.readers.table import Table, headed_table, open_sheet
from muppy.schema.base import Source

_ITERATION = ("iteration", "replicate", "rep", "draw", "sim")


def _parts(table: Table, column: str) -> Iterator[Table]:
    """The rows of each value in a column, in an order that two files share."""
    groups: dict[str, list[Row]] = {}
    names = table.texts(column) if column in table else [""] * len(table)
    for name, row in zip(names, table.rows, strict=True):
        groups.setdefault(name, []).append(row)
    for name in sorted(groups, key=lambda name: (len(name), name)):
        part = copy(table)
        part.rows = groups[name]
        yield part


def _summed(fleets: list[AgeTable]) -> AgeTable:
    """A fleet may lack the years and ages that it does not fish."""
    years, ages, values, lines = (
        np.concatenate([getattr(fleet, name) for fleet in fleets])
        for name in ("years", "ages", "values", "lines")
    )
    _, first, cell = np.unique(years * 1000 + ages, return_index=True, return_inverse=True)
    values = np.where(values < 0, -np.inf, values)  # no other fleet may hide it
    total = np.bincount(cell, values) if len(fleets) > 1 else fleets[0].values
    return replace(
        fleets[0], years=years[first], ages=ages[first], values=total, lines=lines[first]
    )


def read_iterations(source: Source, quantity: str) -> list[AgeTable]:
    """A table for each iteration, or else the only one. F is summed over any fleets."""
    table = headed_table(open_sheet(source, distinct=True), source, is_long_header)
    if table is not None:
        table.identify({"iter": _ITERATION} | ({} if quantity == "numbers" else {"fleet": ()}))
    if table is None or not table.positions:
        return [read_age_table(source, quantity)]
    identify_long(table, source, [quantity], 1)
    tables: list[AgeTable] = []
    for part in _parts(table, "iter"):
        summed = _summed(
            [from_long(fleet, [quantity])[quantity] for fleet in _parts(part, "fleet")]
        )
        tables.append(summed)
        if not np.array_equal([summed.years, summed.ages], [tables[0].years, tables[0].ages]):
            part.fail(
                0, "this iteration has other years or ages than the first. Give all the same."
            )
    return tables
