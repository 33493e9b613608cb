"""Has a survey's catchability changed? Refits with a step or a trend in q, at all ages alike."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, owens_t, stdtr

from muppy.advice.summary import terminal_values
from muppy.advice.tac import first_advice
from muppy.errors import InputError, UnavailableError
from muppy.estimate import Estimate
from muppy.progress import in_threads
from muppy.registry import method_named
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.tables import Columns, from_rows, where

_LEVEL = 0.05
_FEWEST_YEARS = 8
_MARGIN = 2  # years on each side of a step; one alone is an outlier, and no change
_COARSE = 6  # steps tried before the search narrows
_PROBE = 0.25  # in log q
_CLOSE = 0.02
_LARGEST = np.log(10)


class Change(NamedTuple):
    """A step in log q after a year, or a straight line if that is None."""

    after_year: int | None
    size: float  # log of the last year's q over the first year's
    gain: float  # the fall in the objective
    fit: Estimate | None = None  # None while size and gain are only a parabola's


def _survey_rows(fit: Estimate, survey: str) -> Columns:
    table = fit.residuals()
    return where(table, table["source"] == f"survey {survey}")


def _objective(fit: Estimate) -> float:
    """The method's own, or else that of independent normal residuals with one σ a series."""
    if np.isfinite(fit.objective):
        return fit.objective
    table = fit.residuals()
    keys = np.char.add(table["source"], table["age"].astype(str))
    _, series, counts = np.unique(keys, return_inverse=True, return_counts=True)
    squares = np.bincount(series, table["residual"] ** 2)
    return float(counts @ np.log(np.maximum(squares / counts, 1e-12)) / 2)


def fitted_change(fit: Estimate, survey: str, after_year: int | None, rounds: int = 4) -> Change:
    """The size that fits best, by a parabola through three refits that `rounds` more improve."""
    seen = _survey_rows(fit, survey)["year"]
    years = fit.settings.years.first + np.arange(len(fit.stock.surveys[survey].values))
    if after_year is None:
        shape = np.clip((years - seen.min()) / np.ptp(seen), 0, 1)
    else:
        shape = (years > after_year).astype(float)
    method, base = method_named(fit.settings.method), _objective(fit)
    tried = [Change(after_year, 0.0, 0.0, fit)]

    def attempt(size: float) -> bool:
        near = min(tried, key=lambda trial: abs(trial.size - size)).fit
        try:
            with np.errstate(all="ignore"):
                refit = method.with_catchability(fit, survey, np.exp(size * shape), near or fit)
        except UnavailableError:
            raise
        except (InputError, np.linalg.LinAlgError):
            return False
        if refit.converged:
            tried.append(Change(after_year, size, base - _objective(refit), refit))
        return refit.converged

    def summit() -> Change:
        sizes, gains = np.array(sorted((trial.size, trial.gain) for trial in tried)).T
        best = int(np.argmax(gains))
        first = min(max(best - 1, 0), len(tried) - 3)
        curve = np.polyfit(sizes[first : first + 3], gains[first : first + 3], 2)
        top = -curve[1] / (2 * curve[0]) if curve[0] < 0 else np.sign(sizes[best]) * _LARGEST
        reach = sizes[best] + np.array([-3, 3]) * _PROBE  # a parabola holds only so far
        size = float(np.clip(top, *np.clip(reach, -_LARGEST, _LARGEST)))
        return Change(after_year, size, float(np.polyval(curve, size)))

    if not (attempt(_PROBE) and attempt(-_PROBE)):
        return Change(after_year, np.nan, -np.inf)
    if not rounds:
        return summit()
    for _ in range(rounds):
        size = summit().size
        gaps = sorted(abs(trial.size - size) for trial in tried)
        if gaps[0] < _CLOSE and (gaps[1] < _PROBE or abs(size) > _LARGEST - _PROBE):
            break
        # A parabola through far points can stall short of the top, so look just beyond it.
        if not attempt(size + np.copysign(_PROBE / 2, size) * (gaps[0] < _CLOSE)):
            break
    return max(tried, key=lambda trial: trial.gain)


