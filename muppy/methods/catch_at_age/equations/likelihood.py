"""The objective: a weighted sum of negative log-likelihoods."""

from functools import reduce
from operator import add
from typing import NamedTuple

from muppy.methods.catch_at_age.equations.history import Dynamics, history
from muppy.methods.catch_at_age.equations.parameters import Parameters, Slot, unpack
from muppy.methods.catch_at_age.equations.surveys import (
    Survey,
    SurveyFit,
    predicted_index,
    survey_fit,
    surveyed_stock,
)
from muppy.methods.catch_at_age.equations.tags import Tags, tag_terms
from muppy.model import decisions, densities, population, projection
from muppy.model.history import History, reporting_ratio
from muppy.model.projection import Constants, Management, State, YearAhead
from muppy.model.recruitment import recruitment_sigma
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Catches(NamedTuple):
    """The fishery's data."""

    numbers: Array  # (Y, A), 1 where missing
    counted: Array  # (Y, A)
    epsilon: Array  # (Y, 1) e_y
    sigma_pattern: Array  # (A,)
    heavy_tails: bool
    weight: Number
    landings: Array  # (Y,), 1 where missing
    landings_counted: Array  # (Y,)
    landings_sigma: Number
    landings_weight: Number
    group_age: Array | None = (
        None  # (Y, A) 1 at each year's plus group, if it is not always the last age
    )
    above_group: Array | None = None  # (Y, A) 1 at the ages that it holds besides its own
    effort_steps: Array | None = (
        None  # (Y - 1, Y - 1) takes log effort to its steps across gaps, over σ
    )


class CatchAtAgeModel(NamedTuple):
    """An assessment as arrays. Floats and arrays are data; all else shapes the computation."""

    slots: tuple[Slot, ...]
    fixed: Parameters
    dynamics: Dynamics
    management: Management
    first_year: YearAhead | None  # year T, if a survey needs its F
    catches: Catches | None
    surveys: tuple[Survey, ...]
    tags: Tags | None
    counted_classes: Array  # (Y,) 1 for the year classes in the recruitment term
    recruitment_weight: Number
    pinned_biomass: Number | None = None  # holds B_ref in year T at this value, for a profile


class CatchFit(NamedTuple):
    """Catch at age (Y, A) and landings (Y,) against the model."""

    predicted: Array  # grouped as the data are
    residual: Array
    sigma: Array
    landings_residual: Array


class Evaluation(NamedTuple):
    """The model at one parameter vector."""

    components: dict[str, Array]  # weighted; surveys are "survey 0", "survey 1" and so on
    past: History  # with year T's F from the forecast, if a survey needs it
    catch: CatchFit | None
    surveys: tuple[SurveyFit, ...]
    class_residual: Array  # (Y,)
    class_sigma: Array  # (Y,)


def start_of_forecast(past: History, model: CatchAtAgeModel) -> tuple[Constants, State]:
    """The forecast's constants and its first state."""
    relation, plus_group = model.dynamics.recruitment, model.dynamics.plus_group
    return projection.starting_point(past, model.management, relation, plus_group)


def _with_forecast_f(
    parameters: Parameters, past: History, model: CatchAtAgeModel, year: YearAhead
) -> History:
    constants, state = start_of_forecast(past, model)
    constants = constants._replace(needs_derivatives=True)
    year = projection.as_estimated(year, parameters.of_stock, model.dynamics.baseline_m)
    effort = projection.realised_effort(
        constants, state, year, decisions.decide(constants, state, year)
    )
    f = xp.where(model.management.first_row[:, None] > 0, effort * constants.selection, past.f)
    return past._replace(f=f, ssb=population.spawning_biomass(past.numbers, f, past.biology))


def as_grouped(catch: Array, catches: Catches) -> Array:
    """Catch (Y, A) with each year's older ages moved into its plus group."""
    if catches.group_age is None:
        return catch
    older = catch * catches.above_group
    return catch - older + catches.group_age * older.sum(axis=-1, keepdims=True)


