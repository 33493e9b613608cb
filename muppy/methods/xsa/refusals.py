"""The settings and data for which XSA has no defined answer."""

import numpy as np

from muppy.errors import SettingError, some
from muppy.methods.xsa.passes import shrinkage_f
from muppy.methods.xsa.settings import Xsa
from muppy.methods.xsa.tuning import Tuning, build_tuning
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_FEWEST_FOR_POWER = 5


def _check_control(settings: Settings) -> None:
    control, last = settings.block(Xsa), settings.ages.last - settings.ages.plus_group
    power_to, flat = control.power_to_age, control.q_flat_from_age
    if power_to is not None and power_to >= last:
        raise SettingError("xsa.power_to_age", f"it must be below the last true age, {last}.")
    if power_to is not None and flat is not None and flat <= power_to:
        raise SettingError(
            "xsa.q_flat_from_age",
            f"it must be above xsa.power_to_age, {power_to}, as an age with a power has no q.",
        )
    if control.bootstrap.replicates == 1:
        raise SettingError("xsa.bootstrap.replicates", "one has no spread. Give 0, or more.")


def _check_series(tuning: Tuning) -> None:
    for series in tuning.series:
        weights = tuning.taper[series.rows]
        count, total = int((weights > 0).sum()), weights.sum()
        found = (
            f"survey {series.fleet} has {count} values at age {series.age + series.shift} inside "
            f"the taper, whose weights sum to {total:.2g}"
        )
        if series.has_power and (total <= 2 or count < _FEWEST_FOR_POWER):
            raise SettingError(
                "xsa.power_to_age",
                f"{found}. A power needs {_FEWEST_FOR_POWER} values and a sum above 2. Lower it, "
                "lengthen xsa.taper, or leave that age of the survey out.",
            )
        if total <= 1:
            raise SettingError(
                "xsa.taper",
                f"{found}. A σ needs a sum above 1. Lengthen the taper, or leave that survey or "
                "age out.",
            )


def _check_cohorts(tuning: Tuning) -> None:
    """F is positive just where the catch is, so all of this is known before the first pass."""
    (rows, columns), seen, control = tuning.last_cells, tuning.observations, tuning.control
    has_estimate = np.isin(np.arange(len(rows)), seen.cohort[seen.taper > 0])
    has_estimate |= tuning.power_ages[columns] & control.population_shrinkage
    if control.f_shrinkage.used:
        has_mean = shrinkage_f(tuning, tuning.catch) > 0
        if years := tuning.years[~has_mean[: len(tuning.years)]].tolist():
            raise SettingError(
                "xsa.f_shrinkage.ages",
                f"the {control.f_shrinkage.ages} ages below {tuning.ages[-1]} have no catch in "
                f"{some(list(map(str, years)))}, so there is no F to shrink towards. Take more "
                "ages, or start after those years.",
            )
        has_estimate |= has_mean & (tuning.catch[rows, columns] > 0)
    if not has_estimate.all():
        ends = zip(
            tuning.ages[columns[~has_estimate]], tuning.years[rows[~has_estimate]], strict=True
        )
        remedy = (
            "F shrinkage needs a catch there. Leave out ages with so little catch, by "
            "ages.first_catch or a younger plus group, or lengthen xsa.taper."
            if control.f_shrinkage.used
            else "Switch F shrinkage on, or keep to the years and ages that the surveys cover."
        )
        raise SettingError(
            "xsa.f_shrinkage",
            "a cohort has no index inside the taper, and so no estimate of its survivors, after "
            f"{some([f'age {age} in {year}' for age, year in ends])}. {remedy}",
        )


def checked_tuning(settings: Settings, stock: Stock) -> Tuning:
    """What XSA will fit, or a SettingError that names what makes it undefined."""
    _check_control(settings)
    tuning = build_tuning(settings, stock)
    _check_series(tuning)
    _check_cohorts(tuning)
    unfished = tuning.years[~tuning.catch[:, -2:].any(axis=1)]
    if settings.ages.plus_group and len(unfished):
        raise SettingError(
            "ages.plus_group",
            f"it takes the F of age {tuning.ages[-1]} or {tuning.ages[-2]}, which have no catch in "
            f"{some(list(map(str, unfished)))}. Make a younger age the plus group.",
        )
    return tuning
