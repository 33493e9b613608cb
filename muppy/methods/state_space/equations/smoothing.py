"""A table of biology as a random field P, with links between years at an age and along cohorts.

P has the precision (I + a·L₀ + c·L₁) / s², where L₀ and L₁ are the Laplacians of those links.
"""

from typing import NamedTuple

from muppy.methods.state_space.equations.states import LOG_ROOT_2PI, negative_log_density
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array

YEARS_BEYOND = 10
_MOST_PRECISION = 1000  # of the beta distribution


class Field(NamedTuple):
    """Tables are (years, A)."""

    is_share: bool
    observed: Array  # logs, or shares just inside 0 and 1
    seen: Array
    in_use: Array  # (years, 1)
    mean_keys: Array  # (A,)
    sigma_keys: Array  # (A,) for shares, the logit of the precision over its most
    process_keys: Array  # (3,) of the logs of a, c and s


def field_negative_log_density(pairs: Array, theta: Array, field: Field) -> Array:
    """−log of P's density and the data's, but for the determinant of the links.

    A row of `pairs` is last year's P and then this year's.
    """
    n_ages = len(field.mean_keys)
    level, (by_age, by_cohort, log_s) = pairs[:, n_ages:], theta[field.process_keys]
    last, now = pairs[:, :n_ages] - theta[field.mean_keys], level - theta[field.mean_keys]
    links = xp.exp(by_age) * ((now - last)[1:] ** 2).sum(axis=1)
    links = links + xp.exp(by_cohort) * ((now[1:, 1:] - last[1:, :-1]) ** 2).sum(axis=1)
    squares = (now**2 * field.in_use).sum() + links @ field.in_use[1:, 0]
    prior = squares / 2 / xp.exp(2 * log_s) + field.in_use.sum() * n_ages * (log_s + LOG_ROOT_2PI)
    spread, value = theta[field.sigma_keys], field.observed
    if not field.is_share:
        return (
            prior
            + (
                field.seen * (negative_log_density((value - level) / xp.exp(spread), None) + spread)
            ).sum()
        )
    total = _MOST_PRECISION * xp.logistic(spread)
    a, b = total * xp.logistic(level), total * xp.logistic(-level)
    beta = xp.log_gamma(a) + xp.log_gamma(b) - xp.log_gamma(total)
    return (
        prior + (field.seen * (beta - (a - 1) * xp.log(value) - (b - 1) * xp.log1p(-value))).sum()
    )
