"""One run at a time in an output folder, from looking at what it holds to the last rename."""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from muppy.errors import InputError
from muppy.runs.folder import check_folder, write_failure

LOCK_FILE = ".muppy.lock"
PATIENCE = 600.0  # seconds; a large simulation takes minutes to write


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for any other run that is writing here. The system frees the lock of a killed one.

    Raises:
        InputError: If the folder cannot be written, or the other run does not finish.
    """
    with warnings.catch_warnings(action="ignore"):  # that a system without locks gets a marker file
        import filelock

    check_folder(folder)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    lock = filelock.FileLock(folder / LOCK_FILE, timeout=PATIENCE)
    with ExitStack() as stack:
        stack.callback(_remove_if_empty, created)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(lock)
        except filelock.Timeout:
            raise InputError(
                f"{folder}: another run has held {LOCK_FILE} for {PATIENCE:g} s. Let it finish, or "
                "choose another --out."
            ) from None
        except OSError as error:
            raise write_failure(folder, error) from None
        if os.name == "posix" and not isinstance(lock, filelock.SoftFileLock):
            # Elsewhere the library removes the file. A run that waits sees it gone, and makes one.
            stack.callback((folder / LOCK_FILE).unlink, missing_ok=True)
        yield


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
