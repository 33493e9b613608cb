"""The residual bootstrap: indices drawn anew around the fit, and the survivors that they give."""

import numpy as np

from muppy.methods.xsa.passes import LINEAR_PASSES, Pass, passes
from muppy.methods.xsa.tuning import Tuning

_SETTLED = 2e-4  # a step in log survivors, far below the error of a quantile
_MOST_PASSES, _BATCH = 500, 50


def index_residuals(tuning: Tuning, fit: Pass) -> np.ndarray:
    """(observations,) ln(observed / predicted index)."""
    return fit.calibration.miss / fit.calibration.slope[tuning.observations.series]


def drawn_indices(tuning: Tuning, fit: Pass, rng: np.random.Generator, count: int) -> np.ndarray:
    """Log indices (count, observations), each with a residual of its own series.

    Years are drawn by their taper weights. A fleet's ages share the draw, since a survey that is
    high at one age is often high at all of them.
    """
    seen, residuals = tuning.observations, index_residuals(tuning, fit)
    fleets = dict.fromkeys(series.fleet for series in tuning.series)
    draws = {fleet: rng.random((count, len(tuning.years))) for fleet in fleets}
    drawn = np.tile(seen.log_index - residuals, (count, 1))
    for number, series in enumerate(tuning.series):
        in_series = seen.series == number
        weights, pool = seen.taper[in_series], residuals[in_series]
        total, mean = weights.sum(), np.average(pool, weights=weights)
        # Errors have no mean, as residuals do at an age that borrows its q. And residuals are
        # smaller than errors by the degrees of freedom that the fit took.
        pool = (pool - mean) * np.sqrt(total / (total - 1 - series.has_power))
        places = draws[series.fleet][:, seen.row[in_series]] * weights.cumsum()[-1]
        drawn[:, in_series] += pool[np.searchsorted(weights.cumsum(), places)]
    return drawn


def _settled(tuning: Tuning, log_indices: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The survivors of those replicates that converge. Each leaves the batch when it has."""
    result, going = np.tile(start, (len(log_indices), 1)), np.arange(len(log_indices))
    for _ in range(_MOST_PASSES):
        batch = tuning._replace(
            observations=tuning.observations._replace(log_index=log_indices[going])
        )
        (step,) = passes(batch, result[going], LINEAR_PASSES + 1, LINEAR_PASSES + 1)
        result[going] = step.survivors
        with np.errstate(all="ignore"):
            going = going[step.step > _SETTLED]
        if not len(going):
            break
    result[going] = np.nan
    return result[(np.isfinite(result) & (result > 0)).all(axis=1)]


def replicate_survivors(tuning: Tuning, fit: Pass) -> np.ndarray:
    """(replicates that converged, cohorts), with the fit's survivors as their median.

    Each replicate is shrunk again, from a fit that was shrunk already. Centring takes that out.
    """
    given = tuning.control.bootstrap
    drawn = drawn_indices(tuning, fit, np.random.default_rng(given.seed), given.replicates)
    drawn, tuning = drawn[:, tuning.observations.taper > 0], tuning.weighted_only()
    batches = np.array_split(drawn, -(-len(drawn) // _BATCH))
    survivors = np.vstack([_settled(tuning, batch, fit.survivors) for batch in batches])
    return survivors * fit.survivors / np.median(survivors, axis=0) if len(survivors) else survivors
