"""The tables of catch and biology, on the model's years and ages."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from muppy.errors import SettingError
from muppy.model.population import Biology
from muppy.notices import Code, cell
from muppy.readers.age_tables import AgeTable
from muppy.readers.catch_gaps import (
    catch_plus_ages,
    check_catch_ends,
    group_mean,
    group_total,
    grouped_biology,
    grouped_catch,
    unset_plus_groups,
)
from muppy.readers.ledger import Action, runs
from muppy.readers.log import Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.stock_accounts import Reading, account_for_stock
from muppy.readers.stock_tables import (
    HIGHEST_M,
    SHARES,
    STAND_INS,
    Tables,
    check_plus_group,
    first_needed_age,
    read_tables,
)
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.settings.data import Ages
from muppy.settings.population import NaturalMortality, Spawning
from muppy.settings.problems import Problems, refuse_each
from muppy.stock import WEIGHTS_AND_MATURITY

_SAME = 0.01  # a forecast row this near the data is the data, rounded


class BiologySettings(Protocol):
    """Settings that can give biology without a table."""

    ages: Ages
    natural_mortality: NaturalMortality
    spawning: Spawning


def _catch(table: AgeTable, years: range, oldest: range, settings: Settings) -> np.ndarray:
    """Catch (years, model ages), with the ages from the last on summed."""
    grouped = catch_plus_ages(settings)
    needed = settings.ages.last if grouped is None else grouped.max()
    if settings.data.layout == "named" and table.ages.max() < needed:
        raise SettingError("ages.last", f"{table.file} ends at age {table.ages.max()}. Lower it.")
    catch = table.grid(years, settings.ages.all)
    catch[:, -1] = group_total(table.grid(years, oldest))
    return catch


def biology_from_settings(name: str, settings: BiologySettings) -> np.ndarray:
    """A quantity (A,) that has no table; NaN if settings cannot give it."""
    ages = settings.ages
    if name in WEIGHTS_AND_MATURITY:
        return np.full(len(ages.all), np.nan)
    if name == "natural_mortality":
        m = by_age(settings.natural_mortality.at_age or 0.0, ages.all, "natural_mortality.at_age")
        if m.max() > HIGHEST_M:
            raise SettingError("natural_mortality.at_age", "give yearly rates, such as 0.2.")
        return m
    key = name.removesuffix("_spawning")
    shares = by_age(getattr(settings.spawning, key), ages.spawning, ("spawning", key))
    return np.concatenate([np.zeros(len(ages.all) - len(shares)), shares])


def _refuse_gaps(
    table: AgeTable, gaps: np.ndarray, years: range, ages: Sequence[int], remedy: str
) -> None:
    """Whole years that a table lacks are one fault, and so are whole ages."""
    no_year = gaps & ~np.isin(years, table.years)[:, None]
    no_age = gaps & ~no_year & ~np.isin(ages, table.ages)
    with Problems() as problems:
        for cells, whole in (
            (no_year, runs(np.array(years)[no_year.any(axis=1)])),
            (no_age, f"age {runs(np.array(ages)[no_age.any(axis=0)])}"),
        ):
            for row, column in np.argwhere(cells)[:1]:
                with problems.apart():
                    table.fail(
                        years[row], ages[column], f"is missing, as is all of {whole}. {remedy}"
                    )
        refuse_each(
            np.argwhere(gaps & ~no_year & ~no_age),
            lambda at: table.fail(years[at[0]], ages[at[1]], f"is missing. {remedy}"),
        )


class _Rows(NamedTuple):
    """Reads a table's rows on the model's ages, with the oldest ages merged."""

    settings: Settings
    oldest: range  # the ages of the last column
    oldest_catch: np.ndarray  # (Y, oldest)
    catch: np.ndarray  # (Y, A)
    oldest_stock: dict[str, np.ndarray]  # (Y, oldest) what a quantity is averaged by, if not catch

    def past(self, table: AgeTable, name: str, years: range) -> np.ndarray:
        """The years of the data."""
        rows, ages = self._merged(table, name, years, self._shares(name)), self.settings.ages
        if (grouped := catch_plus_ages(self.settings)) is not None:
            filled = grouped_biology(rows, name, self.catch, grouped - ages.first)
            rows = np.where(np.isnan(rows) & (ages.all <= grouped[:, None]), np.nan, filled)
        return self._complete(rows, table, name, years)

    def later(self, table: AgeTable, name: str, years: range) -> np.ndarray:
        """Years without a catch take the ages' recent shares. Muppet takes the youngest alone."""
        rows = table.grid(years, self.settings.ages.all)
        if self.settings.data.layout == "named":
            recent = np.nansum(self._shares(name)[-self.settings.forecast.biology_years :], axis=0)
            rows = self._merged(table, name, years, recent)
        return self._complete(rows, table, name, years)

    def _shares(self, name: str) -> np.ndarray:
        return self.oldest_stock.get(name, self.oldest_catch)

    def _merged(self, table: AgeTable, name: str, years: range, catch: np.ndarray) -> np.ndarray:
        rows = table.grid(years, self.settings.ages.all)
        if len(self.oldest) > 1 and name in WEIGHTS_AND_MATURITY:
            mean = group_mean(table.grid(years, self.oldest), catch)
            rows[:, -1] = np.where(np.isnan(rows[:, -1]), np.nan, mean)
        return rows

    def _complete(self, rows: np.ndarray, table: AgeTable, name: str, years: range) -> np.ndarray:
        """The rows, if they have no gap where a value is needed."""
        ages = self.settings.ages.all
        gaps = np.isnan(rows) & (np.array(ages) >= first_needed_age(name, self.settings))
        if gaps.any():
            remedy = "Add it, or narrow 'years' or 'ages'."
            if groups := unset_plus_groups(self.catch, self.settings):
                remedy += (
                    f" If the catch ends in a plus group, write 'catch: {{plus_groups: {groups}}}'."
                )
            gaps &= table.is_in_file(np.array(years))[:, None]
            _refuse_gaps(table, gaps, years, ages, remedy)
        return np.nan_to_num(rows)


