"""`muppy compare`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from muppy.advice.summary import point_summary
from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result, TableLike, finish
from muppy.jobs.runs import RunLike, fit_of
from muppy.notices import Code, Notice
from muppy.readers.frames import sheet_of, source_of
from muppy.readers.summaries import read_summary, without_forecast
from muppy.readers.yaml_files import source_named
from muppy.reporting.results.comparison import comparison_results
from muppy.review.comparison import (
    Run,
    comparison_table,
    forecast_warnings,
    scale_warnings,
    trajectory_table,
)
from muppy.runs.fit_file import FIT_FILE, StoredFit, read_fit
from muppy.runs.folder import Content
from muppy.runs.provenance import FIT, LISTS, Basis, Work, advice_basis
from muppy.runs.records import Record
from muppy.schema.base import Source
from muppy.tables import rows_of, where

_Compared: TypeAlias = "RunLike | TableLike"


class _Given(NamedTuple):
    """A run's fit, or else its summary table."""

    name: str
    source: Source
    stored: StoredFit | None = None
    is_foreign: bool = False  # a table of another model, and so perhaps in tonnes
    forecast_from: int | None = None  # the first forecast year of a table, if it is known


def _given(run: _Compared, number: int) -> _Given:
    if isinstance(run, Result):
        name = str(run.headline.get("name", run._job))
        if FIT_FILE not in run._stored and (table := run.tables.get("summary")):
            source = source_of(sheet_of(name, list(table), table.values()))
            forecast = run.tables.get("forecast")
            return _Given(name, source, forecast_from=forecast["year"][0] if forecast else None)
        stored = fit_of(run)
        name = stored.path.parent.name if stored.path.is_file() else stored.fit.settings.name
        return _Given(name, Source(file=name), stored)
    source = source_named(run, f"runs[{number}]")
    path = Path(source.file)
    name = path.resolve().name if path.is_dir() else path.stem
    if path.name == FIT_FILE or (path / FIT_FILE).is_file():
        return _Given(name, source, read_fit(path))
    return _Given(name, source, None, not path.is_dir(), _first_forecast_year(path))


def _first_forecast_year(path: Path) -> int | None:
    """muppy's summary.csv holds the forecast too, whose years are in forecast.csv beside it."""
    summary = path / "summary.csv" if path.is_dir() else path
    forecast = summary.parent / "forecast.csv"
    if summary.name != "summary.csv" or not (
        forecast.is_file() and (summary.parent / LISTS).is_dir()
    ):
        return None
    return int(read_summary(Source(file=str(forecast)), 1.0)["year"][0])


def _read(
    given: _Given, name: str, tonnes: bool, ages: tuple[int, int] | None
) -> tuple[Run, Path, Basis]:
    source, stored, path = given.source, given.stored, Path(given.source.file)
    if stored:
        summary = where(point_summary(stored.fit), slice(stored.fit.n_fitted + 1))
        return (
            Run(name, summary, stored.fit),
            stored.path if stored.path.is_file() else Path(f"({name})", FIT_FILE),
            advice_basis(stored.fingerprint, stored.fit.settings),
        )
    if path.is_dir() and not source.cells:
        source = Source(file=str(path / "summary.csv"))
    scale = 1e-3 if tonnes and given.is_foreign else 1.0
    summary = read_summary(source, scale, ages)
    if given.forecast_from:
        summary = without_forecast(summary, given.forecast_from - 1)
    return Run(name, summary), Path(source.file), {}


def compare(
    runs: Sequence[_Compared] | Mapping[str, _Compared],
    *,
    out: PathLike | None = None,
    tonnes: bool = False,
) -> Result:
    """Set runs side by side.

    Args:
        runs: Results, output folders, or other models' summary tables. A mapping names each.
        out: The folder to write to. Without one, nothing is written.
        tonnes: Whether those tables give biomass and catch in tonnes, not thousand tonnes.

    Returns:
        The last estimates of each run, and their series.

    Raises:
        InputError: A run cannot be read.
    """
    if isinstance(runs, Result | str | Path):
        raise InputError("Give the runs to compare as a list, or as a mapping from their names.")
    listed = runs.values() if isinstance(runs, Mapping) else runs
    given = [_given(run, number) for number, run in enumerate(listed)]
    if not given:
        raise InputError("Name at least one run to compare.")
    names = list(map(str, runs)) if isinstance(runs, Mapping) else [run.name for run in given]
    if len(set(names)) < len(names):
        names = [f"{n}: {Path(run.source.file)}" for n, run in enumerate(given, start=1)]
    first = next((run.stored.fit.settings for run in given if run.stored), None)
    ages = (first.ages.first, first.recruitment_age) if first else None
    read, inputs, bases = zip(
        *(_read(run, name, tonnes, ages) for run, name in zip(given, names, strict=True)),
        strict=True,
    )
    tables = {"comparison": comparison_table(read), "trajectories": trajectory_table(read)}
    warnings = scale_warnings(read) + forecast_warnings(read)
    warnings += [
        Notice(Code.NOT_CONVERGED, f"{run.name} did not converge.")
        for run in read
        if run.fit and not run.fit.converged
    ]
    files: dict[str, Content] = {}
    if out is not None:
        from muppy.reporting.figures import review, style

        files |= style.figure_files(review.comparison_pictures(tables))
    work = Work(
        "compare",
        runs={str(path.parent): basis for path, basis in zip(inputs, bases, strict=True) if basis},
    )
    record = Record(
        job="compare",
        fingerprint=next((basis[FIT] for basis in bases if basis), ""),
        headline={"runs": rows_of(tables["comparison"])},
        tables=tables,
        warnings=warnings,
    )
    return finish(
        headline=record.headline,
        printed=comparison_results(record),
        tables=tables,
        warnings=warnings,
        out=out,
        files=files | record.file(),
        inputs=inputs,
        work=work,
    )
