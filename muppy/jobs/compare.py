"""`muppy compare`."""

from collections.abc import Sequence
from pathlib import Path

from muppy.advice.summary import point_summary
from muppy.columns import rows_of, where
from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result, finish
from muppy.notices import Code, Notice
from muppy.outputs.folder import Content
from muppy.outputs.panels import Panel, Shown, formatted
from muppy.outputs.provenance import FIT, Basis, Work, advice_basis
from muppy.outputs.rounding import amount, general, ices, three_decimals, whole
from muppy.outputs.stored import FIT_FILE, Record, StoredFit, read_fit, record_text
from muppy.readers.summaries import read_summary
from muppy.readers.yaml_files import source_named
from muppy.review.comparison import Run, comparison_table, scale_warnings, trajectory_table
from muppy.settings.base import Source

_SHOWN: Shown = {
    "run": ("Run", str),
    "method": ("Method", str),
    "year": ("Year", whole),
    "ref_biomass": ("Ref. biomass", amount),
    "ssb": ("SSB", amount),
    "recruitment": ("Recruitment", general),
    "fbar": ("Fbar", ices),
    "harvest_rate": ("Harvest rate", ices),
    "objective": ("Objective", three_decimals),
    "parameters": ("Parameters", whole),
    "data_group": ("Data", whole),
    "aic": ("AIC", three_decimals),
    "delta_aic": ("dAIC", three_decimals),
}
_NOTE = (
    "Each value is the run's last estimate; for muppy, F and harvest rate are a year earlier. AIC "
    "is given only for runs that share method, observations and weights with another."
)


def _stored(path: Path) -> StoredFit | None:
    return read_fit(path) if path.name == FIT_FILE or (path / FIT_FILE).is_file() else None


def _read(
    source: Source, name: str, stored: StoredFit | None, tonnes: bool, ages: tuple[int, int] | None
) -> tuple[Run, Path, Basis]:
    path = Path(source.file)
    if stored:
        summary = where(point_summary(stored.fit), slice(stored.fit.n_fitted + 1))
        return (
            Run(name, summary, stored.fit),
            stored.path,
            advice_basis(stored.fingerprint, stored.fit.settings),
        )
    source = Source(file=str(path / "summary.csv")) if path.is_dir() else source
    scale = 1e-3 if tonnes and not path.is_dir() else 1.0
    return Run(name, read_summary(source, scale, ages)), Path(source.file), {}


def compare(
    runs: Sequence[PathLike], *, out: PathLike | None = None, tonnes: bool = False
) -> Result:
    """Set runs side by side: output folders, or other models' summary tables.

    `tonnes` says that those tables give biomass and catch in tonnes, not thousand tonnes.
    """
    sources = [source_named(run) for run in runs]
    paths = [Path(source.file) for source in sources]
    if not paths:
        raise InputError("Name at least one run to compare.")
    names = [path.resolve().name if path.is_dir() else path.stem for path in paths]
    if len(set(names)) < len(names):
        names = [f"{number}: {path}" for number, path in enumerate(paths, start=1)]
    fits = list(map(_stored, paths))
    first = next((stored.fit.settings for stored in fits if stored), None)
    ages = (first.ages.first, first.recruitment_age) if first else None
    read, inputs, bases = zip(
        *(_read(*run, tonnes, ages) for run in zip(sources, names, fits, strict=True)),
        strict=True,
    )
    tables = {"comparison": comparison_table(read), "trajectories": trajectory_table(read)}
    warnings = scale_warnings(read) + [
        Notice(Code.NOT_CONVERGED, f"{run.name} did not converge.")
        for run in read
        if run.fit and not run.fit.converged
    ]
    files: dict[str, Content] = {}
    if out is not None:
        from muppy.outputs.figures import review, style

        files |= style.figure_files(review.comparison_pictures(tables))
    panel = Panel("Comparison", formatted(tables["comparison"], _SHOWN), [_NOTE])
    work = Work(
        "compare",
        runs={str(path.parent): own for path, own in zip(inputs, bases, strict=True) if own},
    )
    headline = {"runs": rows_of(tables["comparison"])}
    record = Record(
        next((own[FIT] for own in bases if own), ""), headline, warnings, [panel], tables
    )
    details = [notice.details() for notice in warnings]
    files["compare.json"] = record_text({**record._asdict(), "warning_details": details})
    return finish(out, inputs, headline, tables, [panel], warnings, files=files, work=work)
