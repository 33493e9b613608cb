"""Posterior draws by BlackJAX's NUTS, with flat priors inside the bounds.

Each parameter is a u without bounds, bent smoothly to stay inside them, so that the sampler meets
no wall. Away from the bounds it is u itself, which keeps the posterior's ridges straight. The
sampler moves z, with u = mode + z·root, where root is a square root of the inverse Hessian in u.
The posterior of z is then nearly standard normal, and a short warm-up is enough.

Some parameters have a plateau: beyond some value the objective hardly rises any further.
For those, z·root is stretched by a sinh, so that a few steps cross the plateau.
"""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, in_use
from muppy.numerics.compilation import compiled
from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import Derivatives, minimise
from muppy.progress import in_threads, tracked

Objective = Callable[[Array, Any], Array]

_BLOCK = 50  # steps in one call of the compiled function
_TARGET_ACCEPTANCE = 0.85
_MOST_DOUBLINGS = 8
_FAR = 10.0  # standard errors, where a normal posterior has fallen by 50
_PLATEAU = 12.0  # a fall there of less than this marks a plateau


class Posterior(NamedTuple):
    """What is sampled: e to the minus `objective(vector, constants)`, within a layout's bounds."""

    objective: Objective  # in NumPy and in JAX
    constants: Any
    derivatives: Derivatives  # of the same
    layout: Layout
    optimum: np.ndarray


class _Space(NamedTuple):
    """The maps from z (..., k) to u (..., k) and on to the vector (..., n)."""

    lower: Array  # (k,)
    upper: Array  # (k,)
    softness: Array  # (k,) how far from a bound the bending reaches
    places: Array  # (k, n) where each sampled parameter lies in the vector
    others: Array  # (n,) the values of those that are not sampled
    mode: Array | None = None  # (k,)
    root: Array | None = None  # (k, k)
    stretch: Array | None = (
        None  # (k,) one over the distance from the mode at which stretching sets in
    )

    def unbounded(self, z: Array) -> tuple[Array, Array]:
        """u, and the log of the stretch's slope."""
        angle = z @ in_use(self.root) * in_use(self.stretch)
        return in_use(self.mode) + xp.sinh(angle) / in_use(self.stretch), xp.log(xp.cosh(angle))

    def beyond(self, u: Array) -> tuple[Array, Array]:
        """softplus of how far u is under the lower bound, and over the upper."""
        under, over = (self.lower - u) / self.softness, (u - self.upper) / self.softness
        return xp.logaddexp(0.0, under), xp.logaddexp(0.0, over)

    def vector(self, u: Array) -> Array:
        """The parameters. The log of their slope in u is -(under + over), plus a constant."""
        under, over = self.beyond(u)
        return self.others + (u + self.softness * (under - over)) @ self.places


class _Chain(NamedTuple):
    """What one block of steps starts from."""

    key: Array
    z: Array
    variances: Array
    step_size: Array
    adapting: Array


