"""Tables as CSV at full precision, and values as strict JSON."""

import csv
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from muppy.tables import Columns


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return (
            ""
            if math.isnan(value)
            else int(value)
            if value.is_integer() and abs(value) < 1e15
            else value
        )
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value


def csv_text(table: Columns) -> str:
    """A table with one header row; an empty cell has no value."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, table))
    columns = [map(_cell, np.asarray(column).tolist()) for column in table.values()]
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def csv_files(tables: Mapping[str, Columns]) -> dict[str, str]:
    """Each table's file name and text."""
    return {f"{name}.csv": csv_text(table) for name, table in tables.items()}


def plain_values(value: Any) -> Any:
    """Nested values as JSON can hold them, with null for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        is_clean = value.dtype.kind != "f" or np.isfinite(value).all()
        return value.tolist() if is_clean else plain_values(value.tolist())
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {name: plain_values(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain_values(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(values: Mapping[str, Any]) -> str:
    """A JSON object with one line for each key."""
    lines = (
        f"  {json.dumps(name)}: {json.dumps(plain_values(value), ensure_ascii=False)}"
        for name, value in values.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
