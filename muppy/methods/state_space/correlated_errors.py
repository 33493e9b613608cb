"""A warning of survey errors that are fitted as independent, and are not."""

from collections.abc import Iterator

import numpy as np

from muppy.estimate import Estimate
from muppy.methods.state_space.settings import StateSpace
from muppy.notices import Code, Notice
from muppy.tables import where

_NOTABLE = 0.2
_STANDARD_ERRORS = 3


def correlated_errors(fit: Estimate) -> Iterator[Notice]:
    """Errors that a year's ages share do not average out, so the stock is less well known."""
    given, residuals = fit.settings.block(StateSpace).surveys, fit.residuals()
    for name in fit.settings.surveys:
        if name in given and given[name].correlation != "none":
            continue
        table = where(residuals, residuals["source"] == f"survey {name}")
        z, is_next_age = table["standardised"], np.diff(table["age"]) == 1
        is_pair = is_next_age & (np.diff(table["year"]) == 0)
        if not is_pair.any() or not z.any():
            continue
        r = (z[1:] * z[:-1])[is_pair].mean() / (z**2).mean()
        if r > max(_NOTABLE, _STANDARD_ERRORS / np.sqrt(is_pair.sum())):
            key = f"state_space.surveys.{name}.correlation"
            yield Notice(
                Code.RISK,
                f"The errors of survey {name} are fitted as independent, but those of neighbouring "
                f"ages have a correlation of {r:.2f}. So the intervals and risks are too small. "
                f"Set {key} to by_distance.",
                key,
            )
