"""The last year in which a fit estimates each quantity. Later values are projected or assumed."""

import numpy as np

from muppy.advice.summary import LAGS
from muppy.estimate import Estimate


def last_data_year(fit: Estimate) -> int:
    """The last year with a fitted catch or index: year T only if a survey of that year counts."""
    settings, residuals = fit.settings, fit.residuals()
    surveys = [f"survey {name}" for name, survey in settings.surveys.items() if survey.weight > 0]
    surveyed = residuals["year"][np.isin(residuals["source"], surveys)]
    return int(surveyed.max(initial=settings.years.last))


def last_estimated_years(fit: Estimate) -> dict[str, int]:
    """For each quantity of `LAGS`."""
    settings, data_year = fit.settings, last_data_year(fit)
    years = {name: min(data_year, settings.assessment_year - lag) for name, lag in LAGS.items()}
    year_class = min(fit.last_class, data_year - settings.recruitment_age)
    while year_class + settings.ages.first in settings.forecast.recruitment.numbers:
        year_class -= 1
    return years | {"recruitment": year_class + settings.recruitment_age}
