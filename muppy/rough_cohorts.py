"""Start values from a rough cohort analysis, so that no stock's scale is assumed."""

from typing import NamedTuple

import numpy as np

from muppy.model.population import biomass, mean_share_alive, pope_numbers
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_TERMINAL_F = 0.3
_FULLY_FISHED = 0.8  # of the older ages' F
_RECENT_YEARS = 20


class RoughCohorts(NamedTuple):
    """A rough picture of the stock from the first year to T."""

    numbers: np.ndarray  # (years, A)
    f: np.ndarray  # (years, A)
    ssb: np.ndarray  # (years,)
    recruits: float  # their geometric mean
    closed_years: np.ndarray  # those in which nothing was caught


def _ungrouped_catch(stock: Stock, n_years: int) -> np.ndarray:
    """Catch (years, A), with an early plus group spread so that each age has half the last's."""
    catch = stock.catch[:n_years].copy()
    if stock.catch_plus_ages is not None:
        for row, age in zip(catch, stock.catch_plus_ages, strict=False):
            group = row[age - stock.ages[0] :]
            shares = 0.5 ** np.arange(len(group))
            group[:] = group[0] * shares / shares.sum()
    return catch


def _filled_catch(stock: Stock, n_years: int) -> np.ndarray:
    """Catch (years, A) above zero everywhere; a gap gets the usual share of its year's landings."""
    catch, landings = _ungrouped_catch(stock, n_years), stock.landings[:n_years]
    rows = np.arange(n_years)
    if len(fished := rows[landings > 0]):
        # The analysis starts from the last year's catch, so a closure at the end is a gap too.
        is_gap = np.isnan(landings) | (rows > fished[-1])
        landings = np.where(is_gap, np.interp(rows, fished, landings[fished]), landings)
        catch[is_gap] = np.nan
    landings = landings[:, None]
    per_tonne = catch / np.where(landings > 0, landings, np.nan)
    known = np.maximum((~np.isnan(per_tonne)).sum(axis=0), 1)
    usual = np.nansum(per_tonne, axis=0) / known * np.maximum(landings, 1e-3 * landings.max())
    # The steps start from the oldest ages. If those are never caught, each has half the last's.
    for age in range(int(np.flatnonzero(usual.any(axis=0)).max(initial=0)) + 1, len(stock.ages)):
        usual[:, age], catch[:, age] = usual[:, age - 1] / 2, np.nan
    least = 0.05 * usual + 1e-6 * usual.max()
    return np.maximum(np.where(np.isnan(catch), usual, catch), least)


def cohort_analysis(
    catch: np.ndarray, m: np.ndarray, plus_group: bool
) -> tuple[np.ndarray, np.ndarray]:
    """N and F (years, A) by Pope's steps, from a catch above 0 and a guessed F on the edges.

    A plus group holds many year classes, so the steps start from the age below it.
    """
    last = catch.shape[1] - 1 - (plus_group and catch.shape[1] > 2)
    f = np.full(catch.shape, _TERMINAL_F)
    for _ in range(4):  # each pass takes the F on the edges from inside the one before
        numbers = catch / (f * mean_share_alive(f + m))
        for age in reversed(range(last)):
            numbers[:-1, age] = pope_numbers(numbers[1:, age + 1], catch[:-1, age], m[:-1, age])
        inner = np.log(numbers[:-1, :last] / numbers[1:, 1 : last + 1]) - m[:-1, :last]
        f[:-1, :last] = np.clip(inner, 1e-6, 2.0)
        oldest = np.median(f[:-1, max(last - 3, 0) : last], axis=1, keepdims=True)
        f[:-1, last:] = np.clip(oldest, 0.05, 1.0)
        f[-1] = np.exp(np.log(f[-5:-1]).mean(axis=0))
    return numbers, f


def rough_cohorts(settings: Settings, stock: Stock) -> RoughCohorts:
    """Pope's cohort analysis from a guessed F, with the youngest cohorts at mean strength."""
    n_years, n_ages = settings.years.last - settings.years.first + 1, len(stock.ages)
    biology = stock.biology.row(slice(n_years))
    catch, m = _filled_catch(stock, n_years), biology.natural_mortality
    numbers, f = cohort_analysis(catch, m, settings.ages.plus_group)
    numbers = np.vstack([numbers, np.zeros(n_ages)])
    recruits = float(np.exp(np.log(numbers[: max(n_years - 4, 1), 0]).mean()))
    n_young = min(settings.ages.fished[0] - settings.ages.first + 1, n_ages - 1)
    for age in range(n_young):
        rows = slice(max(n_years - n_young + age, 0), n_years)
        numbers[rows, age] = recruits * np.exp(-m[-1, :age].sum())
    numbers[-1] = [recruits, *(numbers[-2] * np.exp(-f[-1] - m[-1]))[:-1]]
    ssb = biomass(numbers[:-1] * biology.maturity, biology.ssb_weights)
    closed = stock.years[stock.landings == 0]
    return RoughCohorts(numbers, np.vstack([f, f[-1]]), np.append(ssb, ssb[-1]), recruits, closed)


def fully_fished_ages(catch: np.ndarray, m: np.ndarray, plus_group: bool, most: int) -> int:
    """How many of the ages just below the last true one are fished about as hard as each other.

    Their mean F can stand in for that age's. There are more if some year has no catch in so few.

    Args:
        catch: (years, ages), with any zeros and gaps.
        m: Likewise.
        plus_group: Whether the last age is one.
        most: The count goes no higher.
    """
    is_caught, last = catch > 0, catch.shape[1] - 1 - plus_group
    if last < 2 or len(catch) < 2 or not is_caught.any():
        return 1
    usual = np.where(is_caught, catch, 0).sum(axis=0) / np.maximum(is_caught.sum(axis=0), 1)
    filled = np.where(is_caught, catch, np.maximum(usual, 1e-6 * usual.max()))
    f = cohort_analysis(filled, m, plus_group)[1][-_RECENT_YEARS - 1 : -1]
    by_age, is_caught = f.mean(axis=0)[last - 1 :: -1], is_caught[:, last - 1 :: -1]
    is_caught, most = is_caught[is_caught.any(axis=1)], min(most, last)
    for count in range(1, most):
        is_fished_less = by_age[count] < _FULLY_FISHED * by_age[:count].mean()
        if is_fished_less and is_caught[:, :count].any(axis=1).all():
            return count
    return most
