"""The methods that `method:` can name. Each is a folder of muppy/methods, loaded when needed."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from muppy.method import Method

DEFAULT = "catch_at_age"
METHODS = (DEFAULT, "state_space", "tsa", "xsa", "vpa", "given")


def part(method: str, module: str) -> ModuleType:
    """One module of a method's folder."""
    return import_module(f"muppy.methods.{method}.{module}")


def has_part(method: str, module: str) -> bool:
    """Whether a method's folder has this module."""
    return find_spec(f"muppy.methods.{method}.{module}") is not None


def method_named(name: str) -> "Method[Any]":
    """The METHOD of the folder's method.py."""
    return part(name, "method").METHOD


def method_sections() -> dict[str, Any]:
    """The SECTION of each settings.py: the block of settings under its method's name."""
    having = (name for name in METHODS if has_part(name, "settings"))
    return {name: part(name, "settings").SECTION for name in having}
