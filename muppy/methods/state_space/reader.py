"""The tables that the block `state_space` names, and the zeros that the method leaves out."""

import numpy as np

from muppy.errors import Key, SettingError
from muppy.methods.state_space.settings import StateSpace
from muppy.notices import Code
from muppy.readers.age_tables import AgeTable, read_age_table
from muppy.readers.ledger import Action
from muppy.readers.log import Account, Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.stock_tables import check_unit, check_values, with_rounded_shares
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.settings.document import sources
from muppy.stock import Stock

_NO_LOG = "as 0 has no log"
_ROUNDING = 0.01
_TAKEN_NAMES = ("cv", "lo", "hi", "cut", "landings", "discards")


def table_name(*key: str | int) -> str:
    """The name in `Stock.method_tables` of the table that a key within the block names."""
    return ".".join(map(str, ("state_space", *key)))


def _checked(key: Key, source: Source, settings: Settings) -> tuple[AgeTable, float]:
    """A table, and the factor to muppy's units."""
    if key[-1] == "weights":
        table = read_age_table(source, "weight")
        table.require(table.values > 0, "It must be above 0; leave the cell empty for none.")
        return table, 1.0
    quantity = {"fleets": "catch", "smooth": str(key[-2:][0])}.get(str(key[0]), "catch_weights")
    table = with_rounded_shares(read_age_table(source, quantity))
    check_values(table)
    if quantity == "catch":
        check_unit(table, settings, "numbers")
        return table, settings.units.to_thousands
    if quantity.endswith("weights"):
        check_unit(table, settings, "weight")
        return table, settings.units.to_grams
    return table, 1.0


def _grid(key: Key, source: Source, settings: Settings, log: Log) -> np.ndarray:
    """(years to the one after the last known, A). A table without ages stands at the first."""
    (table, factor), ages = _checked(key, source, settings), settings.ages
    years = range(settings.years.first, settings.years.last_known + 2)
    is_total = key[0] == "surveys" and settings.surveys[str(key[1])].kind != "at_age"
    if table.has_ages == is_total:
        problem = "has ages, but the index has none" if is_total else "has no ages"
        raise SettingError(("state_space", *key), f"{table.file} {problem}. Make them agree.")
    account = Account(log, table_name(*key), table)
    account.keep_years(years[0], years[-1])
    if is_total:
        return table.grid(years, range(len(ages.all)))
    grid = table.grid(years, ages.all)
    if key[0] == "fleets" and ages.plus_group:
        older = table.grid(years, range(ages.last + 1, max(ages.last, table.ages.max()) + 2))
        grid[:, -1] += np.nansum(older, axis=1)
        account.settle(table.ages > ages.last, Action.MERGED, "into the plus group")
    account.leave(~np.isin(table.ages, ages.all), "outside the model's ages")
    return grid * factor


def _check_sum(parts: list[np.ndarray], stock: Stock, log: Log) -> None:
    total = np.nansum(parts, axis=0)[:-1]
    for row, age in np.argwhere(abs(total - stock.catch) > _ROUNDING * stock.catch)[:1]:
        log.warn(
            Code.IMPLAUSIBLE_VALUE,
            f"The fleets' catch in {stock.years[row]} at age {stock.ages[age]} adds up to "
            f"{total[row, age]:.4g}, but the catch table has {stock.catch[row, age]:.4g}. The fit "
            "takes the fleets', and the reported yield the table's. Make them agree.",
            "state_space.fleets",
        )


def _account_for_zeros(
    catches: dict[str, np.ndarray], stock: Stock, n_fitted: int, log: Log
) -> None:
    years, ages = range(int(stock.years[0]), int(stock.years[-1]) + 2), stock.ages.tolist()
    for name, catch in catches.items():
        zeros = (catch[:n_fitted] == 0) & (catch > 0).any(axis=0)
        log.enter_grid(name, zeros, (years, ages), Action.LEFT_OUT, _NO_LOG)
    for name, data in stock.surveys.items():
        grid = years, data.ages.tolist() if len(data.ages) > 1 else None
        log.enter_grid(f"surveys.{name}", data.values == 0, grid, Action.LEFT_OUT, _NO_LOG)


def _read_tables(settings: Settings, stock: Stock, log: Log) -> dict[str, np.ndarray]:
    block = settings.block(StateSpace)
    for name in block.surveys.keys() - settings.surveys.keys():
        known = ", ".join(settings.surveys) or "none"
        raise SettingError(("state_space", "surveys", name), f"no survey has this name: {known}.")
    tables = {table_name(*key): _grid(key, source, settings, log) for key, source in sources(block)}
    for key, source in sources(block):
        if key[-1] == "weights" and np.isnan(tables[name := table_name(*key)]).all():
            text = f"{source.file} has no weight in the model's years and ages. Fill or remove it."
            log.warn(Code.DATA_LEFT_OUT, text, name)
    catches = {}
    for name, fleet in block.fleets.items():
        if name in _TAKEN_NAMES:
            problem = f"the results have a column catch_{name} or fbar_{name}. Rename this fleet."
            raise SettingError(("state_space", "fleets", name), problem)
        if fleet.data is None:
            raise SettingError(("state_space", "fleets", name), "add 'data', its catch at age.")
        catch_name = table_name("fleets", name, "data")
        catches[catch_name] = tables[catch_name]
    if catches:
        _check_sum(list(catches.values()), stock, log)
    n_fitted = settings.assessment_year - settings.years.first
    _account_for_zeros(catches or {"catch": stock.catch}, stock, n_fitted, log)
    return tables


class StateSpaceReader(MethodReader):
    """Each table is (years to the one after the last known, A)."""

    counts_older_tags = True
    follows_discards = True

    def read_tables(self, stock: Stock) -> dict[str, np.ndarray]:
        return _read_tables(self.settings, stock, self.log)

    def check_file(self, key: Key, source: Source) -> None:
        if key[0] == "state_space" and key[1] in ("fleets", "catch") and key[-1] == "data":
            read_age_table(source, "catch")
