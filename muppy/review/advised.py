"""The one figure of a run's advice that reviews compare."""

import numpy as np

from muppy.advice.summary import point_summary
from muppy.estimate import Estimate
from muppy.settings.assessment import Settings
from muppy.tables import Columns


def forecast_to(fit: Estimate, year: int) -> Estimate:
    """The same estimates, with a forecast that reaches a year."""
    count = year - fit.settings.years.last
    if count <= fit.settings.forecast.years:
        return fit
    settings = fit.settings.changed(forecast={"years": count})
    return fit.under(settings)


def advised(settings: Settings, summary: Columns, years_on: int = 0) -> float:
    """The TAC that a forecast sets, or else its catch in the advice year, now or some years on."""
    row = settings.years.last_known + 1 + years_on - settings.years.first
    tac = summary["tac"][row]
    catch = summary["catch"][row + (settings.forecast.fishing_year != "autumn")]
    return float(catch if np.isnan(tac) else tac)


def advice_of(fit: Estimate) -> float:
    """A fit's advised TAC or catch."""
    return advised(fit.settings, point_summary(forecast_to(fit, fit.settings.years.last_known + 3)))


def advice_if_any(fit: Estimate) -> float:
    """As `advice_of`, but NaN for a mere projection."""
    with np.errstate(all="ignore"):  # an unconverged fit is compared too
        return advice_of(fit) if fit.settings.gives_advice else np.nan
