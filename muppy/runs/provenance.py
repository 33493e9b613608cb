"""Which job wrote each file of a folder, and from what, as lists in `.provenance`."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from muppy.advice.assessment import FORECAST_TABLES
from muppy.errors import InputError
from muppy.runs.fit_file import FIT_FILE
from muppy.runs.records import opened_record
from muppy.settings.assessment import Settings
from muppy.settings.document import validated

LISTS = ".provenance"
_FIRST_REPORT_FILES = (
    "report.html",
    "standard_graphs.xml",
)  # an unlisted report.docx is the user's
REPORT_FILES = (*_FIRST_REPORT_FILES, "report.docx", "report.xlsx")
_VERSION = 1
_ADVICE_SECTIONS = {
    **dict.fromkeys(("name", "forecast", "reference_points", "report", "simulation"), True),
    "state_space": {"forecast"},
}
_MSY_FILES = ["msy_points.yaml", "msy_by_ssb.png", "msy_by_ssb.svg", "msy_by_f.png", "msy_by_f.svg"]

Basis: TypeAlias = Mapping[str, str]
"""What results rest on, by its name in messages. Two agree if they do on the names they share."""

FIT, RULE, B_LIM, ADVICE = "data or model settings", "harvest rule", "B_lim", "settings"


class Work(NamedTuple):
    """A job's results: what they rest on, and the files with the digest of each."""

    job: str
    basis: Mapping[str, str] = {}
    runs: Mapping[str, Basis] = {}  # the stored fits that it read, by their folders
    files: Mapping[str, str | None] = {}  # None if no digest was kept


def difference(first: Basis, second: Basis) -> str | None:
    """The first thing that two results rest on and that differs."""
    return next((name for name in first if second.get(name, first[name]) != first[name]), None)


def _chosen(values: Any) -> Any:
    """Without empty sections, which a default leaves or not by how it was written."""
    if not isinstance(values, dict):
        return values
    return {key: chosen for key, inner in values.items() if (chosen := _chosen(inner)) != {}}


def _digest(settings: Any, **options: Any) -> str:
    values = _chosen(settings.model_dump(mode="json", exclude_defaults=True, **options))
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


def _b_lim(value: float | None) -> str:
    return "B_loss" if value is None else f"{value:.6g}"


def simulation_basis(fingerprint: str, settings: Settings) -> Basis:
    """An evaluation is of one rule, with its risk judged against one B_lim."""
    forecast, points = settings.forecast, settings.reference_points
    rule = _digest(forecast.rule)
    if forecast.intermediate_year:
        rule += _digest(forecast.intermediate_year)
    if read := settings.rule.points_read:
        rule += _digest(points, include=set(read))
    return {FIT: fingerprint, RULE: rule, B_LIM: _b_lim(points.b_lim)}


def refpoints_basis(fingerprint: str, settings: Settings) -> Basis:
    """Reference points are of one fit and one B_lim, whatever the rule."""
    return {FIT: fingerprint, B_LIM: _b_lim(settings.reference_points.b_lim)}


def advice_basis(fingerprint: str, settings: Settings) -> Basis:
    """Advice rests on all settings. Without a B_lim it contradicts no evaluation's."""
    basis = dict(simulation_basis(fingerprint, settings))
    if settings.reference_points.b_lim is None:
        del basis[B_LIM]
    return basis | {ADVICE: _digest(settings, include=_ADVICE_SECTIONS)}


def file_digest(path: Path) -> str:
    """Of the file as it is now."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def list_name(job: str) -> str:
    """Where in its folder a job's list lies."""
    return f"{LISTS}/{job}.files"


def list_text(work: Work, folder: Path) -> str:
    """A job's list. Other runs are named from the folder, so that a tree can be moved whole."""
    runs = {}
    for run, basis in work.runs.items():
        with suppress(ValueError):  # on another drive, and so never a folder above this one
            runs[Path(os.path.relpath(Path(run).resolve(), folder.resolve())).as_posix()] = basis
    return json.dumps({"format_version": _VERSION, **work._replace(runs=runs)._asdict()}, indent=1)


