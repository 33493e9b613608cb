"""A likelihood's parameters θ: listing them, their scales, their table, and reading them back."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from muppy.numerics.arrays import logistic
from muppy.numerics.curvature import ESTIMATED, UNUSED, check_statuses
from muppy.numerics.layout import Layout
from muppy.tables import Columns, where

Transform = Callable[[np.ndarray], np.ndarray]


class Scale(NamedTuple):
    """From θ to the value that the user sees, back again, and the first one's derivative in θ."""

    natural: Transform
    fitted: Transform
    derivative: Transform


PLAIN = Scale(np.asarray, np.asarray, np.ones_like)
LOG = Scale(np.exp, np.log, np.exp)
SHARE = Scale(
    logistic,
    lambda share: np.log(share / (1 - share)),
    lambda theta: logistic(theta) * logistic(-theta),
)
CORRELATION = Scale(np.tanh, np.arctanh, lambda theta: np.cosh(theta) ** -2.0)


def kind_of(name: str) -> str:
    """The "q" of "q[spring,4-6]"."""
    return name.partition("[")[0]


def names_in_use(layout: Layout) -> list[str]:
    return [name for name, in_use in zip(layout.names, layout.in_use, strict=True) if in_use]


def count_by_kind(names: Sequence[str]) -> Counter[str]:
    return Counter(map(kind_of, names))


class ParameterList:
    """Collects parameters one by one as a model is put together."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._rows: list[tuple[float, float, float, bool, bool]] = []

    def append(
        self, name: str, *, start: float, lower: float, upper: float, logged: bool, in_use: bool
    ) -> int:
        """Add a parameter, with its start and bounds on the fitted scale. Returns its place."""
        self.names.append(name)
        self._rows.append((float(start), float(lower), float(upper), logged, in_use))
        return len(self.names) - 1

    def layout(self) -> Layout:
        return Layout(self.names, *map(np.array, zip(*self._rows, strict=True)))


class Optimised(NamedTuple):
    """θ (p,) at the end of a search, its covariance (p, p), and each parameter's status (p,)."""

    theta: np.ndarray
    covariance: np.ndarray
    status: np.ndarray


def parameter_table(layout: Layout, scales: Sequence[Scale], found: Optimised) -> Columns:
    """The parameters in use on their natural scales, with errors by the delta method."""
    values = np.array([found.theta, layout.lower, layout.upper])
    derivative = np.empty(len(scales))
    for scale in set(scales):
        has_it = np.array([other is scale for other in scales])
        derivative[has_it] = scale.derivative(found.theta[has_it])
        values[:, has_it] = scale.natural(values[:, has_it])
    error = np.where(found.status == ESTIMATED, np.sqrt(found.covariance.diagonal()), np.nan)
    table = {
        "name": np.array(layout.names),
        "estimate": values[0],
        "std_error": error * derivative,
        "lower": values[1],
        "upper": values[2],
        "at_bound": np.char.endswith(found.status, "bound"),
        "status": found.status,
    }
    return where(table, found.status != UNUSED)


def stored_parameters(record: Mapping[str, Any], layout: Layout) -> Optimised:
    """What `LikelihoodMethod.stored` wrote.

    Raises:
        ValueError: It is of other parameters than the layout's, or contradicts itself.
    """
    estimates, size = record["estimates"], len(layout.names)
    if estimates["name"] != layout.names:
        raise ValueError("the estimates do not belong to the settings")
    found = Optimised(
        np.array(estimates["value"], float).reshape(size),
        np.array(record["covariance"], float).reshape(size, size),
        np.array(estimates["status"], str).reshape(size),
    )
    check_statuses(found.status, found.covariance)
    return found
