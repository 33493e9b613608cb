"""A fit's input as tables by year and age, cut to what the report shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.advice.assessment import Assessment
from muppy.advice.summary import observed_catch
from muppy.estimate import Estimate
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns


class AtAge(NamedTuple):
    """Values (years, ages), NaN where missing. The years after `last_year` are assumed."""

    name: str
    years: np.ndarray
    ages: np.ndarray
    values: np.ndarray
    plus_group: bool = False
    last_year: float = np.inf

    @property
    def labels(self) -> list[str]:
        """Each age, with a sign on the plus group."""
        oldest = self.ages[-1] if self.plus_group else None
        return [f"{age}+" if age == oldest else f"{age}" for age in self.ages]

    @property
    def past(self) -> np.ndarray:
        """The rows that are data."""
        return self.values[self.years <= self.last_year]

    @property
    def span(self) -> str:
        """The years of those rows."""
        return f"{self.years[0]}–{self.years[len(self.past) - 1]}"

    @property
    def varies(self) -> bool:
        """Whether any age differs between years."""
        return not np.allclose(self.values, self.values[0], rtol=1e-9, atol=0, equal_nan=True)

    def trimmed(self) -> "AtAge":
        """Without the years at either end, and the ages, that have no value."""
        known = np.isfinite(self.values)
        rows, columns = np.flatnonzero(known.any(axis=1)), known.any(axis=0)
        span = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0)
        return self._replace(
            years=self.years[span],
            ages=self.ages[columns],
            values=self.values[span][:, columns],
            plus_group=self.plus_group and bool(columns[-1:].any()),
        )


def mean_known(values: np.ndarray) -> np.ndarray:
    """The mean of each column's known values, or NaN."""
    count = np.isfinite(values).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count, count, np.nan))


def _table(fit: Estimate, name: str, values: np.ndarray) -> AtAge:
    years = fit.settings.years.first + np.arange(len(values))
    return AtAge(name, years, fit.stock.ages, values, fit.settings.ages.plus_group)


def catches(fit: Estimate) -> list[AtAge]:
    """The observed catch in thousands, and that of each fleet if there are several."""
    tables = {"catch": observed_catch(fit.stock)}
    tables |= {f"catch {name}": fleet.observed for name, fleet in fit.fleet_catches().items()}
    is_fished = np.isin(fit.stock.ages, fit.settings.ages.fished)
    found = (
        _table(fit, name, np.where(is_fished, values, np.nan)).trimmed()
        for name, values in tables.items()
    )
    return [table for table in found if table.values.size]


def discarded(fit: Estimate) -> AtAge | None:
    """The share of the numbers caught that were discarded, if that is kept apart."""
    if fit.stock.split is None:
        return None
    landed = fit.stock.split.over(len(fit.stock.years)).landed_fraction
    is_fished = np.isin(fit.stock.ages, fit.settings.ages.fished)
    return _table(fit, "discarded share", np.where(is_fished, 1 - landed, np.nan)).trimmed()


def indices(fit: Estimate, at_age: bool) -> list[AtAge]:
    """The surveys at age, or else those without ages, which have one column each."""
    found = []
    for name, data in fit.stock.surveys.items():
        if (fit.settings.surveys[name].kind == "at_age") == at_age:
            is_oldest = fit.settings.ages.plus_group and data.ages[-1] == fit.stock.ages[-1]
            table = _table(fit, f"survey {name}", data.values)
            found.append(
                table._replace(ages=data.ages, plus_group=bool(data.plus_group or is_oldest))
            )
    return [table.trimmed() for table in found if np.isfinite(table.values).any()]


