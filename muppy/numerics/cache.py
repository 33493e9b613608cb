"""The folder of compiled executables: one file for each function and shape of its arguments.

A file says which source it was made from, and which program that source gave. If no file of muppy
has changed since, it is used at once. If any has, the function is traced again, and is compiled
only if its program differs.

The cache only ever saves time: on any doubt a file is passed over, and is built again.
"""

import hashlib
import inspect
import os
import pickle
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jaxlib
import numpy as np

import muppy
from muppy.numerics import IMPORTED_AT

_PACKAGE = Path(__file__).parents[1]
_SUFFIX = ".muppy-xla"
_MOST_FILES = 400
_DIGEST_BYTES = 32
_LATE_LIBRARIES = ("blackjax", "scipy")  # they reach compiled code too, but are slow to import
_CPU_INFO = Path("/proc/cpuinfo")
_CPU_FIELDS = {
    *("vendor_id", "cpu family", "model", "model name", "stepping", "flags"),  # x86
    *("CPU implementer", "CPU architecture", "CPU variant", "CPU part", "Features"),  # Arm
}
_PLAIN, _DATA = {int, bool, str, type(None)}, (float, np.ndarray, jax.Array)


class Entry(NamedTuple):
    """What one file holds."""

    source: str | None  # from `source_digest`
    program: str  # a digest of what the compiler was given
    executable: bytes


def cache_folder() -> Path:
    """The user's own cache folder, or MUPPY_CACHE_DIR."""
    if moved := os.environ.get("MUPPY_CACHE_DIR"):
        return Path(moved)
    return _usual_folder()


def _usual_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("muppy", appauthor=False)


def digest(value: object) -> str:
    """A short name for a value whose repr says all about it."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


def source_digest(function: Callable[..., Any]) -> str | None:
    """A digest of every source file of muppy, and of the function's own wherever that lies.

    Any module can reach a compiled function through an object among its constants, so none is
    left out. There is no digest if the files may not be what is running: one has been edited since
    the import, or muppy is installed without them.
    """
    total = hashlib.sha256()
    try:
        for path in [*sorted(_PACKAGE.rglob("*.py")), Path(inspect.getfile(function))]:
            content = path.read_bytes()
            if path.stat().st_mtime > IMPORTED_AT:
                return None
            total.update(f"{path.name} {len(content)} ".encode() + content)
    except OSError:
        return None
    return total.hexdigest()


def is_data(leaf: object) -> bool:
    """Whether a value is passed in at run time, and does not shape the executable."""
    # The first test is the quicker, and a closed loop asks a million times.
    return type(leaf) not in _PLAIN and isinstance(leaf, _DATA)


def _full_name(named: Any) -> str:
    return f"{named.__module__}.{named.__qualname__}"


def _outline(tree: Any) -> object:
    """Nested values, with each one that is data reduced to its shape and type."""
    if type(tree) is np.ndarray:
        return tree.shape, tree.dtype.str
    if type(tree) in _PLAIN:
        return tree
    if isinstance(tree, dict):
        return {key: _outline(tree[key]) for key in sorted(tree)}
    if isinstance(tree, tuple | list):
        return _full_name(type(tree)), [_outline(part) for part in tree]
    if is_data(tree):
        return np.shape(tree), np.asarray(tree).dtype.str
    # Any other object is compiled in. Its pickle names its class and holds all its values, which
    # its repr need not. A lambda or a closure has no pickle, and is refused.
    return pickle.dumps(tree)


def _processor() -> object:
    """Its model and its features: XLA tunes code to both, and machines can share a home folder."""
    listed: dict[str, str] = {}
    with suppress(OSError), _CPU_INFO.open(encoding="utf-8") as lines:
        for line in takewhile(str.strip, lines):  # the first core's
            name, _, value = map(str.strip, line.partition(":"))
            listed |= {name: value} if name in _CPU_FIELDS else {}
    features = np.show_config("dicts").get("SIMD Extensions")
    return platform.machine(), features, listed or _processor_name()


def _processor_name() -> str:
    """Where there is no /proc. On a Mac, Python's name for it is only "arm" or "i386"."""
    with suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            call = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(call, text=True)
    return platform.processor()


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


@cache
def _environment() -> str:
    """A digest of the libraries and the processor that an executable is made for."""
    versions = [library.__version__ for library in (muppy, jax, jaxlib, np)]
    versions += map(_version, _LATE_LIBRARIES)
    return digest((versions, sys.version, _processor(), os.environ.get("XLA_FLAGS")))


def path_for(function: Callable[..., Any], example: Any, constants: Any) -> Path:
    """Where the executable of a function of arguments like these is kept."""
    key = digest((_environment(), _full_name(function), _outline((example, constants))))
    return cache_folder() / f"{function.__name__.strip('_<>')}-{key}{_SUFFIX}"


def _is_private(path: Path) -> bool:
    """An executable is code, so one that somebody else could have written is never loaded."""
    if not hasattr(os, "getuid"):
        # Python sees no owners on Windows, which keeps only the user's profile private.
        return any(map(path.resolve().is_relative_to, (Path.home().resolve(), _usual_folder())))
    status = path.stat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def read(path: Path) -> Entry | None:
    """What a file holds, if it is whole and the user's own. It then counts as recently used."""
    with suppress(Exception):  # whatever is wrong with the file, compiling again mends it
        content = path.read_bytes()
        checksum, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if _is_private(path) and checksum == _checksum(path, payload):
            with suppress(OSError):
                os.utime(path)
            return Entry(*pickle.loads(payload))
    return None


def write(path: Path, entry: Entry) -> None:
    """Keep an executable, and drop the least recently used if there are too many."""
    payload = pickle.dumps(tuple(entry))
    with suppress(OSError):  # the folder may be read-only, or another run may be tidying it
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(_checksum(path, payload) + payload)
            draft.chmod(0o600)
            draft.replace(path)  # in one step, so that another run never sees half of it
        files = sorted(path.parent.glob(f"*{_SUFFIX}"), key=lambda file: file.stat().st_mtime)
        for old in files[:-_MOST_FILES]:
            old.unlink()
