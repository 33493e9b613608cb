"""Sharing closed-loop iterations among the local cores or a Dask cluster."""

import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from threading import Thread
from typing import NamedTuple

from muppy.progress import cores, in_threads, tracked
from muppy.settings.assessment import Settings
from muppy.simulation.closed_loop import ClosedLoop, Series
from muppy.simulation.cluster import LostWorkersError, on_cluster
from muppy.simulation.noise import Experiment

_LABEL = "Closed loop"
_WORTH_PROCESSES = 200  # refits; a process takes as long to start as fifty of them
_MOST_PROCESSES = 16
_WATCH_EVERY = 0.5  # seconds


class Task(NamedTuple):
    """One iteration of one scenario at one level."""

    scenario: str
    level: float | None
    iteration: int


class Work:
    """Runs any task. Wherever a copy of it lands, that makes its own pilots."""

    def __init__(self, experiment: Experiment, settings: dict[str, Settings]) -> None:
        self._experiment, self._settings = experiment, settings
        self._loops: dict[tuple[str, float | None], ClosedLoop] = {}

    def __call__(self, scenario: str, level: float | None, iteration: int) -> Series:
        """The task's series."""
        fresh = ClosedLoop(self._experiment, self._settings[scenario], level)
        return self._loops.setdefault((scenario, level), fresh).iteration(iteration)


_of_this_process: list[Work] = []


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers, so each watches it."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_EVERY)
    os._exit(1)


def _take(work: Work, parent: int) -> None:
    Thread(target=_end_with, args=(parent,), daemon=True).start()
    _of_this_process.append(work)


def _run(task: Task) -> Series:
    return _of_this_process[0](*task)


def _in_processes(work: Work, tasks: Sequence[Task]) -> Iterator[tuple[Task, Series]]:
    """Most of a refit is Python, which threads cannot share.

    Unlike the standard library's, these processes do not run the caller's script again.
    """
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        min(cores(), len(tasks), _MOST_PROCESSES),
        initializer=_take,
        initargs=(work, os.getpid()),
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    try:
        futures = {pool.submit(_run, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenExecutor:
        raise LostWorkersError("A worker process was killed, perhaps for lack of memory.") from None
    finally:
        pool.shutdown(kill_workers=True)


def run_tasks(
    tasks: Sequence[Task],
    experiment: Experiment,
    settings: dict[str, Settings],
    scheduler: str | None,
) -> Iterator[tuple[Task, Series]]:
    """Each task with its series, as they finish. Where a task runs does not change its result."""
    work = Work(experiment, settings)
    if scheduler is not None:
        finished = on_cluster(work, tasks, scheduler)
    elif cores() > 1 and len(tasks) * experiment.years >= _WORTH_PROCESSES:
        finished = _in_processes(work, tasks)
    else:
        finished = in_threads(lambda task: (task, work(*task)), tasks)
    return tracked(finished, _LABEL, len(tasks))
