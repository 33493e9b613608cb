"""The default method, as the rest of muppy knows it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from muppy.method import (
    BIOMASS,
    Axis,
    Coordinates,
    ErrorModel,
    InverseHessians,
    M,
    Plan,
    Refit,
    TableRole,
)
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.observations import estimates_age_0, has_own_timing
from muppy.methods.catch_at_age.problem import build_problem
from muppy.methods.catch_at_age.reader import OldestAgesReader
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.catch_at_age.synthetic import simulated_stock
from muppy.methods.likelihood.method import PROFILE_STEPS, SAME_OBJECTIVE, LikelihoodMethod
from muppy.methods.likelihood.parameters import count_by_kind, names_in_use, stored_parameters
from muppy.numerics.curvature import error_directions
from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import parameter_scale
from muppy.schema.base import Parameter, Section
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


def _valued_parameters(section: object, path: str = "") -> Iterator[tuple[str, Parameter]]:
    """Each parameter of the settings that has a value, under its dotted key."""
    if isinstance(section, Parameter):
        if section.value is not None:
            yield path.removeprefix("."), section
    elif isinstance(section, Section | dict):
        for key, value in dict(section).items():
            yield from _valued_parameters(value, f"{path}.{key}")


class CatchAtAge(LikelihoodMethod[Fit]):
    """Muppet's model. JAX is loaded only where it fits, after any bad input has been refused."""

    title = "The catch-at-age model"
    has_posterior = True
    reader = OldestAgesReader

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """Building the problem makes every check."""
        problem, years = build_problem(settings, stock), settings.years
        ends = [str(end) for end in settings.period_ends if years.first <= end < years.last]
        periods = f", periods ending {', '.join(ends)}" if ends else ""
        model = (
            f"{settings.direction}{', reweighted' if settings.reweight else ''}; selection "
            f"{settings.selection.model}{periods}; recruitment {settings.recruitment.model}"
        )
        return Plan(model, count_by_kind(names_in_use(problem.layout)), problem.warnings())

    def fit(self, settings: Settings, stock: Stock, near: Fit | None = None) -> Fit:
        """Near another fit, it runs on that one's executable."""
        from muppy.methods.catch_at_age.fit import fit_stock

        return fit_stock(settings, stock, like=near.problem if near else None, near=near)

    def numbers_held(self, settings: Settings, stock: Stock) -> float:
        """The Hessian takes twelve tables of years by ages for each parameter, as measured."""
        return 12 * len(self.layout(settings, stock).names) * stock.catch.size

    def layout(self, settings: Settings, stock: Stock) -> Layout:
        return build_problem(settings, stock).layout

    def stored(self, estimate: Fit) -> dict[str, Any]:
        record = super().stored(estimate)
        record["estimates"]["logged"] = estimate.layout.logged
        return record | {"reweighted": estimate.is_reweighted}

    def rebuilt(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> Fit:
        """A fit of format 1 keeps the model that it had."""
        if record["format_version"] == 1:
            settings = _as_in_format_1(settings, stock)
        problem = build_problem(settings, stock)
        theta, covariance, status = stored_parameters(record, problem.layout)
        if not np.isfinite(error_directions(covariance) + theta).all():
            raise ValueError("an estimate or a covariance is missing")
        return Fit(
            problem=problem,
            vector=theta,
            covariance=covariance,
            status=status,
            is_reweighted=record.get("reweighted") is True,
        )

    def gives_stored_objective(self, estimate: Fit, record: Mapping[str, Any]) -> bool:
        return bool(abs(sum(estimate.components().values()) - record["objective"]) < SAME_OBJECTIVE)

    def table_role(self, name: str, settings: Settings) -> TableRole:
        """The oldest ages are data only if files gave them, and a fit made even those."""
        has_files = settings.data.oldest_numbers is not None
        return TableRole(reaches_year_t=True, is_compared=has_files, is_from_a_fit=True)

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

    def from_shifted_start(self, estimate: Fit, shift: np.ndarray) -> Fit:
        from muppy.methods.catch_at_age import refits

        return refits.from_shifted_start(estimate, shift)

    def holding_parameter(self, estimate: Fit, place: int, value: float) -> Fit:
        from muppy.methods.catch_at_age import refits

        return refits.holding_parameter(estimate, place, value)

    def holding_biomass(self, estimate: Fit, current: float) -> Callable[[float], Fit]:
        from muppy.methods.catch_at_age import refits

        return partial(refits.holding_biomass, estimate)

    def with_m_times(self, estimate: Fit, factor: float) -> Fit:
        from muppy.methods.catch_at_age import refits

        return refits.with_m_times(estimate, factor, self.scaled_m(estimate, factor))

    def without_survey(self, estimate: Fit, name: str) -> Fit:
        """A weight of 0 keeps the model's shapes, so that nothing is compiled again."""
        from muppy.methods.catch_at_age import refits

        surveys = dict(estimate.settings.surveys)
        surveys[name] = surveys[name].model_copy(update={"weight": 0.0})
        settings = estimate.settings.changed(surveys=surveys)
        return refits.with_source_unweighted(settings, estimate.stock)

    def without_tags(self, estimate: Fit) -> Fit:
        from muppy.methods.catch_at_age import refits

        settings = estimate.settings.changed(tags={"weight": 0.0})
        return refits.with_source_unweighted(settings, estimate.stock)

    def with_catchability(self, estimate: Fit, survey: str, factors: np.ndarray, near: Fit) -> Fit:
        """With the survey's ε divided as its index is."""
        from muppy.methods.catch_at_age import refits

        return refits.with_catchability(estimate, survey, factors, near)

    def jitter_scale(self, layout: Layout) -> np.ndarray:
        """Some parameters are no logs, and have a wide or a narrow range."""
        half_range = (layout.upper - layout.lower) / 2
        return np.minimum(parameter_scale(layout.lower, layout.upper), half_range)

    def widest_profile(self, layout: Layout, place: int) -> float:
        """A parameter that is no log may be in grams, so only its bounds limit it."""
        return super().widest_profile(layout, place) if layout.logged[place] else np.inf

    def profile_names(self, settings: Settings, stock: Stock) -> list[str]:
        """With the parameters that the settings fix."""
        return [*super().profile_names(settings, stock), *dict(_valued_parameters(settings))]

    def profile_axis(self, estimate: Fit, name: str) -> Axis:
        """A parameter that the settings fix runs over half its value to each side."""
        from muppy.methods.catch_at_age.fit import fit_stock

        if name in (M, BIOMASS, *estimate.layout.names):
            return super().profile_axis(estimate, name)
        current = dict(_valued_parameters(estimate.settings))[name].value or 0.0

        def refit(value: float) -> Fit:
            settings = estimate.settings.model_copy(deep=True)
            dict(_valued_parameters(settings))[name].value = value
            return fit_stock(settings, estimate.stock, guide=estimate)

        return Axis(current, current + 0.5 * (abs(current) or 1) * PROFILE_STEPS, refit)

    def synthetic(self, estimate: Fit, rng: np.random.Generator) -> Stock:
        """Catch, landings, surveys and tags."""
        return simulated_stock(estimate.problem, estimate.vector, rng)

    def coordinates(self, estimate: Fit) -> Coordinates:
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
        padded: tuple[Settings, Stock],
        rng: np.random.Generator,
    ) -> ErrorModel:
        from muppy.methods.catch_at_age.error_model import LikelihoodErrors

        model = estimate.problem.model
        return LikelihoodErrors(
            build_problem(*padded), unpack(truth, model.slots, model.fixed), rng
        )

    def refitter(
        self, padded: tuple[Settings, Stock], inverse_hessians: InverseHessians
    ) -> Refit[Fit]:
        """All years run on the one executable of the last."""
        from muppy.methods.catch_at_age.closed_loop import quick_refit

        return partial(quick_refit, build_problem(*padded), inverse_hessians)


METHOD = CatchAtAge()
