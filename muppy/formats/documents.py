"""A settings file of either kind, with those that it extends, and the data that it names."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from muppy import limits
from muppy.errors import InputError
from muppy.formats.unsupported import refuse_unsupported
from muppy.methods.vpa.reader import VpaInputs, vpa_inputs_of
from muppy.readers.overrides import SettingsLike
from muppy.readers.stock_reader import Inputs, read_data
from muppy.readers.text import read_text
from muppy.readers.yaml_files import read_mapping, read_yaml, with_overrides
from muppy.registry import method_named
from muppy.settings.assessment import Settings
from muppy.settings.document import Document


def read_document(
    path: Path, extended_by: tuple[Path, ...] = (), as_muppet: bool = False
) -> Document:
    """YAML settings or a Muppet control file, told apart by their content."""
    if path.is_dir():
        raise InputError(
            f"{path}: this is a folder. Name the settings file; or, if it holds Lowestoft files, "
            "run `muppy convert` on it."
        )
    refuse_unsupported(path)
    lines = (
        line.split("#")[0].strip() for line in read_text(path, limits.SETTINGS_BYTES).split("\n")
    )
    first = next(filter(None, lines), "")
    if path.suffix.lower() in (".yaml", ".yml") or re.match(r"---|[{%]|\w+:(\s|$)", first):
        return read_yaml(path, read_document, extended_by)
    from muppy.formats.lowestoft.files import is_lowestoft
    from muppy.formats.lowestoft.folder import index_entries
    from muppy.formats.muppet.control import read_control

    if index_entries(path)[3:]:
        raise InputError(
            f"{path}: this is a Lowestoft index file. Run `muppy convert` on it first."
        )
    if is_lowestoft(path):
        raise InputError(f"{path}: this is a Lowestoft file. Run `muppy convert` on its folder.")
    return read_control(path, as_muppet)


def inputs_of(document: Document) -> Inputs:
    """An assessment's settings, validated, and their data as its method reads them."""
    path = document.origin(()).place
    if document.values.get("vpa") is not None and document.values.get("method") is None:
        raise InputError(
            f"{path}: these settings have a 'vpa' block. Run `muppy vpa` on them. Or add "
            "'method: vpa' to use the VPA with this command."
        )
    if {"base", "models"} <= document.values.keys():
        raise InputError(f"{path}: this file lists an ensemble. Run `muppy ensemble` on it.")
    settings = document.validate(Settings)
    return read_data(document, settings, method_named(settings.method).reader)


def document_of(settings: SettingsLike, overrides: Sequence[str] = ()) -> Document:
    """Settings as they are written in a file or a mapping, with the overrides on top."""
    if isinstance(settings, Mapping):
        return with_overrides(read_mapping(settings, read_document), overrides)
    if not isinstance(settings, str | os.PathLike):
        raise InputError(
            f"a {type(settings).__name__} cannot be the settings. Give a file's name or a mapping."
        )
    return with_overrides(read_document(Path(settings)), overrides)


def read_inputs(settings: SettingsLike, overrides: Sequence[str] = ()) -> Inputs:
    """Read an assessment's settings, and the data that they name.

    Args:
        settings: YAML settings, a Muppet control file, or a mapping.
        overrides: Changes to the settings, each as KEY=VALUE.

    Raises:
        InputError: With the file, the place and the remedy of each fault.
    """
    return inputs_of(document_of(settings, overrides))


def read_vpa_inputs(settings: SettingsLike, overrides: Sequence[str] = ()) -> VpaInputs:
    """Read the settings of `muppy vpa`, and the data that they name."""
    return vpa_inputs_of(document_of(settings, overrides))