def _whitened(posterior: Posterior) -> _Space:
    """The space around the posterior's mode in u."""
    layout, function, optimum = posterior.layout, posterior.derivatives, posterior.optimum
    used = np.flatnonzero(layout.in_use)
    lower, upper = layout.lower[used], layout.upper[used]
    softness = 1 / np.sqrt(abs(function(optimum)[2].diagonal()[used]) + (6 / (upper - lower)) ** 2)
    space = _Space(lower, upper, softness, np.eye(len(optimum))[used], optimum * ~layout.in_use)

    def in_u(u: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        value, gradient, hessian = function(space.vector(u))
        under, over = xp.logistic((lower - u) / softness), xp.logistic((u - upper) / softness)
        slope, bends = (
            1 - under - over,
            (under * (1 - under) / softness, over * (1 - over) / softness),
        )
        diagonal = gradient[used] * (bends[0] - bends[1]) + sum(bends) / softness
        return (
            value + np.sum(space.beyond(u)),
            gradient[used] * slope + (over - under) / softness,
            hessian[used][:, used] * np.outer(slope, slope) + np.diag(diagonal),
        )

    mode = minimise(in_u, optimum[used], lower - 20 * softness, upper + 20 * softness, softness > 0)
    # No direction can be wider than the flat prior, whose variance is a twelfth of its range².
    widest = (upper - lower) / np.sqrt(12)
    curvatures, axes = np.linalg.eigh(mode.hessian * np.outer(widest, widest))
    root = (axes / np.sqrt(np.maximum(curvatures, 0.5))).T * widest
    space = space._replace(mode=mode.vector, root=root)
    return space._replace(stretch=_stretch(space, posterior, widest))


def _stretch(space: _Space, posterior: Posterior, widest: np.ndarray) -> np.ndarray:
    """For each parameter with a plateau, one over two standard errors; else next to nothing."""
    errors = np.linalg.norm(in_use(space.root), axis=0)

    def at(step: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            u = space.mode + step
            value = posterior.objective(space.vector(u), posterior.constants)
            return float(value + np.sum(space.beyond(u)))

    centre, steps = at(0 * errors), np.diag(_FAR * errors)
    has_plateau = np.array([min(at(step), at(-step)) < centre + _PLATEAU for step in steps])
    return np.where(has_plateau & (errors < widest / 3), 0.5, 1e-6) / errors


def _block(chain: _Chain, constants: tuple[Objective, Any, _Space]) -> tuple[Array, Array, Array]:
    """One block of steps: the positions, which steps diverged, and the adapted step size."""
    import blackjax
    from blackjax.adaptation.step_size import dual_averaging_adaptation

    objective, model, space = constants

    def log_density(z: Array) -> Array:
        u, log_slope = space.unbounded(z)
        return (log_slope - sum(space.beyond(u))).sum() - objective(space.vector(u), model)

    kernel = blackjax.nuts.build_kernel()
    start_averaging, average, averaged = dual_averaging_adaptation(_TARGET_ACCEPTANCE)

    def step(carry: tuple[Any, Any], key: jax.Array) -> tuple[tuple[Any, Any], tuple[Array, Array]]:
        state, averaging = carry
        size = jnp.where(chain.adapting, jnp.exp(averaging.log_step_size), chain.step_size)
        state, info = kernel(key, state, log_density, size, chain.variances, _MOST_DOUBLINGS)
        return (state, average(averaging, info.acceptance_rate)), (
            state.position,
            info.is_divergent,
        )

    first = (blackjax.nuts.init(chain.z, log_density), start_averaging(chain.step_size))
    keys = jax.random.split(jax.random.wrap_key_data(jnp.asarray(chain.key)), _BLOCK)
    (_, averaging), (positions, diverged) = jax.lax.scan(step, first, keys)
    return positions, diverged, xp.where(chain.adapting, averaged(averaging), chain.step_size)


def _advance(
    run: Callable[[_Chain], Any], chains: list[_Chain], rng: np.random.Generator
) -> tuple[list[_Chain], np.ndarray, np.ndarray]:
    keyed = [chain._replace(key=rng.integers(2**32, size=2, dtype=np.uint32)) for chain in chains]
    positions, diverged, sizes = map(np.array, zip(*in_threads(run, keyed), strict=True))
    moved = [
        chain._replace(z=z[-1], step_size=size)
        for chain, z, size in zip(chains, positions, sizes, strict=True)
    ]
    return moved, positions, diverged


def nuts(
    posterior: Posterior, chains: int, count: int, warmup: int, seed: int
) -> tuple[np.ndarray, int]:
    """Draws (chains, count, n), and how many diverged. The chains start a standard error apart."""
    space, rng = _whitened(posterior), np.random.default_rng(seed)
    size = len(space.lower)
    start = _Chain(
        np.zeros(2, np.uint32), np.zeros(size), np.ones(size), np.array(0.2), np.array(True)
    )
    run = compiled(_block, start, (posterior.objective, posterior.constants, space))
    state = [start._replace(z=rng.standard_normal(size)) for _ in range(chains)]
    n_warm, n_kept = max(-(-warmup // _BLOCK), 4), -(-count // _BLOCK)
    positions: list[np.ndarray] = []
    diverged = []
    for block in tracked(range(n_warm + n_kept), "Sampling", n_warm + n_kept):
        if block in (n_warm // 2, n_warm - 1):  # widen where the Hessian made it too narrow
            variances = np.concatenate(positions[1:], axis=1).var(axis=(0, 1))
            state = [chain._replace(variances=np.maximum(variances, 0.5)) for chain in state]
        if block == n_warm:
            step_size = np.array(np.median([chain.step_size for chain in state]))
            state = [
                chain._replace(adapting=np.array(False), step_size=step_size) for chain in state
            ]
        state, moved, failed = _advance(run, state, rng)
        positions.append(moved)
        diverged.append(failed)
    z, failures = (
        np.concatenate(parts[n_warm:], axis=1)[:, :count] for parts in (positions, diverged)
    )
    return space.vector(space.unbounded(z)[0]), int(failures.sum())


def _mixing(values: Array, _: None) -> tuple[Array, Array]:
    from blackjax import diagnostics

    half = values.shape[1] // 2
    halves = jnp.concatenate([values[:, :half], values[:, -half:]])
    return diagnostics.potential_scale_reduction(halves), diagnostics.effective_sample_size(halves)


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Draws (chains, draws, k) as the normal quantiles of their ranks."""
    flat = values.reshape(-1, values.shape[-1])
    quantiles = (np.arange(len(flat)) + 0.625) / (len(flat) + 0.25)
    scores, ranked = np.array([NormalDist().inv_cdf(p) for p in quantiles]), np.empty_like(flat)
    np.put_along_axis(ranked, flat.argsort(axis=0), scores[:, None], axis=0)
    return ranked.reshape(values.shape)


def mixing(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split R-hat and effective sample size (k,) of draws (chains, draws, k), on their ranks.

    Ranks make both hold for skewed and heavy-tailed posteriors. R-hat is the larger of that of the
    draws and that of their distances from the median, which tells chains of different widths
    apart (Vehtari and others, 2021).
    """
    run = compiled(_mixing, values, None)
    r_hat, effective = run(_normal_scores(values))
    folded, _ = run(_normal_scores(abs(values - np.median(values, axis=(0, 1)))))
    return np.maximum(r_hat, folded), effective
