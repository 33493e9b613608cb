"""The data that a simulated stock gives its assessors, year by year."""

from dataclasses import replace

import numpy as np

from muppy.method import ErrorModel
from muppy.model import population
from muppy.model.population import Biology
from muppy.settings.assessment import Settings
from muppy.stock import Stock, SurveyData


def _survey_interval(data: SurveyData, settings: Settings) -> int | None:
    """The years between a survey's last two, or None if it has been given up."""
    years = settings.years.first + np.flatnonzero(~np.isnan(data.values).all(axis=1))
    interval = int(years[-1] - years[-2]) if len(years) > 1 else 1
    return interval if years[-1] + interval >= settings.years.last else None


def extended(settings: Settings, stock: Stock, years: int) -> tuple[Settings, Stock]:
    """The assessment with room for more years: every value to come is there, as a stand-in."""
    last, n_fitted = settings.years.last + years, settings.assessment_year - settings.years.first

    def longer(table: np.ndarray | None, rows: int) -> np.ndarray | None:
        return None if table is None else table[np.minimum(np.arange(rows), len(table) - 1)]

    surveys, rows = {}, last - settings.years.first + 1
    for name, data in stock.surveys.items():
        interval, seen = (
            _survey_interval(data, settings),
            np.flatnonzero(~np.isnan(data.values).all(axis=1))[-1],
        )
        values = np.vstack(
            [data.values, np.full((rows + 1 - len(data.values), len(data.ages)), np.nan)]
        )
        if interval:
            coming = np.arange(seen, rows + 1, interval)
            values[coming[coming >= n_fitted + settings.surveys[name].in_assessment_year]] = 1.0
        cv, weights = (
            None if table is None else longer(table[: seen + 1], rows + 1)
            for table in (data.cv, data.weights)
        )
        surveys[name] = SurveyData(
            data.ages,
            data.first_year,
            last + 1 if interval else data.last_year,
            values,
            cv,
            weights,
            plus_group=data.plus_group,
        )
    fitted, plus_ages = slice(n_fitted), stock.catch_plus_ages
    return settings.changed(
        years={"last": last, "last_landings": None}, forecast={"years": 1}
    ), replace(
        stock,
        years=np.arange(settings.years.first, last + 1),
        catch=np.vstack([stock.catch[fitted], np.ones((years, len(stock.ages)))]),
        landings=np.append(stock.landings[fitted], np.ones(years)),
        reported_landings=np.full(rows, np.nan),
        catch_plus_ages=None if plus_ages is None else longer(plus_ages[fitted], rows),
        biology=stock.biology_to(last + 2, settings.averaging),
        split=stock.split and stock.split.over(rows, settings.forecast.biology_years),
        surveys=surveys,
        method_tables={},
    )


class Observer:
    """Fills the stand-ins of an extended assessment with noisy observations of the truth."""

    def __init__(self, settings: Settings, stock: Stock, errors: ErrorModel) -> None:
        self._surveys, self._stock, self._errors = settings.surveys, stock, errors
        self._catch, self._landings = stock.catch.copy(), stock.landings.copy()
        self._biology = stock.biology.mapped(np.copy)
        self._indices = {name: data.values.copy() for name, data in stock.surveys.items()}

    def note_biology(self, row: int, biology: Biology) -> None:
        """Weights and maturity are observed without error. M stays as the assessors assume it."""
        for name in ("catch_weights", "stock_weights", "ssb_weights", "maturity"):
            getattr(self._biology, name)[row] = getattr(biology, name)

    def sample_catch(self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology) -> None:
        """A year's catch at age, and its sum of products as the landings."""
        self._catch[row] = self._errors.catch(row, numbers, f, biology)
        self._landings[row] = population.biomass(self._catch[row], biology.catch_weights)

    def sample_surveys(
        self, row: int, numbers: np.ndarray, f: np.ndarray, biology: Biology, early: bool
    ) -> None:
        """A year of the surveys that are ready for its own assessment (`early`), or of the rest."""
        due = [name for name, given in self._surveys.items() if given.in_assessment_year == early]
        for name, values in self._errors.indices(row, numbers, f, biology, due).items():
            self._indices[name][row] = values

    def inputs(self, row: int, settings: Settings) -> tuple[Settings, Stock]:
        """What the assessors have in the year of this row."""
        stock, weights_known = self._stock, not settings.simulation.assessor_weight_years
        surveys = {
            name: data._replace(values=self._indices[name]) for name, data in stock.surveys.items()
        }
        span = {} if weights_known else {"biology_years": settings.simulation.assessor_weight_years}
        changed = settings.changed(
            years={"last": int(stock.years[row - 1]), "last_landings": None},
            forecast={"years": 1, **span},
        )
        return changed, replace(
            stock,
            years=stock.years[:row],
            catch=self._catch[:row],
            landings=self._landings[:row],
            biology=self._biology.row(slice(row)),
            future=self._biology.row(slice(row, row + weights_known)),
            split=stock.split and stock.split.over(row),
            surveys=surveys,
        )
