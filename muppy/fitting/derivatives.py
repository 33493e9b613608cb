"""The objective with its exact gradient and Hessian, as one compiled function."""

import jax
import jax.numpy as jnp
import numpy as np

from muppy.fitting.compilation import compiled, preload
from muppy.fitting.optimiser import Derivatives
from muppy.model.likelihood import Model, objective


def _value_gradient_hessian(vector: jax.Array, model: Model) -> tuple[jax.Array, ...]:
    from jax.extend.core import jaxpr_as_fun  # slow to load, and needed only when compiling

    # Traced once to plain operations, the objective is quicker to differentiate.
    plain = jaxpr_as_fun(jax.make_jaxpr(lambda x: objective(x, model))(vector))
    value_and_gradient = jax.value_and_grad(lambda x: plain(x)[0])

    def along(direction: jax.Array) -> tuple[jax.Array, ...]:
        (value, gradient), (_, column) = jax.jvp(value_and_gradient, (vector,), (direction,))
        return value, gradient, column

    return jax.vmap(along, out_axes=(None, None, 0))(jnp.eye(len(vector)))


def preload_derivatives() -> None:
    """Load the last model's executable in the background, while the inputs are being read."""
    preload(_value_gradient_hessian)


def derivatives(model: Model) -> Derivatives:
    """The model's objective, gradient and Hessian as a function of the vector."""
    size = sum(slot.size for slot in model.slots)
    return compiled(_value_gradient_hessian, np.zeros(size), model)
