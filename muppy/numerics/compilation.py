"""Compiling with JAX once for each shape of model, and keeping the result on disk.

Tracing and compiling cost more than a whole fit, so the finished executable goes to the cache.
"""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable

from muppy.numerics import cache
from muppy.numerics.cache import is_data

jax.config.update("jax_cpu_enable_async_dispatch", False)  # or threads would queue for one worker

# These cut compiling to a third and leave the code no slower. Keeping the barriers in place is
# what lets arrays.kept() act.
_TUNED = {
    "xla_backend_optimization_level": 1,
    "xla_disable_hlo_passes": "tree_reduction_rewriter,cse_barrier_expander",
}
# Each version of JAX knows other options, so these are tried in turn.
_OPTIONS: tuple[dict[str, Any], ...] = (
    _TUNED | {"xla_cpu_experimental_ynn_fusion_type": "", "xla_cpu_use_fusion_emitters": False},
    _TUNED | {"xla_cpu_experimental_ynn_fusion_type": ""},
    _TUNED | {"xla_cpu_use_fusion_emitters": False},
    _TUNED,
)

_loaded: dict[str, Any] = {}
_locks: dict[str, threading.Lock] = {}  # so that no two threads compile the same
_tracing = threading.Lock()


@contextmanager
def _own_modes() -> Iterator[None]:
    """64-bit floats and NumPy's rules in this thread, whatever a host program has chosen."""
    with (
        jax.enable_x64(True),
        jax.debug_nans(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
    ):
        yield


@_own_modes()
def _load(path: Path) -> Any:
    if stored := cache.read(path):
        with suppress(Exception):  # compiling again mends it
            return serialize_executable.deserialize_and_load(*pickle.loads(stored.for_jax))
    return None


def _store(path: Path, executable: Any) -> None:
    code, results = b"", []
    with suppress(Exception):  # JAX makes no promise about this form
        results = [(part.shape, part.dtype) for part in jax.tree.leaves(executable.out_info)]
        bare = executable.runtime_executable()
        code = bare.client.serialize_executable(bare)
    with suppress(Exception):  # a cache that cannot be written only costs time
        for_jax = pickle.dumps(serialize_executable.serialize(executable))
        cache.write(path, cache.Stored(for_jax, code, results))


@_own_modes()
def _compile(function: Callable[..., Any], arguments: list[Any]) -> Any:
    # The source line of each operation is of no use here, and slows compiling and loading.
    setting = "jax_traceback_in_locations_limit"
    with _tracing:
        usual = getattr(jax.config, setting)
        jax.config.update(setting, 0)
        try:
            lowered = jax.jit(function, keep_unused=True).lower(*arguments)
        finally:
            jax.config.update(setting, usual)
    for options in _OPTIONS:
        with suppress(Exception):  # the type of this error varies with the version too
            return lowered.compile(compiler_options=options)
    return lowered.compile()


def compiled(
    function: Callable[[Any, Any], Any],
    example: Any,
    constants: Any,
) -> Callable[[Any], Any]:
    """``lambda x: function(x, constants)`` as an executable, for any x shaped like the example.

    Floats and arrays among the constants are passed in at run time. Only their shapes and the
    other values shape the executable, so new data never call for a new one.
    """
    tree: Any
    leaves, tree = jax.tree.flatten(constants)
    data = [np.asarray(leaf) for leaf in leaves if is_data(leaf)]
    path = cache.path_for(function, jax.tree.map(np.asarray, example), constants)
    name = path.name

    def traced(x: Any, values: list[Any]) -> Any:
        supply = iter(values)
        return function(
            x, tree.unflatten([next(supply) if is_data(leaf) else leaf for leaf in leaves])
        )

    with _locks.setdefault(name, threading.Lock()):
        if name not in _loaded:
            if (executable := _load(path)) is None:
                executable = _compile(traced, [example, data])
                threading.Thread(target=_store, args=(path, executable)).start()
            _loaded[name] = executable
            cache.mark_used(path)

    def run(x: Any) -> Any:
        with jax.enable_x64(True), jax.debug_nans(False):
            return jax.tree.map(np.asarray, _loaded[name](x, data))

    return run
