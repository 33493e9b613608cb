"""The errors that muppy raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

Key = tuple[str | int, ...]
"""The path to one setting, such as ``("surveys", "spring", "weight")``."""


FRAME = "data frame "
"""How the name of a table begins if it was given from Python."""


class InputError(Exception):
    """Bad settings or data. The message names the place, the fault and the remedy."""


class UnavailableError(InputError):
    """What a method cannot give, said in one sentence."""


class SettingError(InputError):
    """A bad setting. The loader, which knows where each key was written, adds file and line.

    Attributes:
        key: The setting's path. It may be given with dots, as in "surveys.spring.weight".
        problem: What is wrong and how to mend it, in sentences that follow the key.
    """

    def __init__(self, key: Key | str, problem: str) -> None:
        super().__init__(key, problem)
        self.key: Key = tuple(key.split(".")) if isinstance(key, str) else key
        self.problem = problem

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.key))}: {self.problem}" if self.key else self.problem


def place(path: Path | str, line: int | None = None) -> str:
    """A file, and a line in it, as messages name them."""
    return f"{path}, {line_name(path, line)}" if line else str(path)


def line_name(path: Path | str, line: int) -> str:
    """A line of a file, or a row of a data frame."""
    return f"row {line} (iloc[{line - 1}])" if str(path).startswith(FRAME) else f"line {line}"


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word closest to a misspelt one."""
    known = list(known)
    close = get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


def some(names: list[str], most: int = 5) -> str:
    """The first few of a list, and how long it is."""
    return "; ".join(names[:most]) + (f" ({len(names)} in all)" if len(names) > most else "")
