"""Numbers for people to read. Files keep full precision."""

import math
from decimal import ROUND_HALF_UP, Decimal


def ices(value: float) -> str:
    """ICES rounding of F and rates: three figures if the first is 1, else two."""
    if not math.isfinite(value):
        return ""
    if value == 0:
        return "0"
    exact = Decimal(f"{value:.12g}")
    figures = 3 if exact.as_tuple().digits[0] == 1 else 2
    last_place = Decimal(1).scaleb(exact.adjusted() - figures + 1)
    return f"{exact.quantize(last_place, ROUND_HALF_UP):f}"


def percentage(value: float) -> str:
    """A number of per cent: ICES rounding, but under 1 a single decimal is all that is known."""
    return f"{value:.1f}" if 0 < abs(value) < 1 else ices(value)


def change(percent: float) -> str:
    """A change in percent, with ICES rounding and its sign."""
    text = percentage(0.0 if abs(percent) < 1e-9 else percent)
    return text and f"{'+' if percent > 1e-9 else ''}{text}%"


def percent(share: float) -> str:
    """A share, such as a CV, in percent with ICES rounding."""
    return (text := percentage(100 * share)) and f"{text}%"


def amount(value: float) -> str:
    """Biomass or catch in thousand tonnes: one decimal, or three figures for a small stock."""
    if not math.isfinite(value):
        return ""
    decimals = 2 - math.floor(math.log10(abs(value))) if abs(value) > 1e-7 else 1
    return f"{value:.{max(decimals, 1)}f}"


def whole(value: float) -> str:
    """A year or a count."""
    return f"{value:.0f}" if math.isfinite(value) else ""


def general(value: object) -> str:
    """Any cell, with four significant figures if it is a number."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    return whole(value) if abs(value) >= 1000 or not math.isfinite(value) else f"{value:.4g}"


def three_decimals(value: float) -> str:
    """A statistic, such as Mohn's ρ."""
    return f"{value:.3f}" if math.isfinite(value) else ""
