"""Loads the method that `method:` names, or one module of its folder, when it is needed."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

from muppy.methods import DEFAULT, METHODS

if TYPE_CHECKING:
    from muppy.method import Method

__all__ = ["DEFAULT", "METHODS", "has_part", "method_named", "part"]


def part(method: str, module: str) -> ModuleType:
    """One module of a method's folder."""
    return import_module(f"muppy.methods.{method}.{module}")


def has_part(method: str, module: str) -> bool:
    """Whether a method's folder has this module."""
    return find_spec(f"muppy.methods.{method}.{module}") is not None


def method_named(name: str) -> "Method[Any]":
    """The method of this name, which is the METHOD of its folder's method.py.

    Args:
        name: One of `METHODS`, as the validated `method` of the settings is.
    """
    return part(name, "method").METHOD
