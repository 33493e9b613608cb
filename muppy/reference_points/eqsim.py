"""ICES' procedure with eqsim: which simulations are run, and which point is read from each."""

from typing import NamedTuple

import numpy as np

from muppy.advice.summary import summary_table
from muppy.estimate import Estimate
from muppy.reference_points import biomass, yield_and_risk
from muppy.reference_points.conditions import all_pairs, conditions_of, used_pairs
from muppy.reference_points.curves import Curves, Pairs, fitted, likeliest, resamples
from muppy.reference_points.long_term import LongTerm, Run, random_numbers, simulated
from muppy.reference_points.point import Point
from muppy.tables import Columns


class Findings(NamedTuple):
    """The points by name, and what they were read from."""

    points: dict[str, Point]
    pairs: Pairs  # also those that are left out
    used: Pairs
    fits: dict[str, Curves]  # of each form, to the pairs as they are
    draws: Curves
    runs: dict[str, LongTerm]


def _simulated_point(value: np.ndarray, basis: str) -> Point:
    return Point(float(value[0]), basis, yield_and_risk.standard_error(value))


def _b_lim_candidates(fit: Estimate, summary: Columns, used: Pairs) -> dict[str, Point]:
    """The values among which an assessor chooses B_lim."""
    b_loss = biomass.b_loss(summary, last_year=fit.settings.assessment_year)
    corner = float(fitted("hockey_stick", used, np.ones((1, len(used.years)))).b[0])
    basis = "break of the segmented regression"
    for end, ssb in (("lowest", used.ssb.min()), ("highest", used.ssb.max())):
        if np.isclose(corner, ssb):
            basis += f"; it is at the {end} SSB, so the data show no break"
    return {
        "B_break": Point(corner, basis),
        "B_loss": b_loss,
        "B_loss_over_1.4": Point(b_loss.value / biomass.PA_FACTOR, "B_loss / 1.4"),
    }


def _lowest_ssb(run: Run, f_msy: np.ndarray) -> Point:
    """The 5th percentile of SSB at F_MSY. Targets on either side carry F_MSY's error into it."""
    result = simulated(run._replace(has_error=False), f_msy[0] * np.array([0.75, 1.0, 1.25]))
    value = yield_and_risk.at(result.targets, yield_and_risk.resampled(result, "ssb_p05"), f_msy)
    return _simulated_point(value, "5% point of SSB at F_MSY_uncapped, without error or trigger")


def _trigger(fit: Estimate, summary: Columns, points: dict[str, Point]) -> Point:
    options, b_pa, lowest = fit.settings.refpoints, points["B_pa"].value, points["SSB_MSY_p05"]
    if not isinstance(options.b_trigger, str):
        return Point(options.b_trigger, "given")
    if options.b_trigger == "b_pa":
        return Point(b_pa, "B_pa, as set")
    if lowest.value <= b_pa:
        return Point(b_pa, "B_pa, which is above SSB_MSY_p05")
    if options.b_trigger == "ssb_at_f_msy":
        return lowest._replace(basis="SSB_MSY_p05, as set")
    count = options.years_at_f_msy
    recent = summary["fbar"][: fit.n_fitted][-count:]
    if len(recent) == count and (recent <= points["F_MSY_uncapped"].value).all():
        return lowest._replace(basis=f"SSB_MSY_p05, after {count} years at or below F_MSY_uncapped")
    return Point(
        b_pa, f"B_pa, as Fbar was not at or below F_MSY_uncapped in the last {count} years"
    )


def capped_points(constant: LongTerm, f_p05: np.ndarray) -> dict[str, Point]:
    """F_MSY, F_lower and F_upper, held to F_p05.

    Args:
        constant: The long term at constant targets, with error and without a trigger.
        f_p05: F_p05 and its resamples (1 + K,), as `yield_and_risk.f_at_risk` gives them.
    """
    landings = yield_and_risk.smoothed(constant, "landings_p50")
    peak, (lower, upper) = landings.peak(), yield_and_risk.msy_range(constant)
    cap = np.where(f_p05 < 0, np.nan, f_p05)
    lowered = landings.reaching(yield_and_risk.RANGE_SHARE * landings.at(np.minimum(peak, cap)))[0]
    values = {
        "F_MSY": np.minimum(peak, cap),
        "F_lower": np.where(peak <= cap, lower, lowered),
        "F_upper": np.minimum(upper, cap),
    }
    bases = {name: f"{name}_uncapped" for name in values}
    if upper[0] > cap[0]:
        bases["F_upper"] = "F_p05, which is below F_upper_uncapped"
    if peak[0] > cap[0]:
        bases["F_MSY"] = "F_p05, which is below F_MSY_uncapped"
        bases["F_lower"] = "lowest F with 95% of the median landings at F_p05"
    if np.isnan(cap[0]):
        bases = dict.fromkeys(values, "none, since no F is precautionary")
    return {name: _simulated_point(value, bases[name]) for name, value in values.items()}


