"""The model fitted again: from other start values, and with a source of data at no weight."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from muppy.errors import SettingError
from muppy.method import JITTER_SPREAD
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.result import Fit
from muppy.numerics.optimiser import WARM_DAMPING, parameter_scale
from muppy.progress import in_threads
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def jittered(fit: Fit, count: int, seed: int) -> Iterator[Fit]:
    """Fits from the start values with normal noise added."""
    layout = fit.problem.layout
    spread = JITTER_SPREAD * np.minimum(
        parameter_scale(layout.lower, layout.upper), (layout.upper - layout.lower) / 2
    )
    noise = np.random.default_rng(seed).standard_normal((count, len(spread)))
    starts = list(layout.start + spread * noise)
    return in_threads(partial(fit_problem, fit.problem, guide=fit), starts, "Jitter")


def with_catchability(fit: Fit, name: str, factors: np.ndarray, near: Fit) -> Fit:
    """(I + ε) / (k·Î + ε) is (I/k + ε/k) / (Î + ε/k), so any factors k share one executable."""
    model, number = fit.problem.model, list(fit.settings.surveys).index(name)
    surveys = [
        own._replace(epsilon=own.epsilon * np.ones(own.values.shape)) for own in model.surveys
    ]
    own = surveys[number]
    k = fit.problem.grid.padded(factors[:, None], 1.0)[own.first_row :]
    surveys[number] = own._replace(values=own.values / k, epsilon=own.epsilon / k)
    problem = fit.problem._replace(model=model._replace(surveys=tuple(surveys)))
    return fit_problem(problem, near.vector, WARM_DAMPING, guide=near)


def leaving_out(fit: Fit) -> dict[str, Callable[[], Fit]]:
    """A weight of 0 keeps the model's shapes, so that nothing is compiled again."""
    settings = fit.settings
    variants = {
        name: settings.changed(
            surveys=settings.surveys | {name: survey.model_copy(update={"weight": 0.0})}
        )
        for name, survey in settings.surveys.items()
    }
    if settings.tags:
        variants["(tags)"] = settings.changed(tags={"weight": 0.0})
    return {name: partial(_without, variant, fit.stock) for name, variant in variants.items()}


def _without(settings: Settings, stock: Stock) -> Fit:
    if settings.direction == "backward":
        has_tags = settings.tags and settings.tags.weight
        if not (has_tags or any(survey.weight for survey in settings.surveys.values())):
            raise SettingError("surveys", "the backward model would have nothing to tune it.")
        if settings.data.oldest_numbers is None:  # they are from a fit that had this source
            stock = replace(stock, oldest_numbers=None, oldest_f=None)
    return fit_stock(settings, stock)
