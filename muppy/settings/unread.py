"""The default method's keys that another method does not read.

They are taken out of the settings as these are validated. So no reader and no later step can act
on one, and none needs to ask which method is in use.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel

from muppy.errors import Key
from muppy.methods import DEFAULT
from muppy.schema.applies import members
from muppy.settings.methods import keys_of

M = TypeVar("M", bound=BaseModel)

DEFAULT_METHODS_KEYS = keys_of(DEFAULT).owns
# These say what a file holds, and so go with the file.
_OF_THE_CATCH = ("catch.plus_groups",)
_OF_A_SURVEY = tuple(
    f"surveys.*.{key}"
    for key in (
        "data",
        "kind",
        "first_year",
        "last_year",
        "first_age",
        "last_age",
        "plus_group",
        "in_assessment_year",
        "additions",
        "absent_rows",
    )
)


@cache
def _meeting(key: Key, patterns: tuple[str, ...]) -> list[int]:
    """The depths of the patterns that lie above the key, at it or below it."""
    return [
        len(parts)
        for parts in (pattern.split(".") for pattern in patterns)
        if all(part in ("*", name) for part, name in zip(parts, key, strict=False))
    ]


def _unread(value: Any, reads: tuple[str, ...], under: Key = ()) -> Iterator[Key]:
    for name, inner in members(value).items():
        key = (*under, name)
        owned, read = _meeting(key, DEFAULT_METHODS_KEYS), _meeting(key, reads)
        if not owned or (read and min(read) <= len(key)):
            continue
        if read or min(owned) > len(key):
            yield from _unread(inner, reads, key)
        else:
            yield key


def is_read(method: str, key: str) -> bool:
    """Whether a method reads a key of the default one, or any part of it.

    Args:
        method: The method's name.
        key: With dots, and a * for any survey, as in "surveys.*.epsilon".
    """
    return method == DEFAULT or bool(_meeting(tuple(key.split(".")), keys_of(method).all_read))


def unread_keys(settings: BaseModel, method: str) -> list[Key]:
    """The default method's keys that this method does not read, whether or not they are written.

    A block is named whole if none of it is read.
    """
    if method == DEFAULT:
        return []
    reads = (*keys_of(method).all_read, *_OF_THE_CATCH)
    if not members(settings)["natural_mortality"].multiplier.estimate:
        reads += ("natural_mortality.multiplier",)  # the readers apply a fixed one
    if _meeting(("surveys",), reads):
        reads += _OF_A_SURVEY
    return list(_unread(settings, reads))


def _without(value: Any, key: Key) -> Any:
    name, rest = key[0], key[1:]
    if isinstance(value, dict):
        return value | {name: _without(value[name], rest)}
    if rest:
        inner = _without(getattr(value, str(name)), rest)
    else:
        inner = type(value).model_fields[name].get_default(call_default_factory=True)
    fields = vars(value) | {name: inner}
    return value.model_construct(value.model_fields_set - {None if rest else name}, **fields)


def as_read(settings: M, method: str) -> M:
    """The settings as if the keys that this method does not read had not been written."""
    for key in unread_keys(settings, method):
        settings = _without(settings, key)
    return settings
