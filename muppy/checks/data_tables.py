"""A stock's tables as the user wrote them, each with what is usual for its kind."""

from collections.abc import Iterator
from math import inf, log
from typing import NamedTuple

import numpy as np

from muppy.model.population import Biology
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.stock import WEIGHTS_AND_MATURITY, Averaging, Stock


class Kind(NamedTuple):
    """How far a kind of value may stray: on the log scale, but for shares."""

    always_plausible: float  # a cell's distance from what is expected
    never_plausible: float
    deviations: float  # between those two, the limit in standard deviations
    row_step: float  # of a whole row from the one before, if rows vary little
    is_share: bool = False
    is_count: bool = False  # it follows year classes, and may be 0
    is_measured: bool = False  # anew each year, so that no row repeats
    units: tuple[str, str] | None = None  # that make it 1000 times too small, and too large


WEIGHT = Kind(log(1.4), log(5), 6, log(2.5), is_measured=True, units=("kg for g", "g for kg"))
CATCH = Kind(log(3), log(60), 4.5, log(6), is_count=True, is_measured=True)
INDEX = Kind(log(4), log(200), 4.5, log(7), is_count=True, is_measured=True)
TOTAL = Kind(log(4), log(200), 4.5, log(6))
LANDINGS = TOTAL._replace(units=("kt for tonnes", "tonnes for kt"))
MORTALITY = Kind(log(3), log(6), 7, log(6))
SHARE = Kind(0.3, 0.75, 7, inf, is_share=True)

_STAND_INS = {"stock_weights": "catch_weights", "ssb_weights": "stock_weights"}
_AGREEING = log(1.5)  # landings and a sum of products that are this near vouch for each other


class DataTable(NamedTuple):
    """Values (years, ages) in the unit of their file, NaN where there is none to judge."""

    name: str  # its key under `data`, or surveys.NAME
    kind: Kind
    years: np.ndarray
    ages: np.ndarray | None  # None for one value a year
    values: np.ndarray
    files: list[str]  # of each row
    n_past: int  # the rows after these are the forecast's
    vouched: np.ndarray | None = None  # (years,) whose level other data confirm
    needed: np.ndarray | None = None  # the cells in which a weight cannot be 0


def _named(source: Source) -> str:
    return source.file if source.sheet is None else f"{source.file}, sheet {source.sheet}"


def _needed_weights(name: str, settings: Settings, stock: Stock, n_years: int) -> np.ndarray:
    """Which fish (years, ages) are caught, spawn, or count in a biomass, with these weights."""
    needed = np.zeros((n_years, len(stock.ages)), bool)
    if name == "ssb_weights":
        maturity = stock.biology_to(stock.years[0] + n_years - 1, Averaging(1)).maturity
        return (maturity > 0) & np.isin(stock.ages, settings.ages.spawning)
    if name == "catch_weights":
        caught = (stock.catch > 0) & np.isin(stock.ages, settings.ages.fished)
        needed[: len(caught)] = caught
        needed[len(caught) :] = caught[-settings.forecast.biology_years :].any(axis=0)
    for biomass in (settings.reference_biomass, settings.forecast.rule.trigger_biomass):
        if biomass and name.startswith(biomass.weights):
            # Without a first age, an age that never has a weight is left out on purpose.
            has_weight = (getattr(stock.biology, name) > 0).mean(axis=0) > 0.5
            default = (stock.ages >= settings.ages.fished[0]) & has_weight
            needed |= default if biomass.from_age is None else stock.ages >= biomass.from_age
    return needed


def _biology_tables(settings: Settings, stock: Stock) -> Iterator[DataTable]:
    """A table that stands in for another comes once, under its own name."""
    data, n_past = settings.data, len(stock.years)
    tables: dict[str, DataTable] = {}
    for name in dict.fromkeys([*WEIGHTS_AND_MATURITY, *Biology._fields]):
        past, future = getattr(stock.biology, name), getattr(stock.future, name)
        values, source = np.vstack([past, future]), getattr(data, name)
        is_shared = name in WEIGHTS_AND_MATURITY or (values != values[0]).any()
        stand_in = tables.get(_STAND_INS.get(name, "")) if source is None else None
        source = source or (data.catch_and_stock if is_shared else None)
        if stand_in and (
            source is None or (past == getattr(stock.biology, stand_in.name))[:-1].all()
        ):
            supplier, file = stand_in.name, stand_in.files[0]
        elif source:
            supplier, file = name, _named(source)
        else:
            continue
        later = _named(data.forecast) if data.forecast and name in WEIGHTS_AND_MATURITY else file
        kind, needed = MORTALITY if name == "natural_mortality" else SHARE, None
        if "weights" in name:
            kind, needed = WEIGHT, _needed_weights(name, settings, stock, len(values))
            values = values / settings.units.to_grams
        if stand_in and supplier != name and np.array_equal(values, stand_in.values):
            np.logical_or(stand_in.needed, needed, out=stand_in.needed)  # type: ignore[arg-type]
            tables[name] = stand_in
            continue
        years = stock.years[0] + np.arange(len(values))
        files = [file] * n_past + [later] * len(future)
        tables[name] = DataTable(name, kind, years, stock.ages, values, files, n_past, None, needed)
    yield from (table for name, table in tables.items() if name == table.name)


def _catch_tables(settings: Settings, stock: Stock) -> Iterator[DataTable]:
    data, years, reported = settings.data, stock.years, stock.reported_landings
    products = np.nansum(stock.catch * stock.biology.catch_weights, axis=1) / 1e6
    agree = (products < reported * np.exp(_AGREEING)) & (reported < products * np.exp(_AGREEING))
    catch = np.where((stock.catch > 0).any(axis=1, keepdims=True), stock.catch, np.nan)
    if stock.catch_plus_ages is not None:  # a sum over ages is not of its age's kind
        is_sum = stock.ages == stock.catch_plus_ages[:, None]
        catch[:, :-1][is_sum[:, :-1]] = np.nan
    fished = np.isin(stock.ages, settings.ages.fished)
    if not stock.catch_is_implied and (source := data.catch or data.catch_and_stock):
        values, files = (
            catch[:, fished] / settings.units.to_thousands,
            [_named(source)] * len(years),
        )
        yield DataTable("catch", CATCH, years, stock.ages[fished], values, files, len(years), agree)
    if data.landings:
        values, files = (
            reported / settings.units.to_kilotonnes,
            [_named(data.landings)] * len(years),
        )
        yield DataTable(
            "landings", LANDINGS, years, None, values[:, None], files, len(years), agree
        )


def data_tables(settings: Settings, stock: Stock) -> Iterator[DataTable]:
    """Every table that came from a file."""
    yield from _catch_tables(settings, stock)
    yield from _biology_tables(settings, stock)
    for name, survey in stock.surveys.items():
        given, n_years = settings.surveys[name], len(survey.values)
        kind, ages = (INDEX, survey.ages) if given.kind == "at_age" else (TOTAL, None)
        years, files = stock.years[0] + np.arange(n_years), [_named(given.data)] * n_years
        yield DataTable(f"surveys.{name}", kind, years, ages, survey.values, files, n_years)
