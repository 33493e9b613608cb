"""The derivatives of J that the Laplace approximation needs, as three compiled functions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from muppy.methods.state_space.equations.joint import (
    StateSpaceModel,
    Term,
    arguments,
    gap_term,
    keyed,
    parts,
    terms,
)
from muppy.numerics.arrays import Array
from muppy.numerics.banded import Band
from muppy.numerics.laplace import Joint
from muppy.numerics.lazy_jax import compiled
from muppy.progress import side_by_side


def _blocks(term: Term, rows: Any) -> Any:
    """The Hessian (m, rows, m). Rows do not mix, so one direction serves them all."""
    import jax  # slow to load, and `check` needs none of it

    def along(direction: Any) -> Any:
        return jax.jvp(jax.grad(term), (rows,), (jax.numpy.broadcast_to(direction, rows.shape),))[1]

    return jax.vmap(along)(jax.numpy.eye(rows.shape[1]))


def _hessians(states: Array, theta: Array, model: StateSpaceModel) -> list[Any]:
    functions = terms(keyed(theta), model)
    return [
        _blocks(functions[name], values).ravel()
        for name, values in arguments(states, model).items()
    ]


def _joint(states: Array, theta: Array, model: StateSpaceModel) -> Any:
    return sum(parts(states, theta, model).values())


def _split(given: Array, model: StateSpaceModel, n_parameters: int) -> tuple[Array, Array, Array]:
    """The states, θ and the rest."""
    size = model.prior_precision.size
    states = given[:size].reshape(model.prior_precision.shape)
    return states, given[size : size + n_parameters], given[size + n_parameters :]


def _curvature(given: Array, constants: tuple[StateSpaceModel, int]) -> tuple[Any, ...]:
    import jax

    model, (states, theta, _) = constants[0], _split(given, *constants)
    value, gradient = jax.value_and_grad(_joint)(states, theta, model)
    return value, gradient.ravel(), jax.numpy.concatenate(_hessians(states, theta, model))


def _sensitivity(given: Array, constants: tuple[StateSpaceModel, int]) -> tuple[Any, ...]:
    import jax

    model, (states, theta, inverse) = constants[0], _split(given, *constants)

    def rest(states: Array, theta: Array) -> tuple[Any, Any]:
        hessians = _hessians(states, theta, model)
        weights = jax.numpy.split(inverse, np.cumsum([block.size for block in hessians[:-1]]))
        trace = sum(block @ weight for block, weight in zip(hessians, weights, strict=True))
        other = -gap_term(states, keyed(theta), model)
        return trace / 2 + other, other

    (by_state, by_theta), other = jax.grad(rest, (0, 1), has_aux=True)(states, theta)
    return other, by_state.ravel(), by_theta


def _along(given: Array, constants: tuple[StateSpaceModel, int]) -> tuple[Any, ...]:
    import jax

    states, theta, rest = _split(given, *constants)
    gradient = jax.grad(partial(_joint, model=constants[0]), (0, 1))
    gradients, changes = jax.jvp(gradient, (states, theta), _split(rest, *constants)[:2])
    return gradients[1], changes[0].ravel(), changes[1]


def band_of(model: StateSpaceModel) -> Band:
    """Where the Hessian's blocks lie."""
    places = np.arange(model.prior_precision.size).reshape(model.prior_precision.shape)
    return Band(places.size, list(arguments(places, model).values()))


def joint_of(model: StateSpaceModel, n_parameters: int, band: Band) -> Joint:
    """J of this model, ready to run."""

    def ready(function: Callable[..., Any], n_more: int) -> Callable[..., tuple[np.ndarray, ...]]:
        example = np.zeros(band.size + n_parameters + n_more)
        run = compiled(function, example, (model, n_parameters))
        return lambda *given: run(np.concatenate(given))

    # The compiler lets other threads run, so the longest job starts first.
    jobs = {_sensitivity: band.n_entries, _curvature: 0, _along: band.size + n_parameters}
    sensitivity, curvature, along = side_by_side([partial(ready, *job) for job in jobs.items()])
    return Joint(band, curvature, sensitivity, along)
