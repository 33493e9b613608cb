"""What a survey measures."""

from muppy.model.population import Biology, biomass
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number


def alive_at(numbers: Array, f: Array, m: Array, f_before: Number, m_before: Number) -> Array:
    """N·e^(-t_F·F - t_M·M): the fish at the time of a survey."""
    return numbers * xp.exp(-f_before * f - m_before * m)


def stock_total(kind: str, fish: Array, selection: Array, biology: Biology) -> Array:
    """The sum over ages that an index of this kind follows."""
    if kind == "total_numbers":
        return fish.sum(axis=-1)
    if kind == "fishable_biomass":
        return biomass(fish * selection, biology.catch_weights)
    if kind == "ssb":
        return biomass(fish * biology.maturity, biology.ssb_weights)
    return biomass(fish, biology.stock_weights)
