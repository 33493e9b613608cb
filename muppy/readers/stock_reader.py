"""Settings and their files, to a Stock."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError, SettingError
from muppy.methods.given.reader import given_data, read_estimates
from muppy.methods.state_space.reader import read_further_tables
from muppy.methods.vpa.reader import read_oldest_f, with_raised_years
from muppy.methods.vpa.settings import Vpa
from muppy.model.population import biomass
from muppy.notices import Code, cell
from muppy.readers.audit import with_all_faults
from muppy.readers.catch_gaps import catch_plus_ages
from muppy.readers.ledger import Action, Entry, sentences
from muppy.readers.log import Log
from muppy.readers.next_year import check_last_year
from muppy.readers.split_tables import with_split
from muppy.readers.stock_accounts import account_for_landings
from muppy.readers.stock_grids import read_catch_and_biology
from muppy.readers.stock_tables import check_titles, read_landings
from muppy.readers.survey_tables import read_survey
from muppy.readers.table import open_sheet, positional_table
from muppy.readers.tag_tables import read_tags
from muppy.readers.unread import account_for_encodings, account_for_files
from muppy.settings.assessment import Settings
from muppy.settings.consistency import check_consistency
from muppy.settings.document import Document
from muppy.settings.problems import Problems
from muppy.stock import Stock

SUM_OF_PRODUCTS_TOLERANCE = 0.1


class Inputs(NamedTuple):
    """An assessment as it was read."""

    settings: Settings
    stock: Stock
    document: Document  # knows the file and line of each setting
    ledger: Sequence[Entry] = ()
    last_in_files: int = 0  # the last year that the catch table has a row for

    @property
    def files(self) -> list[Path]:
        """Every file that was read, so that none is overwritten."""
        return self.document.files_read(self.settings)


def inputs_of(document: Document) -> Inputs:
    """Settings that have been read, and the data that they name."""
    path = document.origin(()).place
    if document.values.get("vpa") is not None and document.values.get("method") is None:
        raise InputError(
            f"{path}: these settings have a 'vpa' block. Run `muppy vpa` on them. Or add "
            "'method: vpa' to use the VPA with this command."
        )
    if {"base", "models"} <= document.values.keys():
        raise InputError(f"{path}: this file lists an ensemble. Run `muppy ensemble` on it.")
    settings, log = document.validate(Settings), Log(warnings=list(document.warnings))
    with document.locating(), with_all_faults(settings):
        with Problems() as problems:
            with problems.apart():
                document.find_files(settings)
            check_consistency(settings)
        account_for_encodings(document.files, log)
        stock = read_stock(settings, log)
    last = max(int(table.years.max()) for name, table in log.tables if name == "catch")
    return Inputs(settings, stock, document, log.ledger, last)


def read_stock(settings: Settings, log: Log) -> Stock:
    """The data that validated settings name."""
    years = range(settings.years.first, settings.years.last_known + 1)
    estimates = read_estimates(settings, log) if settings.method == "given" else None
    vpa = settings.block(Vpa) if settings.method == "vpa" else Vpa()
    catch, biology, future = read_catch_and_biology(settings, log, estimates=estimates)
    has_catch = any(name == "catch" and table.lines.any() for name, table in log.tables)
    if vpa.raising:
        catch = with_raised_years(catch, vpa.raising, settings, log)
    has_ages = ~np.isnan(catch[:, np.isin(settings.ages.all, settings.ages.fished)]).all(axis=1)
    reported = _reported_landings(settings, years, has_ages, log)
    products = biomass(np.nan_to_num(catch), biology.catch_weights)
    landings = np.where(has_ages, products, reported)
    _check_scale(products[has_ages], reported[has_ages], np.array(years)[has_ages], log)
    stock = Stock(
        np.array(years), np.array(settings.ages.all), catch, landings, reported, biology, future, {}
    )
    weights = stock.biology_to(years.stop, settings.forecast.biology_years).stock_weights
    is_backward = settings.direction == "backward"
    stock = replace(
        stock,
        catch_plus_ages=catch_plus_ages(settings),
        given=given_data(estimates, has_catch, settings, log) if estimates else None,
        assumed_f=read_oldest_f(vpa, settings.ages, range(years[0], settings.years.last)),
        surveys={name: read_survey(name, settings, weights, log) for name in settings.surveys},
        tags=read_tags(settings.tags, settings, log) if settings.tags else None,
        oldest_numbers=_oldest("oldest_numbers", settings, log) if is_backward else None,
        oldest_f=_oldest("oldest_f", settings, log) if is_backward else None,
    )
    stock = with_split(stock, settings, log)
    if settings.method == "state_space":
        stock = replace(stock, further=read_further_tables(settings, stock, log) or None)
    _check_years_without_catch(stock, settings, log)
    check_last_year(stock, settings, log)
    check_titles(settings, log)
    account_for_files(settings, log)
    return replace(stock, notes=log.notes + sentences(log.ledger), warnings=log.warnings)


def _check_years_without_catch(stock: Stock, settings: Settings, log: Log) -> None:
    """A year's F can do without any catch data only if it is fitted and a survey shows it."""
    for year in stock.years[np.isnan(stock.landings)].tolist():
        if stock.given and year <= settings.years.last:
            log.enter(Entry("landings", str(year), 1, Action.FILLED_IN, "as N, F and M imply"))
            continue
        if year > settings.years.last or not stock.surveys:
            raise SettingError(
                "data",
                f"{year} has neither catch at age nor landings. Add it to the catch table or to "
                "the landings file, or narrow 'years'.",
            )
        why = "as is the catch at age, so the year's F rests on the surveys"
        remedy = "If nothing was caught, write 0." if year < settings.years.last else ""
        log.enter(Entry("landings", str(year), 1, Action.MISSING, why), remedy, cell("catch", year))


