"""Whether given N and F agree with the stock's M and catch, and with their replicates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from muppy.methods.given.data import GivenData
from muppy.model.population import biomass, catch_numbers, survivors
from muppy.notices import Code, Notice, cell
from muppy.readers.ledger import runs
from muppy.settings.assessment import Settings
from muppy.stock import Stock

# All are on the log scale. Process error has a mean of 0, so a miss counts only if it is
# systematic, or beyond any process error.
_LEAST_BIAS = 0.02
_STANDARD_ERRORS = 4
_PROCESS_ERROR_BIAS = 0.5  # its mean in a fitted stock may reach this share of its spread
_WILD = np.log(5)
_CATCH_BIAS = np.log(1.1)
_WILD_CATCH = np.log(2)
_SHIFT_OF_ALL, _SHIFT_OF_YEAR = np.log(1.1), np.log(1.25)  # of the replicates from the estimate
# A catch below these shares of the usual year's may be a 0 that was rounded or smoothed.
_SOME_CATCH, _MUCH_CATCH = 0.02, 0.1


def _log_ratio(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """NaN unless both are above 0."""
    return np.asarray(np.log(np.where(one > 0, one, np.nan) / np.where(other > 0, other, np.nan)))


def _bias(misses: np.ndarray) -> float:
    """Their median if it is systematic, else 0."""
    misses = misses[~np.isnan(misses)]
    if len(misses) < 3:
        return 0.0
    median = float(np.median(misses))
    spread = 1.4826 * np.median(abs(misses - median))
    noise = spread * (_PROCESS_ERROR_BIAS + _STANDARD_ERRORS / np.sqrt(len(misses)))
    return median if abs(median) > max(_LEAST_BIAS, noise) else 0.0


def _survival(given: GivenData, m: np.ndarray, settings: Settings) -> Iterator[Notice]:
    ages, numbers = settings.ages, given.numbers
    expected = survivors(numbers[:-1], np.exp(-given.f - m), ages.plus_group)
    misses = _log_ratio(numbers[1:], expected)
    biases = {age: _bias(at_age) for age, at_age in zip(ages.all, misses.T, strict=True)}
    age = max(biases, key=lambda age: abs(biases[age]))
    overall = _bias(misses)
    if bias := overall or biases[age]:
        where = "the next year's numbers" if overall else f"the numbers at age {age}"
        yield Notice(
            Code.IMPLAUSIBLE_VALUE,
            f"N, F and M do not follow the population equation: {where} are usually "
            f"{abs(np.expm1(bias)):.0%} {'above' if bias > 0 else 'below'} the survivors, as if M "
            f"were {abs(bias):.2g} {'lower' if bias > 0 else 'higher'}. Give the M and the plus "
            "group that the other program had, F by age, and numbers on 1 January.",
            "numbers/survival",
        )
    elif (size := np.nan_to_num(abs(misses))).max() > _WILD:
        row, column = np.unravel_index(size.argmax(), size.shape)
        year, age = settings.years.first + 1 + int(row), ages.all[column]
        yield Notice(
            Code.IMPLAUSIBLE_VALUE,
            f"N, F and M do not follow the population equation: the numbers of {year} at age {age} "
            f"are {np.exp(misses[row, column]):.3g} times the survivors from the year before. "
            "Check both years' values and their units.",
            cell("numbers", year, age),
        )


def _timing(given: GivenData, m: np.ndarray, settings: Settings) -> Iterator[Notice]:
    """Mid-year numbers fall by the mean of two years' Z, which no process error imitates."""
    z, true_ages = given.f + m, slice(-1 if settings.ages.plus_group else None)
    numbers, z = given.numbers[:-1, true_ages], z[:, true_ages]
    fall = _log_ratio(numbers[:-1, :-1], numbers[1:, 1:])
    if np.isnan(fall).all():
        return
    january, july = (
        np.nanmean(abs(fall - expected))
        for expected in (z[:-1, :-1], (z[:-1, :-1] + z[1:, 1:]) / 2)
    )
    if july < january / 2 and january > 1e-3:
        yield Notice(
            Code.IMPLAUSIBLE_VALUE,
            "N, F and M do not follow the population equation, but would if the numbers were those "
            "of mid-year. Give the numbers on 1 January.",
            "numbers/timing",
        )