def log_series(settings: Settings, stock: Stock) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The name, the ages and the logs (years, ages) of the catch and of each survey at age."""
    model_ages, n_fitted = settings.ages, settings.assessment_year - settings.years.first
    fished = np.array(model_ages.fished)
    catch = observed_catch(stock)[:n_fitted, -len(fished) :]
    # A plus group is no cohort, wherever it begins.
    end = model_ages.last + (not model_ages.plus_group)
    if stock.catch_plus_ages is not None:
        plus_ages = stock.catch_plus_ages[:n_fitted, None]
        catch = np.where((fished == plus_ages) & (plus_ages < model_ages.last), np.nan, catch)
    series = [("catch", fished, catch, end)]
    series += [
        (f"survey {name}", data.ages, data.values, data.ages[-1] if data.plus_group else end)
        for name, data in stock.surveys.items()
    ]
    for name, ages, values, plus_age in series:
        single = ages < plus_age
        yield name, ages[single], np.log(np.where(values > 0, values, np.nan))[:, single]


def age_pairs(ages: np.ndarray, logs: np.ndarray) -> Iterator[dict[str, object]]:
    """The correlation of each age's logs with those of the same year classes a year later."""
    for column, age in enumerate(ages[:-1]):
        young, old = logs[:-1, column], logs[1:, column + 1]
        known = np.isfinite(young + old)
        if known.sum() >= 4 and np.ptp(young[known]) and np.ptp(old[known]):
            r = np.corrcoef(young[known], old[known])[0, 1]
            yield {
                "age": age,
                "next_age": age + 1,
                "n": int(known.sum()),
                "r": r,
                "r_squared": r**2,
            }


def cohort_logs(fit: Estimate) -> list[AtAge]:
    """The logs of each series that follows a year class from one age to the next."""
    return [
        _table(fit, name, logs)._replace(ages=ages, plus_group=False)
        for name, ages, logs in log_series(fit.settings, fit.stock)
        if np.isfinite(logs[:-1, :-1] + logs[1:, 1:]).any()
    ]


def biology(fit: Estimate) -> dict[str, AtAge]:
    """Weights in grams, maturity and M, to the advice year. Equal weights are given once."""
    settings, stock = fit.settings, fit.stock
    known = stock.biology_to(settings.advice_year, settings.averaging)
    is_fished = np.isin(stock.ages, settings.ages.fished)
    tables: dict[str, AtAge] = {}
    for key, name in (
        ("catch_weights", "weight in the catch"),
        ("stock_weights", "weight in the stock"),
        ("ssb_weights", "weight in the spawning stock"),
        ("maturity", "maturity"),
        ("natural_mortality", "natural mortality"),
    ):
        values = np.asarray(getattr(known, key), float)
        if key.endswith("weights"):
            values = np.where((values > 0) & (is_fished | (key != "catch_weights")), values, np.nan)
            like = (np.asarray(getattr(known, other))[:, is_fished] for other in tables)
            if any(np.array_equal(other, getattr(known, key)[:, is_fished]) for other in like):
                continue
        tables[key] = _table(fit, name, values)._replace(last_year=stock.years[-1]).trimmed()
    for name, data in stock.surveys.items():
        if data.weights is not None:
            table = _table(fit, f"weight in survey {name}", data.weights)
            surveyed = (table.years >= data.first_year) & (table.years <= data.last_year)
            used = surveyed[:, None] & np.isin(stock.ages, data.ages) & (data.weights > 0)
            table = table._replace(values=np.where(used, data.weights, np.nan))
            tables[f"survey {name} weights"] = table.trimmed()
    return {key: table for key, table in tables.items() if table.values.size}


def deviations(table: AtAge) -> AtAge:
    """Percent from each age's mean over the years of data."""
    return table._replace(values=100 * (table.values / mean_known(table.past) - 1))


def management(assessment: Assessment) -> Columns:
    """Advice and TAC by the year in which their period began, and the catch of calendar years."""
    settings, summary, now = (
        assessment.fit.settings,
        assessment.tables["summary"],
        assessment.advice,
    )
    tacs, advised = dict(settings.forecast.rule.tacs), dict(settings.forecast.advice)
    if settings.last_tac is not None:
        tacs.setdefault(settings.tac_year, settings.last_tac)
    if settings.gives_advice:
        amount = assessment.tables["catch_options"]["catch"][0] if now.tac is None else now.tac
        (tacs if now.is_given else advised)[settings.tac_year + 1] = amount
    caught = dict(zip(summary["year"].tolist(), summary["catch"], strict=True))
    caught = {year: catch for year, catch in caught.items() if year <= settings.years.last_known}
    years = sorted({*caught, *tacs, *advised})
    return {"year": np.array(years)} | {
        name: np.array([values.get(year, np.nan) for year in years], float)
        for name, values in (("advice", advised), ("tac", tacs), ("catch", caught))
    }
