"""What ratios along year classes and between fleets say, without any model."""

import numpy as np

from muppy.columns import Columns, from_rows
from muppy.errors import SettingError
from muppy.model.population import KILOTONNES, survivors


def _mean_ratio(above: np.ndarray, below: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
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
    factors, known = _mean_ratio(total[~lacking], national[~lacking], count)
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
            {"year": years[row], "age": age, "national": own, "factor": k, "years": n, "catch": c}
            for age, own, k, n, c in zip(
                ages, national[row], factors, known, total[row], strict=True
            )
        ]
    return total, from_rows(rows)


def catch_ratio_prediction(
    catch: np.ndarray, weights: np.ndarray, count: int, plus_group: bool
) -> Columns:
    """Next year's catch at age: this year's times the mean of C[y+1, a+1] / C[y, a].

    The youngest age, and any without a ratio, gets its mean catch of the same years.
    """
    aged = survivors(catch, 1.0, plus_group)
    ratio = _mean_ratio(catch[1:], aged[:-1], count)[0]
    predicted = np.where(np.isnan(ratio), catch[-count:].mean(axis=0), ratio * aged[-1])
    return {"ratio": ratio, "catch": predicted, "yield": predicted * weights * KILOTONNES}


def cpue_mortality(cpue: np.ndarray, m: np.ndarray, years: range, ages: range) -> Columns:
    """Z = log(U[y, a] / U[y+1, a+1]) for each pair of positive values, and F = Z - M.

    The values are yearly means, so Z runs from mid-year to mid-year and M is the two cells' mean.
    """
    logs = np.log(np.where(cpue > 0, cpue, np.nan))
    z = logs[:-1, :-1] - logs[1:, 1:]
    f = z - (m[:-1, :-1] + m[1:, 1:]) / 2
    rows, columns = np.nonzero(np.isfinite(z))
    if not len(rows):
        raise SettingError("vpa.cpue", "no year class has a value in two years running. Add some.")
    return {
        "year": years[0] + rows,
        "age": ages[0] + columns,
        "z": z[rows, columns],
        "f": f[rows, columns],
    }
