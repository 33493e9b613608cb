"""Density-dependent growth: weights follow the stock's size, and all else follows the weights."""

from typing import NamedTuple

from muppy.model import population
from muppy.model.parameters import StockParameters
from muppy.model.population import Biology, MeanF
from muppy.model.smooth import TINY, cap, floor
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use

_MILLIONS = 1e-3  # of thousands of fish


class GrowthModel(NamedTuple):
    """The constants of growth. Weights are in grams, and each mask (A,) has 1 where it applies."""

    younger_weights: Array  # (A,) below the start age; 0 where the given weight stays
    start_age: Array  # mask
    start_weight: Number
    start_drop: Number  # for each million fish
    crowding_ages: Array  # mask of those fish
    lowest_start_weight: Number
    grown_ages: Array  # mask of the ages above the start age
    factor: Number
    power: Number
    density_ages: Array  # mask
    density_intercept: Number
    density_drop: Number  # for each thousand tonnes
    lowest_density_factor: Number
    highest_density_factor: Number | None
    catch_factor: Number
    catch_power: Number
    spawning_ages: Array  # mask
    maturity_midpoint: Number | None  # None leaves maturity as it is given
    maturity_slope: Number | None
    fished_ages: Array | None  # mask; None leaves selection as it is given


class GrowthNoise(NamedTuple):
    """One year's factors (...,)."""

    growth: Array
    start_drop: Array
    catch_weights: Array
    next_catch_weights: Array
    selection_midpoint: Array
    is_measured: Array  # 1 while the year's stock weights and maturity are known


def _ogive(weights: Array, midpoint: Number, slope: Number) -> Array:
    return xp.logistic(slope * xp.log(weights / midpoint + TINY))


def with_young_weights(model: GrowthModel, weights: Array, numbers: Array, noise: Number) -> Array:
    """Weights (..., A) with those up to the start age set: there, max(lowest, w₀ - d·N·noise)."""
    crowd = (numbers * model.crowding_ages).sum(axis=-1) * _MILLIONS
    start = model.start_weight - model.start_drop * crowd * noise
    start = xp.maximum(start, model.lowest_start_weight)
    weights = xp.where(model.younger_weights > 0, model.younger_weights, weights)
    return xp.where(model.start_age > 0, start[..., None], weights)


def density_factor(model: GrowthModel, weights: Array, numbers: Array) -> Array:
    """g = intercept - drop·biomass, held within its limits."""
    biomass = population.biomass(numbers * model.density_ages, weights)
    factor = model.density_intercept - model.density_drop * biomass
    if model.highest_density_factor is not None:
        factor = cap(factor, model.highest_density_factor)
    return floor(factor, model.lowest_density_factor)


def a_year_older(model: GrowthModel, weights: Array, numbers: Array, noise: Array) -> Array:
    """W[y+1, a+1] = factor·W[y, a]^power·g·noise. A plus group gets that of its newcomers."""
    scale = model.factor * density_factor(model, weights, numbers) * noise
    grown = scale[..., None] * weights[..., :-1] ** model.power
    return xp.join(weights[..., :1], grown)


def at_weights(model: GrowthModel, given: Biology, weights: Array, catch_noise: Array) -> Biology:
    """The biology of fish with these stock weights."""
    maturity = given.maturity
    if model.maturity_midpoint is not None:
        ogive = _ogive(weights, model.maturity_midpoint, in_use(model.maturity_slope))
        maturity = ogive * model.spawning_ages
    return given._replace(
        catch_weights=model.catch_factor * weights**model.catch_power * catch_noise[..., None],
        stock_weights=weights,
        ssb_weights=weights,
        maturity=maturity,
    )


def selection_at(
    model: GrowthModel, parameters: StockParameters, weights: Array, noise: Array, fbar: MeanF
) -> Array:
    """The fitted curve by size with its midpoint moved, scaled to a mean of 1 over Fbar's ages."""
    midpoint, slope = (
        in_use(parameters.selection_midpoint) * noise,
        in_use(parameters.selection_slope),
    )
    curve = _ogive(weights, midpoint[..., None], slope[..., None]) * model.fished_ages
    return curve / ((curve * fbar.ages).sum(axis=-1) / fbar.ages.sum() + TINY)[..., None]
