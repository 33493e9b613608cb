"""A fixed multiplier of M, for the methods that take M as data."""

import numpy as np

from muppy.errors import SettingError
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings


def multiplied_m(m: np.ndarray, settings: Settings) -> np.ndarray:
    """M (..., A) times its multiplier, which acts on what a table by year adds to 'at_age'."""
    given = settings.natural_mortality
    if (factor := given.multiplier.value) is None or factor == 1:
        return m
    at_age = given.at_age if settings.m_by_year else None
    baseline = by_age(at_age or 0.0, settings.ages.all, "natural_mortality.at_age")
    m = baseline + factor * (m - baseline)
    if factor <= 0 or (m < 0).any():
        raise SettingError(
            "natural_mortality.multiplier",
            f"it must be above 0, and leave no M below 0. Give one nearer to 1 than {factor:g}.",
        )
    return m
