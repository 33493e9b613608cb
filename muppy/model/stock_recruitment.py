"""The stock-recruitment curves, in their textbook form. `a` is the slope at the origin.

Muppet, SAM and eqsim each give the curves other parameters, and their callers convert those.
"""

from muppy.model.smooth import cap
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number


def beverton_holt(ssb: Array, a: Number, b: Number) -> Array:
    """R = a·S / (1 + b·S)."""
    return a * ssb / (1 + b * ssb)


def ricker(ssb: Array, a: Number, b: Number) -> Array:
    """R = a·S·e^(-b·S)."""
    return a * ssb * xp.exp(-b * ssb)


def hockey_stick(
    ssb: Array,
    a: Number,
    b: Number,
    *,
    parabola: Number | None = None,
    hyperbola: Number | None = None,
) -> Array:
    """R = a·min(S, b). A fit needs a gradient at the corner, which can be rounded in two ways.

    Args:
        ssb: S.
        a: The slope below the corner.
        b: The SSB at the corner.
        parabola: The width in S / b of a parabola across the corner, as in Muppet.
        hyperbola: The width in log S of a hyperbola, for the state-space model.
    """
    if parabola is not None:
        return a * cap(ssb, b, parabola)
    if hyperbola is not None:
        above = xp.log(ssb / b)
        return a * b * xp.exp((above - xp.sqrt(above**2 + hyperbola**2 + 1e-30)) / 2)
    return a * xp.minimum(ssb, b)
