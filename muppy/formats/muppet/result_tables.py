"""The three result tables that Muppet's users read in R. NaN stands for Muppet's -1."""

import numpy as np

from muppy.advice.future import biomass_definition, misreported, shifted, survey_weights
from muppy.columns import Columns
from muppy.methods.catch_at_age.dynamics import open_years
from muppy.methods.catch_at_age.equations import surveys
from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.result import Fit
from muppy.model import population
from muppy.model.grid import Grid
from muppy.model.history import reporting_ratio
from muppy.model.recruitment import expected_recruits, parent_stock
from muppy.model.trajectory import biology_by_year
from muppy.settings.base import by_age
from muppy.settings.management import RATE_RULES, Biomass


class MuppetTables:
    """One fit, laid out as Muppet does."""

    def __init__(self, fit: Fit) -> None:
        self.problem, self.settings, self.stock = fit.problem, fit.settings, fit.problem.stock
        self.course = fit.problem.trajectory(fit.vector)
        self.result = evaluate(fit.vector, fit.problem.model)
        self.biology, self.parameters = (
            biology_by_year(self.course),
            unpack(fit.vector, fit.problem.model.slots, fit.problem.model.fixed),
        )
        self.grid = Grid(fit.problem.years, fit.settings.years.last)

    def _on_grid(self, number: int, values: np.ndarray) -> np.ndarray:
        """A survey's cells on all years and ages, with 0 elsewhere."""
        survey, cells = self.problem.model.surveys[number], np.zeros(self.course.f.shape)
        name = list(self.settings.surveys)[number]
        rows = self.stock.surveys[name].last_year - self.grid.years[0] + 1 - survey.first_row
        columns = slice(survey.first_column, survey.first_column + values.shape[1])
        cells[survey.first_row : survey.first_row + rows, columns] = values[:rows]
        return cells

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
        share = self.problem.model.dynamics.fishing.fished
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
        """resultsbyyear."""
        course, settings, years = self.course, self.settings, self.grid.years
        stock, relation = (
            (course.numbers, course.f, self.biology),
            self.problem.model.dynamics.recruitment,
        )
        parents = parent_stock(relation, course.ssb, *stock)
        expected = expected_recruits(
            self.parameters.of_stock, relation, parents, shifted(settings, years)
        )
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
            predicted, observed = (
                self._on_grid(number, self.result.surveys[number].predicted),
                self._observed_index(name),
            )
            total = np.where(
                np.isnan(observed).all(axis=1), np.nan, np.nansum(observed * weights, axis=1)
            )
            table[f"CalcSurveyBiomass{number + 1}"] = (predicted * weights).sum(axis=1)
            table[f"ObsSurveyBiomass{number + 1}"] = total
        if settings.forecast.rule.type in RATE_RULES:
            table["HCRrefbio"] = course.ref_biomass
        if settings.forecast.fishing_year != "calendar":
            table["FishingYearCatch"] = course.tac
        return table

    def by_year_and_age(self) -> Columns:
        """resultsbyyearandage."""
        course, biology, catches = self.course, self.biology, self.problem.model.catches
        ratio = reporting_ratio(
            self.parameters.of_stock, misreported(self.settings, self.grid.years)
        )
        residual = np.full((1, len(self.stock.ages)), np.nan)
        caught = population.catch_numbers(course.numbers, course.f, biology.natural_mortality)
        if catches and self.result.catch:
            fitted = slice(self.problem.n_fitted)
            caught[fitted] = self.result.catch.predicted[fitted]  # grouped as the observed catch is
            residual = np.where(catches.counted, self.result.catch.residual, np.nan)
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
                self.grid.years[-1], self.settings.forecast.biology_years
            ).maturity,
            "ObsCno": self.grid.padded(self.stock.catch) * ratio[:, None],
            "CatchDiff": self.grid.padded(residual),
        }
        for number, (name, fit) in enumerate(
            zip(self.settings.surveys, self.result.surveys, strict=True)
        ):
            survey = self.problem.model.surveys[number]
            has_ages = survey.has_ages  # any other index has its fit only in the yearly table
            table[f"CalcSurveyNr{number + 1}"] = self._on_grid(number, fit.predicted * has_ages)
            table[f"ObsSurveyNr{number + 1}"] = self._observed_index(name)
            table[f"SurveyResiduals{number + 1}"] = self._on_grid(
                number, fit.residual * survey.observed * has_ages
            )
        return {
            name: np.broadcast_to(cells, course.f.shape).ravel() for name, cells in table.items()
        }

    def by_age(self) -> Columns:
        """resultsbyage."""
        course, model, rows = self.course, self.problem.model, open_years(self.stock, self.grid)
        fished = model.dynamics.fishing.fished
        table = {
            "age": self.stock.ages,
            "meansel": (course.f / (course.fbar[:, None] + 1e-300))[rows].mean(axis=0),
            "progsel": course.regime.selection,
            "SigmaC": fished * (self.result.catch.sigma if self.result.catch else 0.0),
        }
        for number, (survey, own) in enumerate(
            zip(model.surveys, self.parameters.surveys, strict=True), 1
        ):
            around = survey.first_column, len(fished) - survey.first_column - survey.index.shape[1]
            table[f"SigmaSurvey{number}"] = np.pad(
                own.sigma * survey.sigma_pattern * survey.has_ages, around
            )
            table[f"SurveylnQ{number}"] = np.pad(
                surveys.catchability(survey, own), around, constant_values=np.nan
            )
            table[f"SurveyPower{number}"] = np.pad(
                surveys.powers(survey, own), around, constant_values=1.0
            )
        return table
