"""The tables that divide the catch into landings and discards."""

from dataclasses import replace

import numpy as np

from muppy.notices import Code
from muppy.readers.age_tables import AgeTable
from muppy.readers.catch_gaps import group_mean
from muppy.readers.ledger import Action
from muppy.readers.log import Account, Log
from muppy.readers.stock_tables import check_plus_group, in_model_units, separate_table
from muppy.settings.assessment import Settings
from muppy.settings.problems import refuse_each
from muppy.stock import CatchSplit, Stock

_WEIGHTS = CatchSplit._fields[1:]
_FAR_IN_A_YEAR = 0.05  # of the catch; rounded tables stay well within it


class _Cells:
    """The stock's years, and its ages as they are before the oldest are merged."""

    def __init__(self, settings: Settings, stock: Stock, log: Log) -> None:
        self.settings, self.stock, self.log = settings, stock, log
        ages, catch = settings.ages, dict(log.tables)["catch"]
        top = (ages.last_in_data or int(catch.ages.max())) if ages.plus_group else ages.last
        self.years = range(settings.years.first, settings.years.last_known + 1)
        self.ages = range(ages.first, max(top, ages.last) + 1)
        self.catch = np.nan_to_num(catch.grid(self.years, self.ages))
        self.catch[:, : ages.fished[0] - ages.first] = 0
        last = np.full(len(self.years), ages.last)
        self.plus_ages = last if stock.catch_plus_ages is None else stock.catch_plus_ages

    def read(self, name: str, fish: np.ndarray) -> np.ndarray:
        """A table (Y, A) of values for these fish, by which the ages of a plus group are merged."""
        settings = self.settings
        table = in_model_units(separate_table(name, settings), settings)
        check_plus_group(table, settings, self.log)
        values = table.grid(self.years, self.ages)
        needed = (fish > 0) & (np.array(self.years) <= settings.years.last)[:, None]
        problem = "is missing, but such fish were caught. Add it."
        refuse_each(
            np.argwhere(np.isnan(values) & needed),
            lambda at: table.fail(self.years[at[0]], self.ages[at[1]], problem),
        )
        if name in _WEIGHTS:  # a 0 for no fish is padding, and would lower the forecast's means
            values[(values == 0) & (fish == 0)] = np.nan
        self._account(table)
        merged = values[:, : len(self.stock.ages)].copy()
        for column in np.unique(self.plus_ages - self.ages[0]):
            rows = self.plus_ages == self.ages[column]
            group, numbers = values[rows, column:], fish[rows, column:]
            is_empty = np.isnan(group[:, 0]) & ~((numbers > 0) & ~np.isnan(group)).any(axis=1)
            merged[rows, column:] = np.where(is_empty, np.nan, group_mean(group, numbers))[:, None]
        return merged

    def _account(self, table: AgeTable) -> None:
        account = Account(self.log, table.quantity, table)
        account.keep_years(self.years[0], self.years[-1])
        account.leave(~np.isin(table.ages, self.ages), "outside the model's ages")
        rows = np.clip(table.years - self.years[0], 0, len(self.years) - 1)
        in_group = table.ages > self.plus_ages[rows]
        account.settle(in_group, Action.MERGED, "into the plus group, by catch")

    def filled(
        self, name: str, values: np.ndarray, otherwise: np.ndarray, words: str
    ) -> np.ndarray:
        """Gaps in line with the age's nearest years, or `otherwise` at an age without a value."""
        gaps, filled = np.isnan(values), otherwise.copy()
        has_values, grid = ~gaps.all(axis=0), (self.years, self.settings.ages.all)
        for column in np.flatnonzero(has_values):
            known = np.flatnonzero(~gaps[:, column])
            filled[:, column] = np.interp(np.arange(len(gaps)), known, values[known, column])
        for cells, how in ((has_values, "in line with the nearest years"), (~has_values, words)):
            why = f"{how}, where no such fish are fitted"
            self.log.enter_grid(name, gaps & cells, grid, Action.FILLED_IN, why)
        return filled

    def note_whole(self, name: str, why: str) -> None:
        """Enter a table that no file gave."""
        cells, grid = np.ones_like(self.stock.catch), (self.years, self.settings.ages.all)
        self.log.enter_grid(name, cells, grid, Action.FILLED_IN, why)


def _check_weights(split: CatchSplit, stock: Stock, log: Log) -> None:
    """Warn where p·w_L + (1 - p)·w_D is not the catch weight, and enough fish have that weight."""
    landed, catch, weights = split.landed_fraction, stock.catch, stock.biology.catch_weights
    mean = landed * split.landings_weights + (1 - landed) * split.discard_weights
    total = np.nansum(catch * weights, axis=1, keepdims=True)
    misses = np.nan_to_num(catch * abs(mean - weights) / np.where(total > 0, total, np.nan))
    if count := int((misses.sum(axis=1) > _FAR_IN_A_YEAR).sum()):
        row = misses.sum(axis=1).argmax()
        column = misses[row].argmax()
        log.warn(
            Code.SUM_OF_PRODUCTS,
            f"The weights of landings and discards are over {_FAR_IN_A_YEAR:.0%} from the catch "
            f"weights in {count} of the years: in {stock.years[row]} at age {stock.ages[column]} "
            f"they average {mean[row, column]:.4g} g against {weights[row, column]:.4g} g. The "
            "results scale both to the catch. Check the tables and their unit, and that "
            "data.landed_fraction is by number.",
            "data.landed_fraction",
        )


def with_split(stock: Stock, settings: Settings, log: Log) -> Stock:
    """The stock with its landings and discards apart, if settings give the landed fraction."""
    if settings.data.landed_fraction is None:
        return stock
    cells, of_catch = _Cells(settings, stock, log), stock.biology.catch_weights
    landed = np.minimum(cells.read("landed_fraction", cells.catch), 1)
    landed = cells.filled("landed_fraction", landed, np.ones_like(landed), "as 1")
    unmerged = dict(log.tables)["landed_fraction"].grid(cells.years, cells.ages)
    fish = cells.catch * np.minimum(np.nan_to_num(unmerged, nan=1), 1)
    shares = dict(zip(_WEIGHTS, (landed, 1 - landed), strict=True))
    weights = {
        name: cells.filled(name, cells.read(name, caught), of_catch, "as the catch weight")
        for name, caught in zip(_WEIGHTS, (fish, cells.catch - fish), strict=True)
        if getattr(settings.data, name)
    }
    if not weights:
        weights = dict.fromkeys(_WEIGHTS, of_catch)
        for name in _WEIGHTS:
            cells.note_whole(name, "from the catch weights, for want of a table")
    for name, other in (_WEIGHTS, _WEIGHTS[::-1]):
        if name not in weights:
            rest = np.maximum(of_catch - shares[other] * weights[other], 0)
            weights[name] = np.divide(rest, shares[name], of_catch.copy(), where=shares[name] > 0)
            cells.note_whole(name, "as what is left of the catch weight")
    split = CatchSplit(landed, **weights)
    _check_weights(split, stock, log)
    return replace(stock, split=split)
