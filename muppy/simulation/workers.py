"""Sharing closed-loop iterations among the local cores or a Dask cluster."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from muppy.errors import InputError
from muppy.progress import in_threads, tracked
from muppy.settings.assessment import Settings
from muppy.simulation.closed_loop import closed_loop_iteration
from muppy.simulation.noise import Experiment

Series = dict[str, list[float]]
_LABEL = "Closed loop"


class Task(NamedTuple):
    """One iteration of one scenario at one level."""

    scenario: str
    level: float | None
    iteration: int


def _run(task: Task, shared: tuple[Experiment, dict[str, Settings]]) -> tuple[Task, Series]:
    experiment, settings = shared
    return task, closed_loop_iteration(
        experiment, settings[task.scenario], task.level, task.iteration
    )


def run_tasks(
    tasks: Sequence[Task],
    experiment: Experiment,
    settings: dict[str, Settings],
    scheduler: str | None,
) -> Iterator[tuple[Task, Series]]:
    """Each task with its series, as they finish. Where a task runs does not change its result."""
    if scheduler is None:
        yield from in_threads(lambda task: _run(task, (experiment, settings)), tasks, _LABEL)
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install muppy with its extra: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        client.wait_for_workers(1, timeout=120)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: no Dask cluster with a worker answers ({error}). Check the "
            "address."
        ) from None
    with client:
        # Dask would take tuples apart to look for tasks in them, so the work travels as a function.
        (work,) = client.scatter(
            [lambda number: _run(tasks[number], (experiment, settings))], broadcast=True
        )
        futures = [
            client.submit(lambda run, number: run(number), work, number, pure=False)
            for number in range(len(tasks))
        ]
        for future in tracked(
            distributed.as_completed(futures, loop=client.loop), _LABEL, len(tasks)
        ):
            yield future.result()
