"""A closed loop's finished iterations, one JSON line each, so that a stopped run can go on."""

import json
from contextlib import suppress
from math import isnan, nan
from pathlib import Path

from muppy.errors import InputError
from muppy.runs.records import FORMAT_VERSION, check_version
from muppy.simulation.closed_loop import Series

Run = tuple[str, float | None, int]  # a rule's name, its level, and the iteration
_NONE = -1.0  # in the file, for no level and for no TAC


class Checkpoint:
    """The file is named after all that decides the results, so another run never picks it up."""

    def __init__(self, folder: Path | None, key: str) -> None:
        self.path = None if folder is None else folder / f"checkpoint-{key}.jsonl"

    def finished(self) -> list[tuple[Run, Series]]:
        """Each task with its series. A line that a crash cut short is simply run again."""
        done = []
        if self.path and self.path.is_file():
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError, LookupError, TypeError):
                    entry = json.loads(line)
                    check_version(entry["format_version"], self.path)
                    (name, level, iteration), series = entry["task"], entry["series"]
                    series["tac"] = [nan if tac == _NONE else tac for tac in series["tac"]]
                    done.append(((name, None if level == _NONE else level, iteration), series))
        return done

    def add(self, task: Run, series: Series) -> None:
        """Append one finished task."""
        if self.path is None:
            return
        name, level, iteration = task
        task = (name, _NONE if level is None else level, iteration)
        series = series | {"tac": [_NONE if isnan(tac) else tac for tac in series["tac"]]}
        line = json.dumps({"format_version": FORMAT_VERSION, "task": task, "series": series})
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write(f"\n{line}")  # the break goes first, to close a line cut short
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot write ({error.strerror}). Free some space and run again to "
                "resume."
            ) from None

    def remove(self) -> None:
        """Delete the file, once the results are safe."""
        if self.path:
            self.path.unlink(missing_ok=True)
