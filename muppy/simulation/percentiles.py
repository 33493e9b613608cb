"""Percentiles of draws and iterations."""

import numpy as np


def percentiles(
    name: str, values: np.ndarray, levels: tuple[int, ...] = (5, 50, 95)
) -> dict[str, np.ndarray]:
    """Percentiles down the first axis, as columns such as ssb_p05."""
    # Sorting first is many times faster than the partitioning that NumPy would do.
    ordered = np.sort(values.T).T
    ranks = np.array(levels) / 100 * (len(ordered) - 1)
    below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    rows = zip(levels, ranks % 1, below.astype(float), above.astype(float), strict=True)
    return {f"{name}_p{level:02}": low + part * (high - low) for level, part, low, high in rows}
