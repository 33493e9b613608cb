"""Another program's N and F, with their uncertainty, on the model's years and ages."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError, SettingError
from muppy.methods.given.data import GivenData
from muppy.methods.given.iterations import read_iterations
from muppy.methods.given.settings import HIGHEST_CV, Given
from muppy.model.population import catch_numbers
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_table
from muppy.readers.catch_gaps import group_mean, group_total
from muppy.readers.headers import is_logged
from muppy.readers.ledger import Action, Entry
from muppy.readers.log import Account, Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.stock_tables import check_plus_group, check_unit
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_HIGHEST_F = 20


class Estimates(NamedTuple):
    """N in thousands and F as their files have them, each with any replicates."""

    numbers: AgeTable
    f: AgeTable
    numbers_replicates: list[AgeTable]
    f_replicates: list[AgeTable]

    def oldest_age(self, settings: Settings) -> int:
        """The oldest that is merged into the model's last."""
        ages = settings.ages
        top = ages.last_in_data or int(self.numbers.ages.max())
        return max(top, ages.last) if ages.plus_group else ages.last


def _iterations(source: Source, quantity: str, settings: Settings) -> list[AgeTable]:
    """A file's tables, checked, and in the model's units."""
    tables = read_iterations(source, quantity)
    if not tables[0].has_ages:
        raise InputError(f"{source.file}: no column 'age'. Give the {quantity} by year and age.")
    check_plus_group(tables[0], settings, Log())
    if quantity == "numbers":
        check_unit(tables[0], settings, "numbers")
    scale = settings.units.to_thousands if quantity == "numbers" else 1.0
    for table in tables:
        table.require(
            table.values >= 0, f"{NOT_NEGATIVE} If these are logs, head them logN or logF."
        )
        table.require(table.values < 1e18, "That is too large to be right.")
        if quantity != "numbers":
            table.require(table.values <= _HIGHEST_F, "Give a yearly rate, such as 0.3.")
    return [replace(table, values=table.values * scale) for table in tables]


def _with_replicates(
    quantity: str, key: str, settings: Settings, log: Log
) -> tuple[AgeTable, list[AgeTable]]:
    """The estimate, which is the median if its own file has iterations, and the replicates."""
    if (source := getattr(settings.data, quantity)) is None:
        raise SettingError("data", f"'method: given' needs a table as 'data.{quantity}'. Name one.")
    tables, block = _iterations(source, quantity, settings), settings.block(Given)
    other_file = getattr(block, f"{key}_replicates")
    if is_logged(header := tables[0].origin.column):
        count, why = len(tables[0].values) * len(tables), "as natural logs"
        log.enter(Entry(quantity, f"column '{header}'", count, Action.REINTERPRETED, why))
    if len(tables) > 1:
        if other_file or getattr(block, f"{key}_cv"):
            problem = f"{source.file} has iterations, which give the uncertainty. Remove this key."
            raise SettingError(("given", f"{key}_{'replicates' if other_file else 'cv'}"), problem)
        median = np.median([table.values for table in tables], axis=0)
        why = "into their median, which is the estimate"
        log.enter(Entry(quantity, "iterations", median.size * len(tables), Action.MERGED, why))
        return replace(tables[0], values=median), tables
    replicates = _iterations(other_file, quantity, settings) if other_file else []
    if len(replicates) == 1:
        problem = (
            f"{other_file.file} has one table only. Give several, told apart by a column 'iter'."
        )
        raise SettingError(("given", f"{key}_replicates"), problem)
    return tables[0], replicates


def _read_estimates(settings: Settings, log: Log) -> Estimates:
    numbers, many_numbers = _with_replicates("numbers", "numbers", settings, log)
    f, many_f = _with_replicates("fishing_mortality", "f", settings, log)
    if many_numbers and many_f and len(many_numbers) != len(many_f):
        raise InputError(
            f"{many_numbers[0].file} has {len(many_numbers)} iterations, and {many_f[0].file} "
            f"{len(many_f)}. They are taken in pairs, so give as many of each."
        )
    estimates = Estimates(numbers, f, many_numbers, many_f)
    _grids(numbers, f, settings, estimates.oldest_age(settings))  # a gap is best told of here
    return estimates


