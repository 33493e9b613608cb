"""Settings and their files, to a Stock."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError
from muppy.model.population import biomass
from muppy.notices import Code, cell
from muppy.readers.audit import with_all_faults
from muppy.readers.catch_gaps import catch_plus_ages
from muppy.readers.ledger import Action, Entry, sentences
from muppy.readers.log import Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.next_year import check_last_year
from muppy.readers.split_tables import with_split
from muppy.readers.stock_accounts import account_for_landings
from muppy.readers.stock_grids import read_catch_and_biology
from muppy.readers.stock_tables import check_titles, read_landings
from muppy.readers.survey_tables import read_survey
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


def read_data(document: Document, settings: Settings, reader_type: type[MethodReader]) -> Inputs:
    """Read the data that settings name.

    Args:
        document: The settings as they were written, which places each fault in its file.
        settings: The same, validated.
        reader_type: The method's part in the reading.

    Returns:
        The settings with their stock, and the ledger of what became of each value.

    Raises:
        InputError: With the faults of all the files.
    """
    log = Log(warnings=list(document.warnings))
    reader = reader_type(settings, log)
    with document.locating(), with_all_faults(settings, reader):
        with Problems() as problems:
            with problems.apart():
                document.find_files(settings)
            check_consistency(settings)
        account_for_encodings(document.files, log)
        stock = _read_stock(settings, log, reader)
    last = max(int(table.years.max()) for name, table in log.tables if name == "catch")
    return Inputs(settings, stock, document, log.ledger, last)


def _read_stock(settings: Settings, log: Log, reader: MethodReader) -> Stock:
    years = range(settings.years.first, settings.years.last_known + 1)
    catch, biology, future = read_catch_and_biology(settings, log, reader)
    has_catch = any(name == "catch" and table.lines.any() for name, table in log.tables)
    catch = reader.completed_catch(catch)
    has_ages = ~np.isnan(catch[:, np.isin(settings.ages.all, settings.ages.fished)]).all(axis=1)
    reported = _reported_landings(settings, years, has_ages, log)
    products = biomass(np.nan_to_num(catch), biology.catch_weights)
    landings = np.where(has_ages, products, reported)
    _check_scale(products[has_ages], reported[has_ages], np.array(years)[has_ages], log)
    stock = Stock(
        np.array(years), np.array(settings.ages.all), catch, landings, reported, biology, future, {}
    )
    weights = stock.biology_to(years.stop, settings.averaging).stock_weights
    surveys = {name: read_survey(name, settings, weights, log) for name in settings.surveys}
    tags = None
    if settings.tags:
        tags = read_tags(settings.tags, settings, log, counts_older=reader.counts_older_tags)
    stock = replace(
        stock,
        catch_plus_ages=catch_plus_ages(settings),
        catch_is_implied=not (reader.needs_catch or has_catch),
        surveys=surveys,
        tags=tags,
    )
    if reader.follows_discards:
        stock = with_split(stock, settings, log)
    stock = replace(stock, method_tables=reader.read_tables(stock))
    if not reader.follows_discards:
        stock = with_split(stock, settings, log)
    _check_years_without_catch(stock, settings, log, needs_catch=reader.needs_catch)
    check_last_year(stock, settings, log, needs_catch=reader.needs_catch)
    check_titles(settings, log)
    account_for_files(settings, log)
    return replace(stock, notes=log.notes + sentences(log.ledger), warnings=log.warnings)


def _check_years_without_catch(
    stock: Stock, settings: Settings, log: Log, *, needs_catch: bool
) -> None:
    """A year's F can do without any catch data only if it is fitted and a survey shows it."""
    for year in stock.years[np.isnan(stock.landings)].tolist():
        if not needs_catch and year <= settings.years.last:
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
