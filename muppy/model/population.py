"""The population step, the catch equation and the sums over ages.

The fit, the forecast, the simulation and the VPA all use these and no others.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from muppy.model.smooth import TINY, cap
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use

KILOTONNES = 1e-6
"""Thousands of fish times grams, to thousand tonnes."""


class Biology(NamedTuple):
    """What is known of the fish, each (..., A) for one year or (..., Y, A) for many."""

    catch_weights: Array
    stock_weights: Array
    ssb_weights: Array
    maturity: Array
    natural_mortality: Array
    f_before_spawning: Array | None  # both shares may be None if spawning is on 1 January
    m_before_spawning: Array | None

    def row(self, rows: int | slice) -> "Biology":
        """One year, or a span of years, of tables (Y, A)."""
        return self.mapped(lambda table: table[rows])

    def tables(self) -> list[Array]:
        """All seven, as a stock has them."""
        return [in_use(table) for table in self]

    def mapped(self, change: Callable[[Array], Array]) -> "Biology":
        """With the same change to each table that it has."""
        tables: list[Any] = [None if table is None else change(table) for table in self]
        return Biology(*tables)


class Biomass(NamedTuple):
    """How a reference biomass is summed: from an age, or above a length."""

    ages: Array  # (A,) 1 for the ages that count
    on_catch_weights: bool = False
    length: Number | None = None  # cm


class MeanF(NamedTuple):
    """How F is averaged over ages."""

    ages: Array  # (A,) 1 for the ages that count
    weighted: bool = False


def survivors(numbers: Array, survival: Number, plus_group: bool) -> Array:
    """Next year's numbers (..., A), without recruits: N[y+1, a+1] = N[y, a]·e^(-Z)."""
    alive = numbers * survival
    oldest = alive[..., -2:-1] + alive[..., -1:] if plus_group else alive[..., -2:-1]
    return xp.concatenate([0 * alive[..., :1], alive[..., :-2], oldest], axis=-1)


def with_recruits(numbers: Array, recruits: Array) -> Array:
    """Numbers (..., A) with the youngest age replaced by recruits (...,)."""
    return xp.join(recruits[..., None], numbers[..., 1:])


def mean_share_alive(z: Number) -> Array:
    """(1 - e^(-Z)) / Z: the year's mean numbers as a share of those on 1 January."""
    z = z + TINY
    return (1 - xp.exp(-z)) / z


def catch_numbers(numbers: Number, f: Number, m: Number) -> Array:
    """Baranov's catch equation: C = N·(F/Z)·(1 - e^(-Z))."""
    return numbers * f * mean_share_alive(f + m)


def pope_numbers(next_numbers: Number, catch: Number, m: Number) -> Array:
    """Pope's step back along a cohort: N[y, a] = (N[y+1, a+1]·e^(M/2) + C)·e^(M/2)."""
    half_year = xp.exp(m / 2)
    return (next_numbers * half_year + catch) * half_year


def biomass(numbers: Array, weights: Array) -> Array:
    """Σ N·w in thousand tonnes."""
    return xp.kept((numbers * weights).sum(axis=-1) * KILOTONNES)


def landings(numbers: Array, f: Array, biology: Biology) -> Array:
    """Σ C·w_catch."""
    return biomass(catch_numbers(numbers, f, biology.natural_mortality), biology.catch_weights)


def spawners(numbers: Array, f: Array, biology: Biology) -> Array:
    """Mature fish at spawning time (..., A): N·maturity·e^(-p_F·F - p_M·M)."""
    if biology.f_before_spawning is None:
        return numbers * biology.maturity
    before = (
        biology.f_before_spawning * f
        + in_use(biology.m_before_spawning) * biology.natural_mortality
    )
    return numbers * biology.maturity * xp.exp(-before)


def spawning_biomass(numbers: Array, f: Array, biology: Biology) -> Array:
    """SSB = Σ spawners·w_ssb."""
    return biomass(spawners(numbers, f, biology), biology.ssb_weights)