def check_gaps(table: AgeTable, catch: AgeTable | None, settings: Settings) -> None:
    """Refuse the gaps in one table of biology, even if the catch could not be read."""
    years, ages = range(settings.years.first, settings.years.last_known + 1), settings.ages.all
    caught = catch.grid(years, ages) if catch else np.full((len(years), len(ages)), np.nan)
    _Rows(settings, ages[-1:], caught[:, -1:], caught, {}).past(table, table.quantity, years)


def _with_future(
    table: AgeTable, given: AgeTable | None, name: str, years: range, rows: _Rows
) -> tuple[np.ndarray, np.ndarray]:
    """One quantity in the data's years, and in those after them that have rows."""
    known, last = rows.past(table, name, years), years[-1]
    later = given or (table if rows.settings.forecast.use_later_rows else None)
    if later is None or later.years.max() < last:
        return known, known[:0]
    start = max(last + 1, later.years.min())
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


def _largest_revision(tables: Tables, last: int, settings: Settings) -> str:
    """Where the forecast table's row for the last year is furthest from the data, if anywhere."""
    largest, words = _SAME, ""
    for name, given in tables.forecast.items():
        if name in tables.past:
            ages = range(first_needed_age(name, settings), settings.ages.last + 1)
            old, new = (table.grid([last], ages)[0] for table in (tables.past[name], given))
            scale = 1.0 if name in SHARES else np.where(old > 0, old, np.nan)
            change = np.nan_to_num(abs(new - old) / scale)
            if change[column := change.argmax()] > largest:
                largest = change[column]
                words = f"{name} at age {ages[column]} is {new[column]:.4g} for {old[column]:.4g}"
    return words


