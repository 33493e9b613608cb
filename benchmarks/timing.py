"""Timing whole processes against a yardstick that is run in turn with them."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

YARDSTICK = [sys.executable, "-c", "sum(i*i for i in range(20_000_000))"]


class Timing(NamedTuple):
    """Medians over the rounds, and the highest memory of any."""

    seconds: float
    yardsticks: float
    megabytes: float
    output: str


def run_once(command: Sequence[str], cache: str = "") -> tuple[float, float, str]:
    """Wall seconds, peak megabytes of the largest process, and standard output."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        environment = os.environ | {"MUPPY_CACHE_DIR": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed muppy has its bytecode
        process = subprocess.Popen(command, stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read()}")
        return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read()


def timed(command: Sequence[str], cache_for: Callable[[], str], rounds: int) -> Timing:
    """Run the yardstick and the command in turn; `cache_for` names each round's cache folder."""
    runs = []
    for _ in range(rounds):
        yardstick = run_once(YARDSTICK)[0]
        seconds, megabytes, output = run_once(command, cache_for())
        runs.append((seconds, seconds / yardstick, megabytes))
    times, ratios, peaks = zip(*runs, strict=True)
    return Timing(statistics.median(times), statistics.median(ratios), max(peaks), output)
