"""TSA fitted again with M or a parameter held at other values."""

from dataclasses import replace

import numpy as np

from muppy.errors import UnavailableError
from muppy.method import PROFILE_STEPS, Axis
from muppy.methods.tsa.fit import fit_near
from muppy.methods.tsa.result import TsaFit
from muppy.methods.tsa.setup import build_setup


def mortality_axis(fit: TsaFit) -> Axis:
    """All of M is scaled, and named by its mean over the fitted years and the ages of Fbar."""
    stock, fbar = fit.stock, fit.settings.fbar
    ages = (stock.ages >= fbar.first_age) & (stock.ages <= fbar.last_age)
    current = float(stock.biology.natural_mortality[: fit.n_fitted, ages].mean())

    def refit(value: float) -> TsaFit:
        biology, future = (
            own._replace(natural_mortality=value / current * own.natural_mortality)
            for own in (stock.biology, stock.future)
        )
        changed = replace(stock, biology=biology, future=future)
        return fit_near(build_setup(fit.settings, changed, len(fit.setup.model.path)), fit)

    return Axis(current, current * (1 + 0.6 * PROFILE_STEPS), refit)


def parameter_axis(fit: TsaFit, name: str) -> Axis:
    """Three standard errors to each side, within the bounds."""
    layout = fit.setup.layout
    if name not in layout.names:
        raise UnavailableError(f"TSA has no parameter {name} to hold, as N and F are its states.")
    place = layout.names.index(name)
    is_held, is_logged = np.arange(len(fit.theta)) == place, layout.logged[place]
    reach = min(3 * np.sqrt(fit.covariance[place, place]) or 0.5, 2.0)
    grid = np.clip(
        fit.theta[place] + reach * PROFILE_STEPS, layout.lower[place], layout.upper[place]
    )

    def refit(value: float) -> TsaFit:
        start = np.where(is_held, np.log(value) if is_logged else value, layout.start)
        held = layout._replace(start=start, in_use=layout.in_use & ~is_held)
        return fit_near(fit.setup._replace(layout=held), fit)

    values = np.unique(np.exp(grid) if is_logged else grid)
    return Axis(float(layout.natural(fit.theta)[place]), values, refit)
