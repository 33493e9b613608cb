"""`muppy ensemble`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from muppy.errors import InputError
from muppy.formats.documents import inputs_of
from muppy.formats.ensemble import EnsembleFile, read_ensemble
from muppy.jobs.common import Loaded, PathLike, Result, checked, finish_analysis
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Gate, Notice, accepts
from muppy.readers.log import Log
from muppy.readers.overrides import Overrides, SettingsLike, as_options
from muppy.readers.unread import account_for_encodings
from muppy.reporting.quantities import Quantities
from muppy.review.definitions import differences
from muppy.review.ensemble import Member, Outcome, fit_models, same_stocks
from muppy.review.ensemble_tables import ensemble_tables
from muppy.review.retro import check_span, most_peels
from muppy.runs.folder import check_folder
from muppy.tables import rows_of


def _load(
    file: EnsembleFile, overrides: Sequence[str], peels: int, span: tuple[int, int] | None
) -> dict[str, Loaded]:
    """Every model through every check that needs no fit."""
    models = {}
    for name in file.names:
        with file.about(name):
            models[name] = loaded = checked(inputs_of(file.settings_of(name, overrides)))
            if peels > (most := most_peels(loaded.settings)):
                raise InputError(f"--peels {peels}: its data allow at most {most} peels.")
            check_span(span, loaded.settings.assessment_year, peels)
    return models


def _same_inputs(models: Mapping[str, Loaded]) -> dict[str, str]:
    """Each model with an earlier one's data and model settings, and that one's name.

    A change may touch only the advice, or change nothing, or be undone by `--set`.
    """
    first: dict[str, str] = {}
    twins = {name: first.setdefault(loaded.fingerprint, name) for name, loaded in models.items()}
    return {name: twin for name, twin in twins.items() if twin != name}


def _counted_twice(
    twins: Mapping[str, str], models: Mapping[str, Loaded], likeness: str
) -> Iterator[Notice]:
    """Two models with unlike definitions have the warning of those instead."""
    for name, twin in twins.items():
        if differences({model: models[model].settings for model in (name, twin)}):
            continue
        text = (
            f"{name} {likeness} as {twin}, so that stock counts twice in the mean. Change its "
            "model or remove it. To see other advice from one fit, use `muppy forecast`."
        )
        yield Notice(Code.NOT_COMPARABLE, text, f"models.{name}")


def _gathered(
    found: Mapping[str, Sequence[Notice]], models: Mapping[str, Loaded], gate: Gate
) -> list[Notice]:
    """Each warning once, after the names of its models unless all have it."""
    having: dict[Notice, list[str]] = {}
    for name, notices in found.items():
        # What `gate` accepts stays, to be listed as accepted.
        own_list = [entry for entry in models[name].gate.accepted if entry not in gate.accepted]
        for notice in dict.fromkeys(notices):
            # To leave keys of the base without effect is what another model is there for.
            is_expected = notice.code == Code.INHERITED_SETTING
            if not is_expected and not any(accepts(entry, notice) for entry in own_list):
                having.setdefault(notice, []).append(name)
    return [
        notice if len(names) == len(models) else notice.reworded(f"{', '.join(names)}: {notice}")
        for notice, names in having.items()
    ]


def _peel_notes(outcomes: Sequence[Outcome], models: Mapping[str, Loaded]) -> list[str]:
    """Why a method has no retro, or what its retro does not show."""
    having: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.assessment and (
            note := outcome.note or models[outcome.model.name].method.peel_note
        ):
            having.setdefault(note, []).append(outcome.model.name)
    return [f"{', '.join(names)}: {note}" for note, names in having.items()]


def _shared_labels(models: Mapping[str, Loaded]) -> dict[str, Any]:
    """A quantity is called B4+ or the like only if it is that in every model."""
    first, *others = (Quantities.of(model.settings)._asdict() for model in models.values())
    return {key: label for key, label in first.items() if all(o[key] == label for o in others)}


@one_blas_thread
def ensemble(
    file: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    peels: int = 5,
    span: tuple[int, int] | None = None,
    strict: bool = False,
) -> Result:
    """Fit a base run and its alternatives, and compare them.

    Args:
        file: The ensemble file, or a mapping with its keys.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings of every model, as in `assess`.
        peels: How many earlier assessments each model gets, for Mohn's ρ and the hindcast.
        span: The first and last assessment year of the bias. By default all peels count.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        A row for each model, and the mean and spread of those that can be compared.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    if peels < 0:
        raise InputError(f"--peels {peels}: give 0 or more.")
    if out is not None:
        check_folder(Path(out))
    source = file if isinstance(file, Mapping) else Path(file)
    listed, paths = read_ensemble(source), [source] if isinstance(source, Path) else []
    models = _load(listed, as_options(overrides), peels, span)
    base = models[listed.keys.base_name]
    gate = Gate([*base.gate.accepted, *listed.keys.accept_warnings], strict)
    unlike = differences({name: loaded.settings for name, loaded in models.items()})
    log = Log()
    account_for_encodings(paths, log)
    twins = _same_inputs(models)
    warnings = [*log.warnings, *(difference.warning for difference in unlike)]
    warnings += _counted_twice(twins, models, "has the same settings and data for its fit")
    of_the_data = {name: loaded.stock.warnings for name, loaded in models.items()}
    gate.check(warnings + _gathered(of_the_data, models, gate))  # before any long work

    members = [
        Member(name, loaded.settings, loaded.stock, loaded.fit) for name, loaded in models.items()
    ]
    outcomes = fit_models(members, peels)
    tables = ensemble_tables(outcomes, span)
    alike = {name: twin for name, twin in same_stocks(outcomes).items() if name not in twins}
    warnings += _counted_twice(alike, models, "has other settings, but estimates the same stock")
    warnings += _gathered(
        {outcome.model.name: outcome.warnings for outcome in outcomes}, models, gate
    )
    notes = _peel_notes(outcomes, models) if peels else []
    failed = [outcome.model.name for outcome in outcomes if outcome.assessment is None]
    spread = rows_of(tables["ensemble_mean"])
    headline = {
        "models": rows_of(tables["ensemble"]),
        **{name: {row["quantity"]: row[name] for row in spread} for name in ("mean", "cv")},
        **{name: rows_of(tables.get(f"ensemble_{name}", {})) for name in ("retro", "hindcast")},
        "failed": failed,
    }
    figures = {}
    if out is not None:
        from muppy.reporting.figures.ensemble import ensemble_pictures
        from muppy.reporting.figures.style import figure_files

        figures = figure_files(ensemble_pictures(tables))
    record = base.record(
        "ensemble",
        headline=headline,
        tables=tables,
        warnings=warnings,
        labels=_shared_labels(models),
        details={"notes": notes},
    )
    return finish_analysis(
        record,
        base._replace(gate=gate),
        out=out,
        converged=not failed,
        files=figures,
        other_inputs=[
            *paths,
            *(path for loaded in models.values() for path in loaded.inputs.files),
        ],
    )
