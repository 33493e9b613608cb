"""The versioned JSON files that later commands read: fit.json and the records of other jobs."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from muppy import __version__
from muppy.advice.assessment import Assessment
from muppy.columns import Columns
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.model.population import Biology
from muppy.notices import Code, Notice, restored
from muppy.outputs.csv_files import json_text, plain_values
from muppy.outputs.panels import Panel
from muppy.readers.text import read_text
from muppy.registry import method_named
from muppy.settings.assessment import Settings
from muppy.settings.document import validated
from muppy.stock import CatchSplit, GivenData, Stock, SurveyData, TagData

FORMAT_VERSION = 2
FIT_FILE = "fit.json"
_LARGEST_FILE = 1_000_000_000
# Fields that format 1 lacks enter a fingerprint only when in use, so that its fingerprints hold.
_ADDED_FIELDS = {"plus_group", "catch_plus_ages", "given", "assumed_f", "further", "split"}
_ADVICE_KEYS = {"years", "rule", "intermediate_year", "recruitment", "scenarios", "advice"}
_ADVICE_KEYS |= {"draws", "seed"}
_PRESENTATION = {
    "name",
    "accept_warnings",
    "data",
    "units",
    "report",
    "reference_points",
    "refpoints",
    "simulation",
    "muppet_tables",
}


class StoredFit(NamedTuple):
    """A fit read back, and the fingerprint of the inputs that it was made from."""

    fit: Estimate
    fingerprint: str
    path: Path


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


def _warnings(record: dict[str, Any]) -> list[Notice]:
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
        return Record(record["fingerprint"], record["headline"], _warnings(record), panels, tables)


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


def fingerprint(settings: Settings, stock: Stock) -> str:
    """Equal for two runs whose model settings and data are equal, wherever their files lie."""
    data_files = {"data", "additions"}
    excluded: dict[str, Any] = dict.fromkeys(_PRESENTATION, True)
    excluded |= {"surveys": {"__all__": data_files}, "tags": data_files}
    excluded |= {"forecast": _ADVICE_KEYS}
    # The tables that these name are in the Stock.
    excluded |= {"given": {"numbers_cv", "f_cv", "numbers_replicates", "f_replicates"}}
    excluded |= {"vpa": {"oldest_f": {"data"}, "raising": True, "cpue": True}}
    fleet = {"data", "weights"}
    excluded["state_space"] = {
        "catch": fleet,
        "fleets": {"__all__": fleet},
        "surveys": {"__all__": fleet},
        "smooth": {name: {"data"} for name in Biology._fields},
        "forecast": True,
    }
    # These slips are the rule's, the simulation's, or among the method's departures.
    slips = ("unestimated_age_0", "assessor_knows_weights", "whole_reference_length")
    plain = settings.changed(muppet_slips=dict.fromkeys(slips, False))
    model = plain.model_dump(mode="json", exclude=excluded, exclude_defaults=True)
    if not model.get("state_space"):  # a block with only a forecast in it is as good as none
        model.pop("state_space", None)
    model |= dict.fromkeys(method_named(settings.method).departures(settings, stock), True)
    return _digest([model, _rounded(_stock_values(stock)) | {"notes": [], "warnings": []}])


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

    def survey(own: dict[str, Any]) -> SurveyData:
        tables = {name: _array(own[name]) for name in ("values", "cv", "weights", "all_ages")}
        return SurveyData(
            _array(own["ages"], int),
            own["first_year"],
            own["last_year"],
            **tables,
            plus_group=own.get("plus_group"),
        )

    def given(own: dict[str, Any]) -> GivenData:
        tables = {name: _array(rows) for name, rows in own.items() if name != "has_catch"}
        return GivenData(has_catch=own["has_catch"], **tables)

    tables = ("catch", "landings", "reported_landings", "oldest_numbers", "oldest_f")
    return Stock(
        years=_array(values["years"], int),
        ages=_array(values["ages"], int),
        biology=biology(values["biology"]),
        future=biology(values["future"]),
        surveys={name: survey(own) for name, own in values["surveys"].items()},
        tags=values["tags"]
        and TagData(**{name: np.array(rows) for name, rows in values["tags"].items()}),
        notes=list(values["notes"]),
        warnings=restored(values["warnings"], details),
        catch_plus_ages=_array(values.get("catch_plus_ages"), int),
        given=given(values["given"]) if values.get("given") else None,
        assumed_f=_array(values.get("assumed_f")),
        further={key: _array(rows) for key, rows in (values.get("further") or {}).items()} or None,
        split=CatchSplit(**{name: _array(rows) for name, rows in values["split"].items()})
        if values.get("split")
        else None,
        **{name: _array(values[name]) for name in tables},
    )


def _is_of_forecast(notice: Notice) -> bool:
    """Whether each forecast gives this warning anew."""
    return "forecast.max_fbar" in notice or notice.code in (Code.ASSUMED_RECRUITS, Code.RISK)


def read_fit(run: Path, content: bytes | None = None) -> StoredFit:
    """The fit in a run's folder, in the file itself, or in the `content` of one."""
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
            stock = _stock_from(record["data"], record.get("warning_details", []))
            fit = method_named(settings.method).restored(settings, stock, record)
        except InputError as error:
            raise ValueError(error) from None
        fit = replace(
            fit,
            objective=float(_array([record["objective"]])[0]),
            max_gradient=float(_array([record["max_gradient"]])[0]),
            converged=record["converged"] is True,
            warnings=[notice for notice in _warnings(record) if not _is_of_forecast(notice)],
        )
        return StoredFit(fit, str(record["fingerprint"]), path)
