"""Checks that refit: other starts, fewer surveys, and data simulated from the fit."""

from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np

from muppy.advice.summary import LAGS, point_summary, summary_table, terminal_values
from muppy.errors import InputError, UnavailableError
from muppy.estimate import Estimate
from muppy.model.trajectory import harvest_rate
from muppy.progress import in_threads
from muppy.registry import method_named
from muppy.review.advised import advice_if_any
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.tables import Columns, from_rows, stacked, where

SAME_BIOMASS = 0.005
SAME_OBJECTIVE = 0.02
LARGE_ADVICE_CHANGE = 0.2  # the usual limit on a TAC's change from one year to the next


def _outcome(fit: Estimate) -> dict[str, float]:
    with np.errstate(all="ignore"):
        return {"converged": fit.converged, "objective": fit.objective, **terminal_values(fit)}


def jitter(fit: Estimate, count: int, seed: int) -> Diagnostic:
    """Refit from start values with normal noise added."""
    runs = map(_outcome, method_named(fit.settings.method).jittered(fit, count, seed))
    table = {"start": np.arange(1, count + 1)} | from_rows(runs)
    good = where(table, table["converged"])
    same = int(
        (abs(good["ref_biomass"] / terminal_values(fit)["ref_biomass"] - 1) < SAME_BIOMASS).sum()
    )
    gain = fit.objective - good["objective"].min(initial=fit.objective)
    finding = (
        f"{len(good['start'])} of {count} starts converged, and {same} of them end within "
        f"{SAME_BIOMASS:.1%} of the fit's reference biomass; "
        + (
            f"the best is {gain:.2f} below its objective."
            if gain > SAME_OBJECTIVE
            else "none has a lower objective."
        )
    )
    passed = same == len(good["start"]) >= count / 2 and gain <= SAME_OBJECTIVE
    return Diagnostic(TITLES["jitter"], {"jitter": table}, bool(passed), finding)


def _attempt(refit: Callable[[], Estimate]) -> Estimate | str:
    """A refit, or why the method refuses the data that are left."""
    try:
        return refit()
    except UnavailableError:
        raise
    except InputError as error:
        return getattr(error, "problem", str(error))


def _chance_limits(runs: Sequence[Estimate]) -> np.ndarray:
    """The largest move in log biomass that chance gives each refit, one time in 20 for them all.

    A refit has part of the fit's data, so their difference has the difference of their variances
    (Hausman). The fit's own is the least, since a smaller move would not matter.
    """
    with np.errstate(all="ignore"):
        cvs = np.array(
            [
                summary_table(run, run is runs[0] or run.uncertainty_is_free)["ref_biomass_cv"][
                    run.n_fitted
                ]
                for run in runs
            ]
        )
    z = NormalDist().inv_cdf(1 - 0.025 / (len(runs) - 1))
    return z * np.maximum(cvs[0], np.sqrt(np.fmax(cvs**2 - cvs[0] ** 2, 0)))


def _largest_shift(table: Columns, limits: np.ndarray) -> tuple[bool | None, str]:
    """Whether chance explains every move, if the fit has errors; and the least likely one."""
    change = table["ref_biomass_change"]
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(abs(np.log1p(change)) / np.nan_to_num(limits, nan=1.0))
    worst = 1 + int(np.argmax(sizes[1:]))
    moves = (
        f"the reference biomass moves most without {table['left_out'][worst]}, by "
        f"{change[worst]:+.0%}"
    )
    if np.isnan(limits[0]):
        return None, f"{moves}; there is no interval to judge that by."
    inside, (low, high) = bool(sizes[worst] < 1), np.expm1(limits[worst] * np.array([-1, 1]))
    place = "inside" if inside else "outside"
    return inside, f"{moves}, which is {place} the {low:+.0%} to {high:+.0%} that chance allows."


def _advice_shift(table: Columns, limit: float) -> tuple[bool, str]:
    """Whether no refit moves the advice by more than this share; and the largest move."""
    advice, change = table["advice"], table["advice_change"]
    worst = 1 + int(np.argmax(abs(change[1:])))
    inside = bool(abs(change[worst]) <= limit)
    moves = (
        f" The advice moves most without {table['left_out'][worst]}, from {advice[0]:.3g} to "
        f"{advice[worst]:.3g} kt"
    )
    if advice[0] > 0:
        moves += f" or by {change[worst]:+.0%}"
    if np.isfinite(limit):
        moves += f", which is {'within' if inside else 'more than'} the {limit:.0%} allowed"
    return inside, f"{moves}."


def _status_shift(table: Columns, b_lim: float) -> str:
    """Without which sources SSB is on the other side of B_lim, if there are any."""
    is_below = table["ssb"] < b_lim
    crossed = table["left_out"][is_below != is_below[0]]
    if not len(crossed):
        return ""
    side = "above" if is_below[0] else "below"
    return f" Without {' or '.join(crossed)}, SSB is {side} B_lim."


