"""The reference points of spawning stock biomass, in thousand tonnes."""

import numpy as np

from muppy.reference_points.point import Point
from muppy.settings.assessment import Settings
from muppy.settings.refpoints import Refpoints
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


def b_pa(limit: float, options: Refpoints, *, cv: float, year: int) -> Point:
    """B_pa = B_lim·exp(1.645·σ): at this estimate, the true SSB is below B_lim with a risk of 5%.

    Args:
        limit: B_lim.
        options: They may give σ, and give the least that it can otherwise be.
        cv: The CV of the last estimated SSB, or NaN.
        year: The year of that SSB.
    """
    if options.b_pa_sigma is not None:
        sigma, source = options.b_pa_sigma, "with the given sigma"
    elif cv >= options.least_b_pa_sigma:
        sigma, source = cv, f"the CV of SSB in {year}"
    else:
        size = "unknown" if np.isnan(cv) else f"only {cv:.3f}"
        sigma, source = options.least_b_pa_sigma, f"since the CV of SSB in {year} is {size}"
    return Point(
        float(limit * np.exp(_NORMAL_95TH_PERCENTILE * sigma)),
        f"B_lim x exp({_NORMAL_95TH_PERCENTILE} x {sigma:.3g}), {source}",
    )


def precautionary_points(limit: float, summary: Columns, settings: Settings) -> dict[str, Point]:
    """B_pa, which is the agreed one if there is one, and B_pa_sigma, which is always calculated.

    Args:
        limit: B_lim.
        summary: A table with `year` and `ssb_cv`.
        settings: Those of the assessment.
    """
    year, agreed = settings.assessment_year, settings.reference_points.b_pa
    cv = float(summary["ssb_cv"][summary["year"] == year][0])
    calculated = b_pa(limit, settings.refpoints, cv=cv, year=year)
    return {
        "B_pa": calculated if agreed is None else Point(agreed, "given"),
        "B_pa_sigma": calculated,
    }
