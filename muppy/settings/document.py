"""Settings as plain nested values, with the place where each was written."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from muppy.errors import InputError, Key, SettingError, nearest
from muppy.notices import Notice
from muppy.schema.applies import members
from muppy.schema.base import Parameter, Source
from muppy.settings.muppet_record import MuppetRecord
from muppy.settings.problems import Fault, Problems, faults_of, joined

S = TypeVar("S", bound=BaseModel)
_ABSENT = object()


class Origin(NamedTuple):
    """Where a value was written, and the folder that its file names are relative to."""

    place: str
    folder: Path


@dataclass
class Document:
    """Values that are not yet validated. The empty key holds the origin of the whole."""

    values: dict[Any, Any]
    origins: dict[Key, Origin]
    files: list[Path] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    layers: list[dict[Any, Any]] = field(default_factory=list)
    """What the user wrote: each YAML file from the first extended, and then all of `--set`.
    A control file is no layer, since its positions force a value for every key."""
    muppet: MuppetRecord | None = None
    """Of a control file, as long as nothing is laid over it."""
    frames: dict[str, Any] = field(default_factory=dict)
    """The cells of data frames, by the names that stand for them among the values."""

    def written_in(self, key: Key) -> int:
        """The last layer that has a key, or -1."""
        return max((n for n, _ in self._versions(key)), default=-1)

    def changed_in(self, key: Key) -> int:
        """The last layer that gives a key another value, or that opens its block; or -1."""
        layer, old = -1, _ABSENT
        for n, value in self._versions(key):
            if value != old and not (isinstance(value, dict) and isinstance(old, dict)):
                layer = n
            old = value
        return layer

    def _versions(self, key: Key) -> list[tuple[int, Any]]:
        values = enumerate(_at(layer, key) for layer in self.layers)
        return [(n, value) for n, value in values if value is not _ABSENT]

    def origin(self, key: Key) -> Origin:
        """The origin of a key, or of the nearest section above it that has one."""
        names = tuple(map(str, key))
        return next(
            self.origins[names[:n]] for n in range(len(key), -1, -1) if names[:n] in self.origins
        )

    def overlay(self, other: "Document") -> "Document":
        """This document with another's values on top."""
        origins = dict(self.origins)
        for key in other.origins:
            # A file name keeps its own folder when only its sheet changes, and loses it when
            # the name is replaced.
            new, old = _at(other.values, key), _at(self.values, key)
            if isinstance(new, str):
                origins.pop((*key, "file"), None)
            elif isinstance(old, str) and key in self.origins:
                origins[*key, "file"] = self.origins[key]
        return Document(
            merged(self.values, other.values),
            origins | other.origins,
            self.files + other.files,
            self.warnings + other.warnings,
            self.layers + other.layers,
            frames=self.frames | other.frames,
        )

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Put file and line in front of any SettingError raised inside."""
        try:
            yield
        except SettingError as error:
            raise joined([self._located(fault) for fault in faults_of(error)]) from None

    def _located(self, fault: Fault) -> Fault:
        if not isinstance(error := fault.error, SettingError):
            return fault
        return fault._replace(error=InputError(f"{self.origin(error.key).place}: {error}"))

    def validate(self, schema: type[S]) -> S:
        """The typed settings, with file names as they were written.

        Raises:
            InputError: With the file and line of each fault.
        """
        with self.locating():
            return validated(schema, merged({}, self.values))

    def resolve(self, schema: type[S]) -> S:
        """The typed settings, with each file found.

        Raises:
            InputError: With the file and line of each fault, and of each file that is not there.
        """
        settings = self.validate(schema)
        self.find_files(settings)
        return settings

    def find_files(self, settings: BaseModel) -> None:
        """Give each file that validated settings name its path."""
        with self.locating(), Problems() as problems:
            for key, source in sources(settings):
                if source.file in self.frames:
                    source.holding(self.frames[source.file])
                    continue
                folder, name = self.origin((*key, "file")).folder, source.file
                source.file = str(folder / name)  # if it is lost, no other may be read for it
                with problems.apart():
                    source.file = str(existing(folder, name, key))

    def files_read(self, settings: BaseModel) -> list[Path]:
        """The settings files and the data that they name, so that none is overwritten."""
        return self.files + [
            Path(source.file) for _, source in sources(settings) if not source.cells
        ]


def existing(folder: Path, name: str, key: Key) -> Path:
    """The file that a setting names. Its slashes may lean either way, since settings travel."""
    path = folder / name.replace("\\", "/")
    with suppress(OSError, RuntimeError):  # too long a name, or the ~ of an unknown user
        path = folder / Path(name.replace("\\", "/")).expanduser()
        if path.exists():
            return path
    raise SettingError(key, f"there is no file {path}. Check the name.")


def _at(values: Any, key: Key) -> Any:
    for part in key:
        values = members(values).get(part, _ABSENT)
    return values


def merged(base: dict[Any, Any], changes: dict[Any, Any]) -> dict[Any, Any]:
    """One layer of settings over another, as `extends` and `--set` lay them.

    Args:
        base: Plain nested values, which are left as they are.
        changes: Mappings merge key by key, other values replace, and None restores the default.
    """
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict):
            result[key] = merged(_as_mapping(result.get(key), value), value)
        else:
            result[key] = value
    return result


def _as_mapping(old: Any, new: dict[Any, Any]) -> dict[Any, Any]:
    """The long form of a shorthand value, so that a change to one key keeps the rest."""
    if isinstance(old, dict):
        return old
    if new.keys() <= Parameter.model_fields.keys():
        if old == "estimate":
            return {"estimate": True}
        if isinstance(old, int | float):
            return {"value": old, "estimate": False}
    return (
        {"file": old} if isinstance(old, str) and new.keys() <= Source.model_fields.keys() else {}
    )


def sources(value: Any, key: Key = ()) -> Iterator[tuple[Key, Source]]:
    """Every data file that validated settings name."""
    if isinstance(value, Source):
        yield key, value
    else:
        for name, inner in members(value).items():
            if not isinstance(inner, int | float | str | None):
                yield from sources(inner, (*key, name))


def validated(schema: type[S], values: Any, under: Key = ()) -> S:
    """Typed settings from plain nested values.

    Args:
        schema: The section, or the whole settings, to make.
        values: What was written for it.
        under: The section's key, which goes in front of the key of each fault.

    Raises:
        SettingError: One for all the faults, in plain words.
    """
    try:
        return schema.model_validate(values)
    except ValidationError as failure:
        errors = failure.errors()
    # Among the forms that a value may take, the one that got furthest explains best.
    rivals: dict[Key, list[ErrorDetails]] = {}
    known: dict[Key, list[str]] = {}
    for error in sorted(errors, key=lambda error: error["type"] != "extra_forbidden"):
        key, beside = _resolve(schema, values, error["loc"])
        known[key] = beside
        rivals.setdefault(key, []).append(error)
    faults, offered = [], set()
    for key, forms in rivals.items():
        best = min(forms, key=lambda error: error["type"].endswith("_type"))
        # A misspelt key also makes the right one missing; the spelling is the better message.
        if best["type"] == "extra_forbidden":
            close = get_close_matches(str(key[-1]).lower(), known[key], n=1, cutoff=0.5)
            offered |= {(*key[:-1], name) for name in close}
        if not (best["type"] == "missing" and key in offered):
            faults.append(Fault(SettingError((*under, *key), _explain(best, key, known[key]))))
    raise joined(faults)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _resolve(schema: type[BaseModel], values: Any, location: Key) -> tuple[Key, list[str]]:
    """The part of pydantic's location that the user wrote, and the keys known beside its end."""
    section: type[BaseModel] | None = schema
    key: list[str | int] = []
    known: list[str] = []
    for part in location:
        is_field = section is not None and part in section.model_fields
        is_written = (isinstance(values, dict) and part in values) or (
            isinstance(values, list) and part in range(len(values))
        )
        if not (is_field or is_written):
            break
        key.append(part)
        known = list(section.model_fields) if section else []
        values = values[part] if is_written else None
        if section is not None and is_field:
            section = _section_in(section.model_fields[str(part)].annotation)
    return tuple(key), known


def _explain(error: ErrorDetails, key: Key, known: list[str]) -> str:
    kind, given = error["type"], error["input"]
    if kind in ("extra_forbidden", "invalid_key"):
        return f"unknown key. {nearest(str(key[-1]), known)}"
    if kind == "missing":
        return "this setting is required, or lacks a part. Add it."
    if kind == "value_error":
        return f"{error['ctx']['error']}."
    if key == ("format_version",):
        return f"this muppy reads version 1, not {given!r}. Install a newer muppy."
    expected = error["msg"].replace("Input should be", "expected").split(", unable")[0]
    if kind in ("model_type", "dict_type"):
        is_parameter = error.get("ctx", {}).get("class_name") == "Parameter"
        expected = f"expected {'a number, estimate, or ' if is_parameter else ''}a block of keys"
    hint = " Write decimals with a point." if "parsing" in kind and "," in str(given) else ""
    return f"{expected}, but found {repr(given)[:60]}.{hint}"
