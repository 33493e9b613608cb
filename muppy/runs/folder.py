"""Writing a run's files: all of them or none, and never over an input."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from muppy.errors import InputError

Content: TypeAlias = str | bytes | Iterable[str]
"""A file's text, its bytes, or its text in pieces."""
_STAGE = ".muppy-"


def check_folder(folder: Path) -> None:
    """Refuse an output folder that cannot be one, before any long work is done."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(
            f"{existing} is a file, so it cannot hold the results. Choose another --out."
        )


def write_failure(folder: Path, error: OSError) -> InputError:
    """The error for the user, with the remedy that suits its cause."""
    # Windows refuses to rename a file that a program holds open, as it does for lack of rights.
    named = [Path(os.fsdecode(name)) for name in (error.filename, error.filename2) if name]
    held = [path for path in named if path.is_file() and not path.parent.name.startswith(_STAGE)]
    remedy = "Check the folder's rights and its disk"
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        remedy = "Free some space"
    elif held and error.errno in (errno.EACCES, errno.EBUSY) and os.access(held[0].parent, os.W_OK):
        remedy = f"Close {held[0]} in Excel, or whichever program has it open"
    return InputError(
        f"{folder}: cannot write the results ({error.strerror or error}). Earlier results are "
        f"unchanged. {remedy}, or choose another --out."
    )


def write_folder(
    folder: Path,
    files: Mapping[str, Content],
    inputs: Iterable[Path] = (),
    moves: Mapping[str, str] | None = None,
) -> None:
    """Put files into a folder, leaving its other files alone but for `moves` within it.

    All are first written in full to a hidden folder beside their places. Only then are they
    moved in, and if a move fails or is interrupted, the files that were there are put back.
    """
    check_folder(folder)
    inputs = [path for path in inputs if path.exists()]
    for target in (folder / name for name in files):
        if target.is_dir() or (target.exists() and any(target.samefile(path) for path in inputs)):
            kind = "a folder" if target.is_dir() else "an input of this run"
            raise InputError(f"{target} is {kind} and would be overwritten. Choose another --out.")
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
        try:
            for number, content in enumerate(files.values()):
                _write(stage / f"new-{number}", content)
            renames = [(folder / old, folder / new) for old, new in (moves or {}).items()]
            for number, name in enumerate(files):
                if (folder / name).exists() and name not in (moves or {}):
                    renames.append((folder / name, stage / f"old-{number}"))
                renames.append((stage / f"new-{number}", folder / name))
            _rename_all(renames)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise write_failure(folder, error) from None
    finally:
        for path in created:
            with suppress(OSError):  # removes only what a failure has left empty
                path.rmdir()


def as_bytes(content: str | bytes) -> bytes:
    """What is written for a text."""
    return content if isinstance(content, bytes) else content.encode("utf-8", errors="replace")


def _write(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines(map(as_bytes, [content] if isinstance(content, str | bytes) else content))


def _rename_all(renames: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in renames:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists() and target.exists():
                target.replace(source)
        raise
