"""The default method's posterior, as the sampler takes it."""

from muppy.methods.catch_at_age.derivatives import as_compiled, derivatives
from muppy.methods.catch_at_age.equations.likelihood import CatchAtAgeModel, objective
from muppy.methods.catch_at_age.result import Fit
from muppy.numerics.arrays import Array
from muppy.numerics.sampling import Posterior


def _objective(vector: Array, model: CatchAtAgeModel) -> Array:
    """It is named here since the cache watches the equations/ beside a function's own file."""
    return objective(vector, model)


def posterior_of(fit: Fit) -> Posterior:
    """The likelihood, with flat priors inside the bounds."""
    model = as_compiled(fit.problem.model)
    return Posterior(_objective, model, derivatives(model), fit.problem.layout, fit.vector)
