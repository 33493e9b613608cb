"""The words for quantities and reference points inside a sentence."""

import math

from muppy.reporting.quantities import FISHERY_SERIES, STOCK_SERIES, Quantities
from muppy.settings.assessment import Settings


def side(value: float, point: float) -> str:
    """Where a value lies. An assumed F may be the point itself, but for rounding error."""
    if math.isclose(value, point, rel_tol=1e-9):
        return "at"
    return "above" if value > point else "below"


def labels(settings: Settings) -> dict[str, str]:
    """What the field calls each of the summary's series for this stock."""
    quantities = Quantities.of(settings)
    return {name: quantities.get(name).label for name in (*STOCK_SERIES, *FISHERY_SERIES, "tac")}
