"""A symmetric matrix that is a sum of small blocks near its diagonal, and is never held whole."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack


class Band:
    """Where the blocks lie. Each of `indices` is (blocks, m): the rows and columns of m×m blocks.

    The blocks' entries come as one vector: for each of `indices` in turn, an array (m, blocks, m).
    """

    def __init__(self, size: int, indices: Sequence[np.ndarray]) -> None:
        pairs = [np.broadcast_arrays(block.T[:, :, None], block[None]) for block in indices]
        row, column = (np.concatenate([pair[side].ravel() for pair in pairs]) for side in (0, 1))
        low, high = np.minimum(row, column), np.maximum(row, column)
        self.size, self.reach = size, max(int((high - low).max()), 1)
        self.n_entries = len(row)
        self._count = -(-size // self.reach)  # in panels of `reach` columns, it is tridiagonal
        self._lower = np.flatnonzero(row >= column)
        self._places = (low * (self.reach + 1) + high - low)[self._lower]
        panel, within = np.divmod(low, self.reach)
        self._in_panels = (high + panel * self.reach) * self.reach + within

    def factor(self, entries: np.ndarray, ridge: float = 0.0) -> np.ndarray | None:
        """L of H + ridge·I = LL′ in LAPACK's band form, or None if H is not positive definite."""
        width = self.reach + 1
        band = np.bincount(self._places, entries[self._lower], self.size * width).astype(float)
        band[::width] += ridge
        factor, failed = lapack.dpbtrf(band.reshape(-1, width).T, lower=1, overwrite_ab=1)
        return None if failed or not np.isfinite(factor[0]).all() else np.asarray(factor)

    def inverse_entries(self, factor: np.ndarray) -> np.ndarray:
        """H⁻¹ at the places of the blocks, by Takahashi's recursion from the last panel.

        With G = L₂₁L₁₁⁻¹: S₂₁ = −S₂₂G, and S₁₁ = (L₁₁L₁₁′)⁻¹ − G′S₂₁.
        """
        reach, count = self.reach, self._count
        padded = np.zeros((count * reach, 2 * reach + 1))
        padded[: self.size, : reach + 1], padded[self.size :, 0] = factor.T, 1
        # Rows one shorter move each column of the band form down to its place in the panel.
        skewed = padded.reshape(count, -1)[:, : 2 * reach * reach]
        panels = skewed.reshape(count, reach, 2 * reach).swapaxes(1, 2)
        inverse, later = np.empty((count, 2 * reach, reach)), np.zeros((reach, reach))
        for panel, result in zip(panels[::-1], inverse[::-1], strict=True):
            root = lapack.dtrtri(panel[:reach], lower=1)[0]
            gain = panel[reach:] @ root
            result[reach:] = -later @ gain
            result[:reach] = later = root.T @ root - gain.T @ result[reach:]
        return np.asarray(inverse.ravel()[self._in_panels])


def solved(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    """H⁻¹·right, for one column (n,) or several (n, k)."""
    return np.asarray(lapack.dpbtrs(factor, right, lower=1)[0])


def half_log_determinant(factor: np.ndarray) -> float:
    """½ log det H."""
    return float(np.log(factor[0]).sum())


def coloured(factor: np.ndarray, white: np.ndarray) -> np.ndarray:
    """L⁻ᵀ·white (n, k), which gives independent unit columns the covariance H⁻¹."""
    return np.asarray(lapack.dtbtrs(factor, white, uplo="L", trans="T")[0])
