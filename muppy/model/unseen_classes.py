"""The year classes that the assessor of an open loop has not seen, and so must assume.

`State.class_memory` (..., 2, W) holds the last W classes that are born, the newest last: the log of
their true recruits, and the log of those that the curve expected.
"""

from typing import NamedTuple

import numpy as np

from muppy.model.projection import Constants, Errors, State, YearAhead, next_stock
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, in_use

_LEAST = 1e-30  # recruits, so that a stock that has died out has a log


class Assumption(NamedTuple):
    """What one year's advice assumes of the classes in the memory."""

    is_assumed: Array  # (W,) 1 for a class whose size is not taken from the data
    pool: Array | None  # (W,) the weights of a geometric mean; None for the curve
    given: Array | None  # (W + 1,) recruits, or 0; the last is of the class that the year adds


def log_recruits(recruits: Array) -> Array:
    """As the memory holds them."""
    return xp.log(recruits + _LEAST)


def _newest(state: State) -> Array:
    return state.young[..., -1] if state.young.shape[-1] else state.numbers[..., 0]


def with_assumed_classes(
    errors: Errors, assumption: Assumption, constants: Constants, state: State, year: YearAhead
) -> Errors:
    """The year's errors, with that of assuming each class that no observation has seen."""
    memory = in_use(state.class_memory)
    true, assumed, added = memory[..., 0, :], memory[..., 1, :], None
    if assumption.pool is not None:
        mean = (true * assumption.pool).sum(axis=-1)
        assumed, added = mean[..., None], xp.exp(mean)
    if (given := assumption.given) is not None:
        if added is None:  # this year's F is not yet known, so last year's stands in
            added = _newest(next_stock(constants, state, year, state.last_f))
        assumed = xp.where(given[:-1] > 0, log_recruits(given[:-1]), assumed)
        added = xp.where(given[-1] > 0, given[-1], added)
    # A rule multiplies the stock by the assessment error, which an assumed class does not have.
    ratio, n_young = xp.exp(assumed - true), state.young.shape[-1]
    n_recruited = true.shape[-1] - n_young
    on_numbers = ratio / (errors.assessment + np.zeros(()))[..., None]
    on_numbers = xp.where(assumption.is_assumed > 0, on_numbers, 1.0)[..., :n_recruited]
    by_age = np.eye(n_recruited, state.numbers.shape[-1])[::-1]
    return errors._replace(
        assumed_numbers=1 + (on_numbers - 1) @ by_age,
        assumed_young=xp.where(assumption.is_assumed > 0, ratio, 1.0)[..., n_recruited:],
        assumed_recruits=added,
    )


def remembered(
    constants: Constants, state: State, year: YearAhead, f: Array, following: State
) -> State:
    """The `following` state, with the class that a year at this F has added in its memory."""
    expected = _newest(next_stock(constants, state, year, f))
    added = log_recruits(xp.join(_newest(following)[..., None], expected[..., None]))
    memory = xp.join(in_use(state.class_memory)[..., 1:], added[..., None])
    return following._replace(class_memory=memory)
