"""A stock's validated data on one year-by-age grid, in thousands, grams and thousand tonnes."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from muppy.model.population import Biology
from muppy.notices import Notice

WEIGHTS_AND_MATURITY = ("catch_weights", "stock_weights", "ssb_weights", "maturity")


class SurveyData(NamedTuple):
    """One survey. Rows run from the stock's first year to the year after its last."""

    ages: np.ndarray  # (n,); one nominal age for an index without ages
    first_year: int
    last_year: int
    values: np.ndarray  # (Y + 1, n), NaN where missing
    cv: np.ndarray | None = None  # (Y + 1, n)
    weights: np.ndarray | None = None  # (Y + 1, A), if the survey has its own
    all_ages: np.ndarray | None = None  # (Y + 1, A) the index, also where it is not fitted
    plus_group: bool | None = None  # True if its last age holds the model's older ages too


class TagData(NamedTuple):
    """Releases and recaptures, each (rows,)."""

    release_year: np.ndarray
    recapture_year: np.ndarray
    year_class: np.ndarray
    scanned: np.ndarray
    released: np.ndarray
    recaptured: np.ndarray
    series: np.ndarray


class CatchSplit(NamedTuple):
    """How the catch divides into landings and discards, each (Y, A) or (A,)."""

    landed_fraction: np.ndarray  # by number
    landings_weights: np.ndarray
    discard_weights: np.ndarray

    def over(self, n_years: int, mean_years: int = 1) -> "CatchSplit":
        """Cut to this many years, or continued to them by the mean of the last ones."""
        return CatchSplit(*(continued(table, n_years, mean_years) for table in self))


class Averaging(NamedTuple):
    """How weights and maturity go on after the last year that they are known for."""

    years: int  # how many of the last ones are averaged
    repeats_given_rows: bool = True  # whether the last row that is given for the future repeats


@dataclass(frozen=True)
class Stock:
    """Tables are (Y, A), from the first year to the last with known landings.

    `method_tables` holds those that only the method in use reads, under their keys in the
    settings. Each is (years,), (years, ages) or (replicates, years, ages). Its rows start at the
    first year, and its columns end at the last age. `Method.table_role` says what else the peels
    and `--previous` need to know of one.
    """

    years: np.ndarray
    ages: np.ndarray
    catch: np.ndarray  # NaN where missing
    landings: np.ndarray  # (Y,) Σ catch·weight, or reported landings without catch at age, or NaN
    reported_landings: np.ndarray  # (Y,) NaN where none are given
    biology: Biology
    future: Biology  # given rows for the following years; each field may have none
    surveys: dict[str, SurveyData]
    tags: TagData | None = None
    catch_plus_ages: np.ndarray | None = None  # (Y,) its catch holds the older ages, left NaN
    catch_is_implied: bool = False  # by the method's N and F, and so no observation
    method_tables: dict[str, np.ndarray] = field(default_factory=dict)
    split: CatchSplit | None = None  # if discards are kept apart
    notes: list[str] = field(default_factory=list)  # the ledger, in sentences
    warnings: list[Notice] = field(default_factory=list)

    def biology_to(self, last_year: int, averaging: Averaging) -> Biology:
        """Biology from the first year to any later one."""
        n_years = last_year - int(self.years[0]) + 1
        return extended_biology(self.biology, self.future, n_years, averaging)

    def without_tables(self, *names: str) -> "Stock":
        """The stock without these of its method's tables."""
        kept = {name: table for name, table in self.method_tables.items() if name not in names}
        return replace(self, method_tables=kept)


def continued(table: np.ndarray, n_years: int, mean_years: int) -> np.ndarray:
    """A table (years, A) cut to this many years, or continued by the mean of its last ones."""
    later = np.tile(table[-mean_years:].mean(axis=0), (max(n_years - len(table), 0), 1))
    return np.vstack([table, later])[:n_years]


def averaged_rows(name: str, n_known: int, n_given: int, averaging: Averaging) -> range:
    """The rows whose mean a table goes on with, after its known years and the given ones.

    The mortalities keep their last row.
    """
    end = n_known + n_given
    repeats = name not in WEIGHTS_AND_MATURITY or (n_given and averaging.repeats_given_rows)
    return range(max(end - (1 if repeats else averaging.years), 0), end)


def extended_biology(past: Biology, future: Biology, n_years: int, averaging: Averaging) -> Biology:
    """Biology for this many years from the first: the data, any given rows, and then a mean."""
    tables = []
    for name in Biology._fields:
        known, given = getattr(past, name), getattr(future, name)
        rows, span = (
            np.vstack([known, given]),
            averaged_rows(name, len(known), len(given), averaging),
        )
        tables.append(continued(rows, n_years, len(span)))
    return Biology(*tables)
