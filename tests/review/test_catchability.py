"""The search for a change in q, and the other checks that must notice a bad survey."""

from dataclasses import replace

import numpy as np
import pytest

from muppy.review.diagnostics import catchability, patterns


@pytest.mark.parametrize("n_years", [10, 37])
def test_the_chance_of_the_best_change_is_that_in_noise(n_years):
    years = np.arange(n_years)
    shapes = np.array([years, *(years >= k for k in range(2, n_years - 1))], float)
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    noise = np.random.default_rng(1).standard_normal((n_years, 50_000))
    counted = (abs(shapes @ noise).max(axis=0) > 2.9).mean()
    assert counted < catchability.chance_of_best(2.9, n_years) < 1.4 * counted


def test_inflation_by_year_effects_and_their_autocorrelation():
    rng, n = np.random.default_rng(1), 400_000
    effects = np.convolve(rng.standard_normal(n), 0.5 ** np.arange(30) * 0.75**0.5)[:n]
    rows = {"year": np.repeat(np.arange(n), 4), "sigma": np.ones(4 * n)}
    independent = rows | {"decorrelated": rng.standard_normal(4 * n)}
    assert catchability.inflation(independent) == pytest.approx(1, abs=0.05)
    # Four ages that move as one, times (1 + 0.5) / (1 - 0.5).
    together = rows | {"decorrelated": np.repeat(effects, 4)}
    assert catchability.inflation(together) == pytest.approx(12, rel=0.05)


def test_tracking_is_a_regressions_one_sided_test():
    from scipy.stats import linregress

    x, noise = np.random.default_rng(1).standard_normal((2, 20))
    expected = linregress(x, noise - 0.7 * x, alternative="less")
    assert patterns.tracking_test(0.3 * x + noise, x) == pytest.approx(
        (expected.slope + 1, expected.pvalue)
    )


def test_no_verdict_on_a_fit_that_did_not_converge(saithe):
    assert catchability.catchability(replace(saithe, converged=False)).passed is None
