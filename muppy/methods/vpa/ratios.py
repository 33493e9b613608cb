"""What ratios along year classes and between fleets say, without any model."""

import numpy as np

from muppy.errors import SettingError
from muppy.methods.vpa.raising import mean_ratio
from muppy.model.population import KILOTONNES, survivors
from muppy.tables import Columns


def catch_ratio_prediction(
    catch: np.ndarray, weights: np.ndarray, count: int, plus_group: bool
) -> Columns:
    """Next year's catch at age: this year's times the mean of C[y+1, a+1] / C[y, a].

    The youngest age, and any without a ratio, gets its mean catch of the same years.
    """
    aged = survivors(catch, 1.0, plus_group)
    ratio = mean_ratio(catch[1:], aged[:-1], count)[0]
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
