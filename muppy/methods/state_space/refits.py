"""The model fitted again: from other start values, without a source, or with something held."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from muppy.advice.future import biomass_definition
from muppy.advice.summary import summary_table
from muppy.errors import UnavailableError
from muppy.method import BIOMASS, JITTER_SPREAD, PROFILE_STEPS, Axis, M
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
    """All of M is scaled, and named by its mean over the fitted years and the ages of Fbar."""
    stock, fbar = fit.problem.stock, fit.settings.fbar
    ages = (stock.ages >= fbar.first_age) & (stock.ages <= fbar.last_age)
    current = float(fit.stock.biology.natural_mortality[: fit.n_fitted, ages].mean())

    def refit(value: float) -> StateSpaceFit:
        factor, further = value / current, dict(stock.further or {})
        biology, future = (
            own._replace(natural_mortality=factor * own.natural_mortality)
            for own in (stock.biology, stock.future)
        )
        if (key := "smooth.natural_mortality.data") in further:
            further[key] = factor * further[key]
        return _with_stock(fit, replace(stock, biology=biology, future=future, further=further))

    return Axis(current, current * (1 + 0.6 * PROFILE_STEPS), refit)


def _biomass_axis(fit: StateSpaceFit) -> Axis:
    """As a sum of random effects, it is held by an observation with next to no error.

    That raises ½ log det H even where it agrees with the fit, and this rise is taken off.
    """
    summary, problem, row = summary_table(fit), fit.problem, fit.n_fitted
    current, cv = summary[BIOMASS][row], np.nan_to_num(summary[f"{BIOMASS}_cv"][row])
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

    return Axis(current, current * np.exp(np.clip(3 * cv, 0.05, 1.0) * PROFILE_STEPS), refit)


def _parameter_axis(fit: StateSpaceFit, name: str) -> Axis:
    problem, scale = fit.problem, KINDS[kind_of(name)].scale
    layout, place = problem.layout, problem.layout.names.index(name)
    reach = min(3 * np.sqrt(fit.covariance[place, place]) or 0.5, 2.0)
    grid = np.clip(
        fit.theta[place] + reach * PROFILE_STEPS, layout.lower[place], layout.upper[place]
    )

    def refit(value: float) -> StateSpaceFit:
        held = problem.held.copy()
        held[place] = scale.fitted(np.array(value))
        return fit_near(problem._replace(held=held), fit)

    return Axis(float(scale.natural(fit.theta[place])), scale.natural(np.unique(grid)), refit)


def profile_axis(fit: StateSpaceFit, name: str) -> Axis:
    """Of M, the reference biomass or a fixed parameter."""
    if name in (M, BIOMASS):
        return _mortality_axis(fit) if name == M else _biomass_axis(fit)
    return _parameter_axis(fit, name)
