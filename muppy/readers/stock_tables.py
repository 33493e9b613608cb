"""Catch, weights, maturity and mortality: from the files that settings name to checked tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError
from muppy.model.population import Biology
from muppy.notices import Code
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, Check, read_age_tables, read_year_table
from muppy.readers.catch_gaps import (
    catch_plus_ages,
    with_unfished_years,
)
from muppy.readers.ledger import Action, Entry, Remark, cell_names
from muppy.readers.log import Account, Log
from muppy.readers.units import units_within
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.settings.problems import Problems

_MUPPET_COLUMNS = ("catch", "catch_weights", "stock_weights", "maturity", "ssb_weights")
SHARES = ("maturity", "f_before_spawning", "m_before_spawning")
HIGHEST_M = 15
SHARE_ROUNDING = 0.01  # by which a part may exceed its whole
STAND_INS = {"stock_weights": "catch_weights", "ssb_weights": "stock_weights"}


class Tables(NamedTuple):
    """Each quantity that has a table, in the model's units. A stand-in is the same object."""

    past: dict[str, AgeTable]
    forecast: dict[str, AgeTable]


def check_plus_group(table: AgeTable, settings: Settings, log: Log) -> None:
    """Refuse a "12+" in the data where the model needs the ages apart."""
    ages = settings.ages
    grouped = catch_plus_ages(settings)
    youngest = ages.last if grouped is None else grouped.min()
    if table.plus_age is not None and table.plus_age < youngest:
        raise SettingError(
            "ages.last",
            f"{table.file} ends in {table.plus_age}+, but the model runs to age {ages.last}. Set "
            f"'last: {table.plus_age}' and 'plus_group: true', or give the group's age and years "
            "in 'catch.plus_groups'.",
        )
    if table.plus_age == ages.last and not ages.plus_group:
        log.warn(
            Code.PLUS_GROUP,
            f"{table.file} ends in {ages.last}+, but ages.plus_group is false.",
            "ages.plus_group",
        )


def combined_tables(
    source: Source, settings: Settings, with_catch: bool, check: Check | None = None
) -> dict[str, AgeTable]:
    """The quantities in a long table of Muppet's kind."""
    columns = [*_MUPPET_COLUMNS[0 if with_catch else 1 :], "natural_mortality"]
    if settings.data.layout == "muppet":
        columns = columns if settings.natural_mortality.by_year else columns[:-1]
        return read_age_tables(source, columns, len(columns), by_position=True, check=check)

    def check_if_used(table: AgeTable) -> None:
        is_replaced = with_catch and getattr(settings.data, table.quantity)
        is_unused = table.quantity == "natural_mortality" and not settings.m_by_year
        if check and not (is_replaced or is_unused):
            check(table)

    tables = read_age_tables(source, [*columns, *SHARES[1:]], needed=0, check=check_if_used)
    if not tables:
        raise SettingError("data", f"{source.file} has none of the columns {', '.join(columns)}.")
    if not settings.m_by_year:
        tables.pop("natural_mortality", None)
    return tables


def separate_table(name: str, settings: Settings) -> AgeTable:
    """A quantity that has a file of its own. For all but the catch, one row by age will do."""
    years = None if name == "catch" else range(settings.years.first, settings.years.last_known + 1)
    check = partial(in_model_units, settings=settings)
    return read_age_tables(getattr(settings.data, name), [name], check=check, years=years)[name]


def read_landings(source: Source, settings: Settings) -> AgeTable:
    """The reported landings, in the file's unit."""

    def check(table: AgeTable) -> None:
        with Problems() as problems:
            with problems.apart():
                table.require(table.values >= 0, NOT_NEGATIVE)
            check_unit(table, settings, "landings")

    return read_year_table(source, "landings", settings.data.layout == "muppet", check)


def without_negatives(table: AgeTable) -> AgeTable:
    """Muppet's convention: a negative catch is missing, and any other negative value is 0."""
    blank = np.nan if table.quantity == "catch" else 0.0
    return replace(table, values=np.where(table.values >= 0, table.values, blank))


def with_rounded_shares(table: AgeTable) -> AgeTable:
    """A share that is just above 1, as a ratio of rounded numbers can be, is 1 with a remark."""
    over = (table.values > 1 + 1e-6) & (table.values < 1 + SHARE_ROUNDING)
    if table.quantity not in (*SHARES, "landed_fraction") or not over.any():
        return table
    cells = cell_names(table.years[over], table.ages[over])
    why = f"as 1, though written as up to {table.values[over].max():g}"
    remark = Remark(Entry(table.quantity, cells, int(over.sum()), Action.REINTERPRETED, why))
    origin = table.origin._replace(remarks=(*table.origin.remarks, remark))
    return replace(table, values=np.where(over, 1.0, table.values), origin=origin)


def check_values(table: AgeTable) -> None:
    """Refuse a value that its quantity cannot have."""
    values, highest, remedy = (
        table.values,
        1e15,
        "That is too large to be right; check the value and its unit.",
    )
    if table.quantity in (*SHARES, "landed_fraction"):
        highest, remedy = 1 + 1e-6, "Give a share from 0 to 1, not a percentage."
    if table.quantity == "natural_mortality":
        highest, remedy = HIGHEST_M, "Give a yearly rate, such as 0.2."
    with Problems() as problems:
        with problems.apart():
            table.require(values >= 0, NOT_NEGATIVE)
        table.require(values <= highest, remedy)


