"""On a linear model, the filter and the smoother equal statsmodels'."""

import numpy as np
import pytest

from muppy.numerics.compilation import compiled
from muppy.numerics.kalman import Filtered, Noises, iterated, smoother_directions

pytestmark = pytest.mark.slow
STEPS, STATES, CELLS = 12, 4, 3


def _filter(path, model):
    import jax

    rows, values, noises = model

    def run(scale):
        scaled = noises._replace(observation=scale * noises.observation)
        found = iterated(lambda x, r: (r[0] @ x + r[1], r[2] @ x), rows, values, scaled, path, 2)
        return found.terms.sum(), found

    return jax.grad(run, has_aux=True)(1.0)


@pytest.fixture(scope="module")
def both():
    """Matrices that change each step, a Q of rank 2, a gap, and a step without values."""
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    random = np.random.default_rng(1)

    def covariances(size, rank):
        roots = random.normal(size=(STEPS, size, rank))
        return roots @ roots.transpose(0, 2, 1)

    t, d = (
        random.normal(0, 0.5, (STEPS, STATES, STATES)),
        random.normal(size=(STEPS, CELLS, STATES)),
    )
    offset, values = random.normal(size=(STEPS, STATES)), random.normal(size=(STEPS, CELLS))
    q, r = covariances(STATES, 2), covariances(CELLS, 5)
    values[3, 1] = values[7] = np.nan
    noises = Noises(np.arange(4.0), 9 * np.eye(STATES), q, r, 1.0 * ~np.isnan(values))

    def reference(scale=1.0):
        model = KalmanSmoother(CELLS, STATES, STATES)
        model.bind(values)
        matrices = {"transition": t, "state_intercept": offset, "design": d, "state_cov": q}
        for name, matrix in (matrices | {"obs_cov": scale * r}).items():
            model[name] = np.moveaxis(matrix, 0, -1)
        model["selection"] = np.eye(STATES)
        model.initialize_known(noises.mean, noises.covariance)
        return model.smooth()

    path = random.normal(size=(STEPS, STATES))  # on a linear model any path will do
    slope, found = compiled(_filter, path, ((t, offset, d), np.nan_to_num(values), noises))(path)
    return Filtered(*found), reference, slope, noises.seen > 0


def same(ours, theirs):
    np.testing.assert_allclose(ours, np.moveaxis(theirs, -1, 0), atol=1e-8)


def test_the_filter(both):
    found, reference, _, seen = both
    theirs = reference()
    same(found.means, theirs.filtered_state)
    same(found.covariances, theirs.filtered_state_cov)
    same(found.ahead, theirs.predicted_state_cov[..., 1:])
    same(found.terms + seen.sum(axis=1) * np.log(2 * np.pi) / 2, -theirs.llf_obs)
    same(found.innovations[seen], theirs.forecasts_error.T[seen])
    whole = seen.all(axis=1)
    same(found.whitened[whole], theirs.standardized_forecasts_error[:, whole])


def test_the_smoother_and_its_joint_covariance(both):
    found, theirs = both[0], both[1]()
    same(found.smoothed, theirs.smoothed_state)
    paths = smoother_directions(found, STEPS)
    same(np.einsum("kyi,kyj->yij", paths, paths), theirs.smoothed_state_cov)
    lagged = np.einsum("kyi,kyj->yij", paths[:, 1:], paths[:, :-1])
    same(lagged, theirs.smoothed_state_autocov[..., :-1])


def test_the_slope_of_the_likelihood(both):
    _, reference, slope, _ = both
    difference = reference(1 - 1e-5).llf_obs.sum() - reference(1 + 1e-5).llf_obs.sum()
    assert slope == pytest.approx(difference / 2e-5, rel=1e-6)
