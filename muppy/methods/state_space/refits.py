"""The model fitted again: from other start values, without a source, or with something held."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from muppy.advice.future import biomass_definition
from muppy.errors import UnavailableError
from muppy.method import BIOMASS, JITTER_SPREAD, Axis, M
from muppy.methods import profiles
from muppy.methods.state_space.equations.joint import Pin
from muppy.methods.state_space.fit import fit_near, fit_problem
from muppy.methods.state_space.objective import objective_of
from muppy.methods.state_space.parameters import KINDS, kind_of
from muppy.methods.state_space.problem import Problem, build_problem
from muppy.methods.state_space.result import StateSpaceFit
from muppy.progress import in_threads
from muppy.stock import Stock


def jittered(fit: StateSpaceFit, count: int, seed: int) -> Iterator[StateSpaceFit]:
    """With normal noise in every fixed parameter."""
    noise = JITTER_SPREAD * np.random.default_rng(seed).standard_normal((count, len(fit.theta)))
    return in_threads(partial(fit_problem, fit.problem, None), list(noise), "Jitter")


def _with_stock(fit: StateSpaceFit, stock: Stock) -> StateSpaceFit:
    return fit_near(build_problem(fit.settings, stock, len(fit.states)), fit)


def leaving_out(fit: StateSpaceFit) -> dict[str, Callable[[], StateSpaceFit]]:
    """A source without values keeps the model's shapes, so that nothing is compiled again."""
    stock = fit.problem.stock
    variants = {
        name: replace(
            stock, surveys=stock.surveys | {name: own._replace(values=np.nan * own.values)}
        )
        for name, own in stock.surveys.items()
    }
    if stock.tags:
        variants["(tags)"] = replace(
            stock, tags=stock.tags._replace(scanned=0 * stock.tags.scanned)
        )
    return {name: partial(_with_stock, fit, variant) for name, variant in variants.items()}


def _mortality_axis(fit: StateSpaceFit) -> Axis:
    """The table that M is smoothed from is scaled too."""

    def scaled(factor: float) -> StateSpaceFit:
        stock = profiles.with_m_times(fit.problem.stock, factor)
        further = dict(stock.further or {})
        if (key := "smooth.natural_mortality.data") in further:
            further[key] = factor * further[key]
        return _with_stock(fit, replace(stock, further=further))

    return profiles.mortality_axis(fit, scaled)


def _biomass_axis(fit: StateSpaceFit) -> Axis:
    """As a sum of random effects, it is held by an observation with next to no error.

    That raises ½ log det H even where it agrees with the fit, and this rise is taken off.
    """
    problem, row, (current, values) = fit.problem, fit.n_fitted, profiles.biomass_values(fit)
    definition = biomass_definition(fit.settings.reference, fit.settings.ages)

    def pinned(value: float) -> Problem:
        pin = Pin(row, definition, float(np.log(value)))
        return problem._replace(model=problem.model._replace(pin=pin))

    if (agreeing := objective_of(pinned(current))(fit.theta, fit.states.ravel())) is None:
        raise UnavailableError("the search for N and F does not settle with the biomass held.")
    rise = agreeing.value - fit.objective

    def refit(value: float) -> StateSpaceFit:
        held = fit_near(pinned(value), fit)
        return replace(held, objective=held.objective - rise)

    return Axis(current, values, refit)


def _parameter_axis(fit: StateSpaceFit, name: str) -> Axis:
    problem, scale = fit.problem, KINDS[kind_of(name)].scale
    layout, place = problem.layout, problem.layout.names.index(name)
    grid = profiles.parameter_values(layout, fit.theta, fit.covariance, place)

    def refit(value: float) -> StateSpaceFit:
        held = problem.held.copy()
        held[place] = scale.fitted(np.array(value))
        return fit_near(problem._replace(held=held), fit)

    return Axis(float(scale.natural(fit.theta[place])), scale.natural(grid), refit)


def profile_axis(fit: StateSpaceFit, name: str) -> Axis:
    """Of M, the reference biomass or a fixed parameter."""
    if name in (M, BIOMASS):
        return _mortality_axis(fit) if name == M else _biomass_axis(fit)
    return _parameter_axis(fit, name)
