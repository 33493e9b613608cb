"""Whether an assessment fits in this machine's memory, known from its sizes before any work."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from muppy.errors import InputError, SettingError
from muppy.method import Method
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_VARIABLE = "MUPPY_MEMORY_GB"
_GB, _BYTES_A_NUMBER = 1e9, 8
_LIBRARIES = 0.25 * _GB
_SURELY_THERE = 0.5 * _GB
_TABLES_A_DRAW = 5  # measured: of years by ages, while its history is worked out
_CGROUPS, _MEMBERSHIPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _cgroup_limits() -> Iterator[int]:
    """Those of a container or a cluster's job on Linux, and of each group above it."""
    lines: list[str] = []
    with suppress(OSError):
        lines = _MEMBERSHIPS.read_text(encoding="utf-8").splitlines()
    for controllers, group in (line.split(":", 2)[1:] for line in lines):
        if controllers in ("", "memory"):  # version 2, and version 1
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            inner = Path(group.lstrip("/"))
            for folder in (inner, *inner.parents):
                with suppress(OSError, ValueError):  # "max" is no limit
                    yield int((_CGROUPS / controllers / folder / name).read_bytes())


def _process_limits() -> Iterator[int]:
    """Those that `ulimit` sets."""
    if sys.platform != "win32":
        with suppress(ImportError):
            import resource

            for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
                if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                    yield limit


def usable_memory() -> float:
    """The bytes that this process may have. What other programs use now does not count."""
    if text := os.environ.get(_VARIABLE):
        with suppress(ValueError):
            if float(text) > 0:
                return float(text) * _GB
        raise InputError(f"{_VARIABLE} is '{text}'. Give a number above 0, such as 16.")
    import psutil

    return min([psutil.virtual_memory().total, *_cgroup_limits(), *_process_limits()])


def check_memory(method: Method[Any], settings: Settings, stock: Stock) -> None:
    """Refuse an assessment that cannot fit in memory.

    Raises:
        SettingError: With the size that it needs, and the key that weighs most.
    """
    n_years, n_ages, n_draws = len(stock.years), len(stock.ages), settings.forecast.n_draws
    of_fit, of_draws = (
        method.numbers_held(settings, stock),
        _TABLES_A_DRAW * n_draws * n_years * n_ages,
    )
    needed = _LIBRARIES + _BYTES_A_NUMBER * max(of_fit, of_draws)
    if needed < _SURELY_THERE or needed <= (usable := usable_memory()):
        return
    key, work, remedy = "years", method.title, method.to_save_memory
    if of_draws > of_fit:
        key, work, remedy = "forecast.draws", f"A forecast of {n_draws} draws", "Use fewer draws"
    raise SettingError(
        key,
        f"{work} on {n_years} years and {n_ages} ages needs about {needed / _GB:.1f} GB of "
        f"memory, and there is {usable / _GB:.1f} GB. {remedy}, or run it on a larger machine. "
        f"To try all the same, set the environment variable {_VARIABLE} above the need.",
    )
