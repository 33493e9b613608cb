"""The folder of compiled executables, each named after everything that shapes it.

The cache only ever saves time: on any doubt a file is passed over, and is built again.
"""

import hashlib
import inspect
import os
import pickle
import platform
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import jaxlib.version
import numpy as np

from muppy.model.arrays import is_traced

# Unrolling loops takes a fifth of the compile time and gains nothing here. Only the environment
# can switch it off, and a flag unknown to JAX is fatal, hence the newest version tried.
if jaxlib.version.__version_info__ < (0, 13):
    os.environ.setdefault("XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_disable_loop_unrolling")

_SUFFIX = ".muppy-xla"
_MOST_FILES = 300
_DIGEST_BYTES = 32
_PLAIN, _DATA = {int, bool, str, type(None)}, (float, np.ndarray)


class Stored(NamedTuple):
    """One executable, in the two forms that it can be loaded from."""

    for_jax: bytes
    code: bytes  # for the runtime alone; empty if this version of JAX does not give it
    results: list[tuple[tuple[int, ...], np.dtype[Any]]]  # the shape and type of each


def cache_folder() -> Path:
    """The user's own cache folder, or MUPPY_CACHE_DIR."""
    if moved := os.environ.get("MUPPY_CACHE_DIR"):
        return Path(moved)
    from platformdirs import user_cache_path

    return user_cache_path("muppy", appauthor=False)


def is_data(leaf: object) -> bool:
    """Whether a value is passed in at run time, and does not shape the executable."""
    if type(leaf) in _PLAIN:  # a closed loop asks this a million times
        return False
    return isinstance(leaf, _DATA) or is_traced(leaf)


def _outline(tree: Any) -> object:
    """Nested values, with each one that is data reduced to its shape and type."""
    if type(tree) is np.ndarray:
        return tree.shape, tree.dtype.str
    if type(tree) in _PLAIN:
        return tree
    if isinstance(tree, dict):
        return {key: _outline(tree[key]) for key in sorted(tree)}
    if isinstance(tree, tuple | list):
        return type(tree).__name__, getattr(tree, "_fields", ()), [_outline(part) for part in tree]
    return (np.shape(tree), np.asarray(tree).dtype.str) if is_data(tree) else tree


@cache
def _surroundings(function: Callable[..., Any]) -> str:
    """A digest of the code, the libraries and the processor that an executable is made for."""
    here, jax = Path(__file__), find_spec("jax")
    sources = [
        *sorted((here.parents[1] / "model").glob("*.py")),
        *sorted(Path(inspect.getfile(function)).parent.glob("equations/*.py")),
        here,
        here.with_name("compilation.py"),
        here.with_name("kalman.py"),
        Path(inspect.getfile(function)),
        Path(str(jax and jax.origin)).with_name("version.py"),  # read, since JAX is slow to import
    ]
    features = sys.modules["numpy._core._multiarray_umath"].__cpu_features__
    versions = (jaxlib.version.__version__, sys.version, platform.machine())
    facts = (function.__qualname__, versions, features, os.environ.get("XLA_FLAGS"))
    return hashlib.sha256(
        b"".join(path.read_bytes() for path in sources) + repr(facts).encode()
    ).hexdigest()[:32]


def path_for(function: Callable[..., Any], example: Any, constants: Any) -> Path:
    """Where the executable of a function of arguments like these is kept."""
    shape = hashlib.sha256(repr(_outline((example, constants))).encode()).hexdigest()[:32]
    return cache_folder() / f"{_surroundings(function)}-{shape}{_SUFFIX}"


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


def last_used(function: Callable[..., Any]) -> Path | None:
    """The executable that this function last ran as."""
    return next(reversed(_oldest_first(cache_folder(), _surroundings(function))), None)


def mark_used(path: Path) -> None:
    """The most recently used stay longest, and are preloaded."""
    with suppress(OSError):
        os.utime(path)


def read(path: Path) -> Stored | None:
    """What a file holds, if it is whole and the user's own."""
    with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
        content = path.read_bytes()
        digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if _is_private(path) and hashlib.sha256(path.name.encode() + payload).digest() == digest:
            return Stored(*pickle.loads(payload))
    return None


def write(path: Path, stored: Stored) -> None:
    """Keep an executable, and drop the least used if there are too many."""
    payload = pickle.dumps(tuple(stored))
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(hashlib.sha256(path.name.encode() + payload).digest() + payload)
        draft.chmod(0o600)
        draft.replace(path)  # in one step, so that another run never sees half of it
    for old in _oldest_first(path.parent)[:-_MOST_FILES]:
        old.unlink()
