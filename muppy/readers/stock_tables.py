"""Catch, weights, maturity and mortality: from the files that settings name to checked grids."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from muppy.errors import SettingError
from muppy.model.population import Biology
from muppy.notices import Code
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_table, read_age_tables
from muppy.readers.catch_gaps import (
    catch_plus_ages,
    check_catch_ends,
    group_mean,
    group_total,
    grouped_biology,
    grouped_catch,
    unset_plus_groups,
    with_unfished_years,
)
from muppy.readers.log import Log
from muppy.settings.assessment import Settings
from muppy.settings.base import Source, by_age
from muppy.stock import WEIGHTS_AND_MATURITY

if TYPE_CHECKING:
    from muppy.settings.vpa import VpaSettings

_MUPPET_COLUMNS = ("catch", "catch_weights", "stock_weights", "maturity", "ssb_weights")
SHARES = ("maturity", "f_before_spawning", "m_before_spawning")
_HIGHEST_M = 15
_STAND_INS = {"stock_weights": "catch_weights", "ssb_weights": "stock_weights"}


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
            Code.PLUS_GROUP, f"{table.file} ends in {ages.last}+, but ages.plus_group is false."
        )


def combined_tables(source: Source, settings: Settings, with_catch: bool) -> dict[str, AgeTable]:
    """The quantities in a long table of Muppet's kind."""
    columns = [*_MUPPET_COLUMNS[0 if with_catch else 1 :], "natural_mortality"]
    if settings.data.layout == "muppet":
        columns = columns if settings.natural_mortality.by_year else columns[:-1]
        return read_age_tables(source, columns, len(columns), by_position=True)
    tables = read_age_tables(source, [*columns, *SHARES[1:]], needed=0)
    if not tables:
        raise SettingError("data", f"{source.file} has none of the columns {', '.join(columns)}.")
    if not settings.m_by_year:
        tables.pop("natural_mortality", None)
    return tables


def without_negatives(table: AgeTable) -> AgeTable:
    """Muppet's convention: a negative catch is missing, and any other negative value is 0."""
    blank = np.nan if table.quantity == "catch" else 0.0
    return replace(table, values=np.where(table.values >= 0, table.values, blank))


def check_values(table: AgeTable) -> None:
    """Refuse a value that its quantity cannot have."""
    values = table.values
    table.require(values >= 0, NOT_NEGATIVE)
    if table.quantity in SHARES:
        table.require(values <= 1 + 1e-6, "Give a share from 0 to 1, not a percentage.")
    if table.quantity == "natural_mortality":
        table.require(values <= _HIGHEST_M, "Give a yearly rate, such as 0.2.")
    table.require(values < 1e15, "That is too large to be right; check the value and its unit.")


def check_unit(table: AgeTable, settings: Settings, key: str) -> None:
    """Refuse a header whose unit in brackets is not the declared one."""
    if table.unit not in (None, declared := getattr(settings.units, key)):
        raise SettingError(
            ("units", key),
            f"it is {declared}, but {table.file} has its {table.quantity} in {table.unit}. Make "
            "them agree.",
        )


def _in_model_units(table: AgeTable, settings: Settings) -> AgeTable:
    """The table checked for impossible values, and in thousands or grams."""
    if not table.has_ages:
        raise SettingError("data", f"{table.file} has no column 'age'. Add one.")
    if settings.data.layout == "muppet":
        table = without_negatives(table)
    check_values(table)
    if table.quantity == "catch":
        check_unit(table, settings, "numbers")
        return replace(table, values=table.values * settings.units.to_thousands)
    if "weights" in table.quantity:
        check_unit(table, settings, "weight")
        return replace(table, values=table.values * settings.units.to_grams)
    return table


