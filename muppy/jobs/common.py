"""What all jobs share: reading an assessment, and writing and returning what they found."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from muppy.advice.forecast import build_outlook
from muppy.checks.memory import check_memory
from muppy.checks.plausibility import implausible_values
from muppy.checks.unused_settings import unused_settings
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.formats.documents import read_inputs
from muppy.jobs.result import Result as Result
from muppy.method import Method, Plan
from muppy.notices import Gate, Notice
from muppy.readers.overrides import Overrides, SettingsLike, as_options
from muppy.readers.stock_reader import Inputs
from muppy.registry import method_named
from muppy.reporting.panels import Printed
from muppy.reporting.quantities import Quantities
from muppy.runs.csv_files import csv_files, plain_values
from muppy.runs.fit_file import fingerprint
from muppy.runs.folder import Content, as_bytes, check_folder, write_folder
from muppy.runs.lock import locked
from muppy.runs.provenance import FIT, Work, advice_basis, refpoints_basis, simulation_basis
from muppy.runs.records import Record
from muppy.runs.set_aside import Update
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns

if TYPE_CHECKING:
    from pandas import DataFrame

PathLike: TypeAlias = str | os.PathLike[str]
TableLike: TypeAlias = "PathLike | DataFrame"


def finish(
    *,
    headline: Mapping[str, Any],
    printed: Sequence[Printed],
    tables: dict[str, Columns] | None = None,
    warnings: Sequence[Notice] = (),
    converged: bool = True,
    out: PathLike | None = None,
    files: Mapping[str, Content] | None = None,
    inputs: Iterable[Path] = (),
    gate: Gate | None = None,
    work: Work | None = None,
) -> Result:
    """Write a job's files if it has an output folder, and return its result.

    Args:
        headline: The figures that --json prints.
        printed: What the terminal shows.
        tables: Each becomes a CSV file of its name.
        warnings: All that the job gave.
        converged: False if the command is to exit with status 3.
        out: The output folder. Without one nothing is written.
        files: The content of any other files, by name.
        inputs: The files that were read, which must not be overwritten.
        gate: Which warnings are accepted, and whether the others stop the job.
        work: What the files rest on, so that earlier ones which contradict them are set aside.

    Raises:
        InputError: A warning stops a strict job, or the files cannot be written.
    """
    tables = tables or {}
    gate = gate or Gate()
    gate.check(warnings)
    if out is not None:
        files = {**csv_files(tables), **(files or {})}
        with locked(Path(out)):
            if work is None:
                write_folder(Path(out), files, inputs)
            else:
                update = Update(Path(out), work, files, inputs)
                gate.check(update.warnings)
                update.write()
                warnings = [*warnings, *update.warnings]
    standing, accepted = gate.sorted(warnings)
    said = {
        "warnings": list(map(str, standing)),
        "warning_details": [notice.details() for notice in standing],
        "accepted_warnings": [notice.details() for notice in accepted],
    }
    figures = plain_values({**headline, "converged": converged, **said})
    stored = {
        name: as_bytes(content)
        for name, content in (files or {}).items()
        if name.endswith((".json", ".npz")) and isinstance(content, str | bytes)
    }
    folder = None if out is None else Path(out).absolute()
    job = work.job if work else ""
    return Result(figures, tables, standing, converged, printed, job, folder, stored)


class Loaded(NamedTuple):
    """An assessment that has passed every check that needs no fit."""

    inputs: Inputs
    plan: Plan
    gate: Gate

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def stock(self) -> Stock:
        return self.inputs.stock

    @property
    def method(self) -> Method[Any]:
        """The one that the settings name."""
        return method_named(self.settings.method)

    @property
    def fingerprint(self) -> str:
        """Marks the results that belong together."""
        return fingerprint(self.settings, self.stock)

    def work(self, job: str) -> Work:
        """A job on these inputs, with what its results rest on."""
        bases = {"assess": advice_basis, "simulate": simulation_basis, "refpoints": refpoints_basis}
        bases["ensemble"] = advice_basis
        if job in bases:
            return Work(job, bases[job](self.fingerprint, self.inputs.settings))
        return Work(job, {FIT: self.fingerprint})

    def fit(self) -> Estimate:
        """The method's estimate. An error in a setting gets its file and line."""
        with self.inputs.document.locating():
            return self.method.fit(self.settings, self.stock)

    def record(self, job: str, **fields: Any) -> Record:
        """A job's record, with what it rests on and the stock's labels unless `fields` has any."""
        return Record(
            job=job,
            fingerprint=self.fingerprint,
            basis=self.work(job).basis,
            **{"labels": Quantities.of(self.settings)._asdict(), **fields},
        )


def finish_analysis(
    record: Record,
    loaded: Loaded,
    *,
    out: PathLike | None,
    converged: bool,
    files: Mapping[str, Content] | None = None,
    other_inputs: Iterable[Path] = (),
) -> Result:
    """As `finish`, for a job whose record the report picks up. All is taken from that record."""
    from muppy.reporting.results.analyses import analysis_results

    return finish(
        headline=record.headline,
        printed=analysis_results(record),
        tables=record.tables,
        warnings=record.warnings,
        converged=converged,
        out=out,
        files={**(files or {}), **record.file()},
        inputs=[*loaded.inputs.files, *other_inputs],
        gate=loaded.gate,
        work=Work(record.job, record.basis),
    )


def load(
    settings: SettingsLike, overrides: Overrides, out: PathLike | None = None, strict: bool = False
) -> Loaded:
    """Read and check settings, data and the output folder."""
    if isinstance(settings, Result):
        raise InputError("This job fits anew, so give it the settings file and not a result.")
    if out is not None:
        check_folder(Path(out))
    return checked(read_inputs(settings, as_options(overrides)), strict)


def checked(inputs: Inputs, strict: bool = False) -> Loaded:
    """Put inputs through every check that needs no fit."""
    with inputs.document.locating():
        method = method_named(inputs.settings.method)
        plan = method.plan(inputs.settings, inputs.stock)
        check_memory(method, inputs.settings, inputs.stock)
        build_outlook(inputs.settings, inputs.stock)  # refuses a forecast that cannot be made
    inputs.stock.warnings.extend([*implausible_values(inputs), *unused_settings(inputs)])
    gate = Gate(inputs.settings.accept_warnings, strict)
    gate.check(inputs.stock.warnings)  # before any long work
    return Loaded(inputs, plan, gate)
