"""An ensemble, from its file or a Python mapping, turned into the settings of each model."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from muppy import limits
from muppy.errors import InputError, Key, SettingError
from muppy.formats.documents import read_document
from muppy.readers.overrides import SettingsLike
from muppy.readers.yaml_files import (
    SETTINGS_MAPPING,
    read_mapping,
    read_yaml,
    with_mapping,
    with_overrides,
)
from muppy.settings.document import Document, Origin, existing, validated
from muppy.settings.ensemble import Ensemble

_ENSEMBLE_MAPPING = "the ensemble mapping"


class EnsembleFile(NamedTuple):
    """An ensemble as it was written.

    Attributes:
        keys: Its base run and the alternatives.
        document: Where each key was written. Its `files` are empty if that was in Python.
        base_mapping: The base run's settings, if they were given in place of a file's name.
    """

    keys: Ensemble
    document: Document
    base_mapping: Mapping[str, Any] | None = None

    @property
    def names(self) -> list[str]:
        """The models' names, with the base run's first."""
        return [self.keys.base_name, *self.keys.models]

    @property
    def base(self) -> Path:
        """The base run's settings file."""
        return self._file(("base",), self.keys.base)

    def _file(self, key: Key, name: str) -> Path:
        with self.document.locating():
            return existing(self.document.origin(key).folder, name, key)

    @contextmanager
    def about(self, name: str) -> Iterator[None]:
        """Say which model an error is about, and on which line, unless it names one here."""
        try:
            yield
        except InputError as error:
            key = ("models", name) if name in self.keys.models else ("base",)
            is_here = str(error).startswith(f"{self.document.origin(()).place}, line")
            where = f"{self.document.origin(key).place}: model '{name}': "
            raise InputError(f"{'' if is_here else where}{error}") from None

    def settings_of(self, name: str, overrides: Sequence[str] = ()) -> Document:
        """Read the settings of the model of this name, with each "key.path=value" on top."""
        key, given = ("models", name), self.keys.models.get(name, {})
        if isinstance(given, str):
            document = read_document(self._file(key, given))
        elif self.base_mapping is not None:
            document = read_mapping(self.base_mapping, read_document)
        else:
            document = read_document(self.base)
        if given and isinstance(given, dict):
            document = self._changed(document, key, given)
        return with_overrides(document, overrides)

    def _changed(self, base: Document, model: Key, changes: dict[Any, Any]) -> Document:
        if not self.document.files:
            return with_mapping(base, changes)
        origins = {key[2:]: at for key, at in self.document.origins.items() if key[:2] == model}
        origins[()] = self.document.origin(model)
        return base.overlay(Document(changes, origins, layers=[changes]))


def _check_models(keys: Ensemble) -> None:
    if not 1 <= len(keys.models) <= limits.MODELS:
        raise SettingError("models", f"list 1 to {limits.MODELS} alternatives to the base run.")
    for name, given in keys.models.items():
        if name == keys.base_name or not name.strip():
            raise SettingError(
                ("models", name), "this name is empty or the base run's. Choose another."
            )
        if not isinstance(given, dict | str) or not given:
            raise SettingError(
                ("models", name),
                "expected the keys that change, such as {direction: backward}, or the name of a "
                "settings file.",
            )
        if isinstance(given, dict) and "extends" in given:
            raise SettingError(
                ("models", name, "extends"),
                "these keys change the base run. To start from another, put them in a settings "
                "file and give its name.",
            )


def _refuse_extends(place: object) -> NoReturn:
    raise InputError(
        f"{place}: 'extends' belongs in a settings file. An ensemble names its base run with "
        "'base:', and lists the alternatives under 'models:'."
    )


def _as_in_a_file(value: Any) -> Any:
    """A path as text, and any mapping as a dict. What is inside a model is read with it."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return dict(value) if isinstance(value, Mapping) else value


def _document_of(mapping: Mapping[str, Any]) -> Document:
    if mapping.get("extends") is not None:
        _refuse_extends(_ENSEMBLE_MAPPING)
    values = {key: _as_in_a_file(value) for key, value in mapping.items()}
    if isinstance(models := values.get("models"), dict):
        values["models"] = {str(name): _as_in_a_file(model) for name, model in models.items()}
    return Document(values, {(): Origin(_ENSEMBLE_MAPPING, Path())})


def read_ensemble(source: SettingsLike) -> EnsembleFile:
    """Read and check an ensemble, but not yet the settings of its models.

    Args:
        source: The ensemble file, or a mapping with its keys. There, `base` may be a settings
            mapping too, and a model's changes are written as in one.

    Raises:
        InputError: If a key is unknown or missing, or a model is neither changes nor a file.
    """
    if isinstance(source, Mapping):
        document = _document_of(source)
    else:
        document = read_yaml(Path(source), lambda *_: _refuse_extends(source))
    if "years" in document.values and "base" not in document.values:
        raise InputError(
            f"{document.origin(()).place}: these are the settings of one run. Name them as 'base:' "
            "in a file of its own, and list the alternatives there under 'models:'."
        )
    # A null is the default here too, but a model's own nulls must reach the base's keys.
    values = {key: value for key, value in document.values.items() if value is not None}
    base_mapping = None
    if isinstance(source, Mapping) and isinstance(values.get("base"), dict):
        base_mapping, values["base"] = values["base"], SETTINGS_MAPPING
    with document.locating():
        keys = validated(Ensemble, values)
        _check_models(keys)
    return EnsembleFile(keys, document, base_mapping)