def _gather(
    settings: Settings, needs_biology: bool
) -> tuple[dict[str, AgeTable], dict[str, AgeTable]]:
    """The tables of the past, and those of the forecast file."""
    data = settings.data
    past = combined_tables(data.catch_and_stock, settings, True) if data.catch_and_stock else {}
    for name in ("catch", *Biology._fields):
        if (source := getattr(data, name)) is not None:
            past[name] = read_age_table(source, name)
    future = combined_tables(data.forecast, settings, False) if data.forecast else {}
    past, future = (
        {name: _in_model_units(table, settings) for name, table in tables.items()}
        for tables in (past, future)
    )
    needed = ["catch", *["catch_weights", "maturity"] * needs_biology]
    for name in needed + ["natural_mortality"] * settings.m_by_year:
        if name not in past:
            raise SettingError(
                "data", f"no {name} found. Name a file as 'data.{name}', or add the column."
            )
    if "catch_weights" in past:
        years = range(settings.years.first, settings.years.last_known + 1)
        past["catch_weights"] = with_unfished_years(past["catch_weights"], past["catch"], years)
    for name, stand_in in _STAND_INS.items():
        if name not in past and stand_in in past:
            past[name] = past[stand_in]
            if stand_in in future:
                future.setdefault(name, future[stand_in])
    return past, future


def _first_needed_age(name: str, settings: Settings) -> int:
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


def _catch(table: AgeTable, years: range, oldest: range, settings: Settings) -> np.ndarray:
    """Catch (years, model ages), with the ages from the last on summed."""
    grouped = catch_plus_ages(settings)
    needed = settings.ages.last if grouped is None else grouped.max()
    if settings.data.layout == "named" and table.ages.max() < needed:
        raise SettingError("ages.last", f"{table.file} ends at age {table.ages.max()}. Lower it.")
    catch = table.grid(years, settings.ages.all)
    catch[:, -1] = group_total(table.grid(years, oldest))
    return catch


def biology_from_settings(name: str, settings: "Settings | VpaSettings") -> np.ndarray:
    """A quantity (A,) that has no table; NaN if settings cannot give it."""
    ages = settings.ages
    if name in WEIGHTS_AND_MATURITY:
        return np.full(len(ages.all), np.nan)
    if name == "natural_mortality":
        m = by_age(settings.natural_mortality.at_age or 0.0, ages.all, "natural_mortality.at_age")
        if m.max() > _HIGHEST_M:
            raise SettingError("natural_mortality.at_age", "give yearly rates, such as 0.2.")
        return m
    key = name.removesuffix("_spawning")
    shares = by_age(getattr(settings.spawning, key), ages.spawning, ("spawning", key))
    return np.concatenate([np.zeros(len(ages.all) - len(shares)), shares])


class _Rows(NamedTuple):
    """Reads a table's rows on the model's ages, with the oldest ages merged."""

    settings: Settings
    oldest: range  # the ages of the last column
    oldest_catch: np.ndarray  # (Y, oldest)
    catch: np.ndarray  # (Y, A)

    def past(self, table: AgeTable, name: str, years: range) -> np.ndarray:
        """The years of the data."""
        rows, ages = self._merged(table, name, years, self.oldest_catch), self.settings.ages
        if (grouped := catch_plus_ages(self.settings)) is not None:
            filled = grouped_biology(rows, name, self.catch, grouped - ages.first)
            rows = np.where(np.isnan(rows) & (ages.all <= grouped[:, None]), np.nan, filled)
        return self._complete(rows, table, name, years)

    def later(self, table: AgeTable, name: str, years: range) -> np.ndarray:
        """Years without a catch take the ages' recent shares. Muppet takes the youngest alone."""
        rows = table.grid(years, self.settings.ages.all)
        if self.settings.data.layout == "named":
            recent = np.nansum(self.oldest_catch[-self.settings.forecast.biology_years :], axis=0)
            rows = self._merged(table, name, years, recent)
        return self._complete(rows, table, name, years)

    def _merged(self, table: AgeTable, name: str, years: range, catch: np.ndarray) -> np.ndarray:
        rows = table.grid(years, self.settings.ages.all)
        if len(self.oldest) > 1 and name in WEIGHTS_AND_MATURITY:
            mean = group_mean(table.grid(years, self.oldest), catch)
            rows[:, -1] = np.where(np.isnan(rows[:, -1]), np.nan, mean)
        return rows

    def _complete(self, rows: np.ndarray, table: AgeTable, name: str, years: range) -> np.ndarray:
        """The rows, if they have no gap where a value is needed."""
        ages = self.settings.ages.all
        gaps = np.isnan(rows) & (np.array(ages) >= _first_needed_age(name, self.settings))
        for row, column in np.argwhere(gaps)[:1]:
            remedy = "Add it, or narrow 'years' or 'ages'."
            if groups := unset_plus_groups(self.catch, self.settings):
                remedy += (
                    f" If the catch ends in a plus group, write 'catch: {{plus_groups: {groups}}}'."
                )
            table.fail(years[row], ages[column], f"is missing. {remedy}")
        return np.nan_to_num(rows)