def check_titles(settings: Settings, log: Log) -> None:
    """Warn of a unit in a table's title that is not the declared one. A title may be stale."""
    kinds = {
        "weight": {"g", "kg"},
        "numbers": {"numbers", "thousands", "millions"},
        "landings": {"t", "kt"},
    }
    for name, table in log.tables:
        key = {"catch": "numbers", "landings": "landings"}.get(table.quantity)
        key = "weight" if table.quantity.endswith("weights") else key
        if key is None or table.unit:
            continue
        titles = table.origin.title.split(" / ")
        named = {unit for title in titles for unit in units_within(title)} & kinds[key]
        if named and (declared := getattr(settings.units, key)) not in named:
            log.warn(
                Code.UNIT_IN_DOUBT,
                f"{table.file} has {min(named)} in its title, but is read in {declared}, as "
                f"units.{key} says. Make them agree.",
                name,
            )


def check_unit(table: AgeTable, settings: Settings, key: str) -> None:
    """Refuse a header whose unit in brackets is not the declared one."""
    if table.unit not in (None, declared := getattr(settings.units, key)):
        raise SettingError(
            ("units", key),
            f"it is {declared}, but {table.file} has its {table.quantity} in {table.unit}. Make "
            "them agree.",
        )


def in_model_units(table: AgeTable, settings: Settings) -> AgeTable:
    """The table checked for impossible values, and in thousands or grams."""
    if not table.has_ages:
        raise SettingError("data", f"{table.file} has no column 'age'. Add one.")
    if settings.data.layout == "muppet":
        table = without_negatives(table)
    table = with_rounded_shares(table)
    key = "weight" if "weights" in table.quantity else {"catch": "numbers"}.get(table.quantity)
    with Problems() as problems:
        with problems.apart():
            check_values(table)
        if not key:
            return table
        check_unit(table, settings, key)
    factor = settings.units.to_thousands if key == "numbers" else settings.units.to_grams
    return replace(table, values=table.values * factor)


def _account_for_negatives(name: str, table: AgeTable, settings: Settings, log: Log) -> None:
    """Muppet's layout has no gaps in weights or maturity: what is negative there is 0."""
    years = range(settings.years.first, max(table.years.max(), settings.years.first) + 1)
    ages = range(first_needed_age(table.quantity, settings), settings.ages.last + 1)
    is_negative = ~(table.grid(years, ages, absent=0.0) >= 0)
    why = "as 0, since they are negative"
    log.enter_grid(name, is_negative, (years, ages), Action.REINTERPRETED, why)


def read_tables(
    settings: Settings,
    needs_biology: bool,
    log: Log,
    implied_catch: Callable[[AgeTable | None], AgeTable] | None = None,
) -> Tables:
    """The tables of the past and of the forecast file. `implied_catch` takes any table of M."""
    data = settings.data
    past = combined_tables(data.catch_and_stock, settings, True) if data.catch_and_stock else {}
    for name in ("catch", *Biology._fields):
        if getattr(data, name) is not None:
            separate = separate_table(name, settings)
            if name in past and (separate.file, separate.origin.column) != (
                past[name].file,
                past[name].origin.column,
            ):
                account = Account(log, f"catch_and_stock.{name}", past[name])
                account.leave(account.open, f"as data.{name} comes first")
            past[name] = separate
    future = combined_tables(data.forecast, settings, False) if data.forecast else {}
    if data.layout == "muppet":
        for name, table in (
            past | {f"forecast.{key}": later for key, later in future.items()}
        ).items():
            if name != "catch":
                _account_for_negatives(name, table, settings, log)
    past, future = (
        {name: in_model_units(table, settings) for name, table in tables.items()}
        for tables in (past, future)
    )
    needed = ["catch_weights", "maturity"] if needs_biology else []
    needed = needed if implied_catch else ["catch", *needed]
    for name in needed + (["natural_mortality"] if settings.m_by_year else []):
        if name not in past:
            raise SettingError(
                "data", f"no {name} found. Name a file as 'data.{name}', or add the column."
            )
    if implied_catch and "catch" not in past:
        past["catch"] = implied_catch(past.get("natural_mortality"))
    if "catch_weights" in past:
        years = range(settings.years.first, settings.years.last_known + 1)
        past["catch_weights"] = with_unfished_years(past["catch_weights"], past["catch"], years)
    for name, stand_in in STAND_INS.items():
        if name not in past and stand_in in past:
            past[name] = past[stand_in]
            if stand_in in future:
                future.setdefault(name, future[stand_in])
    return Tables(past, future)


def first_needed_age(name: str, settings: Settings) -> int:
    """Younger ages may lack this quantity, since nothing depends on it there."""
    ages = settings.ages
    if name == "natural_mortality":
        return ages.first
    if name in ("ssb_weights", *SHARES):
        return ages.spawning[0]
    needed = [ages.fished[0]]
    for biomass in (settings.reference_biomass, settings.forecast.rule.trigger_biomass):
        if biomass and biomass.from_age is not None and name.startswith(biomass.weights):
            needed.append(biomass.from_age)
    return min(needed)
