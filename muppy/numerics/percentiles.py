"""Percentiles of millions of simulated values, for which NumPy's own are many times slower."""

from collections.abc import Sequence

import numpy as np


def percentiles(values: np.ndarray, levels: Sequence[int], *, nearest: bool = False) -> np.ndarray:
    """Percentiles (levels, ...) down the first axis.

    They lie between two values, as NumPy's do by default, or else are the `nearest` value.
    """
    ordered = np.sort(values.T).T  # one sort is quicker than a partition for each level
    ranks = np.array(levels) / 100 * (len(ordered) - 1)
    if nearest:
        ranks = np.round(ranks)
    below, above = (ordered[end(ranks).astype(int)].astype(float) for end in (np.floor, np.ceil))
    return below + ((ranks % 1) * (above - below).T).T


def percentile_columns(
    name: str, values: np.ndarray, levels: Sequence[int] = (5, 50, 95)
) -> dict[str, np.ndarray]:
    """Percentiles down the first axis, as columns such as ssb_p05."""
    rows = zip(levels, percentiles(values, levels), strict=True)
    return {f"{name}_p{level:02}": row for level, row in rows}
