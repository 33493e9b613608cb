"""Settings that are given from Python, as the "key.path=value" options that they stand for."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from muppy import limits
from muppy.errors import InputError, SettingError
from muppy.readers.cells import Sheet
from muppy.readers.frames import frame_sheet, is_frame

SettingsLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A settings file, or the settings themselves by their keys, which may be dotted or nested."""

Overrides: TypeAlias = Sequence[str] | Mapping[str, Any]
"""Each "key.path=value", or values by their keys, which may be dotted or nested."""


class Override(str):
    """A "key.path=value" that knows more than its text.

    Attributes:
        place: Where messages say that it was written. If empty, they quote it as a `--set`.
        frames: The cells of the data frames that it names.
    """

    place: str
    frames: dict[str, Sheet]


def as_options(overrides: Overrides | None) -> list[str]:
    """Turn a job's `overrides` into one "key.path=value" for each change.

    Raises:
        InputError: If a list holds anything but text, or a value cannot be a setting.
    """
    if isinstance(overrides, Mapping):
        return list(options_of(overrides))
    options = [overrides] if isinstance(overrides, str) else list(overrides or ())
    for option in options:
        if not isinstance(option, str):
            raise InputError(
                f"overrides: the list holds a {type(option).__name__}. Give a list of "
                '"key.path=value", or one mapping from keys to values.'
            )
    return options


def options_of(mapping: Mapping[str, Any], place: str = "") -> list[Override]:
    """Turn a mapping into one option for each setting, so that a message names no more than that.

    Args:
        mapping: Values by dotted or nested keys. They may be NumPy's, paths or data frames.
        place: What messages call the mapping, unless it is a job's `overrides`.

    Raises:
        InputError: If a key or a value cannot be a setting's.
    """
    try:
        return [
            option_of(key, value, place)
            for name, block in mapping.items()
            for key, value in _flattened(str(name), block)
        ]
    except SettingError as error:
        raise InputError(f"{place or 'overrides'}: {error}") from None


def option_of(key: str, value: Any, place: str = "") -> Override:
    """Turn one dotted key and its value into an option that messages trace to `place`.

    Raises:
        SettingError: If the key or the value cannot be a setting's.
    """
    if "=" in key:
        raise SettingError((), f"the key '{key}' holds '='. Give its value apart from it.")
    frames: dict[str, Sheet] = {}
    option = Override(f"{key}={json.dumps(_plain(value, key, frames), ensure_ascii=False)}")
    option.place, option.frames = place, frames
    return option


def _flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Dotted keys with their values. A block stays whole if its keys are ages or odd names."""
    _check_depth(key)
    names = list(value) if isinstance(value, Mapping) else []
    if names and all(re.fullmatch(r"[^\W\d][\w-]*", str(name)) for name in names):
        for name in names:
            yield from _flattened(f"{key}.{name}", value[name])
    else:
        yield key, value


def _check_depth(key: str) -> None:
    if key.count(".") > limits.YAML_DEPTH:
        problem = f"nested deeper than {limits.YAML_DEPTH} levels. Check that no part holds itself."
        raise SettingError(key.partition(".")[0], problem)


def _plain(value: Any, key: str, frames: dict[str, Sheet]) -> Any:
    """A value as JSON holds it. A frame goes into `frames`, and leaves its name."""
    _check_depth(key)
    if is_frame(value):
        sheet = frame_sheet(value, key)
        frames[sheet.name] = sheet
        return sheet.name
    if isinstance(value, np.floating):
        return float(str(value))  # a 32-bit 0.2 is 0.2
    if hasattr(value, "items"):  # also a series by age
        return {str(name): _plain(item, f"{key}.{name}", frames) for name, item in value.items()}
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        return [_plain(item, f"{key}.{n}", frames) for n, item in enumerate(value)]
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise SettingError(
        key,
        f"a {type(value).__name__} cannot be a setting. Give a number, text, a path, a list, a "
        "mapping or a pandas data frame.",
    )
