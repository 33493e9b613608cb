"""The default method, as the rest of muppy knows it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from muppy.method import Axis, Coordinates, ErrorModel, Lessons, Method, Plan, Refit
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.observations import estimates_age_0, has_own_timing
from muppy.methods.catch_at_age.problem import build_problem
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.catch_at_age.synthetic import simulated_stock
from muppy.numerics.curvature import check_statuses, error_directions
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _as_in_format_1(settings: Settings, stock: Stock) -> Settings:
    """Settings for that model, which had SSB indices at spawning and no parameter for T's age 0."""
    untimed = {
        name: survey.model_copy(update={"f_before": 0.0, "m_before": 0.0})
        for name, survey in settings.surveys.items()
        if has_own_timing(survey)
    }
    slips = {"unestimated_age_0": True} if estimates_age_0(settings, stock) else {}
    return settings.changed(surveys=settings.surveys | untimed, muppet_slips=slips)


class CatchAtAge(Method[Fit]):
    """Muppet's model. JAX is loaded only where it fits, after any bad input has been refused."""

    title = "The catch-at-age model"
    has_posterior = True

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Building the problem makes every check."""
        problem, years = build_problem(settings, stock), settings.years
        names = np.array(problem.layout.names)[problem.layout.in_use].tolist()
        ends = [str(end) for end in settings.period_ends if years.first <= end < years.last]
        periods = f", periods ending {', '.join(ends)}" if ends else ""
        model = (
            f"{settings.direction}{', reweighted' if settings.reweight else ''}; selection "
            f"{settings.selection.model}{periods}; recruitment {settings.recruitment.model}"
        )
        return Plan(model, Counter(name.split("[")[0] for name in names), problem.warnings())

    def fit(self, settings: Settings, stock: Stock, near: Fit | None = None) -> Fit:
        """Near another fit, it runs on that one's executable."""
        from muppy.methods.catch_at_age.fit import fit_stock

        return fit_stock(settings, stock, like=near.problem if near else None, near=near)

    def stored(self, estimate: Fit) -> dict[str, Any]:
        """The vector and its covariance."""
        layout = estimate.problem.layout
        return {
            "estimates": {
                "name": layout.names,
                "value": estimate.vector,
                "logged": layout.logged,
                "status": estimate.status,
            },
            "covariance": estimate.covariance,
            "reweighted": estimate.is_reweighted,
        }

    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> Fit:
        """A fit of format 1 keeps the model that it had."""
        if record["format_version"] == 1:
            settings = _as_in_format_1(settings, stock)
        problem, estimates = build_problem(settings, stock), record["estimates"]
        size = len(problem.layout.names)
        if estimates["name"] != problem.layout.names:
            raise ValueError("the estimates do not belong to the settings")
        fit = Fit(
            problem=problem,
            vector=np.array(estimates["value"], float).reshape(size),
            covariance=np.array(record["covariance"], float).reshape(size, size),
            status=np.array(estimates["status"], str).reshape(size),
            is_reweighted=record.get("reweighted") is True,
        )
        check_statuses(fit.status, fit.covariance)
        if not np.isfinite(error_directions(fit.covariance) + fit.vector).all():
            raise ValueError("an estimate or a covariance is missing")
        # An edit that leaves the file well-formed still shows in the objective.
        if (
            record["converged"] is True
            and not abs(sum(fit.components().values()) - record["objective"]) < 0.01
        ):
            raise ValueError("the data and estimates do not give the stored objective")
        return fit

    def departures(self, settings: Settings, stock: Stock) -> list[str]:
        """Those from format 1. What the slip of age 0 does counts, and not whether it is set."""
        found = {
            "estimates_age_0": estimates_age_0(settings, stock),
            "times_ssb": any(map(has_own_timing, settings.surveys.values())),
        }
        return [name for name, applies in found.items() if applies]

    def refit(self, estimate: Fit, settings: Settings, stock: Stock) -> Fit:
        """From muppy's own start values, on the estimate's executable."""
        from muppy.methods.catch_at_age.fit import fit_stock

        return fit_stock(settings, stock, like=estimate.problem, guide=estimate)

    def leaving_out(self, estimate: Fit) -> dict[str, Callable[[], Fit]]:
        """Each survey, and the tags, at a weight of 0."""
        from muppy.methods.catch_at_age import refits

        return refits.leaving_out(estimate)

    def with_catchability(self, estimate: Fit, survey: str, factors: np.ndarray, near: Fit) -> Fit:
        """With the survey's ε divided as its index is."""
        from muppy.methods.catch_at_age import refits

        return refits.with_catchability(estimate, survey, factors, near)

    def jittered(self, estimate: Fit, count: int, seed: int) -> Iterator[Fit]:
        """With normal noise in every parameter."""
        from muppy.methods.catch_at_age import refits

        return refits.jittered(estimate, count, seed)

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """M, the reference biomass and every parameter."""
        from muppy.methods.catch_at_age import axes

        return axes.profile_names(build_problem(settings, stock))

    def profile_axis(self, estimate: Fit, name: str) -> Axis:
        """Around the estimate."""
        from muppy.methods.catch_at_age import axes

        return axes.profile_axis(estimate, name)

    def synthetic(self, estimate: Fit, rng: np.random.Generator) -> Stock:
        """Catch, landings, surveys and tags."""
        return simulated_stock(estimate.problem, estimate.vector, rng)

    def coordinates(self, estimate: Fit) -> Coordinates:
        """Those of the problem's layout."""
        layout = estimate.problem.layout
        return Coordinates(layout.names, layout.logged, layout.lower, layout.upper)

    def posterior_draws(
        self, estimate: Fit, chains: int, count: int, warmup: int, seed: int
    ) -> tuple[np.ndarray, int]:
        """With flat priors inside the bounds."""
        from muppy.methods.catch_at_age.sampling import posterior_of
        from muppy.numerics.sampling import nuts

        return nuts(posterior_of(estimate), chains, count, warmup, seed)

    def error_model(
        self,
        estimate: Fit,
        truth: np.ndarray,
        room: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        """The likelihood's own errors."""
        from muppy.methods.catch_at_age.error_model import LikelihoodErrors

        model = estimate.problem.model
        return LikelihoodErrors(build_problem(*room), unpack(truth, model.slots, model.fixed), rng)

    def refitter(self, room: tuple[Settings, Stock], lessons: Lessons) -> Refit[Fit]:
        """All years run on the one executable of the last."""
        from muppy.methods.catch_at_age.refit import quick_refit

        return partial(quick_refit, build_problem(*room), lessons)


METHOD = CatchAtAge()
