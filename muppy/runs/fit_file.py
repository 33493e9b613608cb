"""fit.json, from which later commands work, and the fingerprint of a fit's inputs."""

import hashlib
import json
from dataclasses import fields, replace
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from muppy import __version__
from muppy.advice.assessment import Assessment
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.methods import METHODS
from muppy.model.population import Biology
from muppy.notices import Code, Notice, restored
from muppy.registry import method_named
from muppy.runs.csv_files import plain_values
from muppy.runs.earlier_formats import as_in_format_2, migrated_data
from muppy.runs.records import opened_record, record_text, stored_warnings
from muppy.settings.assessment import OUTSIDE_THE_FIT, Settings
from muppy.settings.document import sources, validated
from muppy.settings.management import SIMULATION_SLIPS
from muppy.stock import CatchSplit, Stock, SurveyData, TagData

FIT_FILE = "fit.json"
# Fields that format 1 lacks enter a fingerprint only when in use, so that its fingerprints hold.
_ADDED_FIELDS = {"plus_group", "catch_plus_ages", "split"}
_ADVICE_KEYS = {"years", "rule", "intermediate_year", "recruitment", "scenarios", "advice"}
_ADVICE_KEYS |= {"draws", "seed"}


class StoredFit(NamedTuple):
    """A fit read back, and the fingerprint of the inputs that it was made from."""

    fit: Estimate
    fingerprint: str
    path: Path


def _stock_values(stock: Stock) -> dict[str, Any]:
    return {field.name: getattr(stock, field.name) for field in fields(stock)}


def _digest(values: Any) -> str:
    text = json.dumps(plain_values(values), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _rounded(values: Any) -> Any:
    """Each array as a digest of its first seven digits, since the last vary with the processor."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return hashlib.sha256(np.nan_to_num(values, nan=-1).astype("<f4").tobytes()).hexdigest()
    if isinstance(values, dict):
        return {
            name: _rounded(inner)
            for name, inner in values.items()
            if inner is not None or name not in _ADDED_FIELDS
        }
    return _rounded(values._asdict()) if hasattr(values, "_asdict") else values


def _file_keys(block: object) -> dict[str | int, Any]:
    """The keys that name files, in the nested form that `model_dump` takes as `exclude`."""
    keys: dict[str | int, Any] = {}
    for (*path, last), _ in sources(block):
        inner = keys
        for name in path:
            inner = inner.setdefault(name, {})
        inner[last] = True
    return keys


def fingerprint(settings: Settings, stock: Stock) -> str:
    """Equal for two runs whose model settings and data are equal, wherever their files lie."""
    data_files = {"data", "additions"}
    excluded: dict[str, Any] = dict.fromkeys(OUTSIDE_THE_FIT, True)
    excluded |= {"surveys": {"__all__": data_files}, "tags": data_files}
    excluded |= {"forecast": _ADVICE_KEYS}
    # What a method's files hold is in the Stock.
    excluded |= {name: _file_keys(getattr(settings, name, None)) for name in METHODS}
    # These slips are the rule's, the simulation's, or among the method's departures.
    slips = ("unestimated_age_0", *SIMULATION_SLIPS, "whole_reference_length")
    plain = settings.changed(muppet_slips=dict.fromkeys(slips, False))
    model = plain.model_dump(mode="json", exclude=excluded, exclude_defaults=True)
    for name in model.keys() & METHODS:
        if (block := method_named(name).fingerprinted(model.pop(name))) is not None:
            model[name] = block
    model |= dict.fromkeys(method_named(settings.method).departures(settings, stock), True)
    data = as_in_format_2(_stock_values(stock))
    return _digest([model, _rounded(data) | {"notes": [], "warnings": []}])


def fit_text(assessment: Assessment, inputs_fingerprint: str) -> str:
    """fit.json: the headline, and all that is needed to work from the fit again."""
    fit = assessment.fit
    return record_text(
        {
            "converged": fit.converged,
            "objective": fit.objective,
            "components": fit.components(),
            "max_gradient": fit.max_gradient,
            "tac": assessment.advice.tac,
            "warnings": assessment.warnings,
            "warning_details": [notice.details() for notice in assessment.warnings],
            "versions": {
                "muppy": __version__,
                "jax": metadata.version("jax"),
                "numpy": np.__version__,
            },
            "fingerprint": inputs_fingerprint,
            "settings": fit.settings.model_dump(mode="json"),
            "data": _stock_values(fit.stock),
            **method_named(fit.settings.method).stored(fit),
        }
    )


def _array(values: Any, kind: type = float) -> Any:
    return None if values is None else np.array(values, kind)


def _stock_from(values: dict[str, Any], details: list[dict[str, Any]]) -> Stock:
    def biology(tables: dict[str, Any]) -> Biology:
        return Biology(
            **{name: _array(rows).reshape(-1, len(values["ages"])) for name, rows in tables.items()}
        )

    def survey(stored: dict[str, Any]) -> SurveyData:
        tables = {name: _array(stored[name]) for name in ("values", "cv", "weights", "all_ages")}
        return SurveyData(
            _array(stored["ages"], int),
            stored["first_year"],
            stored["last_year"],
            **tables,
            plus_group=stored.get("plus_group"),
        )

    tables = ("catch", "landings", "reported_landings")
    return Stock(
        years=_array(values["years"], int),
        ages=_array(values["ages"], int),
        biology=biology(values["biology"]),
        future=biology(values["future"]),
        surveys={name: survey(stored) for name, stored in values["surveys"].items()},
        tags=values["tags"]
        and TagData(**{name: np.array(rows) for name, rows in values["tags"].items()}),
        notes=list(values["notes"]),
        warnings=restored(values["warnings"], details),
        catch_plus_ages=_array(values.get("catch_plus_ages"), int),
        catch_is_implied=values["catch_is_implied"] is True,
        method_tables={
            name: np.array(rows, float) for name, rows in values["method_tables"].items()
        },
        split=CatchSplit(**{name: _array(rows) for name, rows in values["split"].items()})
        if values.get("split")
        else None,
        **{name: _array(values[name]) for name in tables},
    )


def _is_of_forecast(notice: Notice) -> bool:
    """Whether each forecast gives this warning anew."""
    return "forecast.max_fbar" in notice or notice.code in (Code.ASSUMED_RECRUITS, Code.RISK)


def read_fit(run: Path, content: bytes | None = None) -> StoredFit:
    """Read a stored fit of any released format.

    Args:
        run: The folder that `muppy assess` wrote, or its fit.json.
        content: The file's bytes, if they are at hand. `run` then only names it in messages.

    Raises:
        InputError: The file is absent, damaged, or from a newer muppy.
    """
    path = run if run.is_file() else run / FIT_FILE
    if not (content or path.is_file()):
        raise InputError(
            f"{run}: there is no {FIT_FILE} here. Name the folder that `muppy assess` wrote."
        )
    with opened_record(
        path, "Give the folder that `muppy assess` wrote, or run that again.", content
    ) as record:
        try:
            settings = validated(Settings, record["settings"])
            stock = _stock_from(migrated_data(record["data"]), record.get("warning_details", []))
            fit = method_named(settings.method).restored(settings, stock, record)
        except InputError as error:
            raise ValueError(error) from None
        fit = replace(
            fit,
            objective=float(_array([record["objective"]])[0]),
            max_gradient=float(_array([record["max_gradient"]])[0]),
            converged=record["converged"] is True,
            warnings=[notice for notice in stored_warnings(record) if not _is_of_forecast(notice)],
        )
        return StoredFit(fit, str(record["fingerprint"]), path)
