"""Array operations that run in JAX on JAX arrays and in NumPy on everything else.

The model is written once, against these. The fit traces it with JAX for exact derivatives.
Whatever needs only values (tables, forecasts, the VPA) calls the same functions with NumPy
arrays, and so waits neither for JAX to load nor for a compilation.
"""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

T = TypeVar("T")
Array: TypeAlias = np.ndarray[Any, Any]
"""A NumPy array, or a JAX array, which has the same interface and is checked as one."""
Number: TypeAlias = Array | float
"""One value for all, or one for each of a batch."""
Flag: TypeAlias = Array | bool

_PLAIN, _NESTED = {np.ndarray, np.float64, float, int}, (list, tuple)


def in_use(part: T | None) -> T:
    """An optional part of the model, where the form in use is known to have it."""
    if part is None:
        raise TypeError("this form of the model lacks a part that it needs")
    return part


def _in_jax(values: Sequence[Any]) -> bool:
    # If JAX is not loaded, or is still loading in another thread, no value can be its array.
    array_type = getattr(sys.modules.get("jax"), "Array", None)
    if array_type is not None:
        for value in values:
            if type(value) in _PLAIN:  # most calls, and far the quickest test
                continue
            if _in_jax(value) if isinstance(value, _NESTED) else isinstance(value, array_type):
                return True
    return False


def _either(name: str) -> Callable[..., Array]:
    def operation(*args: Any, **kwargs: Any) -> Array:
        library = sys.modules["jax.numpy"] if _in_jax(args) else np
        return getattr(library, name)(*args, **kwargs)

    return operation


array = _either("asarray")
broadcast_to = _either("broadcast_to")
concatenate = _either("concatenate")
cosh = _either("cosh")
exp = _either("exp")
log = _either("log")
log1p = _either("log1p")
logaddexp = _either("logaddexp")
maximum = _either("maximum")
minimum = _either("minimum")
moveaxis = _either("moveaxis")
sinh = _either("sinh")
split = _either("split")
sqrt = _either("sqrt")
where = _either("where")


def clip(x: Number, low: Number, high: Number) -> Array:
    """x held between two limits."""
    return minimum(maximum(x, low), high)


def logistic(x: Number) -> Array:
    """1 / (1 + e^(-x)), without overflow."""
    return 1 / (1 + exp(-maximum(x, -200.0)))


def log_gamma(x: Number) -> Array:
    """log Γ(x)."""
    if _in_jax([x]):
        return sys.modules["jax"].lax.lgamma(x)
    return np.vectorize(math.lgamma, otypes=[float])(x)


def join(*parts: Array) -> Array:
    """Concatenate along the last axis, broadcasting the others."""
    batch = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    return concatenate([broadcast_to(part, (*batch, part.shape[-1])) for part in parts], axis=-1)


def scan_years(
    step: Callable[..., tuple[Array, Array]], carry: Array, *tables: Array, reverse: bool = False
) -> Array:
    """Run ``carry, row = step(carry, *rows)`` down tables (..., Y, A) and stack the rows."""
    by_year = [moveaxis(table, -2, 0) for table in tables]
    if _in_jax([carry, *tables]):
        scan = sys.modules["jax"].lax.scan
        _, stacked = scan(lambda state, rows: step(state, *rows), carry, by_year, reverse=reverse)
        return moveaxis(stacked, 0, -2)
    direction = -1 if reverse else 1
    results = []
    for rows in zip(*(table[::direction] for table in by_year), strict=True):
        carry, row = step(carry, *rows)
        results.append(row)
    return np.stack(np.broadcast_arrays(*results[::direction]), axis=-2)


def constant(x: Any) -> Any:
    """x, with its derivatives cut off."""
    return sys.modules["jax"].lax.stop_gradient(x) if _in_jax([x]) else x


def kept(x: Any) -> Any:
    """x, and each of its derivatives, computed once and stored.

    Left alone, the compiler repeats the whole chain behind a small array inside every loop over
    a large one that uses it. Marking the few narrow points of the model halves the Hessian's cost.
    """
    return sys.modules["jax"].lax.optimization_barrier(x) if _in_jax([x]) else x


def fixed_point(improve: Callable[[Array], Array], start: Array, traced: bool) -> Array:
    """Repeat a quadratically convergent ``x = improve(x)`` until no element moves."""

    def unfinished(state: tuple[Array, Array, int]) -> np.bool_:
        x, previous, count = state
        # The error left after a step is about the square of that step.
        return (abs(x - previous) > 1e-6 * abs(x)).any() & (count < 50)

    def advance(state: tuple[Array, Array, int]) -> tuple[Array, Array, int]:
        return improve(state[0]), state[0], state[2] + 1

    state = (start, start + 1, 0)
    if traced:
        return sys.modules["jax"].lax.while_loop(unfinished, advance, state)[0]
    while unfinished(state):
        state = advance(state)
    return state[0]


def is_traced(*values: Any) -> bool:
    """Whether any of the values belongs to JAX."""
    return _in_jax(values)
