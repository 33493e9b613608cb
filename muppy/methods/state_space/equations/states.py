"""A year's state: log N at each age, the distinct values φ of log F, and any smoothed biology."""

from math import log, pi, sqrt
from typing import NamedTuple

from muppy.model.population import Biology
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array

NO_PARAMETER = 0
"""A key is a place in [0, *θ]. So this one gives 0 on the log scale, and a factor of 1."""
LOG_ROOT_2PI = log(2 * pi) / 2
T3_PEAK = 2 / (pi * sqrt(3))


class Shape(NamedTuple):
    """What the elements of a state are."""

    n_ages: int
    f_cells: Array  # (φ, fleets·A) 1 where a fleet's F at an age is that φ
    smoothed: tuple[str, ...]  # fields of Biology, each with one element an age

    @property
    def f_columns(self) -> slice:
        """Where φ stands."""
        return slice(self.n_ages, self.n_ages + len(self.f_cells))

    def columns_of(self, table: str) -> slice:
        """Where a smoothed table stands."""
        first = self.f_columns.stop + self.smoothed.index(table) * self.n_ages
        return slice(first, first + self.n_ages)

    @property
    def size(self) -> int:
        """The length of a state."""
        return self.f_columns.stop + len(self.smoothed) * self.n_ages


class Population(NamedTuple):
    """What states (..., years, size) mean."""

    numbers: Array  # (..., years, A)
    fleet_f: Array  # (..., years, fleets, A)
    f: Array  # (..., years, A)
    biology: Biology


def smoothed_biology(states: Array, shape: Shape, given: Biology) -> Biology:
    """Maturity is on the logit scale, and the rest are logs. Spawners have the stock's weights."""
    tables = {}
    for name in shape.smoothed:
        smoothed = states[..., shape.columns_of(name)]
        tables[name] = xp.logistic(smoothed) if name == "maturity" else xp.exp(smoothed)
    if "stock_weights" in tables:
        tables["ssb_weights"] = tables["stock_weights"]
    return given._replace(**tables)


def population(states: Array, shape: Shape, given: Biology) -> Population:
    """N, F and the biology."""
    fleet_f = xp.exp(states[..., shape.f_columns]) @ shape.f_cells
    fleet_f = fleet_f.reshape(*states.shape[:-1], -1, shape.n_ages)
    numbers = xp.exp(states[..., : shape.n_ages])
    return Population(
        numbers, fleet_f, fleet_f.sum(axis=-2), smoothed_biology(states, shape, given)
    )


def negative_log_density(white: Array, tails: Array | None) -> Array:
    """−log[(1 − p)·normal + p·t₃] of whitened residuals, where p is `tails`."""
    normal = white**2 / 2 + LOG_ROOT_2PI
    if tails is None:
        return normal
    student = xp.log(T3_PEAK * tails + 1e-300) - 2 * xp.log(1 + white**2 / 3)
    return -xp.logaddexp(xp.log(1 - tails) - normal, student)
