"""The ledger's entries on a survey's index, additions, CVs and weights."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from muppy.readers.age_tables import AgeTable
from muppy.readers.ledger import Action
from muppy.readers.log import Account, Log
from muppy.settings.assessment import Settings
from muppy.stock import SurveyData


class SurveyReading(NamedTuple):
    """A survey's tables, and what was made of them."""

    name: str
    settings: Settings
    tables: dict[str, AgeTable]
    ages: range  # those in use; the only age of a table without ages
    plus_age: int | None  # the age that older ones are added into
    data: SurveyData

    @property
    def key(self) -> str:
        """The survey's settings, and its name in the ledger."""
        return f"surveys.{self.name}"

    @property
    def years(self) -> range:
        """The years in use."""
        return range(self.data.first_year, self.data.last_year + 1)

    @property
    def is_total(self) -> bool:
        """Whether one value a year is fitted."""
        return self.settings.surveys[self.name].kind != "at_age"

    @property
    def values(self) -> np.ndarray:
        """(years, ages) what is fitted in the years in use; a total stands for each of its ages."""
        rows = self.data.values[np.array(self.years) - self.settings.years.first]
        return np.broadcast_to(rows, (len(rows), len(self.ages)))


def _outside(account: Account, reading: SurveyReading, oldest: int) -> None:
    """Leave out the years and ages that are not in use."""
    settings, table, key = reading.settings, account.table, reading.key
    survey, year_t = settings.surveys[reading.name], settings.assessment_year
    is_index, latest = account.name == key, settings.years.last + survey.in_assessment_year
    account.keep_years(settings.years.first, year_t)
    account.leave(table.years < reading.years[0], "before its first_year")
    # The newest year moves the advice most, however slight its share of the series.
    if survey.last_year is not None:
        # A last year just short of the data is more often forgotten than chosen.
        is_stale = survey.last_year == latest - 1 and latest in table.years[account.open]
        remedy = "Remove that key, so that each new year is used." if is_index and is_stale else ""
        later, why = table.years > survey.last_year, "after its last_year"
        account.settle(later, Action.LEFT_OUT, why, remedy, f"{key}.last_year", least=0)
    # Where the catch has that year too, it is years.last that was not moved on.
    catch = dict(account.log.tables).get("catch")
    is_unsaid = is_index and "in_assessment_year" not in survey.model_fields_set
    is_unsaid &= not (catch and (catch.values[catch.years == year_t] >= 0).any())
    remedy = (
        "Set it to true if the survey is ready in time, or write false to confirm."
        if is_unsaid
        else ""
    )
    later, why = table.years > latest, "as in_assessment_year is false"
    account.settle(later, Action.LEFT_OUT, why, remedy, f"{key}.in_assessment_year", least=0)
    account.leave(table.years > reading.years[-1], "after the index ends")
    account.leave((table.ages < reading.ages[0]) | (table.ages > oldest), "outside its ages in use")
    if survey.weight == 0:
        account.leave(account.open, "as its weight is 0")


def _index(reading: SurveyReading, log: Log) -> None:
    table, ages, years = reading.tables["index"], reading.ages, reading.years
    account = Account(log, reading.key, table, {"the survey's total": table.values})
    _outside(account, reading, 200 if reading.plus_age == ages[-1] else ages[-1])
    rows = np.clip(table.years - years[0], 0, len(years) - 1)
    is_fitted = ~np.isnan(reading.values[rows, np.clip(table.ages - ages[0], 0, len(ages) - 1)])
    with_fish = np.isin(table.years, table.years[table.values > 0])
    account.leave(~is_fitted & ~with_fish, "as a year without a single fish is taken as no survey")
    account.leave(~is_fitted, "as the youngest age of their plus group is missing")
    if reading.is_total and table.has_ages:
        account.settle(account.open, Action.MERGED, "into the year's total")
    account.settle(table.ages > ages[-1], Action.MERGED, "into the plus group")


def _gaps(reading: SurveyReading, log: Log) -> None:
    table, key, values = reading.tables["index"], reading.key, reading.values
    survey = reading.settings.surveys[reading.name]
    grid = (reading.years, reading.ages if table.has_ages else None)
    written = table.grid(reading.years, reading.ages)
    has_row = replace(table, values=table.lines).grid(reading.years, reading.ages, absent=0) > 0
    log.enter_grid(key, np.isnan(values), grid, Action.MISSING, "and not fitted")
    as_zero = np.isnan(written) & ~np.isnan(values)
    if survey.absent_rows != "missing":
        remedy = (
            "Set 'absent_rows' to zero or missing to say which."
            if survey.absent_rows is None
            else ""
        )
        why = "as cells that have no row and count as zero"
        log.enter_grid(key, as_zero & ~has_row, grid, Action.FILLED_IN, why, remedy)
        as_zero &= has_row
    remedy = "Give them, or write NA for the whole year."
    why = "as 0 in the year's total, though they are missing"
    log.enter_grid(key, as_zero, grid, Action.FILLED_IN, why, remedy)


def _beside_index(quantity: str, reading: SurveyReading, log: Log) -> None:
    """The survey's additions, CVs or weights."""
    table, survey = reading.tables[quantity], reading.settings.surveys[reading.name]
    name, ages, years = f"{reading.key}.{quantity}", reading.ages, reading.years
    account, grid = Account(log, name, table), (years, ages if table.has_ages else None)
    is_summed = reading.is_total and reading.tables["index"].has_ages
    acts = {
        "addition": reading.tables["index"].has_ages,
        "cv": not reading.is_total,
        "weight": survey.kind != "total_numbers"
        and (is_summed or bool(survey.total_power and survey.total_power.of == "biomass")),
    }
    if not acts[quantity]:
        account.leave(account.open, "as this kind of index has no use for them")
        return
    is_merged = quantity == "addition" and reading.plus_age == ages[-1]
    _outside(account, reading, 200 if is_merged else ages[-1])
    if quantity == "addition":
        account.settle(account.open, Action.MERGED, "into the index")
        below = reading.tables["index"].grid(years, ages, 0.0) + table.grid(years, ages, 0.0) < 0
        log.enter_grid(
            reading.key, below, grid, Action.REINTERPRETED, "as 0: additions go below it"
        )
        return
    has_fish = np.nan_to_num(reading.tables["index"].grid(years, ages)) > 0
    gaps = np.isnan(table.grid(years, ages)) & ~np.isnan(reading.values) & has_fish
    remedy = "Give them, or those fish weigh nothing." if quantity == "weight" else ""
    log.enter_grid(name, gaps, grid, Action.FILLED_IN, "as 0", remedy)


def account_for_survey(reading: SurveyReading, log: Log) -> None:
    """Enter all that became of a survey's tables."""
    _index(reading, log)
    _gaps(reading, log)
    for quantity in reading.tables:
        if quantity != "index":
            _beside_index(quantity, reading, log)
