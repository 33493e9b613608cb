"""Data drawn from the model's own observation errors, for self-tests and the closed loop."""

from dataclasses import replace

import numpy as np

from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import Parameters, SurveyParameters, unpack
from muppy.methods.catch_at_age.equations.tags import Tags, expected_recaptures
from muppy.methods.catch_at_age.observations import age_distances
from muppy.methods.catch_at_age.problem import Problem
from muppy.model.history import reporting_ratio
from muppy.model.population import biomass
from muppy.model.smooth import TINY
from muppy.numerics.arrays import in_use
from muppy.stock import Stock

_WIDEST = 1.0  # of log x


def perturbed(
    predicted: np.ndarray, epsilon: np.ndarray | float, sigma: np.ndarray, deviates: np.ndarray
) -> np.ndarray:
    """A lognormal x whose residual log((x + ε) / (predicted + ε)) has mean 0 and spread σ.

    A normal residual would need x < 0 where ε is large, and cutting those off would bias x.
    With w = predicted / (predicted + ε) and u = log(x / predicted), the residual is about
    w·u + w·(1 - w)·u² / 2. So u has the spread s = σ / w and the mean -(1 - w)·s² / 2. Far below ε
    no x has so wide a residual and the right mean, and s is held.
    """
    share = np.maximum(predicted, TINY) / (np.maximum(predicted, TINY) + epsilon)
    spread = np.minimum(sigma / share, np.maximum(sigma, _WIDEST))
    return predicted * np.exp(spread * deviates - (1 - share) * spread**2 / 2)


def survey_deviates(
    rng: np.random.Generator, distance: np.ndarray, parameters: SurveyParameters, n_years: int
) -> np.ndarray:
    """Standard normal deviates (years, n) with the correlation κ^D between ages."""
    deviates = rng.standard_normal((n_years, len(distance)))
    if parameters.correlation is None:
        return deviates
    return deviates @ np.linalg.cholesky(parameters.correlation**distance).T


def _recaptures(
    rng: np.random.Generator, tags: Tags, parameters: Parameters, numbers: np.ndarray
) -> np.ndarray:
    mean, size = (
        expected_recaptures(tags._replace(pools=None), parameters, numbers),
        in_use(parameters.tag_dispersion),
    )
    pools = np.eye(len(mean)) if tags.pools is None else tags.pools
    if tags.lognormal:
        return mean * (rng.lognormal(0, size, len(pools)) @ pools)
    return rng.poisson(mean * (rng.gamma(size, 1 / size, len(pools)) @ pools)).astype(float)


def _rows_replaced(
    table: np.ndarray, first_row: int, used: np.ndarray, values: np.ndarray
) -> np.ndarray:
    result, rows = table.copy(), slice(first_row, first_row + len(used))
    result[rows] = np.where(used > 0, values, table[rows])
    return result


def simulated_stock(
    problem: Problem, vector: np.ndarray, rng: np.random.Generator, noise: float = 1.0
) -> Stock:
    """The stock with each fitted observation drawn anew around the model at `vector`.

    Errors are lognormal, also where the fit has heavy tails, and `noise` scales them.
    """
    model, stock, n_fitted = problem.model, problem.stock, problem.n_fitted
    result, parameters = evaluate(vector, model), unpack(vector, model.slots, model.fixed)
    surveys = {}
    for name, survey, fit, estimates in zip(
        stock.surveys, model.surveys, result.surveys, parameters.surveys, strict=True
    ):
        distance = age_distances(
            problem.settings.surveys[name].correlation_form, survey.values.shape[1]
        )
        deviates = survey_deviates(rng, distance, estimates, len(survey.values))
        index = perturbed(fit.predicted, survey.epsilon, noise * fit.sigma, deviates)
        old = stock.surveys[name]
        surveys[name] = old._replace(
            values=_rows_replaced(old.values, survey.first_row, survey.observed, index)
        )
    stock = replace(stock, surveys=surveys)
    if model.tags and stock.tags:
        counts = _recaptures(rng, model.tags, parameters, result.past.numbers)
        stock = replace(stock, tags=stock.tags._replace(recaptured=counts))
    if not (model.catches and result.catch):
        return stock  # the backward model takes its catch as exact

    data, fitted = model.catches, result.catch
    reported = (
        fitted.predicted / reporting_ratio(parameters.of_stock, model.dynamics.misreported)[:, None]
    )
    drawn = perturbed(
        reported, data.epsilon, noise * fitted.sigma, rng.standard_normal(reported.shape)
    )
    catch = _rows_replaced(stock.catch, 0, data.counted[:n_fitted], drawn[:n_fitted])
    weights = stock.biology.catch_weights[:n_fitted]
    totals = biomass(reported[:n_fitted], weights) * rng.lognormal(
        0, noise * data.landings_sigma, n_fitted
    )
    totals = np.where(
        data.counted[:n_fitted].any(axis=1),
        biomass(np.nan_to_num(catch[:n_fitted]), weights),
        totals,
    )
    return replace(
        stock,
        catch=catch,
        landings=_rows_replaced(stock.landings, 0, data.landings_counted[:n_fitted], totals),
    )