def _best_step(fit: Estimate, survey: str, years: Sequence[int]) -> Change:
    """A few years far apart, and then ever nearer neighbours of the best."""

    @cache
    def rough(place: int) -> float:
        return fitted_change(fit, survey, years[place], rounds=0).gain

    stride = -(-len(years) // _COARSE)
    best = max(range(len(years) - 1 - stride // 2, -1, -stride), key=rough)
    while stride > 1:
        stride //= 2
        places = (best, max(best - stride, 0), min(best + stride, len(years) - 1))
        best = max(places, key=rough)
    return fitted_change(fit, survey, years[best])


def inflation(rows: Columns) -> float:
    """By how much a gain is overstated, where residuals move together more than the fit assumes.

    Each year's residuals are summed to one value, which is standard normal if the fit is right
    about the ages. The variance of a long mean of those is theirs times (1 + r) / (1 - r).
    """
    year, weights = np.unique(rows["year"], return_inverse=True)[1], 1 / rows["sigma"]
    sums = np.bincount(year, weights * rows["decorrelated"])
    yearly = sums / np.sqrt(np.bincount(year, weights**2))
    variance, n = max(float(np.mean(yearly**2)), 1e-12), len(yearly)
    r = yearly[1:] @ yearly[:-1] / (n * variance)
    r = np.clip(r + (2 + 4 * r) / n, 0, 0.8)  # fitting a level and a change biases r down
    return float(max(variance, 1) * (1 + r) / (1 - r))


def chance_of_best(z: float, n_years: int) -> float:
    """The chance that the trend or any step of n years has a |z| this large (Hunter's bound).

    Steps after k and k + 1 years have the correlation √(k·(n - k - 1) / ((k + 1)·(n - k))).
    """
    k = np.arange(_MARGIN, n_years - _MARGIN)
    r = np.sqrt(k * (n_years - k - 1) / ((k + 1) * (n_years - k)))
    crossings = 4 * owens_t(z, np.sqrt((1 - r) / (1 + r))).sum()
    return float(min(4 * ndtr(-z) + crossings, 1))


def _outcome(fit: Estimate) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.array([terminal_values(fit)["ref_biomass"], first_advice(fit).tac], float)


def _rows(fit: Estimate, years: dict[str, list[int]], survey: str) -> list[dict[str, Any]]:
    surveyed, rows = years[survey], []
    step = _best_step(fit, survey, surveyed[_MARGIN - 1 : -_MARGIN])
    for change in (step, fitted_change(fit, survey, None)):
        if change.fit is None:
            continue
        factor = inflation(_survey_rows(change.fit, survey))
        # The inflation is itself estimated from these years, so the statistic is Student's.
        z = -ndtri(stdtr(len(surveyed) - 2, -np.sqrt(2 * change.gain / factor)))
        after = _outcome(change.fit)
        with np.errstate(all="ignore"):
            moves = after / _outcome(fit) - 1
        rows.append(
            {
                "survey": survey,
                "change": "trend" if change.after_year is None else "step",
                "after_year": change.after_year or surveyed[0],
                "q_ratio": np.exp(change.size),
                "gain": change.gain,
                "inflation": factor,
                "p": min(len(years) * chance_of_best(z, len(surveyed)), 1.0),
                "ref_biomass_change": moves[0],
                "tac_change": moves[1],
            }
        )
    return rows


def _finding(row: dict[str, Any]) -> str:
    is_clear = row["p"] < _LEVEL
    lead = "q has changed" if is_clear else "no q has clearly changed; the nearest is"
    effect = f"the reference biomass by {row['ref_biomass_change']:+.0%}"
    if np.isfinite(row["tac_change"]):
        effect += f" and the TAC by {row['tac_change']:+.0%}"
    finding = (
        f"{lead} in {row['survey']}, where a {row['change']} to {row['q_ratio']:.2f} times as much "
        f"after {row['after_year']} gains {row['gain']:.1f} in the objective (p = {row['p']:.2g}, "
        f"allowing for the search). It would change {effect}."
    )
    return finding + (" A change in M or in unreported catch looks the same." if is_clear else "")


def catchability(fit: Estimate) -> Diagnostic:
    """The best step and the trend of each survey. All together fail by chance one time in 20."""
    title = TITLES["catchability"]
    years = {
        name: np.unique(_survey_rows(fit, name)["year"]).astype(int).tolist()
        for name, given in fit.settings.surveys.items()
        if given.weight > 0
    }
    if not any(years.values()):
        return Diagnostic(title, {}, None, "no survey is fitted, so there is no q to test.")
    short = [name for name, surveyed in years.items() if len(surveyed) < _FEWEST_YEARS]
    notes = [f"Too short to test, under {_FEWEST_YEARS} years: {', '.join(short)}."] * bool(short)
    if not (years := {name: surveyed for name, surveyed in years.items() if name not in short}):
        return Diagnostic(title, {}, None, f"no survey has the {_FEWEST_YEARS} years to test.")
    if not fit.converged:
        return Diagnostic(title, {}, None, "the fit did not converge, so any gain would mislead.")
    found = list(in_threads(partial(_rows, fit, years), list(years), title))
    if failed := [name for name, of_survey in zip(years, found, strict=True) if len(of_survey) < 2]:
        notes.append(f"Refits did not converge for {', '.join(failed)}.")
    if not (rows := [row for of_survey in found for row in of_survey]):
        return Diagnostic(title, {}, None, "no refit with a change in q converged.")
    worst = min(rows, key=lambda row: (row["p"], -row["gain"] / row["inflation"]))
    passed = False if worst["p"] < _LEVEL else None if failed else True
    return Diagnostic(
        title,
        {"catchability_changes": from_rows(rows)},
        passed,
        " ".join([_finding(worst), *notes]),
    )
