"""The ledger's entries on catch, landings, weights, maturity and mortality."""

from typing import NamedTuple

import numpy as np

from muppy.model.population import Biology
from muppy.readers.age_tables import AgeTable
from muppy.readers.catch_gaps import catch_plus_ages
from muppy.readers.ledger import Action, runs
from muppy.readers.log import Account, Log
from muppy.readers.stock_tables import SHARES, STAND_INS, Tables, first_needed_age
from muppy.settings.assessment import Settings
from muppy.stock import WEIGHTS_AND_MATURITY, averaged_rows

# A gap in one year lowers only that year's landings, so it must be larger to count.
_NOTABLE_IN_A_YEAR = 0.1


class Reading(NamedTuple):
    """The files' tables, and the grids (Y, A) that were made of them."""

    settings: Settings
    tables: Tables
    oldest_age: int  # the oldest that is merged into the model's last
    catch: np.ndarray
    biology: Biology
    future: Biology
    has_numbers: bool  # if so, N and not the catch weighs the ages of a plus group

    @property
    def years(self) -> range:
        """The rows of the grids."""
        return range(self.settings.years.first, self.settings.years.last_known + 1)

    @property
    def above_group(self) -> np.ndarray:
        """(Y, A) the ages whose catch is part of a younger age's."""
        grouped, ages = catch_plus_ages(self.settings), self.settings.ages
        last = np.full(len(self.years), ages.last) if grouped is None else grouped
        return np.asarray(np.array(ages.all) > last[:, None])

    def on_cells(self, grid: np.ndarray, table: AgeTable) -> np.ndarray:
        """A grid's values at a table's cells; outside it, those at its nearest edge."""
        rows = np.clip(table.years - self.years[0], 0, len(grid) - 1)
        columns = np.clip(table.ages - self.settings.ages.first, 0, grid.shape[1] - 1)
        return np.asarray(grid[rows, columns])


def _outside_ages(account: Account, reading: Reading, oldest_age: int, warns: bool) -> None:
    ages, table_ages = reading.settings.ages, account.table.ages
    account.leave(
        table_ages < ages.first, "below ages.first", "Lower it." if warns else "", "ages.first"
    )
    if ages.plus_group and oldest_age == ages.last_in_data:
        key = "ages.last_in_data"
        account.leave(table_ages > oldest_age, f"above {key}", "Raise it." if warns else "", key)
    remedy = "Raise it, or set 'ages.plus_group: true'." if warns else ""
    account.leave(table_ages > oldest_age, "above ages.last", remedy, "ages.last")


def _catch(reading: Reading, log: Log) -> None:
    settings, table, ages = reading.settings, reading.tables.past["catch"], reading.settings.ages
    weights = reading.on_cells(reading.biology.catch_weights, table)
    measures = {"the fish caught": table.values, "the weight caught": table.values * weights}
    account = Account(log, "catch", table, measures)
    account.keep_years(reading.years[0], reading.years[-1])
    _outside_ages(account, reading, reading.oldest_age, warns=True)
    account.settle(table.years > settings.years.last, Action.MERGED, "into the known landings")
    account.leave(
        table.ages < ages.fished[0],
        "below ages.first_catch, where the model has no F",
        "Lower it. As it is, their weight is taken from older fish.",
        "ages.first_catch",
    )
    account.settle(table.ages > ages.last, Action.MERGED, "into the plus group")
    in_group = reading.on_cells(reading.above_group, table)
    account.settle(in_group, Action.MERGED, "into the age given in catch.plus_groups")
    if settings.direction == "backward" or np.isnan(reading.biology.catch_weights).all():
        return
    if settings.catch.weight == 0:
        account.settle(account.open, Action.MERGED, "into the landings, as catch.weight is 0")
    landed = np.nansum(reading.catch * reading.biology.catch_weights, axis=1, keepdims=True)
    is_empty = reading.on_cells(landed, table) == 0
    with_fish = np.isin(table.years, table.years[account.open & (table.values > 0)])
    account.settle(is_empty & ~with_fish, Action.MERGED, "into landings of 0")
    why, remedy = "as the year's catch weights are 0", "Give the weights."
    account.settle(is_empty, Action.LEFT_OUT, why, remedy, "catch_weights", least=0)
    _catch_gaps(reading, log)


def _catch_gaps(reading: Reading, log: Log) -> None:
    """Missing ages also lower the year's landings, which are the sum over the rest."""
    ages, grid = reading.settings.ages, (reading.years, reading.settings.ages.all)
    gaps = np.isnan(reading.catch) & np.isin(ages.all, ages.fished) & ~reading.above_group
    whole_year = np.isnan(reading.catch[:, -len(ages.fished) :]).all(axis=1, keepdims=True)
    why = "so F rests on the landings if they are given, else on the surveys"
    log.enter_grid("catch", gaps & whole_year, grid, Action.MISSING, why)
    gaps &= ~whole_year
    if gaps.any():
        weight = np.ma.masked_invalid(reading.catch * reading.biology.catch_weights)
        usual = weight.mean(axis=0).filled(0)
        share = float((gaps @ usual).max() / max(usual.sum(), 1e-300))
        log.enter_grid(
            "catch",
            gaps,
            grid,
            Action.MISSING,
            "so the year's landings lack them",
            (
                "Give them, if only as 0, or set 'catch.plus_groups' if a younger age holds them."
                if share > _NOTABLE_IN_A_YEAR
                else ""
            ),
            (share, "a usual year's weight, at most"),
        )