def _catch(given: GivenData, m: np.ndarray, stock: Stock) -> Iterator[Notice]:
    rows = slice(len(m))
    implied = biomass(
        catch_numbers(np.nan_to_num(given.numbers[:-1]), given.f, m),
        stock.biology.catch_weights[rows],
    )
    misses = _log_ratio(implied, stock.landings[rows])
    if np.isnan(misses).all():
        return
    usual, worst = np.nanmedian(misses), int(np.nanargmax(abs(misses)))
    if abs(usual) > _CATCH_BIAS:
        yield Notice(
            Code.UNIT_IN_DOUBT,
            f"The catch that N and F imply is usually {np.exp(usual):.3g} times the given one. "
            "'units.numbers' applies to both the catch and the numbers: check that they share it, "
            "that the numbers are of 1 January, and that F and the catch are of the same fleets.",
            "numbers/catch",
        )
    elif abs(misses[worst]) > _WILD_CATCH:
        yield Notice(
            Code.IMPLAUSIBLE_VALUE,
            f"The catch that N and F imply for {stock.years[worst]} is {implied[worst]:.4g} kt, "
            f"and the given one {stock.landings[worst]:.4g} kt. Check that year in all three.",
            cell("fishing_mortality", stock.years[worst]),
        )


def _zeros(given: GivenData, m: np.ndarray, stock: Stock) -> Iterator[Notice]:
    """No ratio shows a catch where F is 0, or an F where nothing was caught."""
    rows = slice(len(m))
    weights = stock.biology.catch_weights[rows]
    implied = catch_numbers(np.nan_to_num(given.numbers[:-1]), given.f, m)
    pairs = (implied, stock.catch[rows])
    at_age = [biomass(catch[..., None], weights[..., None]) for catch in pairs]
    totals = [at_age[0].sum(axis=1), stock.landings[rows]]
    largest = np.fmax(*totals)
    usual = np.median(largest[largest > 0]) if largest.any() else np.inf

    def is_one_sided(pair: list[np.ndarray], share: float) -> np.ndarray:
        return np.asarray((np.minimum(*pair) == 0) & (np.maximum(*pair) > share * usual))

    in_year, in_cell = is_one_sided(totals, _SOME_CATCH), is_one_sided(at_age, _MUCH_CATCH)
    for row in np.flatnonzero(in_year | in_cell.any(axis=1)):
        year, ages = stock.years[row], in_cell[row]
        where = f"{year}" if in_year[row] else f"{year} at age {runs(stock.ages[ages])}"
        by_f, caught = (
            total[row] if in_year[row] else cells[row, ages].sum()
            for total, cells in zip(totals, at_age, strict=True)
        )
        yield Notice(
            Code.IMPLAUSIBLE_VALUE,
            f"The catch that N and F imply for {where} is {by_f:.4g} kt, and the given one "
            f"{caught:.4g} kt. F is 0 only where nothing was caught: correct it or the catch, or "
            "lower 'years.last' if that year has no estimate.",
            cell("fishing_mortality", year),
        )


def _replicates(
    key: str, replicates: np.ndarray | None, estimate: np.ndarray, settings: Settings
) -> Iterator[Notice]:
    """Their median should be near the estimate, for their spread: overall, by year and by cell."""
    if replicates is None:
        return
    # A replicate of 0 counts as far below the estimate.
    ratios = _log_ratio(np.maximum(replicates, 1e-9 * estimate), estimate)
    known = ~np.isnan(ratios).any(axis=0)
    misses, spreads = np.median(ratios, axis=0), ratios.std(axis=0, ddof=1)
    allowed = spreads * (1 + _STANDARD_ERRORS / np.sqrt(len(ratios)))
    first = settings.years.first
    parts: list[tuple[str, Any, float]] = [("", known, _SHIFT_OF_ALL)]
    parts += [
        (f" of {first + row}", (row, known[row]), _SHIFT_OF_YEAR) for row in range(len(known))
    ]
    parts += [
        (f" of {first + row} at age {settings.ages.all[column]}", (row, [column]), _WILD)
        for row, column in np.argwhere(abs(misses) > _WILD)
    ]
    for where, cells, least in parts:
        miss = np.median(misses[cells]) if misses[cells].size else 0.0
        if abs(miss) > least and abs(miss) > np.median(allowed[cells]):
            yield Notice(
                Code.IMPLAUSIBLE_VALUE if where else Code.UNIT_IN_DOUBT,
                f"given.{key}: the replicates do not match the estimate. Their values{where} are "
                f"usually {np.exp(miss):.4g} times it, so the CVs and risks are wrong. Give "
                "replicates of the same run, with the same units, years and ages.",
                f"given.{key}",
            )
            return


def disagreements(given: GivenData, settings: Settings, stock: Stock) -> list[Notice]:
    """A warning for each sign that the tables are not what they are taken for."""
    m = stock.biology.natural_mortality[: len(given.f)]
    dynamics = list(_timing(given, m, settings)) or list(_survival(given, m, settings))
    return [
        *dynamics,
        *_catch(given, m, stock),
        *_zeros(given, m, stock),
        *_replicates("numbers_replicates", given.numbers_replicates, given.numbers, settings),
        *_replicates("f_replicates", given.f_replicates, given.f, settings),
    ]