def _management_shifts(
    fit: Estimate, table: Columns, limits: np.ndarray, is_only_source: bool
) -> tuple[bool, str]:
    """Whether the advice and the stock's status stand without each source, and what moves.

    A rule can turn a modest move of the biomass into a large one of the advice. Without its only
    source a fit is untuned, and so is held only to what chance allows its biomass.
    """
    stands, finding, b_lim = True, "", fit.settings.reference_points.b_lim
    table = where(table, np.append(True, table["converged"][1:]))
    if len(table["left_out"]) > 1 and np.isfinite(table["advice"]).all():
        by_chance = np.nan_to_num(np.expm1(limits[1]), nan=np.inf, posinf=np.inf)
        limit = max(LARGE_ADVICE_CHANGE, by_chance if is_only_source else 0.0)
        stands, finding = _advice_shift(table, limit)
    if b_lim is not None and (crossing := _status_shift(table, b_lim)):
        return stands and is_only_source, finding + crossing
    return stands, finding


def leave_one_out(fit: Estimate) -> Diagnostic:
    """Refit without each source of data in turn."""
    variants = method_named(fit.settings.method).leaving_out(fit)
    title = TITLES["leave-one-out"]
    if not variants:
        return Diagnostic(title, {}, None, "there is no survey to leave out.")
    tried = dict(zip(variants, in_threads(_attempt, list(variants.values()), title), strict=True))
    runs = {"(none)": fit} | {name: run for name, run in tried.items() if not isinstance(run, str)}
    refused = [
        f"no fit can be made without {name}: {why}"
        for name, why in tried.items()
        if isinstance(why, str)
    ]
    if len(runs) == 1:
        return Diagnostic(title, {}, None, " And ".join(refused))
    table: Columns = {"left_out": np.array(list(runs))} | from_rows(map(_outcome, runs.values()))
    table["ref_biomass_change"] = table["ref_biomass"] / table["ref_biomass"][0] - 1
    advice = table["advice"] = np.array([advice_if_any(run) for run in runs.values()])
    with np.errstate(all="ignore"):
        table["advice_change"] = np.where(advice == advice[0], 0.0, advice / advice[0] - 1)
        courses = stacked(
            [
                {"left_out": np.full(fit.n_fitted + 1, name)}
                | where(point_summary(run), slice(fit.n_fitted + 1))
                for name, run in runs.items()
                if run.converged or run is fit
            ]
        )
    limits = _chance_limits(list(runs.values()))
    passed, finding = _largest_shift(table, limits)
    stands, shifts = _management_shifts(fit, table, limits, len(variants) == 1)
    finding += shifts
    if failed := [name for name, run in runs.items() if not run.converged]:
        finding += f" No convergence without {', '.join(failed)}."
    return Diagnostic(
        title,
        {"leave_one_out": table, "leave_one_out_years": courses},
        False if failed or refused or not stands else passed,
        " And ".join([finding, *refused]),
    )


def _share(covered: np.ndarray) -> float:
    """Among the values that have an interval."""
    return np.nan if np.isnan(covered).all() else float(np.nanmean(covered))


def self_test(fit: Estimate, count: int, seed: int) -> Diagnostic:
    """Draw new data from the fit, refit, and compare with the stock that made them."""
    method, title = method_named(fit.settings.method), TITLES["self-test"]

    def replicate(number: int) -> Columns | None:
        stock = method.synthetic(fit, np.random.default_rng([seed, number]))
        refit = method.refit(fit, fit.settings, stock)
        return summary_table(refit) if refit.converged else None

    runs = [run for run in in_threads(replicate, range(count), title) if run]
    if not runs:
        return Diagnostic(title, {}, False, f"none of {count} refits converged.")
    truth, rows = point_summary(fit), []
    # The new landings scatter around the fitted catch, and not around the real landings.
    truth["harvest_rate"] = harvest_rate(
        truth["fitted_catch"],
        truth["ref_biomass"],
        fit.settings.harvest_rate_by_fishing_year,
        fit.settings.harvest_rate_offset,
    )
    for quantity, lag in LAGS.items():
        years = np.flatnonzero(truth[quantity][: fit.n_fitted + 1 - lag] > 0)  # 0 if closed
        value, low, high = (
            np.array([run[quantity + end][years] for run in runs]) for end in ("", "_lo", "_hi")
        )
        true = truth[quantity][years]
        error = value / true - 1
        covered = np.where(np.isnan(low), np.nan, (low <= true) & (true <= high))
        rows.append(
            {
                "quantity": quantity,
                "terminal_bias": np.median(error[:, -1]),
                "terminal_spread": error[:, -1].std(),
                "terminal_coverage": _share(covered[:, -1]),
                "bias": np.median(error),
                "coverage": _share(covered),
            }
        )
    bias, coverage = rows[0]["terminal_bias"], rows[0]["terminal_coverage"]
    held = f"its 95% interval holds the truth in {coverage:.0%}"
    if np.isnan(coverage):
        held = "no refit has an interval to test"
    finding = (
        f"in {len(runs)} converged refits of {count}, the last reference biomass has a median bias "
        f"of {bias:+.1%}, and {held}."
    )
    overall_bias, overall = rows[0]["bias"], rows[0]["coverage"]
    finding += f" Over all years the bias is {overall_bias:+.1%}" + (
        "." if np.isnan(overall) else f" and the coverage {overall:.0%}."
    )
    is_narrow = coverage < 0.8 or overall < 0.85
    passed = max(abs(bias), abs(overall_bias)) < 0.1 and not is_narrow and len(runs) >= 0.9 * count
    return Diagnostic(title, {"self_test": from_rows(rows)}, bool(passed), finding)
