"""Expected recruitment and its spread, as functions of the spawning stock."""

import math
from typing import NamedTuple

from muppy.model.parameters import StockParameters
from muppy.model.population import Biology, egg_production
from muppy.model.smooth import cap, floor
from muppy.model.stock_recruitment import beverton_holt, hockey_stick, ricker
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Recruitment(NamedTuple):
    """The stock-recruitment relation."""

    form: str
    on_eggs: bool
    age: int
    delay: int  # d: years from a year class's birth to its first observation
    width: Number  # of the hockey stick's rounded corner
    sigma_limits: Array | None = None  # (3,) SSB_ref, and the lowest and highest SSB / SSB_ref


def expected_recruits(
    parameters: StockParameters, relation: Recruitment, stock: Array, shifted: Number
) -> Array:
    """R(S) for S of shape (..., n); `shifted` is 1 for classes born after the shift."""
    r_max = parameters.r_max[..., None]
    if parameters.productivity_drop is not None:
        r_max = r_max * xp.exp(-parameters.productivity_drop[..., None] * shifted)
    if relation.form == "constant":
        return r_max + 0 * stock
    relative = stock / in_use(parameters.breakpoint)[..., None]
    if relation.form == "beverton_holt":
        return beverton_holt(relative, 5 * r_max, 5.0)  # half of R_max at a fifth of the breakpoint
    if relation.form == "ricker":
        return ricker(relative, math.e * r_max, 1.0)  # R_max at the breakpoint
    return hockey_stick(relative, r_max, 1.0, parabola=relation.width)


def recruitment_sigma(parameters: StockParameters, relation: Recruitment, ssb: Array) -> Array:
    """σ_y = σ / floor(cap(SSB / SSB_ref, high), low)^γ, for SSB of shape (..., n)."""
    sigma = parameters.recruitment_sigma[..., None]
    if relation.sigma_limits is None or parameters.sigma_power is None:
        return sigma + 0 * xp.constant(ssb)
    reference, low, high = relation.sigma_limits
    relative = floor(cap(ssb / reference, high), low)
    return sigma * xp.exp(-in_use(parameters.sigma_power)[..., None] * xp.log(relative))


def parent_stock(
    relation: Recruitment, ssb: Array, numbers: Array, f: Array, biology: Biology
) -> Array:
    """The S of R(S): SSB, or egg production."""
    return egg_production(numbers, f, biology) if relation.on_eggs else ssb