def _grids(
    numbers: AgeTable, f: AgeTable, settings: Settings, oldest: int
) -> tuple[np.ndarray, np.ndarray]:
    """N (years to T, ages) and F (years to L, ages) up to the oldest age, without a bad gap."""
    years = range(settings.years.first, settings.assessment_year + 1)
    ages = np.arange(settings.ages.first, oldest + 1)
    n, rates = numbers.grid(years, ages.tolist()), f.grid(years[:-1], ages.tolist())
    is_fished = ages >= settings.ages.fished[0]
    remedy = "is missing. Add it, or narrow 'years' or 'ages'."
    for row, column in np.argwhere(np.isnan(n[:-1]) & is_fished & (ages <= settings.ages.last))[:1]:
        numbers.fail(years[row], ages[column], remedy)
    for row, column in np.argwhere(np.isnan(rates) & is_fished & ~np.isnan(n[:-1]))[:1]:
        unfished = " If that age is not fished, raise 'ages.first_catch'."
        f.fail(years[row], ages[column], remedy + (unfished if ages[column] < f.ages.min() else ""))
    return n, np.where(is_fished, np.nan_to_num(rates), 0.0)


def _merged(
    numbers: AgeTable, f: AgeTable, settings: Settings, oldest: int
) -> tuple[np.ndarray, np.ndarray]:
    """On the model's ages. The plus group's F leaves as many survivors as its ages' F do."""
    (n, rates), last = _grids(numbers, f, settings, oldest), len(settings.ages.all) - 1
    if oldest > settings.ages.last:
        rates[:, last] = -np.log(group_mean(np.exp(-rates[:, last:]), n[:-1, last:]))
        n[:, last] = np.where(np.isnan(n[:, last]), np.nan, group_total(n[:, last:]))
    return n[:, : last + 1], rates[:, : last + 1]


def _implied_catch(estimates: Estimates, m: np.ndarray, settings: Settings) -> AgeTable:
    """Baranov's catch from M (years to L, A), whose last age serves for the older ones too."""
    n, f = _grids(estimates.numbers, estimates.f, settings, estimates.oldest_age(settings))
    m = m[:, np.minimum(np.arange(n.shape[1]), m.shape[1] - 1)]
    catch = catch_numbers(np.nan_to_num(n[:-1]), f, m)
    rows, columns = np.indices(catch.shape).reshape(2, -1)
    cells = settings.years.first + rows, settings.ages.first + columns, catch.ravel()
    return AgeTable(estimates.f.file, "catch", *cells, lines=0 * rows)


def _account(name: str, table: AgeTable, settings: Settings, oldest: int, log: Log) -> None:
    ages, is_numbers = settings.ages, "numbers" in name
    account = Account(log, name, table, {"the fish": table.values} if name == "numbers" else {})
    account.leave(table.years < settings.years.first, "before years.first")
    last = settings.years.last + is_numbers
    account.leave(table.years > last, f"after {last}, as muppy makes the forecast")
    account.leave(table.ages < ages.first, "below ages.first")
    remedy = "Raise it, or set 'ages.plus_group: true'." if name == "numbers" else ""
    key = "ages.last_in_data" if ages.plus_group and ages.last_in_data else "ages.last"
    account.leave(table.ages > oldest, f"above {key}", remedy, key)
    account.settle(table.ages > ages.last, Action.MERGED, "into the plus group")
    if not is_numbers:
        unfished, key = table.ages < ages.fished[0], "ages.first_catch"
        is_lost = name == "fishing_mortality" and (table.values[unfished & account.open] > 0).any()
        account.leave(unfished, f"below {key}", "Lower it." if is_lost else "", key)


