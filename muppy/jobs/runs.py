"""An earlier run that a job starts from: the folder that it wrote, or its result."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result
from muppy.runs.fit_file import FIT_FILE, StoredFit, read_fit
from muppy.runs.folder import as_bytes
from muppy.runs.records import Record, read_record

RunLike: TypeAlias = PathLike | Result


class Located(NamedTuple):
    """A folder or file to read; or only a name for messages, with the content itself."""

    path: Path
    content: bytes | None = None


def located(run: RunLike, file: str, job: str) -> Located:
    """Where to get a file that `job` stores. A result's folder serves while it has that file."""
    if isinstance(run, str | os.PathLike):
        return Located(Path(run))
    if not isinstance(run, Result):
        raise InputError(
            f"a {type(run).__name__} cannot be a run. Give the settings to muppy.{job} first, and "
            "then give its result or its folder here."
        )
    if file not in run._stored:
        raise InputError(
            f"The result of {run._job or 'that job'} holds no {file}. Give that of muppy.{job}."
        )
    with suppress(OSError):
        if run._folder and (run._folder / file).read_bytes() == run._stored[file]:
            return Located(run._folder)
    return Located(Path(f"(the result of {run._job})"), run._stored[file])


def fit_of(run: RunLike) -> StoredFit:
    """Read the fit that `assess` left in a folder or a result."""
    return read_fit(*located(run, FIT_FILE, "assess"))


def report_folder(stored: StoredFit, out: PathLike | None) -> Path:
    """Where a report looks for other jobs' records: by the fit, or in `out` if it has no folder."""
    if stored.path.is_file():
        return stored.path.parent
    if out is None:
        raise InputError("This result is in no folder. Say where the report goes, with out=.")
    return Path(out)


def holding(report: Result, run: RunLike, records: Mapping[str, Record | None]) -> Result:
    """A report's result with the fit and records behind it, from which to draw its figures."""
    path, fit = located(run, FIT_FILE, "assess")
    stored = {FIT_FILE: fit or (path if path.is_file() else path / FIT_FILE).read_bytes()}
    for record in filter(None, {**records, **unwritten_records(run)}.values()):
        stored |= {name: as_bytes(text) for name, text in record.file().items()}
    return replace(report, _stored=stored)


def unwritten_records(run: RunLike) -> dict[str, Record]:
    """The comparison with last year, if an assessment's result holds it and no folder does."""
    name = "previous.json"
    if isinstance(run, Result) and name in run._stored:
        path, content = located(run, name, "assess")
        if content:
            return {"previous": read_record(path / name, content)}
    return {}