def egg_production(numbers: Array, f: Array, biology: Biology) -> Array:
    """SSB with each age weighted by its share of roe, cap(0.01 + 0.09·w / 20 kg, 0.1)."""
    roe = cap(0.01 + 0.09 * biology.ssb_weights / 20_000, 0.1)
    return biomass(spawners(numbers, f, biology), biology.ssb_weights * roe)


# Of the logistic that gives the share of an age's fish above a length.
_LENGTH_INTERCEPT, _LENGTH_SLOPE = 25.224, 5.307


def reference_biomass(numbers: Array, biology: Biology, definition: Biomass) -> Array:
    """Σ N·w from an age, or Σ N·w / (1 + e^(-25.224 - 5.307·log(w / length³)))."""
    weights = biology.catch_weights if definition.on_catch_weights else biology.stock_weights
    share = definition.ages
    if definition.length is not None:
        share = xp.logistic(
            _LENGTH_INTERCEPT + _LENGTH_SLOPE * xp.log(weights / definition.length**3 + TINY)
        )
    return biomass(numbers, weights * share)


def length_at_weight(weights: Array) -> Array:
    """The length in cm above which `reference_biomass` counts half of the fish of a mean weight."""
    return (weights * xp.exp(_LENGTH_INTERCEPT / _LENGTH_SLOPE)) ** (1 / 3)


def mean_f(f: Array, numbers: Array, definition: MeanF) -> Array:
    """Fbar: the mean of F over an age range, plain or weighted by N."""
    weights = definition.ages * (numbers + TINY) if definition.weighted else definition.ages
    return (f * weights).sum(axis=-1) / weights.sum(axis=-1)


def effort_for_catch(
    catch: Number, numbers: Array, selection: Array, biology: Biology, most: Number
) -> Array:
    """The E (...,) at which F = E·selection yields a catch, or `most` if none below it does."""
    stock, m = numbers * selection * biology.catch_weights * KILOTONNES, biology.natural_mortality
    is_traced = xp.is_traced(catch, stock, m, most)

    def improve(effort: Array) -> Array:
        # With y the yield per unit effort, 1 / y is almost a straight line in E. Solving
        # E = catch / y on its tangent takes three steps where Newton's method takes six.
        value, change = _yield_per_effort(effort, stock, selection, m)
        rise = -change / value**2
        slack = xp.maximum(1 - catch * rise, TINY)
        return xp.clip(catch * (1 / value - rise * effort) / slack, 0.0, most)

    start = xp.minimum(catch / (0.8 * (stock + 0 * m).sum(axis=-1) + TINY), most)
    return xp.fixed_point(improve, start, is_traced)


def differentiable_effort(
    catch: Number, numbers: Array, selection: Array, biology: Biology, most: Number
) -> Array:
    """The same E, with its exact first and second derivatives.

    The search carries none. Two chord steps from its root leave the value as it is, and each
    makes one more order of derivatives right.
    """
    inputs = xp.constant((catch, numbers, selection, biology, most))
    effort = refined = effort_for_catch(*inputs)
    stock = numbers * selection * biology.catch_weights * KILOTONNES
    m = biology.natural_mortality
    value, change = _yield_per_effort(effort, *xp.constant((stock, selection, m)))
    for _ in range(2):
        share = mean_share_alive(refined[..., None] * selection + m)
        refined = refined - (refined * (stock * share).sum(axis=-1) - catch) / (
            value + effort * change
        )
    return xp.where(effort < most, refined, most)


def _yield_per_effort(
    effort: Array, stock: Array, selection: Array, m: Array
) -> tuple[Array, Array]:
    """The yield divided by E, and its slope in E; `stock` is N·selection·w."""
    z = effort[..., None] * selection + m + TINY
    share = mean_share_alive(z)
    change = (1 - share * z - share) / z * selection
    return (stock * share).sum(axis=-1) + TINY, (stock * change).sum(axis=-1)
