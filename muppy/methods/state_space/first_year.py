"""A wide prior for those of the first year's N and F that no data determine.

As in SAM, the first year's state has no density. So if the catch of the two oldest ages is 0 in
that year, the data tell only their sum, H is singular, and the Laplace approximation has no value.
"""

from collections.abc import Iterator

import numpy as np

from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.starts import start_states
from muppy.notices import Code, Notice

_SIGMA = 1.5  # on the log scale: 95% of the prior is within a factor of 19


def _seen_alone(problem: Problem) -> np.ndarray:
    """(years, A) true where a catch or an index is of that one age."""
    stock = problem.stock
    seen = np.zeros((problem.n_years, len(stock.ages)), bool)
    for fleet in problem.fleets:
        if fleet.kind in (None, "at_age"):
            has_value = fleet.values[: problem.n_years] > 0
            if fleet.kind and stock.surveys[fleet.name].plus_group:
                has_value[:, -1] &= fleet.ages[-1] == stock.ages[-1]
            seen[:, np.isin(stock.ages, fleet.ages)] |= has_value
    return seen


def _uncaught(problem: Problem) -> np.ndarray:
    """(φ,) true for each F that has no catch in any year."""
    caught = [
        np.isin(problem.stock.ages, np.array(fleet.ages)[(fleet.values > 0).any(axis=0)])
        for fleet in problem.fleets
        if not fleet.kind
    ]
    return np.asarray(problem.model.shape.f_cells @ np.concatenate(caught) == 0)


def unseen_states(problem: Problem) -> np.ndarray:
    """(A + φ,) true for the first year's N without an observation, and for F without any."""
    return np.concatenate([~_seen_alone(problem)[0], _uncaught(problem)])


def needs_prior(problem: Problem) -> bool:
    """Whether the data cannot tell some year class of the first year from others, or from none."""
    seen = _seen_alone(problem)
    if problem.settings.ages.plus_group:
        return not seen[0, -2:].any()
    return not all(seen.diagonal(age).any() for age in range(seen.shape[1]))


def has_prior(problem: Problem) -> bool:
    return bool(problem.model.prior_precision[0].any())


def with_prior(problem: Problem) -> Problem:
    """The unseen states get a prior around the rough cohort analysis."""
    model, places = problem.model, np.flatnonzero(unseen_states(problem))
    precision, mean = model.prior_precision.copy(), model.prior_mean.copy()
    precision[0, places], mean[0, places] = _SIGMA**-2, start_states(problem)[0, places]
    return problem._replace(model=model._replace(prior_precision=precision, prior_mean=mean))


def prior_notices(problem: Problem) -> Iterator[Notice]:
    """Which states have the prior, if any has."""
    if not has_prior(problem):
        return
    ages, shape = problem.stock.ages, problem.model.shape
    f_ages = shape.f_cells[_uncaught(problem)].reshape(-1, len(ages)).any(axis=0)
    unseen = [
        f"{name} at age {', '.join(map(str, ages[chosen]))}"
        for name, chosen in (("N", ~_seen_alone(problem)[0]), ("F", f_ages))
        if chosen.any()
    ]
    yield Notice(
        Code.NO_INFORMATION,
        f"No catch or index above 0 shows {', or '.join(unseen)} in {problem.stock.years[0]}, so "
        f"these have a wide prior around a rough cohort analysis, with σ {_SIGMA:g}. To do without "
        "it, start in a later year or end the ages in a younger plus group.",
        "years.first",
    )
