"""Stock-recruitment curves, fitted to resamples of the pairs by least squares on the log scale.

A resample is a row of counts, one for each pair. Given b, log a is a mean residual, so each fit is
a search along b alone, and can be made global.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from muppy.model import stock_recruitment

_LEAST_BEND = 1e-6  # b times the highest SSB; at 0 an unfished stock would grow without end
_GOLDEN = (5**0.5 - 1) / 2


class Pairs(NamedTuple):
    """Each year's SSB, and the recruits that were born of it, each (n,)."""

    years: np.ndarray
    ssb: np.ndarray
    recruits: np.ndarray


class Curves(NamedTuple):
    """One curve for each draw, each (D,)."""

    form: np.ndarray
    a: np.ndarray
    b: np.ndarray
    sigma: np.ndarray
    rho: np.ndarray

    def function(self, dtype: type[np.floating] = np.float64) -> Callable[[np.ndarray], np.ndarray]:
        """R(S) for S (..., D), by each draw's own form of curve."""
        # With a = 0, a form adds nothing to the draws that have another.
        parts = [
            (
                getattr(stock_recruitment, form),
                *(self.form == form) * np.array([self.a, self.b], dtype),
            )
            for form in np.unique(self.form)
        ]
        return lambda ssb: reduce(add, (curve(ssb, a, b) for curve, a, b in parts))


def _mean(counts: np.ndarray, values: np.ndarray) -> np.ndarray:
    return (counts * values).sum(axis=-1) / counts.sum(axis=-1)


def _variance(counts: np.ndarray, values: np.ndarray) -> np.ndarray:
    return _mean(counts, (values - _mean(counts, values)[:, None]) ** 2)


def _ricker(pairs: Pairs, counts: np.ndarray) -> np.ndarray:
    """log(R / S) is a straight line in S."""
    centred = pairs.ssb - _mean(counts, pairs.ssb)[:, None]
    spread = np.maximum(_mean(counts, centred**2), (1e-6 * pairs.ssb.max()) ** 2)
    slope = _mean(counts, centred * np.log(pairs.recruits / pairs.ssb)) / spread
    return np.maximum(-slope, _LEAST_BEND / pairs.ssb.max())


def _hockey_stick(pairs: Pairs, counts: np.ndarray) -> np.ndarray:
    """Between two neighbouring SSBs the sum of squares is a parabola in log b, so all are solved.

    Beyond a resample's lowest or highest SSB the fit is the same, so the break stays within them.
    """
    order = np.argsort(pairs.ssb)
    s, r, counts = np.log(pairs.ssb[order]), np.log(pairs.recruits[order]), counts[:, order]

    def below(values: np.ndarray | float) -> np.ndarray:
        return np.cumsum(counts * values, axis=-1)[:, :-1]

    def above(values: np.ndarray | float) -> np.ndarray:
        return (counts * values).sum(axis=-1, keepdims=True) - below(values)

    n_below, n_above = below(1.0), above(1.0)
    corner = above(r) / np.maximum(n_above, 1) - below(r - s) / np.maximum(n_below, 1)
    corner = corner.clip(s[:-1], s[1:])
    total = below(r - s) + above(r) - n_above * corner
    squares = below((r - s) ** 2) + above(r**2) - 2 * corner * above(r) + n_above * corner**2
    misfit = np.where(n_below * n_above > 0, squares - total**2 / (n_below + n_above), np.inf)
    return np.exp(corner[np.arange(len(counts)), misfit.argmin(axis=-1)])


def _beverton_holt(pairs: Pairs, counts: np.ndarray) -> np.ndarray:
    """A fine grid of log b, from a straight line to a flat one, and then golden sections."""

    def residuals(log_b: np.ndarray) -> np.ndarray:
        return np.log(pairs.recruits / pairs.ssb) + np.log1p(np.exp(log_b)[:, None] * pairs.ssb)

    ends = _LEAST_BEND / pairs.ssb.max(), 1 / (_LEAST_BEND * pairs.ssb.min())
    grid = np.log(np.geomspace(*ends, 201))
    shares, table = counts / counts.sum(axis=-1, keepdims=True), residuals(grid).T
    best = (shares @ table**2 - (shares @ table) ** 2).argmin(axis=-1)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    for _ in range(16):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        is_left = _variance(counts, residuals(left)) < _variance(counts, residuals(right))
        low, high = np.where(is_left, low, left), np.where(is_left, right, high)
    return np.exp((low + high) / 2)


_SEARCHES = {"hockey_stick": _hockey_stick, "ricker": _ricker, "beverton_holt": _beverton_holt}


def _autocorrelation(pairs: Pairs, residuals: np.ndarray) -> np.ndarray:
    """Pearson's, of residuals (D, n) in consecutive years; 0 if there are too few of those."""
    follows = np.flatnonzero(np.diff(pairs.years) == 1)
    if len(follows) < 3:
        return np.zeros(len(residuals))
    earlier, later = (
        series - series.mean(axis=-1, keepdims=True)
        for series in (residuals[:, follows], residuals[:, follows + 1])
    )
    scale = np.sqrt((earlier**2).sum(axis=-1) * (later**2).sum(axis=-1))
    return ((earlier * later).sum(axis=-1) / np.maximum(scale, 1e-300)).clip(-1, 1)


def fitted(form: str, pairs: Pairs, counts: np.ndarray, *, b: float | None = None) -> Curves:
    """One form's best curve for each resample.

    Args:
        form: The name of a curve in `model/stock_recruitment.py`.
        pairs: The SSB and recruits.
        counts: How often each resample has each pair (D, n). Ones give the plain fit.
        b: A value to hold b at, such as a hockey stick's break.
    """
    ones = np.ones(len(counts))
    bend = _SEARCHES[form](pairs, counts) if b is None else b * ones
    shape = Curves(np.full(len(counts), form), ones, bend, ones, ones)
    expected = np.maximum(shape.function()(pairs.ssb[:, None]).T, 1e-300)
    residuals = np.log(pairs.recruits) - np.log(expected)
    return shape._replace(
        a=np.exp(_mean(counts, residuals)),
        sigma=np.sqrt(_variance(counts, residuals)),
        rho=_autocorrelation(pairs, residuals),
    )


def likeliest(forms: Sequence[str], pairs: Pairs, counts: np.ndarray) -> Curves:
    """For each resample, the form with the least σ, and so the highest likelihood."""
    fits = [fitted(form, pairs, counts) for form in forms]
    best = np.argmin([fit.sigma for fit in fits], axis=0), np.arange(len(counts))
    return Curves(*(np.stack(field)[best] for field in zip(*fits, strict=True)))


def resamples(pairs: Pairs, draws: int, rng: np.random.Generator) -> np.ndarray:
    """How often each pair is drawn (D, n), with replacement."""
    count = len(pairs.years)
    return rng.multinomial(count, np.full(count, 1 / count), draws).astype(float)


def log_likelihood(pairs: Pairs, sigma: float) -> float:
    """The normal log likelihood of log R, for a fitted curve whose residuals have this σ."""
    return float(-len(pairs.years) * (np.log(2 * np.pi * max(sigma, 1e-150) ** 2) + 1) / 2)
