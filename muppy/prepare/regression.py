"""Linear and binomial regression."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from muppy.tables import Columns

_MOST_STEPS = 50


class UndeterminedError(Exception):
    """The data cannot tell the terms apart, or give them no finite value."""


class Regression(NamedTuple):
    """A fit. `dispersion` is the residual variance, or Pearson's χ² per degree of freedom."""

    estimates: np.ndarray
    covariance: np.ndarray
    dispersion: float
    explained: float  # R², or the share of the deviance

    def table(self, terms: list[str]) -> Columns:
        """Each term's estimate and standard error."""
        errors = np.sqrt(self.covariance.diagonal())
        return {"term": terms, "estimate": self.estimates, "std_error": errors}


def _inverse(information: np.ndarray) -> np.ndarray:
    """The inverse of X'WX, scaled to a unit diagonal so that no unit of measure hides a fault."""
    scale = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    if not scale.all() or np.linalg.cond(information / scale) > 1e11:
        raise UndeterminedError
    return np.linalg.inv(information / scale) / scale


def least_squares(design: Any, values: np.ndarray) -> Regression:
    """Ordinary least squares. The design may be sparse, as it is for a million hauls."""
    design = sparse.csr_array(design)
    freedom = design.shape[0] - design.shape[1]
    if freedom < 1:
        raise UndeterminedError
    inverse = _inverse((design.T @ design).toarray())
    estimates = inverse @ (design.T @ values)
    squares = float(((values - design @ estimates) ** 2).sum())
    total = float(((values - values.mean()) ** 2).sum())
    explained = 1 - squares / total if total else 1.0
    return Regression(estimates, inverse * squares / freedom, squares / freedom, explained)


def logistic(design: np.ndarray, successes: np.ndarray, trials: np.ndarray) -> Regression:
    """Binomial regression with a logit link, by iteratively reweighted least squares."""

    def deviance(p: np.ndarray) -> float:
        failures = special.rel_entr(trials - successes, trials * (1 - p))
        return 2 * float((special.rel_entr(successes, trials * p) + failures).sum())

    logits = special.logit((successes + 0.5) / (trials + 1))
    for _ in range(_MOST_STEPS):
        p = special.expit(logits)
        variance = trials * p * (1 - p)
        covariance = _inverse(design.T @ (variance[:, None] * design))
        estimates = covariance @ design.T @ (variance * logits + successes - trials * p)
        logits, earlier = design @ estimates, logits
        if abs(logits - earlier).max() < 1e-9:
            pearson = ((successes - trials * p) ** 2 / np.maximum(variance, 1e-300)).sum()
            freedom = max(design.shape[0] - design.shape[1], 1)
            null = deviance(np.full(len(p), successes.sum() / trials.sum()))
            explained = 1 - deviance(p) / null if null else 1.0
            return Regression(estimates, covariance, pearson / freedom, explained)
    raise UndeterminedError