def _uncapped_points(constant: LongTerm) -> dict[str, Point]:
    landings = yield_and_risk.smoothed(constant, "landings_p50")
    peak, (lower, upper) = landings.peak(), yield_and_risk.msy_range(constant)
    ssb = yield_and_risk.smoothed(constant, "ssb_p50").at(peak)
    return {
        "F_MSY_uncapped": _simulated_point(peak, "highest median landings, with error, no trigger"),
        "F_lower_uncapped": _simulated_point(lower, "lowest F with 95% of those landings"),
        "F_upper_uncapped": _simulated_point(upper, "highest F with 95% of those landings"),
        "MSY": _simulated_point(landings.at(peak), "median landings at F_MSY_uncapped"),
        "SSB_MSY": _simulated_point(ssb, "median SSB at F_MSY_uncapped"),
    }


def _risk_point(f: np.ndarray, risk: str, basis: str) -> Point:
    if np.isinf(f[0]):
        where = "below that at every F tried" if f[0] > 0 else "above that even at F = 0"
        return Point(float(f[0]), f"{risk} risk of SSB below B_lim; the risk is {where}")
    return _simulated_point(f, f"{risk} risk of SSB below B_lim, {basis}")


def findings_of(fit: Estimate) -> Findings:
    """Fit the curves, run the simulations, and read the points from them.

    Args:
        fit: The estimate. Its `refpoints` settings steer the simulations, and of its agreed points
            B_lim and B_pa are read. Without a B_lim, the points that depend on it are left out.

    Raises:
        SettingError: If the chosen years do not give enough pairs, or a selection.
    """
    options, b_lim = fit.settings.refpoints, fit.settings.reference_points.b_lim
    pairs, summary = all_pairs(fit), summary_table(fit)
    used, forms = used_pairs(pairs, options), list(dict.fromkeys(options.curves))
    for_pairs, for_years = np.random.default_rng(options.seed).spawn(2)
    counts, random = (
        resamples(used, options.draws, for_pairs),
        random_numbers(options.years, options.draws, for_years),
    )
    run = Run(
        conditions=conditions_of(fit, used),
        curves=likeliest(forms, used, counts),
        random=random,
        settings=options,
        b_lim=b_lim,
    )
    targets = np.linspace(0, options.f_max, options.f_steps)

    runs = {"constant": simulated(run, targets)}
    points = _uncapped_points(runs["constant"])
    points["SSB_MSY_p05"] = _lowest_ssb(
        run, yield_and_risk.smoothed(runs["constant"], "landings_p50").peak()
    )
    points |= _b_lim_candidates(fit, summary, used)
    if b_lim is not None:
        precautionary = biomass.precautionary_points(b_lim, summary, fit.settings)
        points = precautionary | points
        trigger = _trigger(fit, summary, points)
        runs["rule"] = simulated(run._replace(trigger=trigger.value), targets)
        plain = run._replace(
            conditions=conditions_of(fit, used, mean_biology=True),
            curves=fitted("hockey_stick", used, counts, b=b_lim),
            has_error=False,
        )
        runs["limit"] = simulated(plain, targets)
        f_p05, f_lim = (
            yield_and_risk.f_at_risk(runs["rule"], 0.05),
            yield_and_risk.f_at_risk(runs["limit"], 0.5),
        )
        safe = _risk_point(f_p05, "5%", "with error and trigger")
        points = {
            **capped_points(runs["constant"], f_p05),
            "F_p05": safe,
            "F_pa": safe._replace(basis="F_p05"),
            "F_lim": _risk_point(f_lim, "50%", "with the break at B_lim, no error or trigger"),
            "B_lim": Point(b_lim, "given"),
            **precautionary,
            "MSY_B_trigger": trigger,
        } | points
    fits: dict[str, Curves] = {
        form: fitted(form, used, np.ones((1, len(used.years)))) for form in forms
    }
    return Findings(points, pairs, used, fits, run.curves, runs)