def _catch_fit(parameters: Parameters, past: History, catches: Catches, ratio: Array) -> CatchFit:
    caught = population.catch_numbers(past.numbers, past.f, past.biology.natural_mortality)
    predicted = xp.kept(as_grouped(caught, catches))
    # With heavy tails e_y is a number of fish; otherwise it is a share of the corrected catch.
    epsilon = catches.epsilon if catches.heavy_tails else catches.epsilon * ratio[:, None]
    observed = catches.numbers * ratio[:, None] + epsilon
    residual = xp.log(observed / xp.where(catches.counted > 0, predicted + epsilon, observed))
    landed = population.biomass(predicted, past.biology.catch_weights)
    landed = landed + (1 - catches.landings_counted)  # a closed year's 0 has no log
    sigma = in_use(parameters.catch_sigma) * catches.sigma_pattern
    return CatchFit(predicted, residual, sigma, xp.log(catches.landings * ratio / landed))


def _catch_components(fit: CatchFit, catches: Catches) -> dict[str, Array]:
    density = densities.heavy_tailed if catches.heavy_tails else densities.normal
    landed = densities.normal(fit.landings_residual, catches.landings_sigma)
    return {
        "catch": catches.weight * (catches.counted * density(fit.residual, fit.sigma)).sum(),
        "landings": catches.landings_weight * (catches.landings_counted * landed).sum(),
    }


def recruitment_fit(
    parameters: Parameters, past: History, model: CatchAtAgeModel
) -> tuple[Array, Array, Array]:
    """The recruitment component (...,), and the residuals and σ (..., Y) behind it."""
    residual = xp.kept(xp.log(past.year_classes / past.expected_classes))
    sigma = xp.kept(recruitment_sigma(parameters.of_stock, model.dynamics.recruitment, past.ssb))
    rho = parameters.recruitment_autocorrelation[..., None]
    terms = model.counted_classes * densities.autoregressive(residual, sigma, rho)
    return model.recruitment_weight * terms.sum(axis=-1), residual, sigma


def _random_walk(parameters: Parameters, dynamics: Dynamics) -> Array:
    """Each year's change in log F is normal, with an AR(1) correlation between ages."""
    log_f, fishing = xp.log(parameters.f_at_age), dynamics.fishing
    steps = log_f[1:] - log_f[:-1]
    terms = densities.autoregressive(
        steps, in_use(fishing.walk_sigma), in_use(fishing.walk_correlation)
    )
    return (in_use(fishing.walk_steps)[:, None] * terms).sum()


def evaluate(vector: Array, model: CatchAtAgeModel) -> Evaluation:
    """Compare the model at a vector (n,) with all its data."""
    parameters, dynamics = unpack(vector, model.slots, model.fixed), model.dynamics
    separable = past = history(parameters, dynamics)
    if model.first_year is not None:
        past = _with_forecast_f(parameters, past, model, model.first_year)

    components, catch = {}, None
    if model.catches is not None:
        ratio = reporting_ratio(parameters.of_stock, dynamics.misreported)
        catch = _catch_fit(parameters, separable, model.catches, ratio)
        components.update(_catch_components(catch, model.catches))
        if model.catches.effort_steps is not None:
            steps = model.catches.effort_steps @ xp.log(parameters.effort)
            components["f_without_catch"] = (steps**2).sum() / 2

    components["recruitment"], residual, sigma = recruitment_fit(parameters, separable, model)

    fits = []
    for number, (survey, of_survey) in enumerate(
        zip(model.surveys, parameters.surveys, strict=True)
    ):
        present = surveyed_stock(survey, past.numbers, past.f, past.biology, past.ssb)
        fits.append(survey_fit(survey, of_survey, predicted_index(survey, of_survey, present)))
        components[f"survey {number}"] = survey.weight * fits[-1].terms.sum()

    if model.tags is not None:
        terms = tag_terms(model.tags, parameters, past.numbers)
        components["tags"] = model.tags.weight * terms.sum()
    if parameters.f_at_age is not None:
        components["f_random_walk"] = _random_walk(parameters, dynamics)
    if model.pinned_biomass is not None:
        stock = population.reference_biomass(past.numbers, past.biology, model.management.reference)
        miss = xp.log(model.management.first_row @ stock / model.pinned_biomass)
        components["pin"] = (miss / 0.002) ** 2 / 2
    return Evaluation(components, past, catch, tuple(fits), residual, sigma)


def objective(vector: Array, model: CatchAtAgeModel) -> Array:
    """The sum of all components."""
    return reduce(add, evaluate(vector, model).components.values())
