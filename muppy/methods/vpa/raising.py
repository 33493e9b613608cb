"""One country's catch at age, raised to the total in the years that lack it."""

import numpy as np

from muppy.errors import SettingError
from muppy.tables import Columns, from_rows


def mean_ratio(above: np.ndarray, below: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column's mean ratio over the last `count` rows, and how many rows had one."""
    ratios = (above / np.where(below > 0, below, np.nan))[-count:]
    known = np.isfinite(ratios).sum(axis=0)
    return np.nansum(ratios, axis=0) / np.where(known, known, np.nan), known


def raised_catch(
    total: np.ndarray, national: np.ndarray, count: int, years: np.ndarray, ages: range
) -> tuple[np.ndarray, Columns]:
    """The total, with national·mean(total / national) in the years that it lacks; and the sums."""
    lacking, key = np.isnan(total).all(axis=1), "vpa.raising"
    if not lacking.any():
        raise SettingError(key, "the total catch lacks no year. Raise 'years.last', or remove it.")
    factors, known = mean_ratio(total[~lacking], national[~lacking], count)
    total, rows = total.copy(), []
    for row in np.flatnonzero(lacking):
        total[row] = np.where(national[row] == 0, 0, national[row] * factors)
        for column in np.flatnonzero(np.isnan(total[row]))[:1]:
            raise SettingError(
                key,
                f"age {ages[column]} cannot be raised in {years[row]}: the national catch lacks it "
                f"then, or in all of the last {count} years of the total. Add it.",
            )
        rows += [
            {"year": years[row], "age": age, "national": part, "factor": k, "years": n, "catch": c}
            for age, part, k, n, c in zip(
                ages, national[row], factors, known, total[row], strict=True
            )
        ]
    return total, from_rows(rows)
