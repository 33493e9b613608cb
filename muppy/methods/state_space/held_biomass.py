"""The model fitted again with the last reference biomass held."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from muppy.advice.forecast import biomass_definition
from muppy.errors import UnavailableError
from muppy.methods.state_space.equations.joint import Pin
from muppy.methods.state_space.fit import fit_near
from muppy.methods.state_space.objective import objective_of
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.result import StateSpaceFit


def holding_biomass(fit: StateSpaceFit, current: float) -> Callable[[float], StateSpaceFit]:
    """As a sum of random effects, it is held by an observation with next to no error.

    That raises ½ log det H even where it agrees with the fit, and this rise is taken off.
    """
    problem, row = fit.problem, fit.n_fitted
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

    return refit
