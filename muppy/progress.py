"""Long work: shared among the cores, with a progress bar on a terminal and silence in a script."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def tracked(items: Iterable[T], label: str, total: int) -> Iterator[T]:
    """The items, counted off on standard error if that is a terminal and they have a label."""
    if not label or not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import track

    yield from track(items, escape(label), total, console=Console(stderr=True), transient=True)


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[T], R], items: Sequence[T], label: str = "") -> Iterator[R]:
    """The results in order. Threads will do, since compiled code runs without Python's lock."""
    pool = ThreadPoolExecutor(min(cores(), 8))
    try:
        yield from tracked(pool.map(work, items), label, len(items))
    finally:
        pool.shutdown(cancel_futures=True)


def side_by_side(jobs: Sequence[Callable[[], R]]) -> list[R]:
    """The results of a few jobs, each in a thread, so that one is traced while others compile."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]