def _listed(folder: Path) -> Iterator[Work]:
    for path in sorted((folder / LISTS).glob("*.files")):
        # A damaged list only makes its files the user's, which are never lost.
        with suppress(InputError), opened_record(path, "") as record:
            runs = {str(folder / run): dict(basis) for run, basis in record["runs"].items()}
            yield Work(path.stem, dict(record["basis"]), runs, dict(record["files"]))


def _unlisted(folder: Path, listed: Mapping[str, Work]) -> Iterator[Work]:
    """Results from before there were lists, or copied without them, known by their stored files."""

    def work(job: str, basis: Basis, names: Iterable[str]) -> Work:
        return Work(job, basis, files=dict.fromkeys(names))

    advice: Basis = {}
    if "assess" not in listed and (folder / FIT_FILE).is_file():
        with suppress(InputError), opened_record(folder / FIT_FILE, "") as record:
            advice = advice_basis(record["fingerprint"], validated(Settings, record["settings"]))
        tables = [f"{name}.csv" for name in (*FORECAST_TABLES, "parameters", "residuals")]
        muppet = ["resultsbyyear", "resultsbyyearandage", "resultsbyage"]
        yield work("assess", advice, [FIT_FILE, *tables, *muppet])
        figures = [f"figures/{path.name}" for path in folder.glob("figures/*.[ps][nv]g")]
        drawn = [name for name in figures if f"{name[:-3]}svg" in figures]
        yield work("report", advice, [*_FIRST_REPORT_FILES, *drawn])
        if not (folder / "forecast" / LISTS).exists():
            files = ["forecast.json", *(f"{name}.csv" for name in FORECAST_TABLES)]
            yield work("old-forecast", advice, (f"forecast/{name}" for name in files))
    for job in {"retro", "diagnose", "simulate", "refpoints", "ensemble"} - listed.keys():
        with suppress(InputError), opened_record(folder / f"{job}.json", "") as record:
            basis = record.get("basis") or _basis_of_format_1(job, record, advice)
            names = [f"{job}.json", *(f"{name}.csv" for name in record["tables"])]
            mcmc = [path.name for path in folder.glob("*.mcmc")] if job == "simulate" else []
            msy = _MSY_FILES if job == "refpoints" else []
            drawn = [f"{name}.{kind}" for name in record["tables"] for kind in ("png", "svg")]
            yield work(job, dict(basis), names + mcmc + msy + drawn * (job == "ensemble"))
    if "draws" not in listed and (folder / "draws.npz").is_file():
        from muppy.runs.draws_file import read_draws

        with suppress(InputError):
            basis = {FIT: read_draws(folder / "draws.npz").fingerprint}
            yield work("draws", basis, ["draws.npz"])
            yield work("sample", basis, ["posterior.csv", "sampling.csv"])


def _basis_of_format_1(job: str, record: dict[str, Any], advice: Basis) -> Basis:
    """Its evaluations do not name their rule, so that is taken to be the one beside them."""
    basis = {FIT: record["fingerprint"]}
    if job == "simulate":
        basis[B_LIM] = _b_lim(record["headline"]["reference_points"]["B_lim"])
        basis |= {RULE: advice[RULE]} if RULE in advice else {}
    return basis


def works_in(folder: Path) -> dict[str, Work]:
    """Each job's results that are in a folder."""

    def is_there(name: str) -> bool:
        path = Path(name)  # a list is only a file, and must not lead out of its folder
        return not path.anchor and ".." not in path.parts and (folder / path).is_file()

    listed = {work.job: work for work in _listed(folder)}
    works = {work.job: work for work in _unlisted(folder, listed)} | listed
    present = (
        work._replace(
            files={name: checksum for name, checksum in work.files.items() if is_there(name)}
        )
        for work in works.values()
    )
    return {work.job: work for work in present if work.files}
