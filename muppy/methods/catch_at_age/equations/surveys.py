"""Survey indices: their predictions, residuals and likelihood."""

from typing import NamedTuple

import numpy as np

from muppy.methods.catch_at_age.equations.parameters import SurveyParameters
from muppy.model import densities
from muppy.model.indices import alive_at, stock_total
from muppy.model.population import Biology
from muppy.model.smooth import TINY
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Survey(NamedTuple):
    """One survey on the rows from `first_row` (y of them) and its own n ages.

    An index without ages has one column, and of the optional fields uses only its timing and the
    last two.
    """

    kind: str
    first_row: int
    first_column: int
    values: Array  # (y, n), 1 where missing
    observed: Array  # (y, n) 1 where there is a value
    counted: Array  # (y, n) 1 where a residual enters the objective
    weight: Number
    epsilon: Array  # (n,)
    sigma_pattern: Array  # (n,)
    q_ages: Array  # (ages with a q of their own, n)
    heavy_tails: bool = False
    plus_group: bool = False  # its last age holds the model's older ages too
    f_before: Number | None = None  # None for an index of SSB at spawning time
    m_before: Number | None = None
    ages: Array | None = None  # (n,)
    power_ages: Array | None = None  # (ages with a power of their own, n)
    total_weights: Array | None = None  # (y, n) turns indices into the total that has a power
    step_cells: Array | None = None  # (y, n) 1 where the step in q applies
    sampling_cv: Array | None = None  # (y, n)
    stand_ins: Array | None = None  # (y, n) the row whose residual each cell uses
    previous_age: Array | None = None  # (y, n, n) picks the nearest younger counted age
    distance: Array | None = (
        None  # (y, n) to that age; without previous_age, (n, n) between all ages
    )
    summed_ages: Array | None = None  # (A,) 1 for the ages in an index without ages
    selection_rows: Array | None = (
        None  # (y, Y) picks the year whose selection makes the stock fishable
    )

    @property
    def has_ages(self) -> bool:
        """Whether it has a column for each age, and not one for the stock."""
        return self.kind == "at_age"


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
    return q * xp.logistic(parameters.slope * (in_use(survey.ages) - in_use(parameters.age50)))


def powers(survey: Survey, parameters: SurveyParameters) -> Array:
    """b (n,), which is 1 at the ages without a parameter."""
    if survey.power_ages is None:
        return np.ones(survey.values.shape[1])
    return 1 + (in_use(parameters.power) - 1) @ survey.power_ages


def surveyed_stock(survey: Survey, numbers: Array, f: Array, biology: Biology, ssb: Array) -> Array:
    """What the index measures (y, n): N·e^(-t_F·F - t_M·M) at age, or a sum of that over ages."""
    rows, n_ages = slice(survey.first_row, None), survey.values.shape[1]
    f_before, m_before = survey.f_before, survey.m_before
    if f_before is None or m_before is None:
        return ssb[rows, None]

    def present(first: int | None, end: int | None) -> Array:
        cells, m = np.s_[rows, first:end], biology.natural_mortality
        return alive_at(numbers[cells], f[cells], m[cells], f_before, m_before)

    if survey.plus_group:
        fish = present(survey.first_column, None)
        return xp.join(fish[:, : n_ages - 1], fish[:, n_ages - 1 :].sum(axis=1, keepdims=True))
    if survey.has_ages:
        return present(survey.first_column, survey.first_column + n_ages)
    fish, biology = present(None, None) * survey.summed_ages, biology.row(rows)
    selection = np.ones(())
    if survey.kind == "fishable_biomass":
        fished = in_use(survey.selection_rows) @ f
        selection = fished / (fished.mean(axis=1, keepdims=True) + TINY)
    return stock_total(survey.kind, fish, selection, biology)[:, None]


def predicted_index(survey: Survey, parameters: SurveyParameters, present: Array) -> Array:
    """Î (y, n) = q·X^b, where X is the surveyed stock."""
    q = catchability(survey, parameters)
    if not survey.has_ages:
        return q * present
    if survey.power_ages is not None:
        present = xp.exp(powers(survey, parameters) * xp.log(present))
    index = xp.kept(q * present)
    if survey.step_cells is not None:
        index = index * (1 + survey.step_cells * (in_use(parameters.step) - 1))
    if survey.total_weights is not None:
        total = (index * survey.total_weights).sum(axis=1, keepdims=True)
        index = index * xp.exp((in_use(parameters.total_power) - 1) * xp.log(total))
    return index


def age_correlations(counted: Array, distance: Array, kappa: Array) -> Array:
    """κ^D (y, n, n), with the ages that do not count set apart from the rest."""
    identity = np.eye(counted.shape[1])
    linked = counted[:, :, None] * counted[:, None, :] * (1 - identity)
    return identity + linked * xp.exp(distance * xp.log(kappa))


def survey_fit(survey: Survey, parameters: SurveyParameters, predicted: Array) -> SurveyFit:
    """Each year adds mvn of r = log((I + ε) / (Î + ε)), with Σ_ij = σ_i·σ_j·κ^D(i,j)."""
    residual = survey.observed * xp.log(
        (survey.values + survey.epsilon) / (predicted + survey.epsilon)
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
        innovation, spread = z, np.ones(())
    elif survey.previous_age is None:
        matrices = age_correlations(survey.counted, survey.distance, in_use(parameters.correlation))
        innovation, spread = densities.general_innovations(z, matrices)
    else:
        linked = survey.previous_age.sum(axis=-1)
        correlation = linked * xp.exp(survey.distance * xp.log(in_use(parameters.correlation)))
        previous = (survey.previous_age @ z[:, :, None])[:, :, 0]
        innovation, spread = densities.markov_innovations(z, previous, correlation)
    terms = densities.normal(innovation, spread) + xp.log(sigma)
    return SurveyFit(predicted, residual, sigma, innovation / spread, survey.counted * terms)
