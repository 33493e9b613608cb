"""An ensemble file, turned into the settings of each of its models."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, NoReturn

from muppy import limits
from muppy.errors import InputError, Key, SettingError
from muppy.formats.documents import read_document
from muppy.readers.yaml_files import read_yaml, with_overrides
from muppy.settings.document import Document, existing, validated
from muppy.settings.ensemble import Ensemble


class EnsembleFile(NamedTuple):
    """The file's keys, and where each was written."""

    keys: Ensemble
    document: Document

    @property
    def names(self) -> list[str]:
        """Of the models, the base run first."""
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
        """A model's settings, with `--set` on top."""
        key, given = ("models", name), self.keys.models.get(name, {})
        document = read_document(self._file(key, given) if isinstance(given, str) else self.base)
        if given and isinstance(given, dict):
            origins = {own[2:]: at for own, at in self.document.origins.items() if own[:2] == key}
            origins[()] = self.document.origin(key)
            document = document.overlay(Document(given, origins, layers=[given]))
        return with_overrides(document, overrides)


def _check_models(keys: Ensemble) -> None:
    if not 1 <= len(keys.models) <= limits.MODELS:
        raise SettingError("models", f"list 1 to {limits.MODELS} alternatives to the base run.")
    for name, given in keys.models.items():
        if name == keys.base_name or not name.strip():
            raise SettingError(
                ("models", name), "this name is empty or the base run's. Choose another."
            )
        if not given or not isinstance(given, dict | str):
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


def read_ensemble(path: Path) -> EnsembleFile:
    """Read and check the file, but not yet the settings that it names."""

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            f"{path}: 'extends' belongs in a settings file. An ensemble names its base run with "
            "'base:', and lists the alternatives under 'models:'."
        )

    document = read_yaml(path, refuse)
    if "years" in document.values and "base" not in document.values:
        raise InputError(
            f"{path}: these are the settings of one run. Name them as 'base:' in a file of its "
            "own, and list the alternatives there under 'models:'."
        )
    # A null is the default here too, but a model's own nulls must reach the base's keys.
    values = {key: value for key, value in document.values.items() if value is not None}
    with document.locating():
        keys = validated(Ensemble, values)
        _check_models(keys)
    return EnsembleFile(keys, document)
