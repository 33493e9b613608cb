"""Compiling for modules that must load without JAX, which takes as long to import as a fit.

`muppy check` and the methods that compile nothing never wait for it.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any


@cache
def load_jax() -> ModuleType:
    """Import JAX, and return the module `compilation`."""
    # Ctrl-C while JAX's extensions load would crash Python, and it reaches only the main thread.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(import_module, "muppy.numerics.compilation").result()


def compiled(
    function: Callable[[Any, Any], Any], example: Any, constants: Any
) -> Callable[[Any], Any]:
    """As `compilation.compiled`, which is imported at the first call."""
    return load_jax().compiled(function, example, constants)
