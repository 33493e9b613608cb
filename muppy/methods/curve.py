"""The settings' stock-recruitment curve, fitted to year classes that are already estimated."""

import numpy as np

from muppy.advice.forecast import build_relation, shifted
from muppy.errors import SettingError
from muppy.model.parameters import StockParameters
from muppy.model.recruitment import expected_recruits
from muppy.schema.base import Parameter
from muppy.settings.assessment import Settings


def _residuals(
    curve: StockParameters, settings: Settings, parents: np.ndarray, classes: np.ndarray
) -> np.ndarray:
    """log(R / R(S)), and NaN for a class without fish or without parents."""
    after = shifted(settings, settings.years.first + np.arange(classes.shape[-1]))
    expected = expected_recruits(curve, build_relation(settings), parents, after)
    is_known = (classes > 0) & (expected > 0)
    return np.log(np.where(is_known, classes, np.nan) / np.where(is_known, expected, 1.0))


def _chosen(given: Parameter, key: str, estimate: np.ndarray) -> np.ndarray:
    """The estimate within its bounds, or else the given value."""
    if given.estimate:
        return np.clip(estimate, *(given.bounds or (-np.inf, np.inf)))
    if given.value is None:
        problem = "it is neither estimated nor given. Write a number, or 'estimate'."
        raise SettingError(f"recruitment.{key}", problem)
    return np.full(np.shape(estimate), given.value)


def with_level(
    curve: StockParameters, settings: Settings, parents: np.ndarray, classes: np.ndarray
) -> StockParameters:
    """The curve with the R_max (...,) that leaves a mean log residual of 0."""
    miss = np.nanmean(_residuals(curve, settings, parents, classes), axis=-1)
    return curve._replace(
        r_max=_chosen(settings.recruitment.r_max, "r_max", curve.r_max * np.exp(miss))
    )


def fitted_curve(settings: Settings, parents: np.ndarray, classes: np.ndarray) -> StockParameters:
    """Least squares on the log scale, over ever finer grids of the breakpoint and any shift."""
    given, one = settings.recruitment, np.ones(())
    if not ((parents > 0) & (classes > 0)).any():
        raise SettingError("data", "no year class has both recruits and a spawning stock.")
    shift, spawning = given.productivity_shift, parents[parents > 0]
    reach = 2 if given.model == "hockey_stick" else 100  # as in the default method
    usual = (spawning.min() / reach, spawning.max() * reach)
    breaks = np.log(given.breakpoint.bounds or usual) if given.breakpoint.estimate else np.zeros(2)
    drops = np.array(shift.drop.bounds if shift and shift.drop.bounds else (0.0, 0.0))
    if shift and shift.after_year >= settings.years.first + classes.shape[-1] - 1:
        drops = np.full(2, shift.drop.value or 0.0)  # no estimated class comes after it
    for count in (201, 21, 21, 21):
        axes = (
            np.linspace(breaks[0], breaks[1], count),
            np.unique(np.linspace(drops[0], drops[1], 21)),
        )
        log_break, drop = (grid.ravel() for grid in np.meshgrid(*axes, indexing="ij"))
        breakpoint = np.exp(log_break)
        if given.model != "constant":
            breakpoint = _chosen(given.breakpoint, "breakpoint", breakpoint)
        if shift:
            drop = _chosen(shift.drop, "productivity_shift.drop", drop)
        trials = StockParameters(one, one, one, one, breakpoint, productivity_drop=drop)
        trials = with_level(trials, settings, parents, classes)
        residuals = _residuals(trials, settings, parents, classes)
        best = int(np.argmin(np.nanmean(residuals**2, axis=-1).round(12)))
        places = divmod(best, len(axes[1]))
        breaks, drops = (
            axis[[max(at - 1, 0), min(at + 1, len(axis) - 1)]]
            for axis, at in zip(axes, places, strict=True)
        )
    misses = residuals[best]
    variance = np.nanmean(misses**2)
    lagged = np.nansum(misses[1:] * misses[:-1]) / max(np.nansum(misses**2), 1e-300)
    return StockParameters(
        r_max=np.asarray(trials.r_max[best]),
        recruitment_sigma=np.asarray(_chosen(given.sigma, "sigma", np.sqrt(variance))),
        recruitment_autocorrelation=np.asarray(
            _chosen(given.autocorrelation, "autocorrelation", lagged)
        ),
        m_multiplier=one,
        breakpoint=None if given.model == "constant" else np.asarray(breakpoint[best]),
        productivity_drop=np.asarray(drop[best]) if shift else None,
    )
