"""Searching on more years than are fitted, so that runs with any last year share an executable."""

import numpy as np

from muppy.methods.catch_at_age.derivatives import derivatives
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.model.grid import Grid
from muppy.numerics.optimiser import Derivatives


def padded_derivatives(problem: Problem, last_year: int) -> Derivatives:
    """The problem's own derivatives, from the model that has room to fit up to a later year."""
    settings, model = problem.settings, problem.model
    years = np.arange(settings.years.first, max(last_year, settings.years.last) + 2)
    # A survey's gaps may all lie in the later years, so each keeps the shape that allows for them.
    surveys = tuple(survey._replace(stand_ins=survey.values) for survey in model.surveys)
    like = problem._replace(grid=Grid(years, last_year), model=model._replace(surveys=surveys))
    padded = build_problem(settings, problem.stock, like)
    position = {name: n for n, name in enumerate(padded.layout.names)}
    places, function = [position[name] for name in problem.layout.names], derivatives(padded.model)

    def at(vector: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        whole = padded.layout.start.copy()
        whole[places] = vector
        value, gradient, hessian = function(whole)
        return value, gradient[places], hessian[np.ix_(places, places)]

    return at
