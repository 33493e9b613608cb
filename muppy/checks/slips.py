"""The slip that would explain a number, in words."""

import math

import numpy as np

_NEAR = 0.35  # in powers of ten: how near a ratio must be to one to be named after it


def figure(value: float) -> str:
    """Three digits, without an exponent where a reader would not write one."""
    return f"{float(f'{value:.3g}'):.10g}"


def span(values: np.ndarray) -> str:
    """From the least to the greatest."""
    low, high = figure(np.nanmin(values)), figure(np.nanmax(values))
    return low if low == high else f"{low} to {high}"


def power_of_ten(ratio: float) -> int:
    """The power of ten that a ratio is near, or 0."""
    power = math.log10(ratio) if 0 < ratio < math.inf else 0
    return round(power) if abs(power - round(power)) < _NEAR else 0


def likely_slip(ratio: float, units: tuple[str, str] | None = None) -> str:
    """A sentence on a value that is `ratio` times what was expected.

    `units` would make it a thousand times too small, and too large.
    """
    power = power_of_ten(ratio)
    if ratio == 0:
        return "If the 0 means that it is not known, it must not be written as 0."
    if abs(power) == 3 and units and units[power > 0]:
        return f"It looks like {units[power > 0]}."
    if not power:
        return "Is a digit mistyped?"
    size = f"It looks {10 ** abs(power)} times too {'large' if power > 0 else 'small'}"
    if abs(power) > 2:
        return f"{size}: is it in another unit?"
    return f"{size}: is a digit {'doubled' if power > 0 else 'lost'}, or the point misplaced?"