def _cv(key: str, values: np.ndarray, settings: Settings, log: Log) -> np.ndarray | None:
    """The CV of each of these values. That of the last age serves for the plus group."""
    given = getattr(settings.block(Given), key)
    if not isinstance(given, Source):
        return np.full(values.shape, given) if given else None
    table, first = read_age_table(given, "cv"), settings.years.first
    table.require((table.values >= 0) & (table.values <= HIGHEST_CV), "Give a CV such as 0.2.")
    _account(f"given.{key}", table, settings, settings.ages.last, log)
    years, ages = range(first, first + len(values)), settings.ages.all
    cv = table.grid(years, ages) if table.has_ages else table.grid(years, [0]) + 0 * values
    for row, column in np.argwhere(np.isnan(cv) & (values > 0))[:1]:
        table.fail(years[row], ages[column], "is missing. Give one for each estimate, if only 0.")
    return np.nan_to_num(cv)


def _replicates(
    estimates: Estimates, numbers: np.ndarray, settings: Settings, log: Log
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Those of N and of F, each (k, years, A) if it has any."""
    many_numbers, many_f = estimates.numbers_replicates, estimates.f_replicates
    count, oldest = max(len(many_numbers), len(many_f)), estimates.oldest_age(settings)
    if not count:
        return None, None
    for key, tables in (("numbers_replicates", many_numbers), ("f_replicates", many_f)):
        if getattr(settings.block(Given), key):
            _account(f"given.{key}", tables[0], settings, oldest, log)
    pairs = zip(
        many_numbers or [estimates.numbers] * count, many_f or [estimates.f] * count, strict=True
    )
    merged = [_merged(*pair, settings, oldest) for pair in pairs]
    n, f = (np.array(tables) for tables in zip(*merged, strict=True))
    for at, row, column in np.argwhere(np.isnan(n) & ~np.isnan(numbers))[:1]:
        year, age = settings.years.first + row, settings.ages.first + column
        many_numbers[at].fail(year, age, "is missing. Give every cell that the estimate has.")
    return np.where(np.isnan(numbers), np.nan, n) if many_numbers else None, f if many_f else None


def _given_data(estimates: Estimates, has_catch: bool, settings: Settings, log: Log) -> GivenData:
    """The tables as a Stock holds them, with the fate of each value in the ledger."""
    oldest, ages = estimates.oldest_age(settings), settings.ages.all
    numbers, f = _merged(estimates.numbers, estimates.f, settings, oldest)
    check_plus_group(estimates.numbers, settings, log)
    _account("numbers", estimates.numbers, settings, oldest, log)
    _account("fishing_mortality", estimates.f, settings, oldest, log)
    years = range(settings.years.first, settings.assessment_year + 1)
    why = "from the same year class at another age, or else from the stock-recruitment curve"
    log.enter_grid("numbers", np.isnan(numbers[:-1]), (years, ages), Action.FILLED_IN, why)
    why = "as the survivors, and the recruits from the stock-recruitment curve"
    log.enter_grid("numbers", np.isnan(numbers[-1:]), (years[-1:], ages), Action.FILLED_IN, why)
    if not has_catch:
        why = "as N, F and M imply, for want of a table"
        log.enter_grid("catch", f > 0, (years, ages), Action.FILLED_IN, why)
    cvs = _cv("numbers_cv", numbers, settings, log), _cv("f_cv", f, settings, log)
    return GivenData(numbers, f, *cvs, *_replicates(estimates, numbers, settings, log))


class GivenReader(MethodReader):
    """N and F are read before all else, since the catch and a plus group may follow from them."""

    needs_catch = False

    @cached_property
    def _estimates(self) -> Estimates:
        return _read_estimates(self.settings, self.log)

    def numbers_at_age(self) -> AgeTable:
        return self._estimates.numbers

    def implied_catch(self, m: np.ndarray) -> AgeTable:
        return _implied_catch(self._estimates, m, self.settings)

    def read_tables(self, stock: Stock) -> dict[str, np.ndarray]:
        has_catch = not stock.catch_is_implied
        return _given_data(self._estimates, has_catch, self.settings, self.log).tables()
