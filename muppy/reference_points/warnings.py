"""Warnings of points that should not be taken as they stand."""

import math
from collections.abc import Iterator

import numpy as np

from muppy.errors import some
from muppy.estimate import Estimate
from muppy.notices import Code, Notice
from muppy.reference_points.conditions import FEWEST_PAIRS, span_of
from muppy.reference_points.eqsim import Findings
from muppy.settings.assessment import Settings

_FEWEST_STEPS = 4  # below F_MSY, or the smoother spans the whole rise of the yield
_LEAST_B_PA_SHARE = 0.9  # of the calculated B_pa
_FAR_ABOVE = 2.0  # SSB_MSY over the highest SSB that the curves are fitted to
_CHANCE_OF_SIGNS = 0.005  # low, since runs of every length are tried
_MOSTLY = 0.75
_STRAIGHT = 0.05  # b times the highest SSB, under which a curve hardly bends within the data


def _grid_warnings(found: Findings, settings: Settings) -> Iterator[Notice]:
    options, points = settings.refpoints, found.points
    names = ("F_MSY_uncapped", "F_upper_uncapped", "F_p05", "F_lim")
    if beyond := [name for name in names if name in points and points[name].value >= options.f_max]:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"The highest F tried, {options.f_max:g}, does not reach past {', '.join(beyond)}. "
            "Raise refpoints.f_max.",
            "refpoints.f_max",
        )
    step, f_msy = options.f_max / (options.f_steps - 1), points["F_MSY_uncapped"].value
    if f_msy < _FEWEST_STEPS * step:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"Steps of {step:.3g} in F are too coarse for an F_MSY near {f_msy:.2g}. Lower "
            "refpoints.f_max, or raise refpoints.f_steps.",
            "refpoints.f_steps",
        )


def _limit_warnings(found: Findings) -> Iterator[Notice]:
    value = {name: point.value for name, point in found.points.items()}
    if "B_lim" not in value:
        yield Notice(
            Code.NO_B_LIM,
            "No B_lim is given, so there is no B_pa, MSY B_trigger, F_p05 or F_lim, and F_MSY is "
            "not checked for risk. Choose one, and set reference_points.b_lim.",
        )
    elif value["F_p05"] < 0:
        yield Notice(
            Code.DOUBTFUL_POINT,
            "The risk of SSB below B_lim is over 5% even without fishing, so there is no F_MSY. "
            "Check that reference_points.b_lim is in thousand tonnes, and look at the curves.",
            "reference_points.b_lim",
        )
    elif value["F_p05"] > value["F_lim"]:
        yield Notice(
            Code.DOUBTFUL_POINT,
            "F_pa is above F_lim: F_pa has the trigger's protection and the fitted curves, and "
            "F_lim has neither. Decide which to keep before both go into the settings.",
            "reference_points.f_lim",
        )


def _b_pa_warnings(found: Findings) -> Iterator[Notice]:
    if "B_pa" not in found.points:
        return
    agreed, calculated = found.points["B_pa"], found.points["B_pa_sigma"]
    if agreed.value < _LEAST_B_PA_SHARE * calculated.value:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"The given B_pa of {agreed.value:.4g} is well below {calculated.value:.4g}, which is "
            f"{calculated.basis}. MSY B_trigger and F_pa rest on the given one. To use the "
            "calculated one, remove reference_points.b_pa.",
            "reference_points.b_pa",
        )


def _weight_warnings(fit: Estimate) -> Iterator[Notice]:
    """A landings weight of 0 is taken as it stands, as in eqsim."""
    stock, (first, last) = fit.stock, span_of(fit.settings, "biology_years")
    if stock.split is None:
        return
    is_landed = np.nan_to_num(stock.catch) * stock.split.landed_fraction > 0
    is_drawn = (stock.years >= first) & (stock.years <= last)
    places = np.argwhere((stock.split.landings_weights == 0) & is_landed & is_drawn[:, None])
    if cells := [f"{stock.years[row]} at age {stock.ages[column]}" for row, column in places]:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"Landed fish weigh 0 in {some(cells)}, which lowers the yield and moves F_MSY. Mend "
            "data.landings_weights, or choose other refpoints.biology_years.",
            "data.landings_weights",
        )


