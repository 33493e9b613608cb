"""Keys that are idle for the method in use: by its own rows, or since they are another's."""

from muppy.checks.idle.rows import Idle, Row, Table, is_default
from muppy.registry import DEFAULT, METHODS, part
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, merged, validated
from muppy.settings.unread import unread_keys

# Outside the methods' blocks, the keys that the default method does not read, and one that does.
_OWNERS = {
    "data.numbers": "given",
    "data.fishing_mortality": "given",
    "surveys.*.duration": "xsa",
    "surveys.*.shifted": "xsa",
}
_SINCE, _REMEDY = "the method is {settings.method}", "set 'method: {}'"


def _row(key: str, owner: str) -> Row:
    section, _, name = key.rpartition(".")
    return Row(section, name, lambda case: True, "method", _SINCE, _REMEDY.format(owner))


def method_rows(method: str) -> Table:
    """The rows of what belongs to other methods, and then the method's own."""
    reads = () if method == DEFAULT else part(method, "idle").READS
    yield from (_row(other, other) for other in METHODS if other not in (method, DEFAULT))
    yield from (_row(key, owner) for key, owner in _OWNERS.items() if key not in reads)
    yield from part(method, "idle").IDLE


def default_methods_keys(document: Document, method: str) -> list[Idle]:
    """Those that were written, and that the validated settings therefore lack."""
    if method == DEFAULT:
        return []
    written = validated(Settings, merged(document.values, {"method": DEFAULT}))
    since, remedy = f"the method is {method}", _REMEDY.format(DEFAULT)
    given = (key for key in unread_keys(written, method) if not is_default(written, key))
    return [Idle(key, [("method",)], since, remedy) for key in given]
