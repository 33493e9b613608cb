"""start.csv, which holds parameters or gives their start values, read and written."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from muppy.errors import nearest
from muppy.formats.sam.parameters import Layout, Place, q_unit, twins
from muppy.readers.log import Log
from muppy.readers.table import read_table
from muppy.schema.base import Source
from muppy.tables import Columns

_COLUMNS = ("name", "index", "value", "fixed")
_LARGEST = 100  # on SAM's scales, which are mostly logs


def held_values(path: Path, layout: Layout, log: Log) -> dict[str, float]:
    """The fixed rows, by muppy's names."""
    table = read_table(Source(file=str(path)), dict.fromkeys(_COLUMNS, ()))
    values, is_fixed = table.numbers("value"), table.integers("fixed")
    table.require(np.isin(is_fixed, (0, 1)), "fixed", "1 to hold the value, or 0")
    is_sane = (abs(values) < _LARGEST) | (is_fixed == 0)
    table.require(is_sane, "value", f"a number within ±{_LARGEST}, on SAM's scale")
    rows = list(zip(table.texts("name"), table.integers("index").tolist(), strict=True))
    fixed = {rows[row]: float(values[row]) for row in np.flatnonzero(is_fixed)}
    known, held = twins(layout), {}
    for row in np.flatnonzero(is_fixed).tolist():
        name, index = rows[row]
        if rows.count(rows[row]) > 1:
            table.fail(row, f"{name} {index} is given twice. Keep one.")
        if name not in known:
            table.fail(row, f"{name} cannot be held from this file. {nearest(name, known)}")
        if index not in known[name]:
            table.fail(row, f"the model has no {name} {index}, counting from 0. Correct the index.")
        twin = known[name][index]
        unit = q_unit(layout, index, fixed) if name == "logFpar" else twin.unit
        if unit is None:
            table.fail(row, "this q has no one value in muppy's units. Hold its power, or free it.")
        held[twin.name] = float(unit * twin.scale.natural(fixed[name, index]))
    if free := len(rows) - len(fixed):
        log.notes.append(f"{path}: {free} start values are not needed, as muppy makes its own")
    return held


def start_table(
    start: Mapping[str, float], hold: Mapping[str, float], layout: Layout
) -> tuple[Columns, list[str]]:
    """The file's columns, and the names that SAM has no value for."""
    left, found = {**start, **hold}, dict[Place, float]()
    rows = []
    # A q comes after the power that its unit rests on.
    for name, by_index in sorted(twins(layout).items(), key=lambda item: item[0] == "logFpar"):
        for index, twin in by_index.items():
            unit = q_unit(layout, index, found) if name == "logFpar" else twin.unit
            if twin.name in left and unit:
                with np.errstate(all="ignore"):
                    value = float(twin.scale.sams(left[twin.name] / unit))
                if np.isfinite(value):
                    found[name, index] = value
                    rows.append((name, index, value, int(twin.name in hold)))
                    del left[twin.name]
    return dict(zip(_COLUMNS, zip(*rows, strict=True), strict=False)), list(left)
