"""One BLAS thread for the length of a job. The matrices are small, and more only compete."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_lock, _restore = threading.Lock(), ExitStack()
_running = 0  # the limit is the whole process's, so the last job to end lifts it


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")  # it has a BLAS of its own, which must be loaded to be found
    return ThreadpoolController()


@contextmanager
def _limited() -> Iterator[None]:
    global _running
    with _lock:
        if not _running:
            _restore.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running:
                _restore.close()


def one_blas_thread(job: Callable[P, T]) -> Callable[P, T]:
    """Limit a job, unless the environment has chosen, as the command line makes it do."""

    @wraps(job)
    def limited(*arguments: P.args, **options: P.kwargs) -> T:
        if "OPENBLAS_NUM_THREADS" in os.environ:
            return job(*arguments, **options)
        with _limited():
            return job(*arguments, **options)

    return limited
