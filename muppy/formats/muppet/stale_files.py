"""An earlier run's files under Muppet's names, which a script would read as this run's."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from muppy.errors import InputError, some


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether a file is one of some others, under whatever name."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def mark_stale(names: Iterable[str], inputs: list[Path]) -> dict[Path, Path]:
    """Rename each file to NAME.stale, and return the new names by the old. Inputs stay whole."""
    moved = {}
    for path in map(Path, names):
        with suppress(FileNotFoundError):  # another call in this folder came first
            if path.is_file() and not is_among(path, inputs):
                target = Path(f"{path}.stale")
                while is_among(target, inputs):
                    target = Path(f"{target}.stale")
                try:
                    moved[path] = path.replace(target)
                except PermissionError as error:
                    problem = f"cannot rename it ({error.strerror}). Close it in Excel, or"
                    remedy = "whichever program has it open, and check the folder's rights."
                    raise InputError(f"{path}: {problem} {remedy}") from None
    return moved


def stale_text(moved: dict[Path, Path]) -> str:
    """What was renamed, as a sentence."""
    names = some([str(target) for target in moved.values()], most=12)
    return (
        f"An earlier run's files are renamed, so that no script reads them as this one's: {names}."
    )
