"""Compiling with JAX once for each shape of model, and keeping the result on disk.

Tracing and compiling cost more than a whole fit, so the finished executable goes to the cache.
"""

import os
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable

from muppy.numerics import cache
from muppy.numerics.cache import is_data
from muppy.progress import cores

# Unrolling loops takes a fifth of the compile time and gains nothing here. Only the environment
# can switch it off, and a flag unknown to JAX is fatal, hence the newest version tried.
if jax.__version_info__ < (0, 13):
    os.environ.setdefault("XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_disable_loop_unrolling")

jax.config.update("jax_cpu_enable_async_dispatch", False)  # or threads would queue for one worker

# These cut compiling to a third and leave the code no slower. Keeping the barriers in place is
# what lets arrays.kept() act.
_TUNED = {
    "xla_backend_optimization_level": 1,
    "xla_disable_hlo_passes": "tree_reduction_rewriter,cse_barrier_expander",
    "xla_cpu_parallel_codegen_split_count": cores(),  # each further part only adds work
}
# Each version of JAX knows other options, so these are tried in turn.
_OPTIONS: tuple[dict[str, Any], ...] = (
    _TUNED | {"xla_cpu_experimental_ynn_fusion_type": "", "xla_cpu_use_fusion_emitters": False},
    _TUNED | {"xla_cpu_experimental_ynn_fusion_type": ""},
    _TUNED | {"xla_cpu_use_fusion_emitters": False},
    _TUNED,
)

_loaded: dict[str, jax.stages.Compiled] = {}
_locks: dict[str, threading.Lock] = {}  # so that no two threads compile the same
_tracing = threading.Lock()


@contextmanager
def _numpy_modes() -> Iterator[None]:
    """64-bit floats and NumPy's rules in this thread, whatever a host program has chosen."""
    with (
        jax.enable_x64(True),
        jax.debug_nans(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
    ):
        yield


def _lower(function: Callable[..., Any], arguments: list[Any]) -> jax.stages.Lowered:
    """The program that the compiler takes."""
    # The source line of each operation is of no use here, and slows compiling and loading.
    setting = "jax_traceback_in_locations_limit"
    with _tracing:
        usual = getattr(jax.config, setting)
        jax.config.update(setting, 0)
        try:
            return jax.jit(function, keep_unused=True).lower(*arguments)
        finally:
            jax.config.update(setting, usual)


def _compile(lowered: jax.stages.Lowered) -> jax.stages.Compiled:
    for options in _OPTIONS:
        with suppress(Exception):  # the type of this error varies with the version too
            return lowered.compile(compiler_options=options)
    return lowered.compile()


def _load(entry: cache.Entry) -> jax.stages.Compiled | None:
    with suppress(Exception):  # compiling again mends it
        return serialize_executable.deserialize_and_load(*pickle.loads(entry.executable))
    return None


def _store(path: Path, source: str | None, program: str, executable: jax.stages.Compiled) -> None:
    with suppress(Exception):  # an executable that JAX cannot store only costs time
        stored = pickle.dumps(serialize_executable.serialize(executable))
        cache.write(path, cache.Entry(source, program, stored))


@_numpy_modes()
def _executable(
    function: Callable[..., Any], path: Path, lower: Callable[[], jax.stages.Lowered]
) -> jax.stages.Compiled:
    """The stored one if it has the same source, or else the same program, or else a new one."""
    entry = cache.read(path)
    is_current = entry and entry.source and entry.source == cache.source_digest(function)
    if entry and is_current and (executable := _load(entry)):
        return executable
    lowered = lower()
    source = cache.source_digest(function)  # after the tracing, which may import more of it
    program = cache.digest((lowered.as_text(), lowered.in_tree, lowered.out_tree, _OPTIONS))
    if entry and entry.program == program and (executable := _load(entry)):
        cache.write(path, entry._replace(source=source))
        return executable
    executable = _compile(lowered)
    threading.Thread(target=_store, args=(path, source, program, executable)).start()
    return executable


def compiled(
    function: Callable[[Any, Any], Any], example: Any, constants: Any
) -> Callable[[Any], Any]:
    """``lambda x: function(x, constants)``, compiled or taken from the cache.

    A model is compiled once for each set of array sizes and options. New numbers reuse it.

    Args:
        function: A function at the top level of its module, which JAX can trace.
        example: Arrays, perhaps nested, with the shapes and types of every later x.
        constants: Nested tuples, named tuples, lists and dicts. Their floats and arrays are data,
            which are passed in at run time. All else is an option, which is compiled in: whole
            numbers, text, None, top-level functions, and other objects with all that they hold.

    Returns:
        A function of x that gives NumPy's arrays, nested as `function` nests its results.
    """
    tree: Any
    leaves, tree = jax.tree.flatten(constants)
    data = [np.asarray(leaf) for leaf in leaves if is_data(leaf)]
    path = cache.path_for(function, jax.tree.map(np.asarray, example), constants)

    def traced(x: Any, values: list[Any]) -> Any:
        supply = iter(values)
        return function(
            x, tree.unflatten([next(supply) if is_data(leaf) else leaf for leaf in leaves])
        )

    with _locks.setdefault(path.name, threading.Lock()):
        if path.name not in _loaded:
            lower = partial(_lower, traced, [example, data])
            _loaded[path.name] = _executable(function, path, lower)
        executable = _loaded[path.name]

    def run(x: Any) -> Any:
        with jax.enable_x64(True), jax.debug_nans(False):
            return jax.tree.map(np.asarray, executable(x, data))

    return run