def _with_future(
    table: AgeTable, given: AgeTable | None, name: str, years: range, rows: _Rows, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """One quantity in the data's years, and in those after them that have rows."""
    known, last = rows.past(table, name, years), years[-1]
    later = given or (table if rows.settings.forecast.use_later_rows else None)
    if later is None or later.years.max() < last:
        if given:
            log.warn(
                Code.STALE_FORECAST,
                f"{given.file} has no rows from {last} on; the forecast uses means.",
            )
        return known, known[:0]
    start = max(last + 1, later.years.min())
    if start > last + 1:
        log.warn(
            Code.STALE_FORECAST,
            f"{later.file} starts in {start}, so earlier forecast years use the data's own rows.",
        )
    future = np.vstack(
        [
            rows.later(table, name, range(last + 1, start)),
            rows.later(later, name, range(start, later.years.max() + 1)),
        ]
    )
    if given and last in given.years:  # Muppet's way to revise the last year
        known[-1:] = rows.later(given, name, years[-1:])
        future = future if len(future) else known[-1:].copy()
    return known, future


def _check_weight_units(biology: Biology, settings: Settings, log: Log) -> None:
    catch = biology.catch_weights.max()
    for name in _STAND_INS:
        heaviest = getattr(biology, name).max()
        if heaviest < catch / 30 or heaviest > catch * 30:  # false for a VPA without weights
            log.warn(
                Code.UNIT_IN_DOUBT,
                f"The {name.replace('_', ' ')} reach {heaviest:.5g} g, and the catch weights "
                f"{catch:.5g} g. All weights must be in one unit.",
            )
            break
    if catch < 50 and "weight" not in settings.units.model_fields_set:
        log.warn(
            Code.UNIT_IN_DOUBT,
            f"No fish weighs over {catch:.3g} g. Set 'units.weight' to kg or g to say which.",
        )


def read_catch_and_biology(
    settings: Settings, log: Log, needs_biology: bool = True
) -> tuple[np.ndarray, Biology, Biology]:
    """Catch at age, the biology of the data's years, and the given rows of the years after."""
    past, forecast = _gather(settings, needs_biology)
    ages, last = settings.ages, settings.years.last_known
    years = range(settings.years.first, last + 1)
    top = (ages.last_in_data or int(past["catch"].ages.max())) if ages.plus_group else ages.last
    oldest = range(ages.last, max(top, ages.last) + 1)
    catch = _catch(past["catch"], years, oldest, settings)
    rows = _Rows(settings, oldest, past["catch"].grid(years, oldest), catch)
    check_catch_ends(past["catch"], catch, settings, log)
    if (grouped := catch_plus_ages(settings)) is not None:
        catch = grouped_catch(catch, grouped - ages.first)

    known, future = {}, {}
    for name in Biology._fields:
        if name in past:
            pair = _with_future(past[name], forecast.get(name), name, years, rows, log)
        else:
            row = biology_from_settings(name, settings)
            pair = np.tile(row, (len(years), 1)), np.zeros((0, len(row)))
        known[name], future[name] = pair
    if len(oldest) > 1 and settings.muppet_slips.plus_group_ssb_weight_from_catch:
        is_revised = "ssb_weights" in forecast and last in forecast["ssb_weights"].years
        own = slice(-1 if is_revised else None)
        known["ssb_weights"][own, -1] = known["catch_weights"][own, -1]
        log.warn(
            Code.MUPPET_SLIP,
            "As in Muppet, the plus group's SSB weight is its merged catch weight. Correct it with "
            "--set muppet_slips.plus_group_ssb_weight_from_catch=false.",
        )

    used_ages = range(ages.first, oldest.stop)
    for name, table in past.items():
        check_plus_group(table, settings, log)
        end = 9999 if settings.forecast.use_later_rows and name != "catch" else last + 1
        log.left_out(table, table.within(range(years[0], end), used_ages))
    forecast_ages = ages.all if settings.data.layout == "muppet" else used_ages
    for table in forecast.values():
        log.left_out(table, table.within(range(last, 9999), forecast_ages))
    biology = Biology(**known)
    _check_weight_units(biology, settings, log)
    return catch, biology, Biology(**future)
