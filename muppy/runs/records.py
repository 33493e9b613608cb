"""Versioned JSON files, and the records that jobs leave for the report."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.notices import Notice, restored
from muppy.readers.text import read_text
from muppy.reporting.panels import Panel
from muppy.runs.csv_files import json_text
from muppy.tables import Columns

FORMAT_VERSION = 2
_LARGEST_FILE = 1_000_000_000


class Record(NamedTuple):
    """What retro, diagnose or simulate left for the report."""

    fingerprint: str
    headline: dict[str, Any]
    warnings: list[Notice]
    panels: list[Panel]
    tables: dict[str, Columns]


def record_text(values: Mapping[str, Any]) -> str:
    """A JSON file with its format's version first."""
    return json_text({"format_version": FORMAT_VERSION, **values})


def check_version(version: object, path: Path) -> None:
    """Refuse a stored file from a newer muppy, and fail on one without a version."""
    if not isinstance(version, int) or version < 1:
        raise ValueError("no format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: format version {version} is from a newer muppy; this one reads up to "
            f"{FORMAT_VERSION}. Install the newer muppy."
        )


@contextmanager
def opened_record(
    path: Path, remedy: str, content: bytes | None = None
) -> Iterator[dict[str, Any]]:
    """A stored file's values. Any fault in them, met inside the block, becomes one clear error."""
    text = content or read_text(path, _LARGEST_FILE)
    try:
        record = json.loads(text)
        check_version(record.get("format_version"), path)
        yield record
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{path}: the file is damaged ({type(error).__name__}: {error}). {remedy}"
        ) from None


def stored_warnings(record: dict[str, Any]) -> list[Notice]:
    """A stored file's warnings, with their codes."""
    return restored(record["warnings"], record.get("warning_details", ()))


def read_record(path: Path, content: bytes | None = None) -> Record:
    """The record of a job."""

    def column(cells: list[Any]) -> np.ndarray:
        return np.array([np.nan if cell is None else cell for cell in cells])

    remedy = f"Run `muppy {path.stem}` again, or remove the file."
    with opened_record(path, remedy, content) as record:
        tables = {
            name: {key: column(cells) for key, cells in table.items()}
            for name, table in record["tables"].items()
        }
        panels = [Panel(**panel) for panel in record["panels"]]
        return Record(
            record["fingerprint"], record["headline"], stored_warnings(record), panels, tables
        )
