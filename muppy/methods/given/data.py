"""Another program's estimates, as they lie among a stock's tables."""

from typing import NamedTuple, Self

import numpy as np

from muppy.stock import Stock

NUMBERS, FISHING_MORTALITY = "numbers", "fishing_mortality"


class GivenData(NamedTuple):
    """N and F. A CV has its table's shape, and replicates have one more axis in front."""

    numbers: np.ndarray  # (years to T, A), NaN where they are to be worked out
    f: np.ndarray  # (years to L, A)
    numbers_cv: np.ndarray | None = None
    f_cv: np.ndarray | None = None
    numbers_replicates: np.ndarray | None = None
    f_replicates: np.ndarray | None = None

    @classmethod
    def of(cls, stock: Stock) -> Self:
        tables = stock.method_tables
        return cls(tables[NUMBERS], tables[FISHING_MORTALITY], *map(tables.get, _OF_UNCERTAINTY))

    def tables(self) -> dict[str, np.ndarray]:
        """Those that it has, under their names in `Stock.method_tables`."""
        named = zip((NUMBERS, FISHING_MORTALITY, *_OF_UNCERTAINTY), self, strict=True)
        return {name: table for name, table in named if table is not None}

    @property
    def n_replicates(self) -> int:
        """How many there are, of either table."""
        tables = (self.numbers_replicates, self.f_replicates)
        return max((len(table) for table in tables if table is not None), default=0)


_OF_UNCERTAINTY = tuple(f"given.{name}" for name in GivenData._fields[2:])
