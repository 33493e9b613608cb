"""Back-calculation of each year class from its catches and one assumed F."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError
from muppy.methods.cohort_steps import exact_f, pope_f
from muppy.model.population import catch_numbers, survivors
from muppy.model.smooth import TINY

Step = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""F from the ratio of the catch to the next year's numbers, and M."""

STEPS: dict[str, Step] = {"exact": exact_f, "pope": pope_f}


class Assumptions(NamedTuple):
    """The F on the table's two edges."""

    terminal_f: np.ndarray  # (A,)
    oldest_f: np.ndarray | int  # (Y - 1,), or how many younger ages to average
    plus_group: bool


class Cohorts(NamedTuple):
    """N and F of every year class."""

    numbers: np.ndarray  # (Y + 1, A); the last row's recruits are NaN
    f: np.ndarray  # (Y, A)
    restarted: np.ndarray  # (Y, A) where a catch had no survivors to work back from


def back_calculate(
    catch: np.ndarray, m: np.ndarray, given: Assumptions, step: Step, first: tuple[int, int]
) -> Cohorts:
    """Numbers and F from catch and M (Y, A), which begin at the `first` year and age.

    A plus group has the F of the oldest true age, and its numbers come from its own catch.
    """
    n_years, n_ages = catch.shape
    oldest = n_ages - 1 - given.plus_group
    numbers, f = np.zeros((n_years + 1, n_ages)), np.zeros(catch.shape)
    later_f, restarted = given.terminal_f.copy(), np.zeros(catch.shape, bool)

    def assume(row: int, age: int, assumed: float, key: str) -> None:
        if not catch[row, age]:
            return
        if not assumed > TINY:
            raise SettingError(
                ("vpa", key),
                f"{first[0] + row} has a catch at age {first[1] + age}, which an F of 0 cannot "
                "explain. Give an F above 0 there, or leave that age out.",
            )
        f[row, age] = assumed
        numbers[row, age] = catch[row, age] / catch_numbers(1.0, assumed, m[row, age])
        for ahead in range(min(n_years - 1 - row, oldest - age)):  # years without a catch
            cell = row + ahead, age + ahead
            numbers[cell[0] + 1, cell[1] + 1] = numbers[cell] * np.exp(-f[cell] - m[cell])

    for age in range(n_ages):
        assume(n_years - 1, age, given.terminal_f[age], "terminal_f")
    for row in range(n_years - 2, -1, -1):
        for age in range(oldest):
            if (alive := numbers[row + 1, age + 1]) > 0:
                f[row, age] = step(catch[row, age] / alive, m[row, age])
                numbers[row, age] = alive * np.exp(f[row, age] + m[row, age])
            elif catch[row, age]:
                # The year class was never caught again. Only an infinite F would leave no
                # survivors, so it starts from here, with this age's F of the next year with one.
                assume(row, age, later_f[age], "terminal_f")
                restarted[row, age] = True
        if isinstance(given.oldest_f, int):
            edge = f[row, oldest - given.oldest_f : oldest].mean()
        else:
            edge = given.oldest_f[row]
        for age in range(oldest, n_ages):
            assume(row, age, edge, "oldest_f")
        later_f = np.where(f[row] > 0, f[row], later_f)
    numbers[-1] = survivors(numbers[-2], np.exp(-f[-1] - m[-1]), given.plus_group)
    numbers[-1, 0] = np.nan
    return Cohorts(numbers, f, restarted)
