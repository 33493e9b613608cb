"""TSA fitted again with the last reference biomass held."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from muppy.advice.forecast import biomass_definition
from muppy.errors import UnavailableError
from muppy.method import BIOMASS
from muppy.methods.tsa.cells import Source
from muppy.methods.tsa.equations.model import Index
from muppy.methods.tsa.fit import fit_near
from muppy.methods.tsa.parameters import Listing
from muppy.methods.tsa.result import TsaFit
from muppy.methods.tsa.setup import Setup
from muppy.model.population import Biomass, reference_biomass

_HELD_SIGMA = 1e-3


def _observing(setup: Setup, definition: Biomass, value: float) -> Setup:
    """With one more cell a year: the biomass, which is seen in year T with next to no error."""
    model, places = setup.model, setup.model.places
    seen = np.arange(len(model.seen))[:, None] == setup.n_years - 1
    values, sigma = np.where(seen, value, np.nan), np.array([_HELD_SIGMA])
    together = np.pad(model.together, (0, 1))
    together[-1, -1] = 1
    model = model._replace(
        indices=(*model.indices, Index(BIOMASS, np.empty(0), 0.0, 0.0, False, definition)),
        years=model.years._replace(epsilon=np.pad(model.years.epsilon, ((0, 0), (0, 1)))),
        values=np.hstack([model.values, seen * np.log(value)]),
        seen=np.hstack([model.seen, seen]),
        pattern=np.append(model.pattern, sigma),
        together=together,
        drifting=np.pad(model.drifting, ((0, 0), (0, 1))),
        places=places._replace(
            q=np.append(places.q, Listing.ONE),
            sigma=np.append(places.sigma, Listing.ONE),
            year_effect=np.append(places.year_effect, Listing.ZERO),
            correlation=np.append(places.correlation, places.correlation[0]),
        ),
    )
    source = Source("held biomass", np.array([np.nan]), values, np.zeros(seen.shape), sigma)
    return setup._replace(model=model, sources=[*setup.sources, source])


def holding_biomass(fit: TsaFit, current: float) -> Callable[[float], TsaFit]:
    """As a sum of states, it is held by an observation.

    That adds to ½ log det S even where it agrees with the fit, and this is taken off.
    """
    row = fit.n_fitted
    definition = biomass_definition(fit.settings.reference, fit.settings.ages)
    # The filter has its own recruits of year T, where the summary may have the curve's.
    numbers, biology = np.exp(fit.state(fit.vector).log_n[row]), fit.setup.model.years.biology
    ratio = float(reference_biomass(numbers, biology.row(row), definition) / current)

    def held(value: float) -> TsaFit:
        return fit_near(_observing(fit.setup, definition, ratio * value), fit)

    if not (agreeing := held(current)).converged:
        raise UnavailableError("TSA does not converge with the biomass held.")

    def refit(value: float) -> TsaFit:
        held_fit = held(value)
        return replace(held_fit, objective=held_fit.objective - agreeing.objective + fit.objective)

    return refit
