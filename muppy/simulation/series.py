"""Simulated series, kept on disk so that memory does not grow with the iterations."""

import tempfile
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from math import prod
from pathlib import Path

import numpy as np

from muppy.errors import InputError


class SeriesStore:
    """Series (iterations, years) and tables (iterations, years, A), by run and quantity."""

    def __init__(self, folder: Path, years: int) -> None:
        self._folder, self._years = folder, years
        self._files: dict[tuple[Hashable, str], Path] = {}
        self._ages: dict[str, tuple[int, ...]] = {}

    def add(self, run: Hashable, series: Mapping[str, np.ndarray]) -> None:
        """Append iterations. Seven digits are far more than their sampling error leaves."""
        for name, values in series.items():
            path = self._files.setdefault((run, name), self._folder / str(len(self._files)))
            self._ages[name] = values.shape[2:]
            try:
                with path.open("ab") as file:
                    file.write(values.astype(np.float32).tobytes())
            except OSError as error:
                raise InputError(
                    f"{self._folder}: cannot keep the simulated series ({error.strerror}). Free "
                    "some space, or set TMPDIR to a folder with more."
                ) from None

    def get(self, run: Hashable, name: str, first: int = 0, count: int | None = None) -> np.ndarray:
        """One quantity, in all iterations or in at most `count` from `first`."""
        shape = (self._years, *self._ages[name])
        size = prod(shape)
        offset, wanted = first * size * np.float32().nbytes, -1 if count is None else count * size
        values = np.fromfile(self._files[run, name], np.float32, wanted, offset=offset)
        return values.reshape(-1, *shape)


@contextmanager
def series_store(years: int) -> Iterator[SeriesStore]:
    """A store that lasts as long as the block."""
    with tempfile.TemporaryDirectory(prefix="muppy-") as folder:
        yield SeriesStore(Path(folder), years)
