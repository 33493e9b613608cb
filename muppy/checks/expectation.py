"""What the rest of a year-by-age table says that each cell should be.

Tables are (years, ages) on a scale on which errors add, with NaN where there is no value. Each
witness predicts a cell without using it, and medians keep one slip from spreading.
"""

from typing import NamedTuple

import numpy as np

_NEIGHBOURS = 3  # years on each side that make an age's history
_FEWEST_AGES = 4  # that tell a year effect from a slip
_FEWEST_YEARS = 5  # that give an age a spread of its own


def quantile(values: np.ndarray, share: float, axis: int = 0) -> np.ndarray:
    """As np.nanquantile, but many times faster on small tables and silent on an empty slice."""
    last = np.moveaxis(values, axis, -1)
    rows = np.sort(last.reshape(-1, last.shape[-1]))  # NaN goes to the end
    place = share * np.maximum((~np.isnan(rows)).sum(axis=1) - 1, 0)
    each, low = np.arange(len(rows)), place.astype(int)
    below, above = rows[each, low], rows[each, low + (place > low)]
    return np.reshape(below + (place - low) * (above - below), last.shape[:-1])


def median(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """The median of what is not NaN."""
    return quantile(values, 0.5, axis)


def moved(table: np.ndarray, years: int, ages: int = 0) -> np.ndarray:
    """In each cell, the value of so many years earlier and ages younger."""
    (n_years, n_ages), edge = table.shape, max(abs(years), abs(ages))
    padded = np.full((n_years + 2 * edge, n_ages + 2 * edge), np.nan)
    padded[edge : edge + n_years, edge : edge + n_ages] = table
    return padded[edge - years :, edge - ages :][:n_years, :n_ages]


def year_effects(residuals: np.ndarray) -> np.ndarray:
    """What a row's residuals (..., ages) have in common, or 0 if they are too few to tell."""
    is_enough = (~np.isnan(residuals)).sum(axis=-1) >= _FEWEST_AGES
    return np.where(is_enough, median(residuals, -1), 0.0)[..., None]


class Expectation(NamedTuple):
    """Each (years, ages)."""

    residual: np.ndarray  # from the median of the witnesses
    least: np.ndarray  # from the most lenient of the nearest witnesses; 0 if they disagree
    spread: np.ndarray  # the standard deviation of such residuals


def _history(table: np.ndarray, n_past: int) -> np.ndarray:
    """The age's level before and after each year (2, years, ages).

    Forecast rows are often copies or means of other rows, so they bear witness to nothing.
    """
    past = table[:n_past]
    lags = range(1, _NEIGHBOURS + 1)
    sides = np.full((2, *table.shape), np.nan)
    for side, sign in zip(sides, (1, -1), strict=True):
        side[:n_past] = median(np.stack([moved(past, sign * lag) for lag in lags]))
    sides[0, n_past:] = median(past[-_NEIGHBOURS:])
    return np.where(np.isnan(sides).all(axis=0), median(past), sides)


def _year_class(table: np.ndarray) -> np.ndarray:
    """Residuals from the year class one and two years off, less its usual change (4, ...)."""
    changes = np.stack([table - moved(table, lag, lag) for lag in (1, -1, 2, -2)])
    return np.asarray(changes - median(changes, 1)[:, None])


def spread_by_age(residuals: np.ndarray) -> np.ndarray:
    """A standard deviation for each age, from the size that four in five residuals are below."""
    sizes = abs(residuals)
    by_age, pooled = quantile(sizes, 0.8), quantile(sizes.ravel(), 0.8)
    counts = (~np.isnan(sizes)).sum(axis=0)
    # A short series understates its spread by chance, so it leans on the other ages.
    leaning = np.fmax(by_age, (counts * by_age + _FEWEST_YEARS * pooled) / (counts + _FEWEST_YEARS))
    return np.asarray(leaning / 1.28 * (1 + _FEWEST_YEARS / np.maximum(counts, 1)))


def expectation(table: np.ndarray, n_past: int, by_year_class: bool) -> Expectation:
    """Compare cells with their age's history, and numbers of fish with their year class too."""
    history = table - _history(table, n_past)
    if not by_year_class:
        residual = median(history)
        nearest, spread = history, np.broadcast_to(spread_by_age(residual[:n_past]), table.shape)
    else:
        history -= year_effects(history)
        cohort = _year_class(table)
        cohort -= year_effects(cohort)
        usual = median(history)
        is_alone = np.isnan(cohort[:2]).all(axis=0)  # as the newest recruits are
        residual = np.where(is_alone, usual, median(np.concatenate([cohort, usual[None]])))
        nearest = np.where(is_alone, history, cohort[:2])
        spread = np.where(is_alone, spread_by_age(usual), spread_by_age(residual))
    least = np.fmin.reduce(nearest * np.sign(residual), axis=0)
    return Expectation(residual, np.maximum(least, 0), spread)


def among_ages(found: Expectation) -> Expectation:
    """Less what each residual shares with the ages beside it, as a change of selection gives."""
    beside = [moved(found.residual, 0, ages) for ages in (-2, -1, 1, 2)]
    residual = found.residual - median(np.stack([*beside, np.zeros_like(found.residual)]))
    # The newest recruits keep their wider spread.
    gain = spread_by_age(residual) / np.maximum(spread_by_age(found.residual), 1e-9)
    return Expectation(residual, found.least, found.spread * gain)
