"""Limits with a rounded corner, so that the objective keeps a continuous gradient."""

from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number

TINY = 1e-12
"""Keeps a ratio finite when a stock or a trigger is zero."""


def cap(x: Number, limit: Number, width: Number = 0.01) -> Array:
    """min(x, limit), with a parabola where x / limit is within width / 2 of 1."""
    short = 1 + width / 2 - x / (limit + TINY)
    bend = xp.where(short > 0, 0.5 / width, 0.0)
    return xp.where(short >= width, x, limit * (1 - bend * short**2))


def floor(x: Number, limit: Number, width: Number = 0.01) -> Array:
    """max(x, limit), with a parabola where x / limit is within width / 2 of 1."""
    return x + limit - cap(x, limit, width)
