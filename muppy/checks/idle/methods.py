"""Keys that are idle for the method in use: by its own rows, or since they are another's."""

from collections.abc import Iterator

from muppy.errors import Key
from muppy.registry import DEFAULT, METHODS, method_named, part
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, merged, validated
from muppy.settings.idle import Idle, Row, Table, is_default, value_at
from muppy.settings.unread import unread_keys

_GIVEN_TABLES = ("numbers", "fishing_mortality")
_EPSILON = Row(
    "surveys.*",
    "epsilon",
    lambda c: not (c.stock.surveys[c.name].values == 0).any(),
    causes="method",
    since="the method is {settings.method}",
    remedy=f"set 'method: {DEFAULT}'",
)


def own_rows(method: str) -> Table:
    """When the keys that a method reads are without effect."""
    if method == DEFAULT:
        return tuple(part(method, "idle").IDLE)
    own = method_named(method)
    return own.idle if "surveys.*.epsilon" in own.reads else (*own.idle, _EPSILON)


def _idle(key: Key, method: str, owner: str) -> Idle:
    return Idle(key, [("method",)], f"the method is {method}", f"set 'method: {owner}'")


def other_methods_input(settings: Settings) -> Iterator[Idle]:
    """The blocks and the files of the methods that are not in use."""
    method = settings.method
    for other in METHODS:
        if other != method and value_at(settings, (other,)) is not None:
            yield _idle((other,), method, other)
    for name in _GIVEN_TABLES:
        if value_at(settings, ("data", name)) and f"data.{name}" not in method_named(method).reads:
            yield _idle(("data", name), method, "given")


def default_methods_keys(document: Document, method: str) -> list[Idle]:
    """Those that were written, and that the validated settings therefore lack."""
    if method == DEFAULT:
        return []
    written = validated(Settings, merged(document.values, {"method": DEFAULT}))
    unread = unread_keys(written, method)
    return [_idle(key, method, DEFAULT) for key in unread if not is_default(written, key)]
