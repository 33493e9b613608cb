"""The objective with its exact gradient and Hessian, as one compiled function."""

import jax
import jax.numpy as jnp
import numpy as np

from muppy.fitting.compilation import compiled
from muppy.fitting.optimiser import Derivatives
from muppy.model.likelihood import Model, objective


def _value_gradient_hessian(vector: jax.Array, model: Model) -> tuple[jax.Array, ...]:
    value_and_gradient = jax.value_and_grad(lambda x: objective(x, model))

    def along(direction: jax.Array) -> tuple[jax.Array, ...]:
        (value, gradient), (_, column) = jax.jvp(value_and_gradient, (vector,), (direction,))
        return value, gradient, column

    return jax.vmap(along, out_axes=(None, None, 0))(jnp.eye(len(vector)))


def derivatives(model: Model) -> Derivatives:
    """The model's objective, gradient and Hessian as a function of the vector."""
    size = sum(slot.size for slot in model.slots)
    return compiled(_value_gradient_hessian, np.zeros(size), model)
