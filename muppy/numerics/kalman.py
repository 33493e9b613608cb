"""The Kalman filter and smoother, and their iteration for a model that is not linear.

The filter runs in JAX, which gives its likelihood's exact gradient. JAX loads when it is traced.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from muppy.numerics.arrays import Array

_ROUNDING = 1e-11  # a variance this far below the largest is 0


class Noises(NamedTuple):
    """The random parts of a model with Y steps, n states and m observations a step."""

    mean: Array  # (n,) of the first state
    covariance: Array  # (n, n) likewise
    process: Array  # (Y, n, n) Q, on the way to the next state
    observation: Array  # (Y, m, m) R
    seen: Array  # (Y, m) 1 where there is a value; the rest drop out


class Linear(NamedTuple):
    """x[y+1] = T·x[y] + offset + noise, and values[y] = D·x[y] + noise."""

    transition: Array  # (Y, n, n) T
    offset: Array  # (Y, n)
    design: Array  # (Y, m, n) D
    values: Array  # (Y, m), finite also where they are not seen


class Filtered(NamedTuple):
    """One pass forward and back. Each field has a row a step."""

    terms: Array  # ½ (log det S + vᵀS⁻¹v), without the 2π
    innovations: Array  # v
    variances: Array  # the diagonal of S
    whitened: Array  # each v given those before it in its step too, over its standard error
    means: Array  # given the data so far
    covariances: Array  # P, likewise
    ahead: Array  # P⁻ of the next step
    transition: Array  # T
    smoothed: Array  # the means given all data


@cache
def _inverter() -> Callable[[Array], tuple[Array, Array, Array]]:
    """From S to S⁻¹, log det S, and the inverse of its Cholesky factor, which has no derivatives.

    It is written out since JAX sets its LAPACK up while it traces, which a stored executable skips.
    """
    import jax
    import jax.numpy as jnp

    @jax.custom_jvp
    def inverted(matrix: Any) -> Any:
        size = len(matrix)

        def eliminate(row: Any, both: Any) -> Any:
            below = jnp.where(jnp.arange(size) > row, both[row, :size] / both[row, row], 0.0)
            return both - below[:, None] * both[row]

        both = jax.lax.fori_loop(0, size, eliminate, jnp.hstack([matrix, jnp.eye(size)]))
        pivots = both.diagonal()
        root = both[:, size:] / jnp.sqrt(pivots)[:, None]
        return root.T @ root, jnp.log(pivots).sum(), root

    @inverted.defjvp
    def derivatives(matrices: Any, changes: Any) -> Any:
        inverse, _, root = found = inverted(matrices[0])
        change = changes[0]
        return found, (-inverse @ change @ inverse, (inverse * change).sum(), jnp.zeros_like(root))

    return inverted


def filtered(model: Linear, noises: Noises) -> Filtered:
    """Filter and smooth a linear model."""
    import jax
    import jax.numpy as jnp

    def forward(predicted: Any, step: Any) -> Any:
        (x, p), (t, offset, d, values, q, r, seen) = predicted, step
        d, r = d * seen[:, None], r * jnp.outer(seen, seen) + jnp.diag(1 - seen)
        v, dp = seen * values - d @ x, d @ p
        s = dp @ d.T + r
        inverse, log_det, root = _inverter()(s)
        gain, weighted = dp.T @ inverse, inverse @ v
        kept = jnp.eye(len(x)) - gain @ d
        # Joseph's form of P⁻ − K S Kᵀ, which keeps its digits under a wide prior.
        mean, covariance = x + gain @ v, kept @ p @ kept.T + gain @ r @ gain.T
        ahead = t @ covariance @ t.T + q
        ahead = (ahead + ahead.T) / 2
        found = (log_det + v @ weighted) / 2, v, s.diagonal(), root @ v, mean, covariance, ahead, t
        return (t @ mean + offset, ahead), (found, (mean, covariance, t, kept, weighted @ d))

    def backward(pull: Any, step: Any) -> Any:
        # With pull = (P⁻)⁻¹ (xs − x⁻) of the next step, xs = x + J (xs − x⁻) needs no inverse.
        mean, covariance, t, kept, of_step = step
        pull = pull @ t
        return of_step + pull @ kept, mean + covariance @ pull

    steps = (*model, noises.process, noises.observation, noises.seen)
    _, (found, back) = jax.lax.scan(forward, (noises.mean, noises.covariance), steps)
    _, smoothed = jax.lax.scan(backward, jnp.zeros_like(noises.mean), back, reverse=True)
    return Filtered(*found, smoothed)  # type: ignore[call-arg]


def iterated(
    step: Callable[[Array, Any], tuple[Array, Array]],
    rows: Any,
    values: Array,
    noises: Noises,
    path: Array,
    passes: int,
) -> Filtered:
    """The extended filter, linearised along a path (Y, n), and then along each smoothed one.

    `step(x, row)` gives the next state and the predicted values, from a step's part of `rows`.
    """
    import jax

    def linearised(x: Any, row: Any, of_step: Any) -> Linear:
        (t, d), (following, predicted) = jax.jacfwd(lambda x: (step(x, row),) * 2, has_aux=True)(x)
        return Linear(t, following - t @ x, d, of_step - predicted + d @ x)

    def one_pass(along: Any, _: None) -> Any:
        found = filtered(jax.vmap(linearised)(along, rows, values), noises)
        return found.smoothed, found

    _, every = jax.lax.scan(one_pass, path, None, length=passes)
    return Filtered(*(part[-1] for part in every))


def smoother_directions(found: Filtered, n_steps: int) -> np.ndarray:
    """Paths (k, steps, n) whose outer products sum to the joint covariance of the smoothed states.

    Given the next state, one has the slope J = P Tᵀ (P⁻)⁻¹ in it and the covariance P − J P⁻ Jᵀ.
    No step after the first `n_steps` may have data.
    """

    def roots(covariance: np.ndarray, scale: float) -> np.ndarray:
        values, vectors = np.linalg.eigh(covariance)
        kept = values > _ROUNDING * scale
        return np.asarray((vectors[:, kept] * np.sqrt(values[kept])).T)

    last = found.covariances[n_steps - 1]
    rows = [roots(last, last.max())]
    for step in reversed(range(n_steps - 1)):
        p, ahead = found.covariances[step], found.ahead[step]
        slope = p @ found.transition[step].T @ np.linalg.pinv(ahead, _ROUNDING, hermitian=True)
        rows.append(np.vstack([rows[-1] @ slope.T, roots(p - slope @ ahead @ slope.T, p.max())]))
    paths = np.zeros((len(rows[-1]), n_steps, len(last)))
    for step, of_step in enumerate(reversed(rows)):
        paths[: len(of_step), step] = of_step
    return paths
