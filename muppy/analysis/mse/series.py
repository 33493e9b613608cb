"""Simulated series, kept on disk so that memory does not grow with the iterations."""

import tempfile
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from muppy.errors import InputError


class SeriesStore:
    """Tables (iterations, years) by run and quantity, to which batches are added in order."""

    def __init__(self, folder: Path, years: int) -> None:
        self._folder, self._years = folder, years
        self._files: dict[tuple[Hashable, str], Path] = {}

    def add(self, run: Hashable, series: Mapping[str, np.ndarray]) -> None:
        """Append iterations. Seven digits are far more than their sampling error leaves."""
        for name, values in series.items():
            path = self._files.setdefault((run, name), self._folder / str(len(self._files)))
            try:
                with path.open("ab") as file:
                    file.write(values.astype(np.float32).tobytes())
            except OSError as error:
                raise InputError(
                    f"{self._folder}: cannot keep the simulated series ({error.strerror}). Free "
                    "some space, or set TMPDIR to a folder with more."
                ) from None

    def get(self, run: Hashable, name: str) -> np.ndarray:
        """All iterations of one quantity."""
        return np.fromfile(self._files[run, name], np.float32).reshape(-1, self._years)


@contextmanager
def series_store(years: int) -> Iterator[SeriesStore]:
    """A store that lasts as long as the block."""
    with tempfile.TemporaryDirectory(prefix="muppy-") as folder:
        yield SeriesStore(Path(folder), years)
