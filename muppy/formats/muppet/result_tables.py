"""The three result tables that Muppet's users read in R. NaN stands for Muppet's -1."""

import numpy as np

from muppy.advice.forecast import (
    all_years,
    biomass_definition,
    build_relation,
    course_of,
    misreported,
    shifted,
    survey_weights,
)
from muppy.advice.summary import observed_catch
from muppy.estimate import Estimate
from muppy.formats.muppet.fitted_cells import fitted_cells
from muppy.model import population
from muppy.model.grid import Grid
from muppy.model.history import reporting_ratio
from muppy.model.recruitment import expected_recruits, parent_stock
from muppy.model.trajectory import biology_by_year
from muppy.schema.base import by_age
from muppy.schema.biomass import Biomass
from muppy.tables import Columns


def _total(table: np.ndarray) -> np.ndarray:
    """The sum over the ages that have a value, if any has."""
    return np.where(np.isnan(table).all(axis=1), np.nan, np.nansum(table, axis=1))


class MuppetTables:
    """One fit, laid out as Muppet does."""

    def __init__(self, fit: Estimate) -> None:
        self.settings, self.stock, self.course = fit.settings, fit.stock, course_of(fit)
        self.biology, self.parameters = biology_by_year(self.course), self.course.past.parameters
        self.grid = Grid(all_years(fit.settings), fit.settings.years.last)
        self.catch, self.surveys = fitted_cells(fit, self.grid)

    def _observed_index(self, name: str) -> np.ndarray:
        data = self.stock.surveys[name]
        if data.all_ages is not None:
            return self.grid.padded(data.all_ages)
        other_ages = ((0, 0), (0, len(self.stock.ages) - 1))
        return self.grid.padded(np.pad(data.values, other_ages, constant_values=np.nan))

    def _biomass(self, given: Biomass | None) -> np.ndarray:
        definition = biomass_definition(given or self.settings.reference, self.settings.ages)
        return np.asarray(
            population.reference_biomass(self.course.numbers, self.biology, definition)
        )

    def _catchable_biomass(self) -> np.ndarray:
        given, course = self.settings.muppet_tables, self.course
        if given.catchable_length:
            return self._biomass(Biomass(above_length=given.catchable_length))
        share = np.isin(self.stock.ages, self.settings.ages.fished).astype(float)
        if given.catchable_selection is not None:
            share = by_age(
                given.catchable_selection, self.stock.ages, "muppet_tables.catchable_selection"
            )
        if given.catchable_mid_year:
            share = share * population.mean_share_alive(course.f + self.biology.natural_mortality)
        return np.asarray(population.biomass(course.numbers * share, self.biology.catch_weights))

    def _numbers_at(self, age: int) -> np.ndarray:
        if age not in self.settings.ages.all:
            return np.full(len(self.grid.years), np.nan)
        return np.asarray(self.course.numbers[:, age - self.settings.ages.first])

    def by_year(self) -> Columns:
        """The table of resultsbyyear: biomass, catch, recruitment and each survey's total."""
        course, settings, years = self.course, self.settings, self.grid.years
        stock, relation = (
            (course.numbers, course.f, self.biology),
            build_relation(settings),
        )
        parents = parent_stock(relation, course.ssb, *stock)
        expected = expected_recruits(self.parameters, relation, parents, shifted(settings, years))
        table = {
            "year": years,
            "RefF": course.fbar,
            "CalcCatchIn1000tons": course.fitted_catch,
            "CatchIn1000tons": np.where(years <= settings.years.last_known, course.catch, np.nan),
            "Spawningstock": course.ssb,
            "Eggproduction": population.egg_production(*stock),
            "CbioR": self._catchable_biomass(),
            "RefBio1": self._biomass(settings.muppet_tables.ref_bio_1),
            "RefBio2": self._biomass(settings.muppet_tables.ref_bio_2),
            "PredictedRecruitment": expected,
            "Recruitment": np.where(
                self.grid.fitted, self.grid.padded(course.past.year_classes), expected
            ),
            "N1st": course.numbers[:, 0],
            "N3": self._numbers_at(3),
            "N6": self._numbers_at(6),
        }
        for number, (name, survey) in enumerate(settings.surveys.items()):
            weights = (
                1.0
                if survey.kind != "at_age"
                else survey_weights(name, settings, self.stock, years[-1])
            )
            table[f"CalcSurveyBiomass{number + 1}"] = _total(
                self.surveys[number].predicted * weights
            )
            table[f"ObsSurveyBiomass{number + 1}"] = _total(self._observed_index(name) * weights)
        if "HCRrefbio" in settings.rule.muppet_outputs:
            table["HCRrefbio"] = course.ref_biomass
        if settings.forecast.fishing_year != "calendar":
            table["FishingYearCatch"] = course.tac
        return table

    def by_year_and_age(self) -> Columns:
        """The table of resultsbyyearandage: the stock, its biology, and the fit to each cell."""
        course, biology = self.course, self.biology
        ratio = reporting_ratio(self.parameters, misreported(self.settings, self.grid.years))
        caught = population.catch_numbers(course.numbers, course.f, biology.natural_mortality)
        # What was fitted is grouped as the observed catch is.
        caught = np.where(np.isnan(self.catch.predicted), caught, self.catch.predicted)
        table = {
            "year": self.grid.years[:, None],
            "age": self.stock.ages,
            "N": course.numbers,
            "Z": course.f + biology.natural_mortality,
            "StockWeights": biology.stock_weights,
            "M": biology.natural_mortality,
            "F": course.f,
            "CalcCno": caught,
            "CatchWeights": biology.catch_weights,
            "SSBWeights": biology.ssb_weights,
            "StockMaturity": self.stock.biology_to(
                self.grid.years[-1], self.settings.averaging
            ).maturity,
            "ObsCno": self.grid.padded(observed_catch(self.stock)) * ratio[:, None],
            "CatchDiff": self.catch.residual,
        }
        for number, (name, survey) in enumerate(self.settings.surveys.items(), 1):
            cells = self.surveys[number - 1]
            has_ages = survey.kind == "at_age"  # any other has its fit only in the yearly table
            table[f"CalcSurveyNr{number}"] = cells.predicted * has_ages
            table[f"ObsSurveyNr{number}"] = self._observed_index(name)
            table[f"SurveyResiduals{number}"] = cells.residual * has_ages
        return {
            name: np.broadcast_to(cells, course.f.shape).ravel() for name, cells in table.items()
        }

    def by_age(self) -> Columns:
        """The table of resultsbyage: selection, and the catch's and surveys' parameters."""
        course = self.course
        is_open = self.grid.fitted & (self.grid.padded(self.stock.landings) != 0)
        table = {
            "age": self.stock.ages,
            "meansel": (course.f / (course.fbar[:, None] + 1e-300))[is_open].mean(axis=0),
            "progsel": course.constants.selection,
            "SigmaC": self.catch.sigma,
        }
        for number, cells in enumerate(self.surveys, 1):
            table[f"SigmaSurvey{number}"] = cells.sigma
            table[f"SurveylnQ{number}"] = cells.q
            table[f"SurveyPower{number}"] = cells.power
        return table
