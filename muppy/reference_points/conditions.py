"""What the long-term simulations take from an Estimate: pairs, biology and selection."""

from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import build_outlook
from muppy.errors import SettingError, some
from muppy.estimate import Estimate
from muppy.model.population import Biology, catch_numbers, mean_f
from muppy.reference_points.curves import Pairs
from muppy.settings.assessment import Settings
from muppy.settings.refpoints import Refpoints, Span

_USUAL_YEARS = 10
FEWEST_PAIRS = 8


class Conditions(NamedTuple):
    """Tables (years, A) from which each simulated year takes a row at random."""

    biology: Biology
    landings_weights: np.ndarray  # by the years of the biology
    selection: np.ndarray  # F over Fbar
    landed_fraction: np.ndarray  # by the years of the selection
    recruitment_age: int
    plus_group: bool
    mean_recruits: float


def span_of(settings: Settings, key: str) -> Span:
    """The first and last of 'biology_years' or 'selection_years'."""
    first, last = settings.years.first, settings.years.last
    span = getattr(settings.refpoints, key) or (max(first, last - _USUAL_YEARS + 1), last)
    if span[0] < first or span[1] > last:
        problem = f"the fitted years are {first} to {last}. Give a first and last year among them."
        raise SettingError(f"refpoints.{key}", problem)
    return span


def _rows(settings: Settings, key: str) -> slice:
    first, last = span_of(settings, key)
    return slice(first - settings.years.first, last - settings.years.first + 1)


def all_pairs(fit: Estimate) -> Pairs:
    """Each estimated year class at the first age, with the SSB in its year of birth."""
    past, lag, first = fit.history(fit.vector), fit.settings.ages.first, fit.settings.years.first
    rows = np.arange(min(fit.last_class - first + 1, fit.n_fitted + 1 - lag, fit.n_fitted))
    return Pairs(first + rows, past.ssb[rows], past.numbers[rows + lag, 0])


def used_pairs(pairs: Pairs, options: Refpoints) -> Pairs:
    """The pairs that the curves are fitted to: those of `recruitment_years`, less any left out."""
    key, left_out, span = (
        "refpoints.left_out_years",
        options.left_out_years,
        options.recruitment_years,
    )
    is_used = ~np.isin(pairs.years, left_out)
    if span:
        is_used &= (pairs.years >= span[0]) & (pairs.years <= span[1])
    if is_used.sum() < FEWEST_PAIRS:
        raise SettingError(
            "refpoints.recruitment_years" if span else key if left_out else "years",
            f"{is_used.sum()} year classes have both an SSB and recruits, and the curves need "
            f"{FEWEST_PAIRS}. Use more years.",
        )
    if absent := [str(year) for year in left_out if year not in pairs.years]:
        raise SettingError(
            key,
            f"the year classes are those born in {pairs.years[0]} to {pairs.years[-1]}. Remove "
            f"{some(absent)}.",
        )
    if (is_empty := is_used & ~((pairs.ssb > 0) & (pairs.recruits > 0))).any():
        years = some([str(year) for year in pairs.years[is_empty]])
        raise SettingError(key, f"SSB or recruits are 0 for {years}. List those years here.")
    return Pairs(*(column[is_used] for column in pairs))


def _filled(weights: np.ndarray) -> np.ndarray:
    """A weight of 0 stands for none measured, and becomes that age's mean of the others."""
    known = weights > 0
    mean = np.where(known, weights, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return np.where(known, weights, mean)


def _mean(table: np.ndarray) -> np.ndarray:
    return table.mean(axis=0, keepdims=True)


def conditions_of(fit: Estimate, pairs: Pairs, *, mean_biology: bool = False) -> Conditions:
    """The biology and selection of the years that the settings name.

    Args:
        fit: The estimate, with its settings.
        pairs: The year classes whose mean recruits the simulations start from.
        mean_biology: Hold biology and selection at their means, whatever the settings say.
    """
    settings, past, split = fit.settings, fit.history(fit.vector), fit.stock.split
    living, fished = _rows(settings, "biology_years"), _rows(settings, "selection_years")
    numbers, f = past.numbers[fished], past.f[fished]
    fbar = mean_f(f, numbers, build_outlook(settings, fit.stock).management.fbar)
    if not (fbar > 1e-9).all():
        year = span_of(settings, "selection_years")[0] + int(np.argmin(fbar))
        problem = f"Fbar is 0 in {year}, which so has no selection. Choose years with a fishery."
        raise SettingError("refpoints.selection_years", problem)
    selection = f / fbar[:, None]

    whole = past.biology.mapped(lambda table: np.broadcast_to(table, past.f.shape))
    biology = whole.row(living)
    biology = biology._replace(
        catch_weights=_filled(biology.catch_weights), ssb_weights=_filled(biology.ssb_weights)
    )
    if whole.f_before_spawning is not None and whole.m_before_spawning is not None:
        ones = np.ones_like(biology.maturity)
        biology = biology._replace(
            f_before_spawning=ones * _mean(whole.f_before_spawning[fished]),
            m_before_spawning=ones * _mean(whole.m_before_spawning[living]),
        )
    weights = split.landings_weights[living] if split else biology.catch_weights
    fraction = split.landed_fraction[fished] if split else np.ones_like(f)

    if mean_biology or settings.refpoints.constant_biology:
        biology, weights = biology.mapped(_mean), _mean(weights)
    if mean_biology or settings.refpoints.constant_selection:
        caught = catch_numbers(numbers, f, whole.natural_mortality[fished]) + 1e-300
        selection, fraction = _mean(selection), _mean(caught * fraction) / _mean(caught)
    ages, recruits = settings.ages, float(pairs.recruits.mean())
    return Conditions(biology, weights, selection, fraction, ages.first, ages.plus_group, recruits)
