"""Survey indices: their predictions, residuals and likelihood."""

from typing import NamedTuple

import numpy as np

from muppy.model import arrays as xp
from muppy.model import densities
from muppy.model.arrays import Array
from muppy.model.parameters import SurveyParameters


class Survey(NamedTuple):
    """One survey on the rows from `first_row` (y of them) and its own n ages.

    An index of SSB has one column, and of the optional fields uses none.
    """

    of_ssb: bool
    first_row: int
    first_column: int
    index: Array  # (y, n), 1 where missing
    observed: Array  # (y, n) 1 where there is a value
    counted: Array  # (y, n) 1 where a residual enters the objective
    weight: Array
    epsilon: Array  # (n,)
    sigma_pattern: Array  # (n,)
    q_ages: Array  # (ages with a q of their own, n)
    heavy_tails: bool = False
    f_before: Array = None
    m_before: Array = None
    ages: Array = None  # (n,)
    power_ages: Array = None  # (ages with a power of their own, n)
    total_weights: Array = None  # (y, n) turns indices into the total that has a power
    step_cells: Array = None  # (y, n) 1 where the step in q applies
    sampling_cv: Array = None  # (y, n)
    stand_ins: Array = None  # (y, n) the row whose residual each cell uses
    previous_age: Array = None  # (y, n, n) picks the nearest younger counted age
    distance: Array = None  # (y, n) to that age; without previous_age, (n, n) between all ages


class SurveyFit(NamedTuple):
    """A survey against the model, each (y, n)."""

    predicted: Array
    residual: Array
    sigma: Array
    decorrelated: Array  # independent and standard normal, if the model is right
    terms: Array  # of the negative log-likelihood, unweighted


def catchability(survey: Survey, parameters: SurveyParameters) -> Array:
    """q (n,): free up to an age and constant above it, or q / (1 + e^(s·(a₅₀ - a)))."""
    q = parameters.catchability @ survey.q_ages
    if parameters.slope is None:
        return q
    return q * xp.logistic(parameters.slope * (survey.ages - parameters.age50))


def powers(survey: Survey, parameters: SurveyParameters) -> Array:
    """b (n,), which is 1 at the ages without a parameter."""
    if survey.power_ages is None:
        return np.ones(survey.index.shape[1])
    return 1 + (parameters.power - 1) @ survey.power_ages


def predicted_index(
    survey: Survey, parameters: SurveyParameters, numbers: Array, f: Array, m: Array, ssb: Array
) -> Array:
    """Î (y, n) = q·(N·e^(-t_F·F - t_M·M))^b, or q·SSB."""
    q = catchability(survey, parameters)
    if survey.of_ssb:
        return q * ssb[survey.first_row :, None]
    last_column = survey.first_column + survey.index.shape[1]
    cells = np.s_[survey.first_row :, survey.first_column : last_column]
    present = numbers[cells] * xp.exp(-survey.f_before * f[cells] - survey.m_before * m[cells])
    if survey.power_ages is not None:
        present = xp.exp(powers(survey, parameters) * xp.log(present))
    index = xp.kept(q * present)
    if survey.step_cells is not None:
        index = index * (1 + survey.step_cells * (parameters.step - 1))
    if survey.total_weights is not None:
        total = (index * survey.total_weights).sum(axis=1, keepdims=True)
        index = index * xp.exp((parameters.total_power - 1) * xp.log(total))
    return index


def age_correlations(counted: Array, distance: Array, kappa: Array) -> Array:
    """κ^D (y, n, n), with the ages that do not count set apart from the rest."""
    identity = np.eye(counted.shape[1])
    linked = counted[:, :, None] * counted[:, None, :] * (1 - identity)
    return identity + linked * xp.exp(distance * xp.log(kappa))


def survey_fit(survey: Survey, parameters: SurveyParameters, predicted: Array) -> SurveyFit:
    """Each year adds mvn of r = log((I + ε) / (Î + ε)), with Σ_ij = σ_i·σ_j·κ^D(i,j)."""
    residual = survey.observed * xp.log(
        (survey.index + survey.epsilon) / (predicted + survey.epsilon)
    )
    if survey.stand_ins is not None:
        residual = residual[survey.stand_ins, np.arange(residual.shape[1])]
    sigma = parameters.sigma * survey.sigma_pattern
    if survey.sampling_cv is not None:
        sigma = xp.sqrt(sigma**2 + survey.sampling_cv**2)
    z = xp.kept(residual / sigma)
    if survey.heavy_tails:
        terms = densities.heavy_tailed(residual, sigma)
        return SurveyFit(predicted, residual, sigma, z, survey.counted * terms)
    if survey.distance is None:
        innovation, spread = z, 1.0
    elif survey.previous_age is None:
        matrices = age_correlations(survey.counted, survey.distance, parameters.correlation)
        innovation, spread = densities.general_innovations(z, matrices)
    else:
        linked = survey.previous_age.sum(axis=-1)
        correlation = linked * xp.exp(survey.distance * xp.log(parameters.correlation))
        previous = (survey.previous_age @ z[:, :, None])[:, :, 0]
        innovation, spread = densities.markov_innovations(z, previous, correlation)
    terms = densities.normal(innovation, spread) + xp.log(sigma)
    return SurveyFit(predicted, residual, sigma, innovation / spread, survey.counted * terms)
