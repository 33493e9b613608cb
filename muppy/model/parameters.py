"""The parameters that a stock's future depends on, whichever method gave them."""

from typing import NamedTuple

from muppy.numerics.arrays import Array


class StockParameters(NamedTuple):
    """Each is (...,), on the natural scale. None marks a part that is not in use."""

    r_max: Array
    recruitment_sigma: Array
    recruitment_autocorrelation: Array
    m_multiplier: Array
    breakpoint: Array | None = None
    sigma_power: Array | None = None
    productivity_drop: Array | None = None
    oldest_m: Array | None = None
    misreporting: Array | None = None
    selection_slope: Array | None = None  # of a selection by size, which follows the fish's growth
    selection_midpoint: Array | None = None
