"""XSA's pass, and its repetition. Arrays may have a leading axis of replicates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.methods.cohort_steps import exact_f, pope_f
from muppy.methods.xsa.tuning import Tuning

LINEAR_PASSES = 5  # the first passes have no power model
_LARGEST_LOG, _CAPPED_SIGMA = 30.0, 99.99


class Calibration(NamedTuple):
    """Each observation u predicts ln N as intercept + slope·u."""

    intercept: np.ndarray  # (..., series)
    slope: np.ndarray  # likewise
    predicted: np.ndarray  # (..., observations)
    miss: np.ndarray  # likewise, predicted less ln N
    sigma: np.ndarray  # likewise


class Votes(NamedTuple):
    """Estimates of log survivors, with their weights and standard errors."""

    log_survivors: np.ndarray
    weight: np.ndarray
    sigma: np.ndarray


class Pass(NamedTuple):
    """From the survivors (..., cohorts) that it starts with to those that it ends with."""

    number: int
    start: np.ndarray
    numbers: np.ndarray  # (..., years, true ages)
    f: np.ndarray  # likewise
    calibration: Calibration
    fleets: Votes  # (..., observations)
    f_shrinkage: Votes  # (..., cohorts)
    population_shrinkage: Votes  # likewise
    survivors: np.ndarray

    @property
    def step(self) -> np.ndarray:
        """(...,) the largest change in log survivors."""
        return abs(np.log(self.survivors / self.start)).max(axis=-1)


def back_calculated(tuning: Tuning, survivors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """N = N′e^M + Ce^(M/2) and F = ln(N/N′) − M, with N′ the cohort a year later."""
    n_years, n_ages = tuning.catch.shape
    shape = (n_ages, *survivors.shape[:-1], n_years)
    numbers, f, later = np.empty(shape), np.empty(shape), survivors[..., :n_years]
    for older, age in enumerate(reversed(range(n_ages))):
        m, ratio = tuning.m[:, age], tuning.catch[:, age] / later
        f[age] = exact_f(ratio, m) if tuning.control.exact else pope_f(ratio, m)
        numbers[age] = later * np.exp(f[age] + m)
        last = survivors[..., n_years + older : n_years + older + 1]
        later = np.concatenate([numbers[age][..., 1:], last], axis=-1)
    return np.moveaxis(numbers, 0, -1), np.moveaxis(f, 0, -1)


def _calibrated(tuning: Tuning, n: np.ndarray, u: np.ndarray, with_power: bool) -> Calibration:
    """Each series' line through its log numbers n and its log indices u of 1 January."""
    series, taper = tuning.observations.series, tuning.observations.taper
    starts = np.flatnonzero(np.diff(series, prepend=-1))

    def total(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(taper * values, starts, axis=-1)

    places = {(line.fleet, line.age): place for place, line in enumerate(tuning.series)}
    lender = [places[line.fleet, line.q_age] for line in tuning.series]
    has_power = np.array([line.has_power and with_power for line in tuning.series])
    count = total(np.ones(len(series)))
    mean_n, mean_u = total(n) / count, total(u) / count
    slope, leverage = np.ones(mean_n.shape), 1 / count[series]
    if has_power.any():  # u is regressed on n, and the line then inverted
        dn, du = n - mean_n[..., series], u - mean_u[..., series]
        slope = np.where(has_power, total(dn**2) / total(dn * du), 1.0)
        leverage = leverage + np.where(has_power[series], du**2 / total(du**2)[..., series], 0)
    intercept = (mean_n - slope * mean_u)[..., lender]
    predicted = intercept[..., series] + slope[..., series] * u
    variance = total((predicted - n) ** 2) / (count - 1 - has_power)
    sigma = np.sqrt(variance[..., series] * (1 + leverage))
    if (is_capped := has_power[series] & (predicted > _LARGEST_LOG)).any():
        predicted, sigma = (
            np.where(is_capped, _LARGEST_LOG, predicted),
            np.where(is_capped, _CAPPED_SIGMA, sigma),
        )
    return Calibration(intercept, slope, predicted, predicted - n, sigma)


def shrinkage_f(tuning: Tuning, f: np.ndarray) -> np.ndarray:
    """(..., cohorts) the mean of the positive F that each is shrunk towards, or 0 without any."""
    given = tuning.control.f_shrinkage
    younger = f[..., -given.ages - 1 : -1]
    earlier = np.swapaxes(f[..., -given.years - 1 : -1, -2::-1], -1, -2)
    means = [
        rates.sum(axis=-1) / np.maximum((rates > 0).sum(axis=-1), 1) for rates in (younger, earlier)
    ]
    return np.concatenate(means, axis=-1)


def _no_votes(tuning: Tuning) -> Votes:
    return Votes(*np.zeros((3, sum(tuning.catch.shape) - 1)))


def _f_shrinkage(tuning: Tuning, f: np.ndarray) -> Votes:
    """S = C·Z / (F(e^Z − 1)) at the mean F."""
    if not (given := tuning.control.f_shrinkage).used:
        return _no_votes(tuning)
    cells, mean = tuning.last_cells, shrinkage_f(tuning, f)
    counts = (tuning.catch[cells] > 0) & (mean > 0)
    catch, mean = np.where(counts, tuning.catch[cells], 1), np.where(counts, mean, 1)
    z = mean + tuning.m[cells]
    return Votes(
        np.log(catch * z / (mean * np.expm1(z))), counts / given.sigma**2, counts * given.sigma
    )


def _population_shrinkage(tuning: Tuning, numbers: np.ndarray) -> Votes:
    """The tapered mean of ln N at the next age, for the last year's ages with a power."""
    count, taper = int(tuning.power_ages.sum()), tuning.taper
    if not (count and tuning.control.population_shrinkage):
        return _no_votes(tuning)
    n = np.log(numbers[..., count:0:-1])
    mean = taper @ n / taper.sum()
    variance = taper @ (n - mean[..., None, :]) ** 2 / (taper.sum() - 1)
    votes = np.zeros((3, *numbers.shape[:-2], sum(tuning.catch.shape) - 1))
    votes[..., -count:] = mean, 1 / variance, np.sqrt(variance)
    return Votes(*votes)


def one_pass(tuning: Tuning, start: np.ndarray, number: int) -> Pass:
    """Back-calculate, calibrate, and take the weighted mean of all estimates of survivors."""
    seen = tuning.observations
    numbers, f = back_calculated(tuning, start)
    n, m = np.log(numbers[..., seen.row, seen.column]), tuning.m[seen.row, seen.column]
    u = seen.log_index - seen.season.log_share(f[..., seen.row, seen.column], m)
    calibration = _calibrated(tuning, n, u, number > LINEAR_PASSES)

    later_m = tuning.m.copy()  # ΣM from each cell to its cohort's last
    for age in reversed(range(later_m.shape[1] - 1)):
        later_m[:-1, age] += later_m[1:, age + 1]
    later_z = n - np.log(start)[..., seen.cohort]
    sigma = np.maximum(calibration.sigma, max(tuning.control.min_sigma, 1e-100))
    weight = seen.taper * np.exp(later_m[seen.row, seen.column] - later_z) / sigma**2
    fleets = Votes(calibration.predicted - later_z, weight, sigma)

    means = _f_shrinkage(tuning, f), _population_shrinkage(tuning, numbers)
    cohorts = np.eye(start.shape[-1])[seen.cohort]
    total = (weight * fleets.log_survivors) @ cohorts + sum(
        votes.weight * votes.log_survivors for votes in means
    )
    survivors = np.exp(total / (weight @ cohorts + sum(votes.weight for votes in means)))
    return Pass(number, start, numbers, f, calibration, fleets, *means, survivors)


def passes(tuning: Tuning, start: np.ndarray, first: int, last: int) -> Iterator[Pass]:
    """The passes with these numbers, each from the survivors of the one before."""
    for number in range(first, last + 1):
        with np.errstate(all="ignore"):  # the callers look for what is not finite
            result = one_pass(tuning, start, number)
        yield result
        start = result.survivors


def iterated(tuning: Tuning, most: int, tolerance: float) -> Pass:
    """The pass at which the last year's F is as it was two passes before, or else the last one.

    The start is always FLXSA's, as some stocks have a second fixed point.
    """
    before = [np.ones(1), np.zeros(1)]
    for result in passes(tuning, np.maximum(tuning.catch[tuning.last_cells], 1), 1, most):
        before.append(result.f[-1])
        if not np.mean((result.f[-1] - before.pop(0)) ** 2) > tolerance:
            break
    return result
