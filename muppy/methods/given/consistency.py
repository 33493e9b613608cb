"""Whether given N and F agree with the stock's M and catch."""

from collections.abc import Iterator

import numpy as np

from muppy.methods.given.data import GivenData
from muppy.model.population import biomass, catch_numbers, survivors
from muppy.notices import Code, Notice, cell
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


def disagreements(given: GivenData, settings: Settings, stock: Stock) -> list[Notice]:
    """A warning for each sign that the tables are not what they are taken for."""
    m = stock.biology.natural_mortality[: len(given.f)]
    dynamics = list(_timing(given, m, settings)) or list(_survival(given, m, settings))
    return [*dynamics, *_catch(given, m, stock)]
