"""Reference points from the fit, the simulation and yield per recruit."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from muppy.advice.forecast import course_of
from muppy.advice.summary import summary_table
from muppy.estimate import Estimate
from muppy.model.population import mean_f
from muppy.progress import in_threads
from muppy.reference_points.per_recruit import PerRecruit
from muppy.settings.simulation import BiasedNoise
from muppy.simulation.noise import BATCH, Experiment
from muppy.simulation.open_loop import runner
from muppy.simulation.scenarios import Scenario
from muppy.simulation.statistics import long_term, realised_rate
from muppy.simulation.warnings import lacks_assessment_error, years_needed
from muppy.tables import Columns, from_rows, where

Point = tuple[str, float, str]
_PA_FACTOR = 1.4
_SEARCH_BATCHES = 2
_SEARCH_YEARS = 60  # at least, where the run itself is too short
_CLOSE_ENOUGH = 0.01  # of log SSB


def biomass_points(fit: Estimate) -> list[Point]:
    """B_loss, B_lim and B_pa."""
    summary, row, agreed = summary_table(fit), fit.n_fitted, fit.settings.reference_points
    lowest = int(np.argmin(summary["ssb"][: row + 1]))
    b_loss, sigma = float(summary["ssb"][lowest]), summary["ssb_cv"][row]
    b_lim = agreed.b_lim or b_loss
    by_sigma = (
        b_lim * np.exp(1.645 * sigma),
        f"B_lim x exp(1.645 x {sigma:.3f}), the CV of the last SSB",
    )
    if np.isnan(sigma):
        by_sigma = (np.nan, "the last SSB has no CV, so give reference_points.b_pa")
    return [
        ("B_loss", b_loss, f"lowest estimated SSB, in {summary['year'][lowest]}"),
        ("B_lim", b_lim, "given" if agreed.b_lim else "B_loss, since none is given"),
        ("B_pa", agreed.b_pa, "given") if agreed.b_pa else ("B_pa", *by_sigma),
        ("B_pa_sigma", *by_sigma),
        ("B_pa_1.4", _PA_FACTOR * b_lim, "1.4 x B_lim"),
    ]


def _pair(
    name: str, scenario: Scenario, level: float, row: dict[str, Any], basis: str
) -> Iterator[Point]:
    """A point in the rule's own measure, and the median of the other measure there."""
    basis = f"under this rule, not as in `muppy refpoints`: {basis}"
    if scenario.by_rate:
        yield f"HR_{name}", level, basis
        yield f"F_{name}", row["fbar_p50"], f"median long-term Fbar at HR_{name}"
    else:
        yield (
            f"HR_{name}",
            row["realised_harvest_rate_p50"],
            f"median long-term harvest rate at F_{name}",
        )
        yield f"F_{name}", level, basis


def _from_the_grid(
    scenario: Scenario, table: Columns, years: int, closed_loop: bool
) -> Iterator[Point]:
    levels = scenario.grid
    unsettled = f"; not settled in {years} years" if years < years_needed(scenario.settings) else ""
    exact = lacks_assessment_error(scenario, closed_loop)

    def pair(name: str, row: int | None, basis: str) -> Iterator[Point]:
        values = {key: np.nan if row is None else column[row] for key, column in table.items()}
        level = np.nan if row is None else levels[row]
        return _pair(name, scenario, level, values, basis + unsettled)

    best = int(np.argmax(table["catch_p50"]))
    n_safe = int(np.cumprod(table["precautionary"]).sum())
    safe = n_safe - 1 if n_safe else None
    at_end = "; at the end of the range, so widen it"
    basis = "highest median long-term catch" + (at_end if best in (0, len(levels) - 1) else "")
    yield from pair("MSY", best, basis)
    basis = "highest rate with risk 3 at most 0.05" + (at_end if n_safe == len(levels) else "")
    yield from pair(
        "p05", safe, basis if n_safe else "no rate in the range has risk 3 at most 0.05"
    )
    basis = (
        ", but without the assessment error that ICES requires" if exact else " (ICES since 2021)"
    )
    yield from pair("pa", safe, "the p05 point" + basis)


def falling_root(miss: Callable[[float], float], guess: float, highest: float) -> float | None:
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


def _limit_points(experiment: Experiment, scenario: Scenario, b_lim: float) -> list[Point]:
    """The level that puts the median SSB at B_lim, without errors of management or a trigger."""
    rule = scenario.settings.rule
    plain = scenario.settings.with_rule_keys(rule.keys_without_trigger()).changed(
        simulation={
            "assessment": BiasedNoise(),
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
    level = falling_root(miss, 1.4 * max(float(np.median(scenario.grid)), 0.1), highest)
    if level is None:
        side = f"above B_lim even at {highest:g}" if miss(0.0) > 0 else "below B_lim even unfished"
        return [(name, np.nan, f"the median SSB is {side}") for name in ("HR_lim", "F_lim")]
    count = min(experiment.iterations, len(batches) * BATCH)
    basis = (
        f"median SSB at B_lim, without assessment error or trigger; {count} iterations of "
        f"{experiment.years} years"
    )
    points = list(_pair("lim", scenario, level, medians(level), basis))
    return points + [
        (name.replace("lim", "pa_2019"), value / _PA_FACTOR, f"{name} / 1.4 (ICES until 2021)")
        for name, value, _ in points
    ]


def _per_recruit_points(fit: Estimate) -> Iterator[Point]:
    course = course_of(fit)
    constants, spr = course.constants, fit.settings.simulation.spr
    curve = PerRecruit(constants.selection, course.years[-1].biology, constants.plus_group)
    efforts = {
        "F_max": (curve.effort_at_most_yield(), "highest yield per recruit"),
        "F_0.1": (
            curve.effort_at_slope(0.1),
            "yield per recruit rises at a tenth of its first slope",
        ),
        f"F_SPR{100 * spr:g}": (
            curve.effort_at_spr(spr),
            f"SSB per recruit is {100 * spr:g}% of the unfished",
        ),
    }
    fixed = "; at the forecast's weights, without density-dependent growth"
    for name, (effort, basis) in efforts.items():
        basis += fixed if fit.settings.simulation.growth else ""
        fbar = mean_f(
            effort * constants.selection, curve.numbers(np.array(effort)), constants.management.fbar
        )
        yield name, float(fbar), basis + ("; there is no such F" if np.isnan(effort) else "")


def reference_table(
    experiment: Experiment,
    scenario: Scenario,
    long_terms: Columns,
    biomasses: list[Point],
    b_lim: float,
    closed_loop: bool,
) -> Columns:
    """All points; those from the simulation are for one scenario."""
    points = list(biomasses)
    if len(scenario.grid) > 1:
        own = where(long_terms, long_terms["rule"] == scenario.name)
        points += _from_the_grid(scenario, own, experiment.years, closed_loop)
    if scenario.grid:
        points += _limit_points(experiment, scenario, b_lim)
    points += _per_recruit_points(experiment.fit)
    return from_rows(
        {"name": name, "value": value, "basis": basis} for name, value, basis in points
    )
