"""The reference points of spawning stock biomass, in thousand tonnes."""

import numpy as np

from muppy.reference_points.point import Point
from muppy.tables import Columns

PA_FACTOR = 1.4  # between a limit and its precautionary point: about exp(1.645 x 0.2)
_NORMAL_95TH_PERCENTILE = 1.645


def b_loss(summary: Columns, *, last_year: int) -> Point:
    """The lowest estimated SSB.

    Args:
        summary: A table with `year` and `ssb`.
        last_year: The last year that is estimated. Later rows are a forecast, and do not count.
    """
    lowest = int(np.argmin(summary["ssb"][summary["year"] <= last_year]))
    year = summary["year"][lowest]
    return Point(float(summary["ssb"][lowest]), f"lowest estimated SSB, in {year}")


def b_lim(agreed: float | None, *, default_b_loss: float | None = None) -> Point:
    """The SSB below which recruitment is impaired. It is the assessor's choice.

    Args:
        agreed: The B_lim of the settings, if they have one.
        default_b_loss: B_loss, to stand in where none is agreed. Without it the value is then NaN.
    """
    if agreed is not None:
        return Point(agreed, "given")
    if default_b_loss is not None:
        return Point(default_b_loss, "B_loss, since none is given")
    return Point(np.nan, "none is given")


def b_pa(
    limit: float,
    *,
    cv: float,
    year: int,
    sigma: float | None = None,
    least_sigma: float | None = None,
    agreed: float | None = None,
) -> Point:
    """B_pa = B_lim·exp(1.645·σ): at this estimate, the true SSB is below B_lim with a risk of 5%.

    Args:
        limit: B_lim.
        cv: The CV of the last estimated SSB, or NaN. It is σ unless an option below applies.
        year: The year of that SSB.
        sigma: A σ to use whatever the CV is.
        least_sigma: The σ to use if the CV is lower or unknown. Without it there is no floor, and
            an unknown CV gives NaN.
        agreed: A B_pa to return in place of the calculation.
    """
    if agreed is not None:
        return Point(agreed, "given")
    digits = ".3g"
    if sigma is not None:
        source = "with the given sigma"
    elif least_sigma is None:
        if np.isnan(cv):
            return Point(np.nan, "the last SSB has no CV, so give reference_points.b_pa")
        sigma, source, digits = cv, "the CV of the last SSB", ".3f"
    elif cv >= least_sigma:
        sigma, source = cv, f"the CV of SSB in {year}"
    else:
        size = "unknown" if np.isnan(cv) else f"only {cv:.3f}"
        sigma, source = least_sigma, f"since the CV of SSB in {year} is {size}"
    return Point(
        float(limit * np.exp(_NORMAL_95TH_PERCENTILE * sigma)),
        f"B_lim x exp({_NORMAL_95TH_PERCENTILE} x {sigma:{digits}}), {source}",
    )
