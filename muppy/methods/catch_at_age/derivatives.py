"""The objective with its exact gradient and Hessian, compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np

from muppy.methods.catch_at_age.equations.likelihood import CatchAtAgeModel, objective
from muppy.numerics.arrays import Array
from muppy.numerics.lazy_jax import compiled
from muppy.numerics.optimiser import Derivatives
from muppy.numerics.quasi_newton import Gradient


def _value_gradient_hessian(vector: Array, model: CatchAtAgeModel) -> tuple[Array, ...]:
    import jax  # slow to load, and `check` needs none of it
    from jax.extend.core import jaxpr_as_fun

    # Traced once to plain operations, the objective is quicker to differentiate.
    plain = jaxpr_as_fun(jax.make_jaxpr(lambda x: objective(x, model))(vector))
    value_and_gradient = jax.value_and_grad(lambda x: plain(x)[0])

    def along(direction: Any) -> tuple[Array, ...]:
        (value, gradient), (_, column) = jax.jvp(value_and_gradient, (vector,), (direction,))
        return value, gradient, column

    return jax.vmap(along, out_axes=(None, None, 0))(jax.numpy.eye(len(vector)))


def _value_gradient(vector: Array, model: CatchAtAgeModel) -> tuple[Array, ...]:
    import jax

    return jax.value_and_grad(objective)(vector, model)


def as_compiled(model: CatchAtAgeModel) -> CatchAtAgeModel:
    """Without a rule that the objective does not read, so that all rules share an executable."""
    unread: Any = None
    is_read = model.first_year is not None or model.pinned_biomass is not None
    return model if is_read else model._replace(management=unread)


def _ready(function: Callable[..., Any], model: CatchAtAgeModel) -> Callable[[np.ndarray], Any]:
    example = np.zeros(sum(slot.size for slot in model.slots))
    return compiled(function, example, as_compiled(model))


def derivatives(model: CatchAtAgeModel) -> Derivatives:
    """The model's objective, gradient and Hessian as a function of the vector."""
    return _ready(_value_gradient_hessian, model)


def gradient_of(model: CatchAtAgeModel) -> Gradient:
    """The objective and gradient alone, at a thirtieth of the cost."""
    return _ready(_value_gradient, model)
