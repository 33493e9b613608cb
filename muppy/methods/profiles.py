"""The values that a likelihood profile runs over, which are the same for every method."""
# MERGE: delete this file and catch_at_age/axes.py, which nothing imports now. Their work is in
# likelihood/method.py and catch_at_age/refits.py. Delete parameter_table in numerics/curvature.py.

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from muppy.advice.summary import summary_table
from muppy.estimate import Estimate
from muppy.method import BIOMASS, Axis
from muppy.numerics.layout import Layout
from muppy.stock import Stock

STEPS = np.linspace(-1, 1, 9)


def with_m_times(stock: Stock, factor: float) -> Stock:
    """In the data's years and the forecast's."""
    biology, future = (
        own._replace(natural_mortality=factor * own.natural_mortality)
        for own in (stock.biology, stock.future)
    )
    return replace(stock, biology=biology, future=future)


def mortality_axis(fit: Estimate, scaled: Callable[[float], Estimate]) -> Axis:
    """All of M is `scaled` by a factor, and named by its fitted mean over the ages of Fbar."""
    ages, fbar = fit.stock.ages, fit.settings.fbar
    m = fit.history(fit.vector).biology.natural_mortality[: fit.n_fitted]
    current = float(m[:, (ages >= fbar.first_age) & (ages <= fbar.last_age)].mean())
    return Axis(current, current * (1 + 0.6 * STEPS), lambda value: scaled(value / current))


def biomass_values(fit: Estimate) -> tuple[float, np.ndarray]:
    """The last reference biomass, and three standard errors to each side of it."""
    summary, row = summary_table(fit), fit.n_fitted
    current, cv = summary[BIOMASS][row], np.nan_to_num(summary[f"{BIOMASS}_cv"][row])
    return current, current * np.exp(np.clip(3 * cv, 0.05, 1.0) * STEPS)


def parameter_values(
    layout: Layout, theta: np.ndarray, covariance: np.ndarray, place: int, most: float = 2.0
) -> np.ndarray:
    """On the fitted scale: three standard errors or `most` to each side, within the bounds."""
    reach = min(3 * np.sqrt(covariance[place, place]) or 0.5, most)
    return np.unique(
        np.clip(theta[place] + reach * STEPS, layout.lower[place], layout.upper[place])
    )
