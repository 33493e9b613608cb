"""Long-term yield and risk as curves of F, and the values of F that are read from them.

A value here is an array (1 + K,): the estimate, and then the same from K resamples of the groups
of draws. Whatever is worked out from such values carries its Monte Carlo error along.
"""

from typing import NamedTuple

import numpy as np

from muppy.reference_points.long_term import GROUPS, LongTerm

_RESAMPLES = 200
_FINE = 1000
_SPAN = 0.2
RANGE_SHARE = 0.95


def resampled(result: LongTerm, name: str) -> np.ndarray:
    """A statistic (1 + K, T). All have the same resamples, since their runs share the draws."""
    pooled, by_group = result.statistics[name]
    counts = np.random.default_rng(0).multinomial(GROUPS, [1 / GROUPS] * GROUPS, _RESAMPLES)
    return np.vstack([pooled, pooled + (counts - 1) @ by_group.T / GROUPS])


def standard_error(value: np.ndarray) -> float:
    """The Monte Carlo error of a value, or NaN if most resamples do not find it."""
    found = value[1:][np.isfinite(value[1:])]
    return (
        float(found.std(ddof=1))
        if np.isfinite(value[0]) and 2 * len(found) > _RESAMPLES
        else np.nan
    )


def loess(targets: np.ndarray, fine: np.ndarray) -> np.ndarray:
    """The weights (fine, T) of a local parabola, tricube-weighted over the nearest fifth."""
    offset = targets - fine[:, None]
    nearest = max(int(_SPAN * len(targets) + 1e-5), 5)
    offset = offset / np.sort(abs(offset), axis=-1)[:, [nearest - 1]]
    design = offset[..., None] ** np.arange(3)
    weighted = (design * (1 - abs(offset).clip(0, 1) ** 3)[..., None] ** 3).swapaxes(1, 2)
    return np.linalg.solve(weighted @ design, weighted)[:, 0]


class Smoothed(NamedTuple):
    """A statistic (1 + K, n) on a fine grid of F (n,)."""

    f: np.ndarray
    values: np.ndarray

    def at(self, f: np.ndarray) -> np.ndarray:
        """Each row, interpolated at its element of `f`."""
        return at(self.f, self.values, f)

    def peak(self) -> np.ndarray:
        """The F at which each row is highest."""
        return self.f[self.values.argmax(axis=-1)]

    def reaching(self, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and highest F at which each row reaches its level."""
        is_up = self.values >= level[:, None]
        ends = self.f[is_up.argmax(axis=-1)], self.f[::-1][is_up[:, ::-1].argmax(axis=-1)]
        lowest, highest = (np.where(is_up.any(axis=-1), end, np.nan) for end in ends)
        return lowest, highest


def at(grid: np.ndarray, rows: np.ndarray, f: np.ndarray) -> np.ndarray:
    """Rows (1 + K, n) on a grid of F (n,), each interpolated at its element of `f` (1 + K,)."""
    return np.array([np.interp(x, grid, row) for x, row in zip(f, rows, strict=True)])


def smoothed(result: LongTerm, name: str) -> Smoothed:
    """A statistic between the targets."""
    fine = np.linspace(result.targets[0], result.targets[-1], _FINE)
    return Smoothed(fine, resampled(result, name) @ loess(result.targets, fine).T)


def msy_range(result: LongTerm) -> tuple[np.ndarray, np.ndarray]:
    """Where the smoothed median landings reach 95% of the largest unsmoothed median."""
    most = resampled(result, "landings_p50").max(axis=-1)
    return smoothed(result, "landings_p50").reaching(RANGE_SHARE * most)


def f_at_risk(result: LongTerm, level: float) -> np.ndarray:
    """Interpolated after the last target with less risk; ±inf if off that end of the grid."""
    risk, targets = resampled(result, "risk"), result.targets
    is_safe = risk < level
    last = np.minimum(len(targets) - 1 - is_safe[:, ::-1].argmax(axis=-1), len(targets) - 2)
    low, high = (risk[np.arange(len(risk)), last + step] for step in (0, 1))
    share = (level - low) / np.maximum(high - low, 1e-12)
    between = targets[last] + share * np.diff(targets)[last]
    return np.where(is_safe[:, -1], np.inf, np.where(is_safe.any(axis=-1), between, -np.inf))
