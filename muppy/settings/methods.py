"""What each method declares of the settings, in the settings.py of its folder.

That module may import `muppy.schema` and the sections in `muppy.settings`, and nothing else of its
method. So the settings are complete before any method is loaded.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from muppy.methods import METHODS
from muppy.schema.applies import Conditions
from muppy.schema.base import Section


class MethodKeys(NamedTuple):
    """A method's settings.py gives any of these, in capitals. A * in a key stands for any entry."""

    section: type[Section] | None = None
    """Its block, which stands in the settings under the method's name."""
    owns: tuple[str, ...] = ()
    """The keys outside that block that are there for its sake."""
    reads: tuple[str, ...] = ()
    """Those of the default method's keys that it reads too."""
    conditions: Conditions = {}
    """When keys apply under this method, besides what their fields say."""
    keeps_unused_keys: bool = False
    """Whether unused keys of its block must stay when `muppy convert` writes settings."""

    @property
    def all_read(self) -> tuple[str, ...]:
        """The keys outside its block that it reads and that not every method does."""
        return (*self.reads, *self.owns)


@cache
def keys_of(method: str) -> MethodKeys:
    """What a method declares. One without a settings.py has no keys."""
    name = f"muppy.methods.{method}.settings"
    declared = vars(import_module(name)) if find_spec(name) else {}
    fields = (field for field in MethodKeys._fields if field.upper() in declared)
    return MethodKeys(**{field: declared[field.upper()] for field in fields})


def method_sections() -> dict[str, type[Section]]:
    """The block of each method that has one, by the method's name."""
    return {name: section for name in METHODS if (section := keys_of(name).section)}
