"""Fitting an assessment, with the fits that the backward model and reweighting need first."""

from dataclasses import replace

import numpy as np

from muppy.methods.catch_at_age.breakpoints import has_free_break
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.methods.catch_at_age.reader import OLDEST_F, OLDEST_NUMBERS
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.catch_at_age.search import guided_search, has_heavy_tails, search
from muppy.model.population import catch_numbers
from muppy.notices import Code, Notice
from muppy.numerics.curvature import curvature, held_warnings
from muppy.numerics.optimiser import COLD_DAMPING, CONVERGED_GRADIENT, WARM_DAMPING
from muppy.settings.assessment import Settings
from muppy.stock import Stock

_CATCH_SIGMA = "catch.sigma_multiplier"
_MOST_FOLLOWED = 0.5
_STEP = 1e-5  # in standard errors


def fit_problem(
    problem: Problem,
    start: np.ndarray | None = None,
    damping: float = COLD_DAMPING,
    padded_to: int | None = None,
    guide: Fit | None = None,
) -> Fit:
    """Fit one problem as it stands. A `guide` lends its curvature, and not its estimates."""
    start = problem.layout.start if start is None else start
    with np.errstate(all="ignore"):  # a failed search shows as not converged
        optimum = (guide and guided_search(problem, start, guide)) or search(
            problem, start, damping, padded_to
        )
        covariance, status, is_minimum = curvature(optimum, problem.layout)
    converged = is_minimum and optimum.max_gradient < CONVERGED_GRADIENT
    fit = Fit(
        problem=problem,
        vector=optimum.vector,
        covariance=covariance,
        status=status,
        objective=optimum.value,
        max_gradient=optimum.max_gradient,
        converged=converged,
    )
    return replace(fit, warnings=[*problem.stock.warnings, *problem.warnings(), *_warnings(fit)])


def _followed_share(fit: Fit) -> float:
    """The mean leverage h of the catch at age, where its σ is estimated beside a random walk.

    The walk is penalised and not integrated out, so the estimate of σ² is short by that share.
    """
    problem, catches = fit.problem, fit.problem.model.catches
    has_both = (
        fit.settings.selection.model == "random_walk"
        and fit.settings.catch.sigma_multiplier.estimate
    )
    if not (catches and has_both and fit.converged and (errors := fit.uncertainty())):
        return 0.0
    past = problem.history(np.vstack([fit.vector, fit.vector + _STEP * errors.steps]))
    rows = slice(problem.n_fitted)
    caught = catch_numbers(past.numbers, past.f, past.biology.natural_mortality)[:, rows]
    counted = catches.counted[rows] > 0
    logs = np.log((caught + catches.epsilon[rows])[:, counted])
    multiplier = unpack(fit.vector, problem.model.slots, problem.model.fixed).catch_sigma
    sigma = np.broadcast_to(multiplier * catches.sigma_pattern, counted.shape)[counted]
    leverage = (((logs[1:] - logs[0]) / _STEP / sigma) ** 2).sum(axis=0)
    return float(catches.weight * leverage.mean())


def _warnings(fit: Fit) -> list[Notice]:
    warnings = []
    if not fit.converged:
        cause = f"the largest gradient is {fit.max_gradient:.2g}"
        if fit.max_gradient < CONVERGED_GRADIENT:
            cause = "the search ended on a saddle"
        warnings.append(
            Notice(
                Code.NOT_CONVERGED,
                f"The fit did not converge: {cause}. Do not use these results. Look at `muppy "
                "check`, fix weakly determined parameters, or raise fitting.max_iterations.",
            )
        )
    warnings += held_warnings(fit.problem.layout.names, fit.status)
    if (share := _followed_share(fit)) > _MOST_FOLLOWED:
        warnings.append(
            Notice(
                Code.VANISHED_VARIANCE,
                f"The random walk in F follows {share:.0%} of the noise in the catch at age, so "
                "the catch σ is estimated far too low and the intervals are too narrow. Fix "
                "catch.sigma_multiplier, lower selection.sigma, or use 'method: state_space', "
                "which estimates both.",
                _CATCH_SIGMA,
            )
        )
    if has_heavy_tails(fit.problem):
        warnings.append(
            Notice(
                Code.SEVERAL_OPTIMA,
                "Heavy tails can give several optima. Check with `muppy diagnose --only jitter`.",
            )
        )
    return warnings


def with_oldest_ages(stock: Stock, forward: Fit) -> Stock:
    """The stock with N and F of its two oldest ages from a forward fit."""
    course, rows = forward.problem.trajectory(forward.vector), forward.problem.n_fitted + 1
    oldest = {OLDEST_NUMBERS: course.numbers[:rows, -2:], OLDEST_F: course.f[:rows, -2:]}
    return replace(stock, method_tables=oldest)


def _reweighted(settings: Settings, backward: Fit) -> Settings:
    """The settings with each survey's σ pattern as the backward model estimates it."""
    model, surveys = backward.problem.model, dict(settings.surveys)
    estimates = unpack(backward.vector, model.slots, model.fixed).surveys
    for (name, survey), parameters in zip(settings.surveys.items(), estimates, strict=True):
        if survey.kind == "at_age":
            ages = backward.problem.stock.surveys[name].ages.tolist()
            pattern = dict(zip(ages, parameters.sigma.tolist(), strict=True))
            surveys[name] = survey.model_copy(
                update={"sigma_pattern": pattern, "sigma_free_by_age": False}
            )
    return settings.changed(surveys=surveys, reweight=False)


def fit_stock(
    settings: Settings,
    stock: Stock,
    like: Problem | None = None,
    near: Fit | None = None,
    padded_to: int | None = None,
    guide: Fit | None = None,
) -> Fit:
    """Fit an assessment, on the shapes of `like` or padded to a later year, if either is given.

    Starting `near` another fit saves steps. If that fails, muppy's own start values are tried.
    """
    earlier: dict[str, Fit] = {}

    def run(direction: str, data: Stock) -> Fit:
        earlier[direction] = fit_problem(
            build_problem(settings.changed(direction=direction), data, like), padded_to=padded_to
        )
        return earlier[direction]

    if is_reweighted := settings.reweight:
        backward = run("backward", with_oldest_ages(stock, run("forward", stock)))
        settings = _reweighted(settings, backward)
    elif settings.direction == "backward" and OLDEST_NUMBERS not in stock.method_tables:
        stock = with_oldest_ages(stock, run("forward", stock))
    problem = build_problem(settings, stock, like)
    fit = None
    if near:
        start = problem.layout.start_from(near.problem.layout, near.vector)
        # In a short peel, Newton's own path ends in the break's lowest valley more often.
        fit = fit_problem(
            problem, start, WARM_DAMPING, padded_to, None if has_free_break(problem) else near
        )
    if not (fit and fit.converged):
        fit = fit_problem(problem, padded_to=padded_to, guide=guide)
    failed = [
        Notice(Code.NOT_CONVERGED, f"The {name} fit that this one rests on did not converge.")
        for name, step in earlier.items()
        if not step.converged
    ]
    return replace(
        fit,
        converged=fit.converged and not failed,
        warnings=failed + fit.warnings,
        is_reweighted=is_reweighted,
    )
