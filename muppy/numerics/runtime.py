"""Running a stored executable on JAX's runtime alone.

Importing JAX takes longer than a fit, and is needed only to compile. The runtime's interface is
not a public one, so whatever fails here leaves the work to `compilation`, and costs only time.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache as once
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import jaxlib.version
import numpy as np

from muppy.numerics import cache

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "1")  # as JAX does, or the runtime logs its start

T = TypeVar("T")
_xla: Any = None
# Only the version that has been tried: on 0.8, using the runtime first breaks JAX afterwards.
if jaxlib.version.__version_info__[:2] == (0, 10):
    with suppress(ImportError):
        _xla = import_module("jaxlib.xla_client")

_loaded: dict[Path, "_Executable"] = {}
_tried: set[Path] = set()  # those that have been seen to run
_locks: dict[Path, threading.Lock] = {}
_starting = threading.Lock()


@once
def _client() -> Any:
    return _xla.make_cpu_client(asynchronous=False)


def _described(shape: tuple[int, ...], dtype: np.dtype[Any]) -> SimpleNamespace:
    return SimpleNamespace(shape=shape, dtype=dtype, weak_type=False)


class _Executable:
    """Takes arrays that have been `placed`, and gives NumPy's."""

    def __init__(self, stored: cache.Stored) -> None:
        with _starting:  # or two threads would each make a client
            self._devices = _client().local_devices()[:1]
        self._whole = _xla._xla.GSPMDSharding(self._devices, _xla.HloSharding.replicate())
        self._code = _client().deserialize_executable(
            stored.code, executable_devices=_xla.DeviceList(tuple(self._devices))
        )
        self._results = [
            _xla.array_result_handler(
                _described(*result), self._whole, committed=True, _skip_checks=True
            )
            for result in stored.results
        ]

    def placed(self, value: Any) -> Any:
        array = np.array(value, order="C")  # a copy, since the runtime may share its memory
        kind = _described(array.shape, array.dtype)
        return _xla.batched_device_put(
            kind, self._whole, [array], self._devices, True, enable_x64=True
        )

    def __call__(self, arguments: list[Any]) -> tuple[np.ndarray, ...]:
        results = self._code.execute_sharded(arguments).consume_with_handlers(self._results)
        return tuple(map(np.asarray, results))


def _load(path: Path) -> _Executable | None:
    with _locks.setdefault(path, threading.Lock()), suppress(Exception):
        if _xla and path not in _loaded and (stored := cache.read(path)) and stored.code:
            _loaded[path] = _Executable(stored)
    return _loaded.get(path)


def _data(tree: Any) -> Iterator[Any]:
    """The floats and arrays in nested tuples, in JAX's order."""
    if isinstance(tree, tuple):
        for part in tree:
            yield from _data(part)
    elif cache.is_data(tree):
        yield tree


def from_cache(
    function: Callable[[Any, Any], Any], example: np.ndarray, constants: tuple[Any, ...]
) -> Callable[[np.ndarray], Any] | None:
    """As `compiled`, for a function that gives a tuple of arrays. None if it is not at hand."""
    path = cache.path_for(function, example, constants)
    if (executable := _load(path)) is None:
        return None
    with suppress(Exception):
        data = [executable.placed(leaf) for leaf in _data(constants)]

        def run(x: np.ndarray) -> Any:
            return executable([executable.placed(x), *data])

        if path not in _tried:
            run(example)
            _tried.add(path)
            cache.mark_used(path)
        return run
    return None


def executable(
    function: Callable[[Any, Any], Any], example: np.ndarray, constants: tuple[Any, ...]
) -> Callable[[np.ndarray], Any]:
    """From the cache if it is there, and else compiled."""
    if stored := from_cache(function, example, constants):
        return stored
    # Ctrl-C while JAX's extensions load would crash Python, and it reaches only the main thread.
    with ThreadPoolExecutor(1) as pool:
        compilation = pool.submit(import_module, "muppy.numerics.compilation").result()
    run: Callable[[np.ndarray], Any] = compilation.compiled(function, example, constants)
    return run


def side_by_side(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """The results of jobs that may compile. Each is traced in turn, while those before compile."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]


def preload(function: Callable[..., Any]) -> None:
    """Start loading the executable that this function last ran as, in case it is wanted again."""
    if path := cache.last_used(function):
        threading.Thread(target=_load, args=(path,)).start()
