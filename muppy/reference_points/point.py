"""What every definition of a reference point returns."""

from typing import NamedTuple

import numpy as np


class Point(NamedTuple):
    """A reference point.

    Attributes:
        value: NaN if there is no such point, and infinite if it lies off eqsim's grid of F.
        basis: How it was found, in the words that the user reads.
        error: Its Monte Carlo standard error, where that is known.
    """

    value: float
    basis: str
    error: float = np.nan
