"""The banded algebra and the Laplace approximation, against dense and closed forms."""

import numpy as np
import pytest

from muppy.numerics.banded import Band, coloured, half_log_determinant, solved
from muppy.numerics.laplace import Joint, mode_at


def test_a_band_equals_its_dense_matrix():
    random, size = np.random.default_rng(1), 23
    indices = [np.arange(size - 4)[:, None] + [4, 0, 1], np.arange(size)[:, None] + [0, 0]]
    dense, entries = np.zeros((size, size)), []
    for places in indices:
        roots = random.standard_normal((len(places), places.shape[1], 5))
        blocks = roots @ roots.swapaxes(1, 2)
        np.add.at(dense, (places[:, :, None], places[:, None]), blocks)
        entries.append(blocks.swapaxes(0, 1).ravel())
    band, inverse = Band(size, indices), np.linalg.inv(dense)
    factor = band.factor(np.concatenate(entries))
    wanted = [
        inverse[block[:, :, None], block[:, None]].swapaxes(0, 1).ravel() for block in indices
    ]
    assert band.inverse_entries(factor) == pytest.approx(np.concatenate(wanted))
    assert 2 * half_log_determinant(factor) == pytest.approx(np.linalg.slogdet(dense)[1])
    assert solved(factor, np.ones(size)) == pytest.approx(inverse.sum(axis=1))
    root = coloured(factor, np.eye(size))
    assert root @ root.T == pytest.approx(inverse)
    assert band.factor(-np.concatenate(entries)) is None


def test_laplace_gives_stirlings_formula_and_its_slope():
    """Γ(θ) = ∫ exp(θu − e^u) du, twice over."""
    joint = Joint(
        Band(2, [np.arange(2)[:, None]]),
        curvature=lambda u, theta: ((np.exp(u) - theta * u).sum(), np.exp(u) - theta, np.exp(u)),
        sensitivity=lambda u, theta, inverse: (0.0, inverse * np.exp(u) / 2, np.zeros(1)),
        along=lambda u, theta, du, dtheta: (
            -u.sum(keepdims=True),
            np.exp(u) * du - dtheta,
            -du.sum(keepdims=True),
        ),
    )
    mode = mode_at(joint, np.array([7.0]), np.array([-3.0, 6.0]))
    assert mode.value == pytest.approx(-2 * (6.5 * np.log(7) - 7 + np.log(2 * np.pi) / 2))
    assert mode.gradient == pytest.approx([-2 * (np.log(7) - 1 / 14)])
    assert mode.sensitivities()[0] == pytest.approx(np.full((2, 1), 1 / 7))
