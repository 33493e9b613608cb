"""The covariance from the exact Hessian."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.notices import Code, Notice
from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import Optimum, parameter_scale

ESTIMATED = "estimated"
LOWER_BOUND = "lower_bound"
UPPER_BOUND = "upper_bound"
NO_INFORMATION = "no_information"
UNUSED = "unused"  # has no year in the data, and is there only to keep the shapes
STATUSES = frozenset({ESTIMATED, LOWER_BOUND, UPPER_BOUND, NO_INFORMATION, UNUSED})

_LEAST_CURVATURE = 1e-3  # a standard error above 30 on the log scale is no information
_MOST_NAMED = 12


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


def error_directions(covariance: np.ndarray) -> np.ndarray:
    """Rows (k, n) of one standard error each, whose outer products sum to the covariance."""
    kept = np.flatnonzero(covariance.diagonal())
    directions = np.zeros((len(kept), len(covariance)))
    directions[:, kept] = np.linalg.cholesky(covariance[kept][:, kept]).T
    return directions


def count_determined(status: np.ndarray) -> int:
    """How many parameters the data determine, on a bound or not."""
    return int(np.isin(status, (ESTIMATED, LOWER_BOUND, UPPER_BOUND)).sum())


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def held_warnings(names: Sequence[str], status: np.ndarray) -> list[Notice]:
    """One for the parameters on a bound, and one for those without information."""
    kinds = (
        (Code.ON_BOUND, "On a bound, and held there", (LOWER_BOUND, UPPER_BOUND)),
        (Code.NO_INFORMATION, "Without information in the data, and held", (NO_INFORMATION,)),
    )
    return [
        Notice(code, f"{words} for the CVs: {_listed(held)}.")
        for code, words, statuses in kinds
        if (held := [name for name, found in zip(names, status, strict=True) if found in statuses])
    ]


def check_statuses(status: np.ndarray, covariance: np.ndarray) -> None:
    """Raise a ValueError if stored statuses do not go with their covariance."""
    variance = covariance.diagonal()
    agrees = np.where(status == ESTIMATED, variance > 0, variance == 0)
    if set(status) - STATUSES or not agrees.all():
        raise ValueError("a parameter's status is unknown, or does not match its variance")
