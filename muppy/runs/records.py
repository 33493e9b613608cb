"""Versioned JSON files, and the records that jobs leave for the report."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from muppy.errors import InputError
from muppy.notices import Notice, restored
from muppy.readers.text import read_text
from muppy.review.diagnostics import Verdict
from muppy.runs.csv_files import json_text
from muppy.runs.migrations import record_in_format_3
from muppy.tables import Columns

FORMAT_VERSION = 3
_LARGEST_FILE = 1_000_000_000


@dataclass(frozen=True, kw_only=True)
class Record:
    """What a job found, as values. Its terminal text and its part of the report are made from it.

    Attributes:
        job: The job's name. The record's file is JOB.json.
        fingerprint: That of the data and model settings.
        basis: All that the results rest on, as in `provenance.Work`.
        headline: The figures that --json prints.
        tables: Those of its CSV files, at full precision.
        warnings: Those that the job gave.
        verdicts: What each of its checks found.
        labels: What the stock calls its quantities, as the fields of `quantities.Quantities`.
        details: Whatever else the job's module in `reporting/results/` needs.
    """

    job: str
    fingerprint: str
    basis: Mapping[str, str] = field(default_factory=dict)
    headline: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    warnings: Sequence[Notice] = ()
    verdicts: Sequence[Verdict] = ()
    labels: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)

    def file(self) -> dict[str, str]:
        """Its file's name, with the text."""
        values = {name: value for name, value in vars(self).items() if name != "job"}
        values["warning_details"] = [notice.details() for notice in self.warnings]
        return {f"{self.job}.json": record_text(values)}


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
    with blaming(path, remedy):
        record = json.loads(text)
        check_version(record.get("format_version"), path)
        yield record


@contextmanager
def blaming(path: Path, remedy: str = "") -> Iterator[None]:
    """Turn a fault in a stored file's values into one clear error, by default that of a record."""
    remedy = remedy or f"Run `muppy {path.stem}` again, or remove the file."
    try:
        yield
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
    """The record in a file of any format, or in the `content` of one."""

    def column(cells: list[Any]) -> np.ndarray:
        return np.array([np.nan if cell is None else cell for cell in cells])

    with opened_record(path, "", content) as stored:
        record = record_in_format_3(path.stem, stored) if stored["format_version"] < 3 else stored
        return Record(
            job=path.stem,
            fingerprint=record["fingerprint"],
            basis=dict(record["basis"]),
            headline=dict(record["headline"]),
            tables={
                name: {key: column(cells) for key, cells in table.items()}
                for name, table in record["tables"].items()
            },
            warnings=stored_warnings(record),
            verdicts=[Verdict(**verdict) for verdict in record["verdicts"]],
            labels=dict(record["labels"]),
            details=dict(record["details"]),
        )
