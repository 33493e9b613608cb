"""Loads the method that `method:` names, or one module of its folder, when it is needed."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from muppy.method import Method


def part(method: str, module: str) -> ModuleType:
    """One module of a method's folder."""
    return import_module(f"muppy.methods.{method}.{module}")


def method_named(name: str) -> "Method[Any]":
    """The method of this name, which is the METHOD of its folder's method.py.

    Args:
        name: One of `METHODS`, as the validated `method` of the settings is.
    """
    return part(name, "method").METHOD
