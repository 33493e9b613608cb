"""A stock's past as every method gives it, and the parameters that its future depends on."""

from typing import NamedTuple

import numpy as np

from muppy.model.parameters import StockParameters
from muppy.model.population import (
    Biology,
)
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array


class History(NamedTuple):
    """The stock by year. After year L, F repeats year L's until a forecast replaces it."""

    numbers: Array  # (..., Y, A)
    f: Array  # (..., Y, A)
    biology: Biology  # with M as estimated
    ssb: Array  # (..., Y)
    year_classes: Array  # (..., Y) recruits by year of birth
    expected_classes: Array  # (..., Y) R(S) by year of birth
    parameters: StockParameters

    def first_rows(self, count: int) -> "History":
        """The first years alone."""
        numbers, f = (table[..., :count, :] for table in (self.numbers, self.f))
        biology = self.biology.mapped(lambda table: table[..., :count, :])
        series = (self.ssb, self.year_classes, self.expected_classes)
        ssb, classes, expected = (values[..., :count] for values in series)
        return History(numbers, f, biology, ssb, classes, expected, self.parameters)


def with_estimated_m(biology: Biology, parameters: StockParameters, baseline: Array) -> Biology:
    """M = baseline + m·(M_input - baseline), and the oldest age's own M if it has one."""
    to_table = (..., *[None] * biology.natural_mortality.ndim)
    m = baseline + parameters.m_multiplier[to_table] * (biology.natural_mortality - baseline)
    if parameters.oldest_m is not None:
        is_oldest = np.arange(len(baseline)) == len(baseline) - 1
        m = xp.where(is_oldest, parameters.oldest_m[to_table], m)
    return biology._replace(natural_mortality=m)


def reporting_ratio(parameters: StockParameters, misreported: Array) -> Array:
    """The factor (..., Y) from reported to true catch."""
    if parameters.misreporting is None:
        return np.ones(misreported.shape)
    return 1 + misreported * (parameters.misreporting[..., None] - 1)
