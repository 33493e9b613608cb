"""Compiling with JAX once for each shape of model, and keeping the result on disk.

Tracing and compiling cost more than a whole fit. So the finished executable is stored, under a
key of everything that shapes it. The cache only ever saves time: on any doubt it is rebuilt.
"""

import hashlib
import inspect
import os
import pickle
import platform
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax
import jaxlib.version
import numpy as np
from jax.experimental import serialize_executable

jax.config.update("jax_cpu_enable_async_dispatch", False)  # or threads would queue for one worker

# Unrolling loops takes a fifth of the compile time and gains nothing here. Only the environment
# can switch it off, and a flag unknown to JAX is fatal, hence the newest version tried.
if jaxlib.version.__version_info__ < (0, 13):
    os.environ.setdefault("XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_disable_loop_unrolling")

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
_SUFFIX = ".muppy-xla"
_MOST_FILES = 300
_DIGEST_BYTES = 32

_loaded: dict[str, Any] = {}
_lock = threading.Lock()


def cache_folder() -> Path:
    """The user's own cache folder, or MUPPY_CACHE_DIR."""
    if moved := os.environ.get("MUPPY_CACHE_DIR"):
        return Path(moved)
    from platformdirs import user_cache_path

    return user_cache_path("muppy", appauthor=False)


def _is_data(leaf: object) -> bool:
    return isinstance(leaf, float | np.ndarray | jax.Array)


@cache
def _surroundings(function: Callable[..., Any]) -> str:
    """A digest of the code, the libraries and the processor that an executable is made for."""
    model = sorted((Path(__file__).parents[1] / "model").glob("*.py"))
    sources = [*model, Path(__file__), Path(inspect.getfile(function))]
    features = sys.modules["numpy._core._multiarray_umath"].__cpu_features__
    versions = (jax.__version__, jaxlib.version.__version__, sys.version, platform.machine())
    facts = (function.__qualname__, versions, features, os.environ.get("XLA_FLAGS"))
    return hashlib.sha256(
        b"".join(path.read_bytes() for path in sources) + repr(facts).encode()
    ).hexdigest()[:32]


def _is_private(path: Path) -> bool:
    """An executable is code, so one that somebody else could have written is never loaded."""
    if not hasattr(os, "getuid"):
        return True  # Windows keeps the user's cache folder private
    status = path.stat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _oldest_first(folder: Path, prefix: str = "") -> list[Path]:
    with suppress(OSError):  # another run may be tidying the folder
        return sorted(folder.glob(f"{prefix}*{_SUFFIX}"), key=lambda file: file.stat().st_mtime)
    return []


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
    with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
        content = path.read_bytes()
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if _is_private(path) and hashlib.sha256(path.name.encode() + payload).digest() == digest:
            return serialize_executable.deserialize_and_load(*pickle.loads(payload))
    return None


def _store(path: Path, executable: Any) -> None:
    with suppress(Exception):  # a cache that cannot be written only costs time
        payload = pickle.dumps(serialize_executable.serialize(executable))
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(hashlib.sha256(path.name.encode() + payload).digest() + payload)
            draft.chmod(0o600)
            draft.replace(path)  # in one step, so that another run never sees half of it
        for old in _oldest_first(path.parent)[:-_MOST_FILES]:
            old.unlink()


@_own_modes()
def _compile(function: Callable[..., Any], arguments: list[Any]) -> Any:
    # The source line of each operation is of no use here, and slows compiling and loading.
    setting = "jax_traceback_in_locations_limit"
    usual = getattr(jax.config, setting)
    jax.config.update(setting, 0)
    try:
        lowered = jax.jit(function).lower(*arguments)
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
    data = [np.asarray(leaf) for leaf in leaves if _is_data(leaf)]
    outline = [
        (np.shape(leaf), str(np.asarray(leaf).dtype)) if _is_data(leaf) else leaf for leaf in leaves
    ]
    inputs = jax.tree.map(lambda x: (np.shape(x), str(np.asarray(x).dtype)), example)
    shape = repr((str(tree), outline, inputs)).encode()
    name = f"{_surroundings(function)}-{hashlib.sha256(shape).hexdigest()[:32]}{_SUFFIX}"

    def traced(x: Any, values: list[Any]) -> Any:
        supply = iter(values)
        return function(
            x, tree.unflatten([next(supply) if _is_data(leaf) else leaf for leaf in leaves])
        )

    with _lock:
        if name not in _loaded:
            path = cache_folder() / name
            if (executable := _load(path)) is None:
                executable = _compile(traced, [example, data])
                threading.Thread(target=_store, args=(path, executable)).start()
            _loaded[name] = executable
            with suppress(OSError):
                os.utime(path)  # the most recently used stay longest, and are preloaded

    def run(x: Any) -> Any:
        with jax.enable_x64(True), jax.debug_nans(False):
            return jax.tree.map(np.asarray, _loaded[name](x, data))

    return run


def preload(function: Callable[..., Any]) -> None:
    """Start loading the executable that this function last ran as, in case it is wanted again."""

    def load(path: Path) -> None:
        with _lock:
            if path.name not in _loaded and (executable := _load(path)) is not None:
                _loaded[path.name] = executable

    for path in _oldest_first(cache_folder(), _surroundings(function))[-1:]:
        threading.Thread(target=load, args=(path,)).start()
