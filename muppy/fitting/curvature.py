"""The covariance from the exact Hessian, and the delta method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muppy.fitting.layout import Layout
from muppy.fitting.optimiser import Optimum, parameter_scale
from muppy.methods.catch_at_age.result import (
    ESTIMATED,
    LOWER_BOUND,
    NO_INFORMATION,
    UNUSED,
    UPPER_BOUND,
    Fit,
)

_LEAST_CURVATURE = 1e-3  # a standard error above 30 on the log scale is no information
_STEP = 1e-6  # in standard errors
_BATCH = 160
Z_95 = 1.959964


class Curvature(NamedTuple):
    """What the Hessian says at an optimum."""

    covariance: np.ndarray
    status: np.ndarray
    is_minimum: bool


def curvature(optimum: Optimum, layout: Layout) -> Curvature:
    """Invert the Hessian, holding the parameters that are on a bound or without information."""
    vector, scale = optimum.vector, parameter_scale(layout.lower, layout.upper)
    is_minimum = bool(np.isfinite(optimum.hessian).all())
    hessian = np.outer(scale, scale) * (optimum.hessian if is_minimum else 0.0)
    flat = (abs(hessian.diagonal()) < _LEAST_CURVATURE) & ~(
        abs(optimum.gradient) > _LEAST_CURVATURE
    )
    status = np.select(
        [~layout.in_use, flat, vector <= layout.lower, vector >= layout.upper],
        [UNUSED, NO_INFORMATION, LOWER_BOUND, UPPER_BOUND],
        ESTIMATED,
    )
    while True:
        kept = np.flatnonzero(status == ESTIMATED)
        block = hessian[kept][:, kept]
        try:
            np.linalg.cholesky(block - _LEAST_CURVATURE * np.eye(len(kept)))
            break
        except np.linalg.LinAlgError:
            # A ridge: hold the parameter that runs most along it, and look again.
            values, directions = np.linalg.eigh(block)
            is_minimum &= bool(values[0] > -_LEAST_CURVATURE)
            status[kept[np.argmax(abs(directions[:, 0]))]] = NO_INFORMATION
    covariance = np.zeros_like(optimum.hessian)
    covariance[np.ix_(kept, kept)] = np.linalg.inv(block) * np.outer(scale[kept], scale[kept])
    return Curvature((covariance + covariance.T) / 2, status, is_minimum)


def error_directions(fit: Fit) -> np.ndarray:
    """Rows (k, n) of one standard error each, whose outer products sum to the covariance."""
    kept = np.flatnonzero(fit.status == ESTIMATED)
    directions = np.zeros((len(kept), len(fit.vector)))
    directions[:, kept] = np.linalg.cholesky(fit.covariance[kept][:, kept]).T
    return directions


def with_cvs(
    quantities: Callable[[np.ndarray], dict[str, np.ndarray]], fit: Fit
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each quantity's value and CV by the delta method; `quantities` takes vectors (..., n).

    The slopes are differences over a millionth of a standard error. They agree with automatic
    derivatives to five digits and need no compilation.
    """
    values, directions = quantities(fit.vector), error_directions(fit)
    variances = {name: np.zeros(np.shape(value)) for name, value in values.items()}
    for first in range(0, len(directions), _BATCH):
        moved = quantities(fit.vector + _STEP * directions[first : first + _BATCH])
        for name, value in values.items():
            variances[name] += (((moved[name] - value) / _STEP) ** 2).sum(axis=0)
    results = {}
    for name, value in values.items():
        cv = np.sqrt(variances[name]) / np.maximum(abs(value), 1e-12)
        # What a rule fixes has no error, apart from rounding; without a Hessian, none is known.
        results[name] = value, np.where(cv < 1e-5, 0.0, cv) if len(directions) else np.nan * cv
    return results


def interval(value: np.ndarray, cv: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 95% interval, symmetric on the log scale."""
    factor = np.exp(Z_95 * np.minimum(cv, 100))
    return value / factor, value * factor
