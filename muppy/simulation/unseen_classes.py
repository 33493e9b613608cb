"""What the assessor of an open loop assumes in each year, as the advice does today.

Rows count from the first year, and are those in which a class is at the first age. Each simulated
year's data reach one class further than the last year's.
"""

import numpy as np

from muppy.advice.forecast import assumed_recruits
from muppy.estimate import Estimate
from muppy.model.unseen_classes import Assumption, log_recruits
from muppy.model.year_classes import recruits_by_row


def _pool(fit: Estimate, today: range, later: int) -> range:
    """An end of the span that counts back from the last fitted year moves with that year."""
    if not today or not (span := fit.settings.forecast.recruitment.span):
        return range(0)
    stop = today.stop + later * (span[1] <= 0)
    return range(min(today.start + later * (span[0] <= 0), stop - 1), stop)


def assumptions(
    fit: Estimate, years: int, true: np.ndarray, *, scale: float
) -> tuple[np.ndarray, Assumption]:
    """The memory (iterations, 2, W) of year T, and the assumption with one row for each year.

    Args:
        fit: The estimate, whose settings say what is assumed.
        years: How many are simulated.
        true: Each iteration's recruits (iterations, rows), as `recruits_by_row` has them.
        scale: The factor by which the stock of year T is known to be moved from the fit's.
    """
    assumed, ages = assumed_recruits(fit), fit.settings.ages
    fitted = recruits_by_row(fit.history(fit.vector), ages.first)
    rows, later = np.arange(len(fitted)), np.arange(years)[:, None]
    # The last age may hold older classes too, which are seen.
    is_assumed = assumed.covers(rows) & (rows > fit.n_fitted - len(ages.all) + ages.plus_group)
    pools = [_pool(fit, assumed.pool, position) for position in range(years)]
    starts = [pool.start - position for position, pool in enumerate(pools) if pool]
    oldest = min([fit.n_fitted, *rows[is_assumed], *starts])
    expected = fitted * np.where(rows <= fit.n_fitted, scale, 1.0)
    known = np.where(is_assumed, true, fitted)
    memory = np.stack([known, np.broadcast_to(expected, known.shape)], axis=-2)
    # A fixed span falls ever further behind, so the memory may begin before the first year.
    kept = np.maximum(np.arange(oldest, len(rows)), 0)

    held = np.arange(oldest, len(rows) + 1) + later  # and the class that each year adds
    # A number that is given holds over an estimate today, and later only until its class is seen.
    is_unseen = is_assumed & (rows >= assumed.first_unestimated)
    flags = np.where(later == 0, is_assumed, is_unseen)[:, kept]
    weights = given = None
    if assumed.pool:
        pairs = zip(held[:, :-1], pools, strict=True)
        weights = np.array([np.isin(window, pool) / len(pool) for window, pool in pairs])
    if assumed.given:
        given = np.array(
            [[assumed.given.get(row, 0.0) for row in window] for window in held], float
        )
    return log_recruits(memory[..., kept]), Assumption(1.0 * flags, weights, given)
