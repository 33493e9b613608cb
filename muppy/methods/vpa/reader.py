"""The data of a VPA: for `method: vpa`, and for `muppy vpa` on the ages in the catch."""

from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError
from muppy.methods.vpa.raising import raised_catch
from muppy.methods.vpa.settings import GivenStock, Raising, Vpa, VpaSettings
from muppy.model.population import Biology
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_table
from muppy.readers.audit import with_all_faults
from muppy.readers.ledger import Action, sentences
from muppy.readers.log import Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.stock_grids import biology_from_settings, read_catch_and_biology
from muppy.readers.stock_tables import check_titles
from muppy.readers.unread import account_for_encodings
from muppy.schema.base import Source, by_age
from muppy.settings.assessment import Settings
from muppy.settings.consistency import check_consistency
from muppy.settings.data import Ages
from muppy.settings.document import Document
from muppy.settings.management import Fbar, Forecast
from muppy.stock import Stock, extended_biology

OLDEST_F = "vpa.oldest_f"  # (years before L,) among a stock's tables, if it is given
LATER_YEARS = 3  # the two of the table, and the one after


class VpaInputs(NamedTuple):
    """Tables are (Y, A) on the fished ages. Weights and maturity are NaN if they are not given."""

    settings: VpaSettings
    document: Document
    years: np.ndarray  # those with a catch; none if the stock is given
    catch: np.ndarray
    biology: Biology  # (Y + LATER_YEARS, A)
    oldest_f: np.ndarray | None  # (Y - 1,) if it is given
    national_catch: np.ndarray | None
    cpue: AgeTable | None
    log: Log


def _not_negative(source: Source, quantity: str) -> AgeTable:
    table = read_age_table(source, quantity)
    table.require(table.values >= 0, NOT_NEGATIVE)
    return table


def _as_assessment(settings: VpaSettings) -> Settings:
    """The same stock as the table readers know it."""
    shared = {name: value for name, value in settings if name != "vpa"}
    forecast = Forecast(biology_years=settings.vpa.biology_years)
    assessment = Settings(**shared | {"forecast": forecast})
    check_consistency(assessment)
    return assessment


def _given_biology(settings: VpaSettings, stock: GivenStock) -> Biology:
    ages = settings.ages.fished
    weights = by_age(stock.weights, ages, "vpa.stock.weights") * settings.units.to_grams
    maturity = np.full(len(ages), np.nan)
    if stock.maturity is not None:
        maturity = by_age(stock.maturity, ages, "vpa.stock.maturity")
        if maturity.max() > 1:
            raise SettingError("vpa.stock.maturity", "give shares from 0 to 1, not percentages.")
    mortality = (
        biology_from_settings(name, settings)[-len(ages) :] for name in Biology._fields[-3:]
    )
    rows = (weights, weights, weights, maturity, *mortality)
    return Biology(*(np.tile(row, (LATER_YEARS, 1)) for row in rows))


def _read_oldest_f(vpa: Vpa, ages: Ages, years: range) -> np.ndarray | None:
    """(years,) F at the oldest true age, unless it is a mean of younger ages."""
    given, age = vpa.oldest_f, ages.last - ages.plus_group
    if given is None or given.mean_of:
        return None
    if given.data:
        table = _not_negative(given.data, "f")
        age *= table.has_ages
        values = table.grid(years, [age])[:, 0]
        for row in np.flatnonzero(np.isnan(values))[:1]:
            table.fail(years[row], age, "is missing. Give it for all years but the last.")
        return values
    by_year = given.value if isinstance(given.value, dict) else dict.fromkeys(years, given.value)
    if absent := [year for year in years if year not in by_year]:
        raise SettingError("vpa.oldest_f", f"no F for {absent[0]}. Give all years but the last.")
    return np.array([by_year[year] for year in years])


def _national_catch(raising: Raising, settings: Settings | VpaSettings, years: range) -> np.ndarray:
    table, ages = _not_negative(raising.national_catch, "catch"), settings.ages
    catch = table.grid(years, ages.fished)
    if ages.plus_group:
        catch[:, -1] += np.nansum(table.grid(years, range(ages.last + 1, 201)), axis=1)
    return catch * settings.units.to_thousands


def _with_raised_years(
    catch: np.ndarray, raising: Raising, settings: Settings, log: Log
) -> np.ndarray:
    """An assessment's catch (Y, A), with the fitted years that it lacks raised."""
    years, ages = range(settings.years.first, settings.assessment_year), settings.ages.fished
    cells, filled = np.s_[: len(years), -len(ages) :], catch.copy()
    national = _national_catch(raising, settings, years)
    filled[cells] = raised_catch(catch[cells], national, raising.years, np.array(years), ages)[0]
    is_new = np.isnan(catch[cells]) & ~np.isnan(filled[cells])
    log.enter_grid("catch", is_new, (years, ages), Action.FILLED_IN, "from vpa.raising")
    return filled


class VpaReader(MethodReader):
    """Reads the oldest age's F, and raises the years that the catch lacks."""

    def completed_catch(self, catch: np.ndarray) -> np.ndarray:
        raising = self.settings.block(Vpa).raising
        return _with_raised_years(catch, raising, self.settings, self.log) if raising else catch

    def read_tables(self, stock: Stock) -> dict[str, np.ndarray]:
        settings = self.settings
        years = range(settings.years.first, settings.years.last)
        oldest_f = _read_oldest_f(settings.block(Vpa), settings.ages, years)
        return {} if oldest_f is None else {OLDEST_F: oldest_f}


def _cpue(settings: VpaSettings) -> AgeTable | None:
    if settings.vpa.cpue is None:
        return None
    table = _not_negative(settings.vpa.cpue, "index")
    if not table.has_ages:
        raise SettingError("vpa.cpue", f"{table.file} has no ages. Add them.")
    return table


def vpa_inputs_of(document: Document) -> VpaInputs:
    """Settings, which may extend an assessment's, and the data that they name."""
    for name in Settings.model_fields.keys() - VpaSettings.model_fields.keys():
        document.values.pop(name, None)
    settings, log = document.resolve(VpaSettings), Log()
    ages = settings.ages.fished
    settings.fbar = settings.fbar or Fbar(first_age=ages[0], last_age=settings.ages.last)
    fished = slice(-len(ages), None)
    with document.locating():
        if stock := settings.vpa.stock:
            years, catch = range(0), np.zeros((0, len(settings.ages.all)))
            biology = _given_biology(settings, stock)
        else:
            assessment = _as_assessment(settings)
            years = range(assessment.years.first, assessment.assessment_year)
            reader = MethodReader(assessment, log)  # the tables say which years were raised
            with with_all_faults(assessment, reader):
                catch, known, future = read_catch_and_biology(
                    assessment, log, reader, needs_biology=False
                )
            check_titles(assessment, log)
            account_for_encodings(document.files, log)
            log.notes += sentences(
                [entry for entry in log.ledger if entry.action != Action.FILLED_IN]
            )
            tables = extended_biology(known, future, len(years) + LATER_YEARS, assessment.averaging)
            biology = tables.mapped(lambda table: table[:, fished])
        return VpaInputs(
            settings,
            document,
            np.array(years, int),
            catch[: len(years), fished],
            biology,
            _read_oldest_f(settings.vpa, settings.ages, years[:-1]),
            _national_catch(raising, settings, years)
            if (raising := settings.vpa.raising)
            else None,
            _cpue(settings),
            log,
        )
