"""The reference points of `muppy simulate`, which hold under the harvest rule that it ran."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from muppy.advice.forecast import course_of
from muppy.advice.summary import summary_table
from muppy.estimate import Estimate
from muppy.progress import in_threads
from muppy.reference_points import biomass
from muppy.reference_points.per_recruit import PerRecruit, per_recruit_points
from muppy.reference_points.point import Point
from muppy.settings.simulation import AssessmentNoise, BiasedNoise
from muppy.simulation.noise import BATCH, Experiment
from muppy.simulation.open_loop import runner
from muppy.simulation.scenarios import Scenario
from muppy.simulation.statistics import long_term, realised_rate
from muppy.simulation.warnings import lacks_assessment_error, years_needed
from muppy.tables import Columns, from_rows, where

_SEARCH_BATCHES = 2
_SEARCH_YEARS = 60  # at least, where the run itself is too short
_UNDER_RULE = "under this rule, not as in `muppy refpoints`: "
_CLOSE_ENOUGH = 0.01  # of log SSB


def biomass_points(fit: Estimate) -> dict[str, Point]:
    """B_loss, B_lim and B_pa by name. A risk needs a limit, so B_loss may stand in for B_lim."""
    summary, agreed = summary_table(fit), fit.settings.reference_points.b_lim
    b_loss = biomass.b_loss(summary, last_year=fit.settings.assessment_year)
    stand_in = Point(b_loss.value, "B_loss, since none is given")
    b_lim = stand_in if agreed is None else Point(agreed, "given")
    return {
        "B_loss": b_loss,
        "B_lim": b_lim,
        **biomass.precautionary_points(b_lim.value, summary, fit.settings),
        "B_pa_1.4": Point(biomass.PA_FACTOR * b_lim.value, "1.4 x B_lim"),
    }


def _pair(
    name: str, scenario: Scenario, *, level: float, medians: dict[str, Any], basis: str
) -> dict[str, Point]:
    """A point in the measure that the rule sets, and the median of the other measure there."""
    point = Point(level, _UNDER_RULE + basis)
    if scenario.by_rate:
        fbar = Point(medians["fbar_p50"], f"{_UNDER_RULE}median long-term Fbar at HR_{name}")
        return {f"HR_{name}": point, f"F_{name}": fbar}
    rate = Point(medians["realised_harvest_rate_p50"], f"median long-term harvest rate at F_{name}")
    return {f"HR_{name}": rate, f"F_{name}": point}


def _grid_points(
    scenario: Scenario, table: Columns, *, years: int, closed_loop: bool
) -> dict[str, Point]:
    """The MSY, p05 and pa points, each one of the levels that were simulated."""
    levels = scenario.grid
    unsettled = f"; not settled in {years} years" if years < years_needed(scenario.settings) else ""
    exact = lacks_assessment_error(scenario, closed_loop)

    def pair(name: str, row: int | None, basis: str) -> dict[str, Point]:
        medians = {key: np.nan if row is None else column[row] for key, column in table.items()}
        level = np.nan if row is None else levels[row]
        return _pair(name, scenario, level=level, medians=medians, basis=basis + unsettled)

    best = int(np.argmax(table["catch_p50"]))
    n_safe = int(np.cumprod(table["precautionary"]).sum())
    safe = n_safe - 1 if n_safe else None
    at_end = "; at the end of the range, so widen it"
    basis = "highest median long-term catch" + (at_end if best in (0, len(levels) - 1) else "")
    points = pair("MSY", best, basis)
    basis = "highest rate with risk 3 at most 0.05" + (at_end if n_safe == len(levels) else "")
    points |= pair("p05", safe, basis if n_safe else "no rate in the range has risk 3 at most 0.05")
    basis = (
        ", but without the assessment error that ICES requires" if exact else " (ICES since 2021)"
    )
    return points | pair("pa", safe, "the p05 point" + basis)


def falling_root(miss: Callable[[float], float], *, guess: float, highest: float) -> float | None:
    """Where a falling function of a level from 0 to `highest` passes 0, if it does.

    A stock that is near collapse makes the function a cliff, so the root is bracketed first.
    """

    def rounded(level: float) -> float:
        return 0.0 if abs(value := miss(level)) < _CLOSE_ENOUGH else value

    low = high = min(guess, highest)
    while rounded(high) > 0:
        if high == highest:
            return None
        low, high = high, min(1.3 * high, highest)
    while rounded(low) < 0:
        if low == 0:
            return None
        low, high = low / 1.3 if low > guess / 4 else 0.0, low
    return low if low == high else float(brentq(rounded, low, high, xtol=1e-5))


def _limit_points(experiment: Experiment, scenario: Scenario, b_lim: float) -> dict[str, Point]:
    """The level that puts the median SSB at B_lim, without errors of management or a trigger."""
    rule = scenario.settings.rule
    plain = scenario.settings.with_rule_keys(rule.keys_without_trigger()).changed(
        reference_points=rule.points_without_trigger(),
        simulation={
            # An advised F is missed also through the recruits that are assumed, unless it is held.
            "assessment": AssessmentNoise(applies_to="f" if rule.advises_f else "stock"),
            "implementation": BiasedNoise(),
            "assessor_weight_years": 0,
            "start_ssb": None,
        },
    )
    if experiment.years < (needed := years_needed(plain)):
        experiment = experiment._replace(years=max(needed, _SEARCH_YEARS))
    batches = experiment.batches[:_SEARCH_BATCHES]
    runners = [runner(experiment, plain, batch) for batch in batches]

    @cache
    def medians(level: float) -> dict[str, float]:
        parts = list(in_threads(lambda run: run(level), runners))
        series = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        series["realised_harvest_rate"] = realised_rate(
            series["catch"], series["ref_biomass"], scenario
        )
        return {
            f"{name}_p50": float(np.median(long_term(values, scenario)))
            for name, values in series.items()
        }

    def miss(level: float) -> float:
        return float(np.log(max(medians(level)["ssb_p50"], 1e-3 * b_lim) / b_lim))

    highest = rule.highest_level or plain.forecast.max_fbar
    guess = 1.4 * max(float(np.median(scenario.grid)), 0.1)
    level = falling_root(miss, guess=guess, highest=highest)
    if level is None:
        side = f"above B_lim even at {highest:g}" if miss(0.0) > 0 else "below B_lim even unfished"
        missing = Point(np.nan, f"{_UNDER_RULE}the median SSB is {side}")
        return dict.fromkeys(("HR_lim", "F_lim"), missing)
    count = min(experiment.iterations, len(batches) * BATCH)
    basis = (
        f"median SSB at B_lim, without assessment error or trigger; {count} iterations of "
        f"{experiment.years} years"
    )
    points = _pair("lim", scenario, level=level, medians=medians(level), basis=basis)
    return points | {
        name.replace("lim", "pa_2019"): Point(
            point.value / biomass.PA_FACTOR, f"{name} / 1.4 (ICES until 2021)"
        )
        for name, point in points.items()
    }


def _per_recruit_points(fit: Estimate) -> dict[str, Point]:
    """As Fbar, at the selection and biology of the forecast's last year."""
    course, simulation = course_of(fit), fit.settings.simulation
    constants = course.constants
    curve = PerRecruit(constants.selection, course.years[-1].biology, constants.plus_group)
    found, points = per_recruit_points(curve, constants.management.fbar, spr=simulation.spr), {}
    fixed = "; at the forecast's weights, without density-dependent growth"
    for name, (value, _, basis) in found.items():
        basis += fixed if simulation.growth else ""
        points[name] = Point(value, basis + ("; there is no such F" if np.isnan(value) else ""))
    return points


def reference_table(
    experiment: Experiment,
    scenario: Scenario,
    *,
    long_terms: Columns,
    biomasses: dict[str, Point],
    closed_loop: bool,
) -> Columns:
    """The `name`, `value` and `basis` of every point of a simulation.

    Args:
        experiment: The fit and the draws, which the search for the limit points runs again.
        scenario: The rule that the points are for. The MSY, p05 and pa points need two or more
            levels of it, and the limit points one.
        long_terms: The simulation's long-term table, with a row for each rule and level.
        biomasses: The fit's `biomass_points`, whose B_lim the risks were judged against.
        closed_loop: Whether the stock was assessed anew each year, which gives assessment error.
    """
    points = dict(biomasses)
    if len(scenario.grid) > 1:
        by_level = where(long_terms, long_terms["rule"] == scenario.name)
        points |= _grid_points(scenario, by_level, years=experiment.years, closed_loop=closed_loop)
    if scenario.grid:
        points |= _limit_points(experiment, scenario, biomasses["B_lim"].value)
    points |= _per_recruit_points(experiment.fit)
    return from_rows(
        {"name": name, "value": point.value, "basis": point.basis} for name, point in points.items()
    )
