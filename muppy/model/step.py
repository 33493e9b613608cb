"""The step from one 1 January to the next.

Every projection takes it: the forecast, the catch options, the draws behind the risks, both loops
of a simulation, eqsim's procedure, SAM's forecast and the VPA's outlook.
"""

from collections.abc import Callable
from typing import NamedTuple

from muppy.model import population
from muppy.model.population import Biology
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array

Births = Callable[[Array, Array, Biology], Array]
"""The size (...,) of a year class, from its parents' numbers, F and biology (..., A)."""


class LifeCycle(NamedTuple):
    """How fish enter and leave a stock. The options are other programs' ways."""

    plus_group: bool
    recruitment_age: int = 1
    dies_by_next_m: bool = False
    """As in SAM's forecast: a year's deaths are at the next year's M."""
    age_0_after_f: bool = False
    """As in eqsim: fish of age 0 join once their year's F is set, and are spawned at that F.

    Otherwise they are in the stock on 1 January, spawned as if last year's F went on.
    """


class Step(NamedTuple):
    """A year's outcome."""

    fished: Array  # (..., A) the numbers that the year's F acted on
    numbers: Array  # (..., A) on the next 1 January
    young: Array  # (..., recruitment age - 1) the classes that are born and not yet recruited


def step(
    numbers: Array,
    f: Array,
    *,
    biology: Biology,
    next_biology: Biology,
    life_cycle: LifeCycle,
    births: Births,
    young: Array | None = None,
    survival_noise: Array | None = None,
) -> Step:
    """Let a stock spawn, die and age for a year: N[y+1, a+1] = N[y, a]·e^(-F - M)·noise.

    Args:
        numbers: The stock (..., A) on 1 January.
        f: The year's F (..., A).
        biology: That of this year.
        next_biology: That of the next.
        life_cycle: The plus group, the age of recruitment, and any other program's timing.
        births: Gives the year class that the step adds.
        young: The recruits (..., recruitment age - 1) of the coming years that are already born.
        survival_noise: Factors (..., A) on the survivors, by their new age.
    """
    is_age_0 = life_cycle.recruitment_age == 0
    joins_now = is_age_0 and life_cycle.age_0_after_f
    if joins_now:
        numbers = population.with_recruits(numbers, births(numbers, f, biology))
    m = (next_biology if life_cycle.dies_by_next_m else biology).natural_mortality
    older = population.survivors(numbers, xp.exp(-f - m), life_cycle.plus_group)
    if survival_noise is not None:
        older = older * survival_noise
    if joins_now:
        return Step(numbers, older, older[..., :0])
    born = births(older, f, next_biology) if is_age_0 else births(numbers, f, biology)
    queue = born[..., None] if young is None else xp.join(young, born[..., None])
    return Step(numbers, population.with_recruits(older, queue[..., 0]), queue[..., 1:])


def given(recruits: Array) -> Births:
    """Births that do not depend on the parents."""
    return lambda _numbers, _f, _biology: recruits
