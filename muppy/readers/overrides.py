"""Changes to settings that are given from Python, as the `--set` options that they stand for."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from muppy.errors import InputError
from muppy.readers.cells import Sheet
from muppy.readers.frames import frame_sheet, is_frame

Overrides: TypeAlias = Sequence[str] | Mapping[str, Any]
"""Each "key.path=value", or values by their keys, which may be dotted or nested."""


class Override(str):
    """A "key.path=value", with the cells of the data frames that it names."""

    frames: dict[str, Sheet]


def as_options(overrides: Overrides | None) -> list[str]:
    """Each change as "key.path=value"."""
    if isinstance(overrides, Mapping):
        return [own for key, value in overrides.items() for own in _options(str(key), value)]
    options = [overrides] if isinstance(overrides, str) else list(overrides or ())
    for option in options:
        if not isinstance(option, str):
            raise InputError(
                f"overrides: the list holds a {type(option).__name__}. Give a list of "
                '"key.path=value", or one mapping from keys to values.'
            )
    return options


def _options(key: str, value: Any) -> Iterator[Override]:
    """One for each setting, so that a message names no more than that."""
    names = list(value) if isinstance(value, Mapping) else []
    if names and all(re.fullmatch(r"[^\W\d][\w-]*", str(name)) for name in names):
        for name in names:
            yield from _options(f"{key}.{name}", value[name])
        return
    if "=" in key:
        raise InputError(f"overrides: the key '{key}' holds '='. Give its value apart from it.")
    frames: dict[str, Sheet] = {}
    option = Override(f"{key}={json.dumps(_plain(value, key, frames), ensure_ascii=False)}")
    option.frames = frames
    yield option


def _plain(value: Any, key: str, frames: dict[str, Sheet]) -> Any:
    """A value as JSON holds it. A frame goes into `frames`, and leaves its name."""
    if is_frame(value):
        sheet = frame_sheet(value, key)
        frames[sheet.name] = sheet
        return sheet.name
    if isinstance(value, np.floating):
        return float(str(value))  # a 32-bit 0.2 is 0.2
    if hasattr(value, "items"):  # also a series by age
        return {str(name): _plain(own, f"{key}.{name}", frames) for name, own in value.items()}
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        return [_plain(own, f"{key}.{n}", frames) for n, own in enumerate(value)]
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(
        f"overrides: {key}: a {type(value).__name__} cannot be a setting. Give a number, text, a "
        "path, a list, a mapping or a pandas data frame."
    )