def _extrapolation_warnings(found: Findings) -> Iterator[Notice]:
    ssb, highest = found.points["SSB_MSY"].value, found.pairs.ssb.max()
    if ssb > _FAR_ABOVE * highest:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"SSB_MSY is {ssb:.0f} kt, {ssb / highest:.1f} times the highest SSB seen. No data "
            "show how the stock recruits or grows at that size, so F_MSY and MSY are in doubt, "
            "and SSB_MSY_p05 is no safe trigger. Fit the curves to the years that are like the "
            "present with refpoints.recruitment_years, and set refpoints.b_trigger to b_pa.",
            "refpoints.b_trigger",
        )


def one_sided_run(residuals: np.ndarray) -> int:
    """How many of the last residuals are mostly of one sign; 0 if chance explains their signs.

    Some run within the later half must fail a two-sided sign test. Of the runs that are mostly of
    that sign, the one is taken whose mean differs most surely from that of the earlier residuals.
    """
    total = len(residuals)
    counts = range(FEWEST_PAIRS, total // 2 + 1)

    def chance(count: int) -> float:
        negative = int((residuals[-count:] < 0).sum())
        rarer = min(negative, count - negative)
        return sum(math.comb(count, k) for k in range(rarer + 1)) / 2.0 ** (count - 1)

    surest = min(counts, key=chance, default=0)
    if not surest or chance(surest) >= _CHANCE_OF_SIGNS:
        return 0
    signed = residuals * np.sign(np.median(residuals[-surest:]))

    def shift(count: int) -> float:
        difference = signed[-count:].mean() - signed[:-count].mean()
        return float(difference * math.sqrt(count * (total - count)))

    mostly = [count for count in counts if (signed[-count:] > 0).mean() >= _MOSTLY]
    return max([surest, *mostly], key=shift)


def _regime_warnings(found: Findings) -> Iterator[Notice]:
    """The simulated stock recruits as in all the pairs, which the present one may not."""
    pairs, likeliest = found.used, min(found.fits.values(), key=lambda curve: curve.sigma[0])
    residuals = np.log(pairs.recruits / likeliest.function()(pairs.ssb))
    if count := one_sided_run(residuals):
        recent, first, last = residuals[-count:], pairs.years[-count], pairs.years[-1]
        below = int((recent < 0).sum())
        side, effect = ("below", "high") if 2 * below > count else ("above", "low")
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"{max(below, count - below)} of the last {count} year classes are {side} the "
            f"stock-recruitment curve, and those {count} average {np.exp(recent.mean()):.0%} of "
            f"it. If that lasts, MSY and F_pa are too {effect}. To fit the curves to these years, "
            f"set refpoints.recruitment_years to [{first}, {last}].",
            "refpoints.recruitment_years",
        )


def eqsim_warnings(found: Findings, fit: Estimate) -> Iterator[Notice]:
    """Warnings about the landings weights, the limits, the grid of F and the curves."""
    yield from _weight_warnings(fit)
    yield from _limit_warnings(found)
    yield from _b_pa_warnings(found)
    yield from _grid_warnings(found, fit.settings)
    yield from _extrapolation_warnings(found)
    yield from _regime_warnings(found)
    bend = found.draws.b * found.used.ssb.max()
    straight = np.mean((found.draws.form != "hockey_stick") & (bend < _STRAIGHT))
    if straight > 0.1:
        yield Notice(
            Code.DOUBTFUL_POINT,
            f"In {straight:.0%} of the draws recruits rise in a straight line with SSB, so the "
            "stock grows far beyond any size seen. Put hockey_stick among refpoints.curves.",
            "refpoints.curves",
        )