def _immature(account: Account, reading: Reading) -> None:
    """Leave out the ages that do not spawn, with their share of an unfished year class's SSB."""
    ages, table, remedy = reading.settings.ages, account.table, ""
    if account.name == "maturity":
        m = reading.biology.natural_mortality
        alive = np.exp(m - np.cumsum(m, axis=1))
        mature = alive * reading.biology.ssb_weights * reading.biology.maturity
        account.measures = {
            "an unfished stock's SSB": reading.on_cells(mature, table) * account.open
        }
        remedy = "Lower it, or give these ages a maturity of 0."
    key = "ages.first_spawning"
    account.leave(table.ages < ages.spawning[0], f"below {key}", remedy, key)
    account.measures = {}


def _ages_of_biology(account: Account, name: str, reading: Reading, merges: bool) -> None:
    ages = reading.settings.ages
    oldest_age = reading.oldest_age if merges and name in WEIGHTS_AND_MATURITY else ages.last
    _outside_ages(account, reading, oldest_age, warns=False)
    by = "numbers" if reading.has_numbers and name != "catch_weights" else "catch"
    account.settle(account.table.ages > ages.last, Action.MERGED, f"into the plus group, by {by}")
    if name in SHARES:
        _immature(account, reading)


def _past(name: str, reading: Reading, log: Log) -> None:
    settings, years, ages = reading.settings, reading.years, reading.settings.ages
    table, given = reading.tables.past[name], reading.tables.forecast.get(name)
    account, grid = Account(log, name, table), (years, ages.all)
    last = 9999 if settings.forecast.use_later_rows else years[-1]
    if given:
        last = max(years[-1], given.years.min() - 1)
    account.keep_years(years[0], last)
    if given and years[-1] in given.years:
        account.leave(table.years == years[-1], "as data.forecast has that year too")
    if settings.data.layout == "muppet":
        account.leave((table.years > years[-1]) & (table.ages > ages.last), "above ages.last")
    _ages_of_biology(account, name, reading, merges=True)

    written, used = table.grid(years, ages.all), getattr(reading.biology, name)
    if name == "catch_weights":
        in_group = reading.on_cells(reading.above_group, table) & (table.years <= years[-1])
        account.settle(in_group, Action.MERGED, "into the age given in catch.plus_groups, by catch")
        unweighed = np.isin(years, table.years[table.lines == 0])[:, None] & ~np.isnan(written)
        why = "in line with the nearest years, as that year has no catch at age"
        log.enter_grid(name, unweighed, grid, Action.FILLED_IN, why)
    from_group = reading.above_group & ~(written > 0) & (used > 0)
    log.enter_grid(name, from_group, grid, Action.FILLED_IN, "as in the catch's plus group")
    unneeded = np.isnan(written) & (np.array(ages.all) < first_needed_age(name, settings))
    log.enter_grid(name, unneeded, grid, Action.FILLED_IN, "as 0, at ages that need none")


def _forecast(name: str, reading: Reading, log: Log) -> None:
    table = reading.tables.forecast[name]
    account = Account(log, f"forecast.{name}", table)
    if name not in reading.tables.past:
        remedy = f"Give data.{name} too, or remove the column."
        account.leave(account.open, "as the past has no such table", remedy)
    account.leave(table.years < reading.years[-1], "before the last year of data")
    _ages_of_biology(account, name, reading, merges=reading.settings.data.layout == "named")


def _coming_years(name: str, reading: Reading, log: Log) -> None:
    settings, years = reading.settings, reading.years
    n_given = len(getattr(reading.future, name))
    coming = range(years.stop + n_given, settings.years.last + settings.forecast.years + 1)
    span = [
        years.start + row for row in averaged_rows(name, len(years), n_given, settings.averaging)
    ]
    why = f"as the mean of {runs(span)}" if len(span) > 1 else f"as in {span[0]}"
    cells = np.ones((len(coming), len(settings.ages.all)))
    log.enter_grid(name, cells, (coming, settings.ages.all), Action.FILLED_IN, why)


def account_for_stock(reading: Reading, log: Log) -> None:
    """Enter all that became of the tables of catch and biology."""
    past, forecast = reading.tables
    _catch(reading, log)
    for name in Biology._fields:
        stand_in = STAND_INS.get(name, "")
        is_borrowed = name in past and past[name] is past.get(stand_in)
        if is_borrowed:
            why = f"from the {stand_in.replace('_', ' ')}, for want of a table"
            grid = (reading.years, reading.settings.ages.all)
            log.enter_grid(name, np.ones_like(reading.catch), grid, Action.FILLED_IN, why)
        elif name in past:
            _past(name, reading, log)
        if name in forecast and forecast[name] is not forecast.get(stand_in):
            _forecast(name, reading, log)
        if name in past:
            _coming_years(name, reading, log)


def account_for_landings(
    table: AgeTable, has_ages: np.ndarray, settings: Settings, log: Log
) -> None:
    """Reported landings are fitted only in the years (Y,) without catch at age."""
    years = np.arange(settings.years.first, settings.years.last_known + 1)
    account = Account(log, "landings", table, {"the landings": table.values})
    account.keep_years(years[0], years[-1])
    why = "as catch times weight is fitted, and these only check it"
    account.leave(np.isin(table.years, years[has_ages]), why)
    if settings.landings.weight == 0:
        account.leave(table.years <= settings.years.last, "as landings.weight is 0")
