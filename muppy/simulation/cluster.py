"""Running tasks on a Dask cluster whose workers may come and go."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, TypeVar

from muppy.errors import InputError

T = TypeVar("T", bound=tuple[Any, ...])
R = TypeVar("R")
PATIENCE = 120.0
"""Seconds to wait for a first worker, or for a new one after the last is lost."""
_LOOK_EVERY = 0.2


class LostWorkersError(InputError):
    """The tasks that have finished are good, but the others cannot be run."""


def _connected(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install muppy with its extra: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        client.wait_for_workers(1, timeout=PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: no Dask cluster with a worker answers ({error}). Check the "
            "address."
        ) from None
    return client


def _finished(client: Any, waiting: dict[Any, T]) -> Iterator[tuple[T, Any]]:
    last_worker = time.monotonic()
    while waiting:
        for future in [task for task in waiting if task.done()]:
            with suppress(TimeoutError):  # its worker is lost, and another will run it again
                result = future.result(timeout=10)
                yield waiting.pop(future), result
        if client.status != "running":
            raise OSError("its scheduler does not answer")
        if client.nthreads():
            last_worker = time.monotonic()
        elif time.monotonic() - last_worker > PATIENCE:
            raise OSError(f"it has had no worker for {PATIENCE:g} s")
        time.sleep(_LOOK_EVERY * bool(waiting))


def on_cluster(work: Callable[..., R], tasks: Sequence[T], scheduler: str) -> Iterator[tuple[T, R]]:
    """Each task with `work(*task)`, as they finish."""
    client = _connected(scheduler)
    from distributed import KilledWorker

    try:
        # Data that are scattered die with their worker, but the scheduler keeps a task and can run
        # it again. Inside a function, the work is also safe from being searched for more tasks.
        shared = client.submit(lambda: lambda number: work(*tasks[number]), pure=False)
        waiting = {
            client.submit(lambda run, number: run(number), shared, number, pure=False): task
            for number, task in enumerate(tasks)
        }
        yield from _finished(client, waiting)
    except (OSError, CancelledError, KilledWorker) as error:
        cause = "its scheduler does not answer" if isinstance(error, CancelledError) else error
        if isinstance(error, KilledWorker):
            cause = "one worker after another died, perhaps for lack of memory"
        raise LostWorkersError(f"--scheduler {scheduler}: the cluster is lost: {cause}.") from None
    finally:
        with suppress(OSError):
            client.close(timeout=5)
