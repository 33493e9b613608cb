"""Checks that refit: other starts, fewer surveys, and data simulated from the fit."""

import numpy as np

from muppy.advice.summary import LAGS, point_summary, summary_table, terminal_values
from muppy.columns import Columns, from_rows, stacked, where
from muppy.fitting.optimiser import parameter_scale
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.catch_at_age.synthetic import simulated_stock
from muppy.model.trajectory import harvest_rate
from muppy.progress import in_threads
from muppy.review.diagnostics import Diagnostic

JITTER_SPREAD = 0.3
SAME_BIOMASS = 0.005
SAME_OBJECTIVE = 0.02


def _outcome(fit: Fit) -> dict[str, float]:
    with np.errstate(all="ignore"):
        return {"converged": fit.converged, "objective": fit.objective, **terminal_values(fit)}


def jitter(fit: Fit, count: int, seed: int) -> Diagnostic:
    """Refit from start values with normal noise added."""
    layout = fit.problem.layout
    spread = JITTER_SPREAD * np.minimum(
        parameter_scale(layout.lower, layout.upper), (layout.upper - layout.lower) / 2
    )
    starts = layout.start + spread * np.random.default_rng(seed).standard_normal(
        (count, len(spread))
    )
    runs = in_threads(
        lambda start: _outcome(fit_problem(fit.problem, start)), list(starts), "Jitter"
    )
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
    return Diagnostic("Jitter", {"jitter": table}, bool(passed), finding)


def leave_one_out(fit: Fit) -> Diagnostic:
    """Refit with each survey in turn, and the tags, at a weight of 0."""
    settings, title = fit.settings, "Leave one survey out"
    variants = {
        name: settings.changed(
            surveys=settings.surveys | {name: survey.model_copy(update={"weight": 0.0})}
        )
        for name, survey in settings.surveys.items()
    }
    if settings.tags:
        variants["(tags)"] = settings.changed(tags={"weight": 0.0})
    if not variants:
        return Diagnostic(title, {}, None, "there is no survey to leave out.")
    refits = in_threads(
        lambda variant: fit_stock(variant, fit.problem.stock), list(variants.values()), title
    )
    runs = {"(none)": fit} | dict(zip(variants, refits, strict=True))
    table: Columns = {"left_out": list(runs)} | from_rows(map(_outcome, runs.values()))
    change = table["ref_biomass"] / table["ref_biomass"][0] - 1
    table["ref_biomass_change"] = change
    years = slice(fit.problem.n_fitted + 1)
    with np.errstate(all="ignore"):
        courses = stacked(
            [
                where(
                    {"left_out": np.full(len(run.problem.years), name)} | point_summary(run), years
                )
                for name, run in runs.items()
                if run.converged or run is fit
            ]
        )
    summary, worst = summary_table(fit), int(np.argmax(np.nan_to_num(abs(change))))
    low, high = (summary[f"ref_biomass_{end}"][fit.problem.n_fitted] for end in ("lo", "hi"))
    inside = bool(((table["ref_biomass"] > low) & (table["ref_biomass"] < high)).all())
    finding = (
        f"the reference biomass moves most without {table['left_out'][worst]}, by "
        f"{change[worst]:+.0%}, which is {'inside' if inside else 'outside'} its 95% interval."
    )
    if failed := [name for name, run in runs.items() if not run.converged]:
        finding += f" No convergence without {', '.join(failed)}."
    return Diagnostic(
        title,
        {"leave_one_out": table, "leave_one_out_years": courses},
        inside and not failed,
        finding,
    )


def self_test(fit: Fit, count: int, seed: int) -> Diagnostic:
    """Draw new data from the fit, refit, and compare with the stock that made them."""

    def replicate(number: int) -> Columns | None:
        stock = simulated_stock(fit.problem, fit.vector, np.random.default_rng([seed, number]))
        refit = fit_stock(fit.settings, stock, like=fit.problem)
        return summary_table(refit) if refit.converged else None

    runs = [run for run in in_threads(replicate, range(count), "Self-test") if run]
    if not runs:
        return Diagnostic("Self-test", {}, False, f"none of {count} refits converged.")
    truth, rows = point_summary(fit), []
    # The new landings scatter around the fitted catch, and not around the real landings.
    truth["harvest_rate"] = harvest_rate(
        truth["fitted_catch"], truth["ref_biomass"], fit.settings.harvest_rate_by_fishing_year
    )
    for quantity, lag in LAGS.items():
        years = np.flatnonzero(truth[quantity][: fit.problem.n_fitted + 1 - lag])  # 0 if closed
        value, low, high = (
            np.array([run[quantity + end][years] for run in runs]) for end in ("", "_lo", "_hi")
        )
        true = truth[quantity][years]
        error, covered = value / true - 1, (low <= true) & (true <= high)
        rows.append(
            {
                "quantity": quantity,
                "terminal_bias": np.median(error[:, -1]),
                "terminal_spread": error[:, -1].std(),
                "terminal_coverage": covered[:, -1].mean(),
                "bias": np.median(error),
                "coverage": covered.mean(),
            }
        )
    bias, coverage = rows[0]["terminal_bias"], rows[0]["terminal_coverage"]
    finding = (
        f"in {len(runs)} converged refits of {count}, the last reference biomass has a median bias "
        f"of {bias:+.1%}, and its 95% interval holds the truth in {coverage:.0%}."
    )
    passed = abs(bias) < 0.1 and coverage >= 0.8 and len(runs) >= 0.9 * count
    return Diagnostic("Self-test", {"self_test": from_rows(rows)}, bool(passed), finding)
