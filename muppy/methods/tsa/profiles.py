"""TSA fitted again with M, the biomass or a parameter held at other values."""

from dataclasses import replace

import numpy as np

from muppy.advice.future import biomass_definition
from muppy.advice.summary import summary_table
from muppy.errors import UnavailableError
from muppy.method import BIOMASS, PROFILE_STEPS, Axis
from muppy.methods.tsa.cells import Source
from muppy.methods.tsa.equations.model import Index
from muppy.methods.tsa.fit import fit_near
from muppy.methods.tsa.parameters import Listing
from muppy.methods.tsa.result import TsaFit
from muppy.methods.tsa.setup import Setup, build_setup
from muppy.model.population import Biomass, reference_biomass

_HELD_SIGMA = 1e-3


def mortality_axis(fit: TsaFit) -> Axis:
    """All of M is scaled, and named by its mean over the fitted years and the ages of Fbar."""
    stock, fbar = fit.stock, fit.settings.fbar
    ages = (stock.ages >= fbar.first_age) & (stock.ages <= fbar.last_age)
    current = float(stock.biology.natural_mortality[: fit.n_fitted, ages].mean())

    def refit(value: float) -> TsaFit:
        biology, future = (
            own._replace(natural_mortality=value / current * own.natural_mortality)
            for own in (stock.biology, stock.future)
        )
        changed = replace(stock, biology=biology, future=future)
        return fit_near(build_setup(fit.settings, changed, len(fit.setup.model.path)), fit)

    return Axis(current, current * (1 + 0.6 * PROFILE_STEPS), refit)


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


def biomass_axis(fit: TsaFit) -> Axis:
    """As a sum of states, it is held by an observation.

    That adds to ½ log det S even where it agrees with the fit, and this is taken off.
    """
    summary, row = summary_table(fit), fit.n_fitted
    current, cv = summary[BIOMASS][row], np.nan_to_num(summary[f"{BIOMASS}_cv"][row])
    definition = biomass_definition(fit.settings.reference, fit.settings.ages)
    # The filter has its own recruits of year T, where the summary may have the curve's.
    numbers, biology = np.exp(fit.state(fit.vector).log_n[row]), fit.setup.model.years.biology
    ratio = float(reference_biomass(numbers, biology.row(row), definition) / current)

    def held(value: float) -> TsaFit:
        return fit_near(_observing(fit.setup, definition, ratio * value), fit)

    if not (agreeing := held(current)).converged:
        raise UnavailableError("TSA does not converge with the biomass held.")

    def refit(value: float) -> TsaFit:
        own = held(value)
        return replace(own, objective=own.objective - agreeing.objective + fit.objective)

    return Axis(current, current * np.exp(np.clip(3 * cv, 0.05, 1.0) * PROFILE_STEPS), refit)


def parameter_axis(fit: TsaFit, name: str) -> Axis:
    """Three standard errors to each side, within the bounds."""
    layout = fit.setup.layout
    place = layout.names.index(name)
    is_held, is_logged = np.arange(len(fit.theta)) == place, layout.logged[place]
    reach = min(3 * np.sqrt(fit.covariance[place, place]) or 0.5, 2.0)
    grid = np.clip(
        fit.theta[place] + reach * PROFILE_STEPS, layout.lower[place], layout.upper[place]
    )

    def refit(value: float) -> TsaFit:
        start = np.where(is_held, np.log(value) if is_logged else value, layout.start)
        held = layout._replace(start=start, in_use=layout.in_use & ~is_held)
        return fit_near(fit.setup._replace(layout=held), fit)

    values = np.unique(np.exp(grid) if is_logged else grid)
    return Axis(float(layout.natural(fit.theta)[place]), values, refit)
