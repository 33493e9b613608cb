"""The stock from the first year to 1 January of the assessment year, forward or backward.

Tables have one row a year of a grid that may run past the assessment year T. Masks say which
rows count, so that retrospective peels and closed-loop refits all have the same shapes.
"""

from typing import NamedTuple

import numpy as np

from muppy.methods.catch_at_age.equations.parameters import Parameters
from muppy.methods.catch_at_age.equations.selection import Fishing, fishing_mortality
from muppy.model.history import History, reporting_ratio, with_estimated_m
from muppy.model.population import (
    Biology,
    pope_numbers,
    spawning_biomass,
    survivors,
    with_recruits,
)
from muppy.model.recruitment import Recruitment, expected_recruits, parent_stock
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, in_use


class Backward(NamedTuple):
    """What the backward model takes as known."""

    catch: Array  # (Y, A), 0 below the first age in the catch
    oldest_numbers: Array  # (Y, 1), or (Y, 2) with a plus group
    oldest_f: Array  # likewise


class Dynamics(NamedTuple):
    """All that the stock's history depends on, besides the parameters."""

    biology: Biology  # (Y, A); M before the multiplier
    baseline_m: Array  # (A,) the part of M that the multiplier leaves alone
    plus_group: bool
    fishing: Fishing
    recruitment: Recruitment
    fitted: Array  # (Y,) 1 up to year L
    misreported: Array  # (Y,) 1 in years of misreporting
    shifted: Array  # (Y,) 1 for year classes born after the productivity shift
    estimated_recruits: Array  # (Y + recruitment age,) 1 in years whose recruits are not R(S)
    migrations: Array | None = None  # (migrations, Y·A) 1 where each one arrives
    backward: Backward | None = None


def history(parameters: Parameters, dynamics: Dynamics) -> History:
    """The stock under these parameters."""
    biology = with_estimated_m(dynamics.biology, parameters.of_stock, dynamics.baseline_m)
    relation = dynamics.recruitment
    n_years = len(dynamics.fitted)

    def complete(numbers: Array, f: Array, recruits: Array) -> tuple[History, Array]:
        ssb = spawning_biomass(numbers, f, biology)
        stock = parent_stock(relation, ssb, numbers, f, biology)
        expected = expected_recruits(parameters.of_stock, relation, stock, dynamics.shifted)
        estimated = dynamics.estimated_recruits[relation.age :] > 0
        classes = xp.where(estimated, recruits[..., relation.age :], expected)
        by_year = xp.join(recruits[..., : relation.age], classes)
        return History(numbers, f, biology, ssb, classes, expected, parameters.of_stock), by_year

    if dynamics.backward is not None:
        numbers, f = _backward(parameters, dynamics, dynamics.backward, biology.natural_mortality)
        stock, recruits = complete(numbers, f, xp.join(numbers[..., 0], np.ones(relation.age)))
    else:
        f = xp.kept(fishing_mortality(parameters, dynamics.fishing, biology.stock_weights))
        survival = xp.exp(-f - biology.natural_mortality)
        recruits = in_use(parameters.recruits)
        # With d above the recruitment age, the last fitted years' recruits are R(S) too,
        # and each further pass settles one more of them.
        for _ in range(1 + max(0, relation.delay - relation.age)):
            numbers = xp.kept(_forward(parameters, dynamics, recruits[..., :n_years], survival))
            stock, recruits = complete(numbers, f, recruits)
    if relation.delay >= relation.age:  # year T's recruits are R(S), unless they are estimated
        stock = stock._replace(numbers=with_recruits(numbers, recruits[..., :n_years]))
    return stock


def _forward(parameters: Parameters, dynamics: Dynamics, recruits: Array, survival: Array) -> Array:
    """N (..., Y, A), from the first year's stock and each year's recruits and migrants."""
    n_years, n_ages = survival.shape[-2:]
    arrivals = xp.join(recruits[..., None], np.zeros(n_ages - 1))
    if dynamics.migrations is not None:
        migrants = in_use(parameters.migrants) @ dynamics.migrations
        arrivals = arrivals + migrants.reshape(*migrants.shape[:-1], n_years, n_ages)

    def year(present: Array, arriving: Array, surviving: Array) -> tuple[Array, Array]:
        numbers = present + arriving
        return survivors(numbers, surviving, dynamics.plus_group), numbers

    return xp.scan_years(
        year, xp.join(np.zeros(1), in_use(parameters.initial_numbers)), arrivals, survival
    )


def _backward(
    parameters: Parameters, dynamics: Dynamics, known: Backward, m: Array
) -> tuple[Array, Array]:
    """N and F (..., Y, A) by Pope's steps back from year T and from the oldest ages."""
    n_free = m.shape[-1] - known.oldest_numbers.shape[-1]
    # Unless it is surveyed, age 0 in year T has no parameter: history() fills it with R(S).
    terminal = xp.join(
        np.ones(n_free - in_use(parameters.survivors).shape[-1]), in_use(parameters.survivors)
    )
    catch = known.catch * reporting_ratio(parameters.of_stock, dynamics.misreported)[..., None]

    def year(
        later: Array, caught: Array, dying: Array, oldest: Array, fitted: Array
    ) -> tuple[Array, Array]:
        earlier = pope_numbers(
            later[..., 1 : n_free + 1], caught[..., :n_free], dying[..., :n_free]
        )
        numbers = xp.join(xp.where(fitted > 0, earlier, terminal), oldest)
        return numbers, numbers

    start = xp.join(terminal, known.oldest_numbers[-1])
    tables = (catch, m, known.oldest_numbers, dynamics.fitted[:, None])
    numbers = xp.scan_years(year, start, *tables, reverse=True)
    z = xp.log(numbers[..., :-1, :n_free] / numbers[..., 1:, 1 : n_free + 1])
    f = xp.join(z - m[..., :-1, :n_free], known.oldest_f[:-1])
    return numbers, dynamics.fishing.effort_years @ f * dynamics.fishing.fished
