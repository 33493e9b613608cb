"""Each method's fit against a stock that is known, or against its likelihood written out here."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.scipy.stats import multivariate_normal, norm
from known_stock import AGES, SETTINGS, YEARS, write_stock
from support import largest_miss

from muppy.jobs.common import load

# The σ of the data, further settings, and the largest relative error allowed in any N or F.
# Shrinkage would draw XSA away from the truth, so it is given next to no weight.
CASES = {
    "given": (0, [], 1e-9),
    "vpa": (0, [], 1e-9),
    "xsa": (0, ["xsa={exact: true, q_flat_from_age: 1}", "xsa.f_shrinkage.sigma=100"], 1e-4),
    "catch_at_age": (0.005, [], 0.025),
    "state_space": (0.01, [], 0.03),
    "tsa": (0.01, [], 0.05),
}


@pytest.mark.slow
@pytest.mark.parametrize("method", SETTINGS)
def test_precise_data_give_the_true_numbers_and_f(method, tmp_path):
    sigma, overrides, tolerance = CASES[method]
    numbers, f = write_stock(tmp_path, catch_sigma=sigma, survey_sigma=sigma)
    fit = load(tmp_path / f"{method}.yaml", overrides).fit()
    history = fit.history(fit.vector)
    assert fit.converged
    assert largest_miss(history.numbers[: len(YEARS)], numbers) < tolerance
    assert largest_miss(history.f[: len(YEARS)], f) < tolerance


def negative_log_joint(states, values, catch, index):
    """SAM's default model at states (years, log N and log F), whose last two ages share F and q."""
    n_ages, m = len(AGES), 0.2
    groups = np.minimum(np.arange(n_ages), n_ages - 2)
    log_n, log_f = states[:, :n_ages], states[:, n_ages:]
    f = jnp.exp(log_f[:, groups])
    distance = abs(np.subtract.outer(groups[:-1], groups[:-1]))
    steps = values["f_sigma[catch,1+]"] ** 2 * values["f_correlation[catch]"] ** distance
    log_catch = log_n + jnp.log(f / (f + m) * (1 - jnp.exp(-f - m)))
    q = np.array([value for name, value in values.items() if name.startswith("q[")])[groups]
    terms = [
        multivariate_normal.logpdf(log_f[1:], log_f[:-1], steps),
        norm.logpdf(log_n[1:, 0], log_n[:-1, 0], values["n_sigma[1]"]),
        norm.logpdf(log_n[1:, 1:], (log_n - f - m)[:-1, :-1], values["n_sigma[2+]"]),
        norm.logpdf(np.log(catch), log_catch, values["sigma[catch,1+]"]),
        norm.logpdf(np.log(index), np.log(q) + log_n, values["sigma[spring,1+]"]),
    ]
    return -sum(term.sum() for term in terms)


@pytest.mark.slow
def test_the_state_space_objective_is_the_laplace_approximation_of_its_model(tmp_path):
    write_stock(tmp_path)
    fit = load(tmp_path / "state_space.yaml", []).fit()
    table, shape = fit.parameters(), fit.states[: len(YEARS)].shape
    values = dict(zip(table["name"], table["estimate"], strict=True))
    data = fit.stock.catch, fit.stock.surveys["spring"].values[: len(YEARS)]

    def joint(states):
        return negative_log_joint(states.reshape(shape), values, *data)

    derivatives = jax.jit(lambda x: (*jax.value_and_grad(joint)(x), jax.hessian(joint)(x)))
    value, gradient, hessian = map(np.asarray, derivatives(fit.states[: len(YEARS)].ravel()))
    assert abs(np.linalg.solve(hessian, gradient)).max() < 1e-6  # the states are the mode
    laplace = value + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2
    assert fit.objective == pytest.approx(laplace, abs=1e-6)
