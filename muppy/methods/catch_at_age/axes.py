"""What a likelihood profile can hold fixed: M, the biomass, or any one parameter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from muppy.method import BIOMASS, Axis, M
from muppy.methods import profiles
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.result import Fit
from muppy.schema.base import Parameter, Section, by_age


def _biomass_axis(fit: Fit) -> Axis:
    def refit(value: float) -> Fit:
        pinned = fit.problem._replace(model=fit.problem.model._replace(pinned_biomass=value))
        return fit_problem(pinned, fit.vector, guide=fit)

    return Axis(*profiles.biomass_values(fit), refit)


def _mortality_axis(fit: Fit) -> Axis:
    """Its multiplier is held where it is."""
    multiplier = Parameter(value=float(fit.history(fit.vector).parameters.m_multiplier))
    given = fit.settings.natural_mortality
    at_age = by_age(given.at_age or 0.0, fit.stock.ages, "natural_mortality.at_age")

    def scaled(factor: float) -> Fit:
        settings = fit.settings.changed(
            natural_mortality={"multiplier": multiplier, "at_age": list(factor * at_age)}
        )
        stock = replace(profiles.with_m_times(fit.stock, factor), oldest_numbers=None)
        return fit_stock(settings, stock, guide=fit)

    return profiles.mortality_axis(fit, scaled)


def _estimated_axis(fit: Fit, name: str) -> Axis:
    layout = fit.problem.layout
    position = layout.names.index(name)
    natural = np.exp if layout.logged[position] else np.asarray
    most = 2.0 if layout.logged[position] else np.inf
    grid = profiles.parameter_values(layout, fit.vector, fit.covariance, position, most)
    held = fit.problem._replace(
        layout=layout._replace(in_use=layout.in_use & (np.arange(len(layout.names)) != position))
    )

    def refit(value: float) -> Fit:
        start = fit.vector.copy()
        start[position] = np.log(value) if layout.logged[position] else value
        return fit_problem(held, start, guide=fit)

    return Axis(float(natural(fit.vector[position])), natural(grid), refit)


def _valued_parameters(section: object, path: str = "") -> Iterator[tuple[str, Parameter]]:
    """Each parameter of the settings that has a value, under its dotted key."""
    if isinstance(section, Parameter):
        if section.value is not None:
            yield path.removeprefix("."), section
    elif isinstance(section, Section | dict):
        for key, value in dict(section).items():
            yield from _valued_parameters(value, f"{path}.{key}")


def _fixed_axis(fit: Fit, key: str) -> Axis:
    current = dict(_valued_parameters(fit.settings))[key].value or 0.0

    def refit(value: float) -> Fit:
        settings = fit.settings.model_copy(deep=True)
        dict(_valued_parameters(settings))[key].value = value
        return fit_stock(settings, fit.stock, guide=fit)

    return Axis(current, current + 0.5 * (abs(current) or 1) * profiles.STEPS, refit)


def profile_names(problem: Problem) -> list[str]:
    """The estimated parameters, and those that the settings fix."""
    estimated = np.array(problem.layout.names)[problem.layout.in_use].tolist()
    return [M, BIOMASS, *estimated, *dict(_valued_parameters(problem.settings))]


def profile_axis(fit: Fit, name: str) -> Axis:
    """The axis of one of `profile_names`."""
    if name in (M, BIOMASS):
        return _mortality_axis(fit) if name == M else _biomass_axis(fit)
    is_estimated = name in fit.problem.layout.names
    return _estimated_axis(fit, name) if is_estimated else _fixed_axis(fit, name)
