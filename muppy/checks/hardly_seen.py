"""Parts of an estimate that rest on next to no data. The checks work on any method's fit."""

from collections.abc import Iterator

import numpy as np

from muppy.estimate import Estimate
from muppy.model.history import History
from muppy.model.population import spawners
from muppy.notices import Code, Notice, cell
from muppy.settings.unread import is_read
from muppy.tables import Columns

_F_YEARS, _SURVEY_YEARS = 3, 10  # the last ones, which count as the present
_LOW_F, _FULL_F = 0.5, 0.9  # of the peak
_MUCH_OF_SSB = 1 / 3
_MANY_ZEROS = 0.25  # of a year class's observations
_WEAK_CLASS = 1 / 3  # of the median at its age


def _oldest_surveyed(fit: Estimate, residuals: Columns) -> float:
    """The oldest age that a fitted index at age has lately had fish of."""
    oldest = -np.inf
    is_recent = residuals["year"] > fit.settings.years.last - _SURVEY_YEARS
    for name, survey in fit.settings.surveys.items():
        rows = is_recent & (residuals["source"] == f"survey {name}") & (residuals["observed"] > 0)
        if survey.kind == "at_age" and rows.any():
            oldest = max(oldest, residuals["age"][rows].max())
    return oldest


def _hidden_old_fish(fit: Estimate, past: History, residuals: Columns) -> Iterator[Notice]:
    """The catch tells only F times N. So without a survey, a low F can hide any number of fish."""
    ages, row = fit.stock.ages, fit.n_fitted - 1
    f = past.f[: row + 1][-_F_YEARS:].mean(axis=0)
    peak = int(ages[f.argmax()])
    is_hidden = (ages > max(peak, _oldest_surveyed(fit, residuals))) & (f < _LOW_F * f.max())
    ssb = (spawners(past.numbers, past.f, past.biology) * past.biology.ssb_weights)[row]
    if not ssb[is_hidden].sum() > _MUCH_OF_SSB * ssb.sum():
        return
    level = int(ages[(ages < ages[is_hidden][0]) & (f >= _FULL_F * f.max())][-1])
    remedy = f"Compare with a fit in which F stays level from age {level}"
    if is_read(fit.settings.method, "selection.flat_from_age"):
        remedy += f", by selection.flat_from_age={level}"
    yield Notice(
        Code.HARDLY_SEEN,
        f"{ssb[is_hidden].sum() / ssb.sum():.0%} of SSB in {fit.settings.years.last} is in fish of "
        f"age {ages[is_hidden][0]} and over, which the data hardly see: no fitted survey has "
        f"them, and their F falls to {f[is_hidden].min():.2g}, from {f.max():.2g} at age {peak}. "
        f"Fewer fish with a higher F would give the same catch. {remedy}.",
        "ssb",
    )


def _classes_cut_by_zeros(fit: Estimate, past: History, residuals: Columns) -> Iterator[Notice]:
    """A 0 that is fitted weighs as a tiny index, and a young year class has little to offset it."""
    settings, ages = fit.settings, fit.stock.ages
    names = {f"survey {name}": f"surveys.{name}" for name in settings.surveys} | {"catch": "catch"}
    source, year, age, observed = (residuals[key] for key in ("source", "year", "age", "observed"))
    born = np.where(np.isin(source, list(names)), year - age, np.nan)
    is_in_stock = born > settings.assessment_year - ages[-1]
    for at in np.flatnonzero(is_in_stock & (observed == 0)):
        of_class = observed[born == born[at]]
        usual = np.median(observed[(source == source[at]) & (age == age[at])])
        numbers = past.numbers[:, int(age[at]) - ages[0]]
        found, median = numbers[int(year[at]) - settings.years.first], np.median(numbers)
        if usual > 0 and (of_class == 0).mean() >= _MANY_ZEROS and found < _WEAK_CLASS * median:
            yield Notice(
                Code.HARDLY_SEEN,
                f"The {source[at]} has 0 at age {age[at]:.0f} in {year[at]:.0f}, where it usually "
                f"has {usual:.3g}, and few other data see that year class. So the class is put at "
                f"{found:,.0f} thousand, against a usual {median:,.0f}. If the 0 means that it is "
                "not known, leave the cell empty. If it is true, a larger 'epsilon' gives it less "
                "weight.",
                cell(names[source[at]], year[at], age[at]),
            )


def hardly_seen(fit: Estimate) -> Iterator[Notice]:
    """Warnings of an SSB that is largely in unseen old fish, and of a class that rests on a 0."""
    if fit.converged:
        past, residuals = fit.history(fit.vector), fit.residuals()
        yield from _hidden_old_fish(fit, past, residuals)
        yield from _classes_cut_by_zeros(fit, past, residuals)