def _check_forecast(tables: Tables, settings: Settings, log: Log) -> None:
    """Warn of a forecast table that was made for another year."""
    given, last = next(iter(tables.forecast.values())), settings.years.last_known
    findings = []
    if revision := _largest_revision(tables, last, settings):
        findings.append(f"its rows for {last} replace the observed ones: {revision}")
    if given.years.max() <= last:
        instead = f"repeats its {last}" if last in given.years else "uses means"
        findings.append(f"it has no rows after {last}, so the forecast {instead}")
    elif last + 1 < (start := given.years.min()):
        findings.append(f"it starts in {start}, so earlier forecast years use the data's own rows")
    if findings:
        log.warn(
            Code.STALE_FORECAST,
            f"{given.file} looks like another year's forecast table: {'; and '.join(findings)}. "
            f"Give it rows from {last + 1} on, or remove 'data.forecast'.",
            cell("forecast", last),
        )


def _check_weight_units(biology: Biology, settings: Settings, log: Log) -> None:
    catch = biology.catch_weights.max()
    for name in STAND_INS:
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


def _implied_catch(reader: MethodReader, settings: Settings, table: AgeTable | None) -> AgeTable:
    years = range(settings.years.first, settings.assessment_year)
    m = np.tile(biology_from_settings("natural_mortality", settings), (len(years), 1))
    return reader.implied_catch(table.grid(years, settings.ages.all) if table else m)


def _oldest_stock(
    table: AgeTable | None, past: dict[str, AgeTable], years: range, oldest: range
) -> dict[str, np.ndarray]:
    """Where N is given, a plus group keeps the biomass and the SSB of its ages."""
    if table is None:
        return {}
    numbers = table.grid(years, oldest)
    mature = numbers * past["maturity"].grid(years, oldest)
    return {"stock_weights": numbers, "maturity": numbers, "ssb_weights": mature}


def read_catch_and_biology(
    settings: Settings, log: Log, reader: MethodReader, *, needs_biology: bool = True
) -> tuple[np.ndarray, Biology, Biology]:
    """Catch at age, the biology of the data's years, and the given rows of the years after."""
    numbers = reader.numbers_at_age()
    implied = None if reader.needs_catch else partial(_implied_catch, reader, settings)
    past, forecast = tables = read_tables(settings, needs_biology, log, implied)
    ages, last = settings.ages, settings.years.last_known
    years = range(settings.years.first, last + 1)
    top = max(int(table.ages.max()) for table in (past["catch"], numbers) if table)
    top = (ages.last_in_data or top) if ages.plus_group else ages.last
    oldest = range(ages.last, max(top, ages.last) + 1)
    catch = _catch(past["catch"], years, oldest, settings)
    in_stock = _oldest_stock(numbers, past, years, oldest)
    rows = _Rows(settings, oldest, past["catch"].grid(years, oldest), catch, in_stock)
    check_catch_ends(past["catch"], catch, settings, log)
    if (grouped := catch_plus_ages(settings)) is not None:
        catch = grouped_catch(catch, grouped - ages.first)

    known, future = {}, {}
    for name in Biology._fields:
        if name in past:
            pair = _with_future(past[name], forecast.get(name), name, years, rows)
        else:
            row = biology_from_settings(name, settings)
            pair = np.tile(row, (len(years), 1)), np.zeros((0, len(row)))
        known[name], future[name] = pair
    if len(oldest) > 1 and settings.muppet_slips.plus_group_ssb_weight_from_catch:
        is_revised = "ssb_weights" in forecast and last in forecast["ssb_weights"].years
        replaced = slice(-1 if is_revised else None)
        known["ssb_weights"][replaced, -1] = known["catch_weights"][replaced, -1]
        cells, grid = np.ones((len(years[replaced]), 1)), (years[replaced], [ages.last])
        log.enter_grid("ssb_weights", cells, grid, Action.REINTERPRETED, "as the catch weight")
        log.warn(
            Code.MUPPET_SLIP,
            "As in Muppet, the plus group's SSB weight is its merged catch weight. Correct it with "
            "--set muppet_slips.plus_group_ssb_weight_from_catch=false.",
        )

    for table in past.values():
        check_plus_group(table, settings, log)
    if forecast:
        _check_forecast(tables, settings, log)
    reading = Reading(
        settings,
        tables,
        oldest[-1],
        catch,
        Biology(**known),
        Biology(**future),
        numbers is not None,
    )
    _check_weight_units(reading.biology, settings, log)
    account_for_stock(reading, log)
    return catch, reading.biology, reading.future
