"""Fishing mortality by year and age in the forward model."""

from typing import NamedTuple

from muppy.methods.catch_at_age.equations.parameters import Parameters
from muppy.model.smooth import TINY
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Fishing(NamedTuple):
    """How F is built from its parameters."""

    form: str  # a key of SELECTION_FORMS, or "random_walk"
    ages: Array  # (A,)
    fished: Array  # (A,) 1 from the first age in the catch
    free_ages: Array  # (ages with a parameter, A) 1 where the parameter applies
    periods: Array  # (Y, periods) 1 in each year's period
    effort_years: Array  # (Y, Y - 1) picks each year's effort, if not closed; later ones repeat L
    walk_steps: Array | None = (
        None  # (Y - 2,) 1 for a step between two fitted years that are not closed
    )
    walk_sigma: Array | None = None  # (ages with a parameter,)
    walk_correlation: Number | None = None


def by_age(parameters: Parameters, fishing: Fishing, weights: Array) -> Array:
    """S is free by period and age, and 1 at the oldest ages."""
    oldest = 1 - fishing.free_ages.sum(axis=0)
    return fishing.periods @ (in_use(parameters.selection) @ fishing.free_ages + oldest)


def logistic_age(parameters: Parameters, fishing: Fishing, weights: Array) -> Array:
    """S = 1 / (1 + e^(-s·(a - a₅₀)))."""
    distance = fishing.ages - in_use(parameters.selection_midpoint)[..., None, None]
    return xp.logistic(in_use(parameters.selection_slope)[..., None, None] * distance)


def logistic_size(parameters: Parameters, fishing: Fishing, weights: Array) -> Array:
    """S = 1 / (1 + (w_stock / w₅₀)^(-s))."""
    distance = (
        xp.log(weights + TINY) - xp.log(in_use(parameters.selection_midpoint))[..., None, None]
    )
    return xp.logistic(in_use(parameters.selection_slope)[..., None, None] * distance)


SELECTION_FORMS = {"by_age": by_age, "logistic_age": logistic_age, "logistic_size": logistic_size}


def fishing_mortality(parameters: Parameters, fishing: Fishing, stock_weights: Array) -> Array:
    """F (..., Y, A) = effort·selection, or free by year and age under a random walk."""
    if fishing.form == "random_walk":
        return fishing.effort_years @ in_use(parameters.f_at_age) @ fishing.free_ages
    selection = SELECTION_FORMS[fishing.form](parameters, fishing, stock_weights)
    effort = in_use(parameters.effort) @ fishing.effort_years.T
    return effort[..., None] * selection * fishing.fished
