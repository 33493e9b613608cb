"""The model fitted again with one thing changed."""

import numpy as np

from muppy.errors import SettingError
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.reader import OLDEST_TABLES
from muppy.methods.catch_at_age.result import Fit
from muppy.numerics.optimiser import WARM_DAMPING
from muppy.schema.base import Parameter, by_age
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def from_shifted_start(fit: Fit, shift: np.ndarray) -> Fit:
    return fit_problem(fit.problem, fit.layout.start + shift, guide=fit)


def holding_parameter(fit: Fit, place: int, value: float) -> Fit:
    is_held = np.arange(len(fit.vector)) == place
    layout = fit.layout._replace(in_use=fit.layout.in_use & ~is_held)
    start = np.where(is_held, value, fit.vector)
    return fit_problem(fit.problem._replace(layout=layout), start, guide=fit)


def holding_biomass(fit: Fit, value: float) -> Fit:
    pinned = fit.problem._replace(model=fit.problem.model._replace(pinned_biomass=value))
    return fit_problem(pinned, fit.vector, guide=fit)


def with_m_times(fit: Fit, factor: float, scaled: Stock) -> Fit:
    """The settings' M follows that of the `scaled` stock. Its multiplier is held where it is."""
    multiplier = Parameter(value=float(fit.history(fit.vector).parameters.m_multiplier))
    given = fit.settings.natural_mortality
    at_age = by_age(given.at_age or 0.0, fit.stock.ages, "natural_mortality.at_age")
    settings = fit.settings.changed(
        natural_mortality={"multiplier": multiplier, "at_age": list(factor * at_age)}
    )
    return fit_stock(settings, scaled.without_tables(*OLDEST_TABLES), guide=fit)


def with_catchability(fit: Fit, name: str, factors: np.ndarray, near: Fit) -> Fit:
    """(I + ε) / (k·Î + ε) is (I/k + ε/k) / (Î + ε/k), so any factors k share one executable."""
    model, number = fit.problem.model, list(fit.settings.surveys).index(name)
    surveys = [
        survey._replace(epsilon=survey.epsilon * np.ones(survey.values.shape))
        for survey in model.surveys
    ]
    survey = surveys[number]
    k = fit.problem.grid.padded(factors[:, None], 1.0)[survey.first_row :]
    surveys[number] = survey._replace(values=survey.values / k, epsilon=survey.epsilon / k)
    problem = fit.problem._replace(model=model._replace(surveys=tuple(surveys)))
    return fit_problem(problem, near.vector, WARM_DAMPING, guide=near)


def with_source_unweighted(settings: Settings, stock: Stock) -> Fit:
    """A fit of settings in which a survey or the tags have been given a weight of 0."""
    if settings.direction == "backward":
        has_tags = settings.tags and settings.tags.weight
        if not (has_tags or any(survey.weight for survey in settings.surveys.values())):
            raise SettingError("surveys", "the backward model would have nothing to tune it.")
        if settings.data.oldest_numbers is None:  # they are from a fit that had this source
            stock = stock.without_tables(*OLDEST_TABLES)
    return fit_stock(settings, stock)
