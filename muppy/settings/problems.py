"""Several faults of one input as one error, so that a single run reports them all."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from muppy.errors import InputError, SettingError

MOST_LISTED = 20


class Fault(NamedTuple):
    """One error, and how many more of its kind were only counted."""

    error: InputError
    more: int = 0


def faults_of(error: InputError) -> list[Fault]:
    """The faults that an error reports."""
    return list(vars(error).get("faults", [Fault(error)]))


def _listed(faults: list[Fault]) -> list[str]:
    """The files take turns, so that one with many faults hides no other."""
    texts, turns = [str(fault.error) for fault in faults], []
    seen: Counter[str] = Counter()
    for text in texts:
        file = text.partition(": ")[0].partition(", line ")[0]
        turns.append(seen[file])
        seen[file] += 1
    chosen = sorted(range(len(texts)), key=turns.__getitem__)[:MOST_LISTED]
    return [texts[n] for n in sorted(chosen)]


def joined(faults: Sequence[Fault]) -> InputError:
    """One error that lists each fault once. A fault that is alone stays as it is."""
    unique = list({str(fault.error): fault for fault in faults}.values())
    count = len(unique) + sum(fault.more for fault in unique)
    if count == 1:
        return unique[0].error
    lines = _listed(unique)
    if count > len(lines):
        lines.append(f"and {count - len(lines)} more.")
    text = "\n  ".join([f"{count} problems:", *lines])
    has_keys = any(isinstance(fault.error, SettingError) for fault in unique)
    error = SettingError((), text) if has_keys else InputError(text)
    vars(error)["faults"] = unique
    return error


class Problems:
    """Gathers faults within a `with` block, and raises them together at its end."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            self.add(error)
        if self.faults and (error is None or isinstance(error, InputError)):
            raise joined(self.faults) from None

    def add(self, error: InputError) -> None:
        """Keep an error for the end."""
        self.faults += faults_of(error)

    @contextmanager
    def apart(self) -> Iterator[None]:
        """A step whose faults do not stop the next one."""
        try:
            yield
        except InputError as error:
            self.add(error)


def refuse_each(items: Sequence[Any] | np.ndarray, fail: Callable[[Any], object]) -> None:
    """Raise what `fail` raises for each item. Those that no list would show are only counted."""
    with Problems() as problems:
        for item in items[:MOST_LISTED]:
            with problems.apart():
                fail(item)
        if len(items) > MOST_LISTED:
            problems.faults[-1] = problems.faults[-1]._replace(more=len(items) - MOST_LISTED)