def _reported_landings(
    settings: Settings, years: range, has_ages: np.ndarray, log: Log
) -> np.ndarray:
    if settings.data.landings is None:
        return np.full(len(years), np.nan)
    table = read_landings(settings.data.landings, settings)
    account_for_landings(table, has_ages, settings, log)
    return table.grid(years, [0])[:, 0] * settings.units.to_kilotonnes


def _check_scale(products: np.ndarray, reported: np.ndarray, years: np.ndarray, log: Log) -> None:
    """Warn if catch times weight is far from the landings, as a wrong unit makes it."""
    if not (products > 0).any():
        raise SettingError("data", "no year has a catch at age with a weight. Check the tables.")
    ratio = products / np.where(reported > 0, reported, np.nan)
    far = np.flatnonzero(abs(ratio - 1) > SUM_OF_PRODUCTS_TOLERANCE)
    if len(far):
        worst = far[np.argmax(abs(ratio[far] - 1))]
        log.warn(
            Code.SUM_OF_PRODUCTS,
            f"The sum of products is over {SUM_OF_PRODUCTS_TOLERANCE:.0%} from the landings in "
            f"{len(far)} of the years: in {years[worst]} it is {products[worst]:.4g} kt against "
            f"{reported[worst]:.4g} kt. Check the data and 'units'.",
        )


def _oldest(name: str, settings: Settings, log: Log) -> np.ndarray | None:
    """A table of the two oldest ages with one row a year, as in Muppet's Noldest.dat."""
    if (source := getattr(settings.data, name)) is None:
        return None
    table = positional_table(open_sheet(source), source, ["second oldest", "oldest"], 2)
    n_years = settings.assessment_year - settings.years.first + 1
    if len(table) < n_years:
        raise InputError(
            f"{table.name}, line {table.lines[-1]}: {len(table)} rows, but expected one a year "
            f"from {settings.years.first} to {settings.assessment_year}. Run the forward model "
            "again, or remove the file and muppy makes its own forward fit."
        )
    for age in table.header:
        table.require(table.numbers(age) >= 0, age, "a number of 0 or more")
    n_later = 2 * (len(table) - n_years)
    log.enter(Entry(name, "the last rows", n_later, Action.LEFT_OUT, "after the assessment year"))
    if not settings.ages.plus_group:
        why = "as only a plus group needs two ages"
        log.enter(Entry(name, "the first column", n_years, Action.LEFT_OUT, why))
    return np.column_stack([table.numbers(age) for age in table.header])[:n_years]
