"""Retrospective analysis: the assessment as it would have come out in earlier years."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from muppy.advice.summary import LAGS, summary_table
from muppy.errors import InputError, UnavailableError
from muppy.estimate import Estimate
from muppy.progress import in_threads
from muppy.readers.tag_tables import tag_window
from muppy.registry import method_named
from muppy.review.diagnostics import Diagnostic
from muppy.review.last_estimates import last_estimated_years
from muppy.settings.assessment import Settings
from muppy.stock import Stock, SurveyData
from muppy.tables import Columns, from_rows, stacked, where

# Of ρ of SSB, by whether the species is short-lived (Hurtado-Ferro et al. 2015).
_RHO_LIMITS = {False: (-0.15, 0.20), True: (-0.22, 0.30)}


class Peel(NamedTuple):
    """One earlier assessment. Without a fit, `problem` says why."""

    assessment_year: int
    fit: Estimate | None
    summary: Columns  # up to the assessment year
    problem: str = ""
    last_estimated: Mapping[str, int] = {}  # the year, for each quantity of LAGS


def _ended_earlier(survey: SurveyData, years: int, *, first_year: int) -> SurveyData:
    values = survey.values.copy()
    values[max(survey.last_year + 1 - years - first_year, 0) :] = np.nan
    return survey._replace(values=values)


def peeled(settings: Settings, stock: Stock, years: int) -> tuple[Settings, Stock]:
    """The assessment with its last years taken off.

    Weights and maturity are as now known, and so are the landings of the next two years.

    Args:
        settings: Those of the whole assessment.
        stock: Its data.
        years: How many fitted years to take off.

    Returns:
        The settings and data to fit, without any table that came from a fit to all years.
    """
    last = settings.years.last - years
    last_known = min(last + 2, settings.years.last)
    rows, tags = last_known - settings.years.first + 1, settings.tags
    if tags:
        windows = {}
        for name in ("release_years", "recapture_years"):
            first, end = getattr(tags, name)
            base_end = tag_window((first, end), settings.years.last)[1]
            # A window that followed the data moves with them; one that ended earlier is only cut.
            follows = end < 1900 or base_end > settings.years.last
            windows[name] = (
                first,
                min(base_end, settings.assessment_year) - years if follows else min(end, last),
            )
        tags = tags.model_copy(update=windows)
    later = stock.biology_to(int(stock.years[-1]) + 1, settings.averaging)
    changed = settings.changed(
        years={"last": last, "last_landings": last_known}, forecast={"years": 1}, tags=tags
    )
    method, surveys = method_named(settings.method), dict(stock.surveys)
    for name, survey in stock.surveys.items():
        if method.peels_ended_surveys and survey.last_year < settings.years.last:
            surveys[name] = _ended_earlier(survey, years, first_year=settings.years.first)
    method_tables = {
        name: table[: rows + 1] if table.ndim == 1 else table[..., : rows + 1, :]
        for name, table in method.observed_tables(settings, stock).items()
    }
    return changed, replace(
        stock,
        years=stock.years[:rows],
        catch=stock.catch[:rows],
        landings=stock.landings[:rows],
        reported_landings=stock.reported_landings[:rows],
        catch_plus_ages=None if stock.catch_plus_ages is None else stock.catch_plus_ages[:rows],
        biology=stock.biology.row(slice(rows)),
        future=later.row(slice(rows, None)),
        split=stock.split and stock.split.over(rows),
        method_tables=method_tables,
        surveys=surveys,
    )


def failure(fit: Estimate) -> str:
    """What to say of a fit that did not converge."""
    is_known = np.isfinite(fit.max_gradient)
    return "did not converge" + (f" (largest gradient {fit.max_gradient:.2g})" if is_known else "")


def as_peel(fit: Estimate, with_errors: bool = True) -> Peel:
    """An assessment that has been fitted."""
    with np.errstate(all="ignore"):
        summary = where(summary_table(fit, with_errors), slice(fit.n_fitted + 1))
        last_estimated = last_estimated_years(fit)
    problem = "" if fit.converged else "did not converge"
    return Peel(fit.settings.assessment_year, fit, summary, problem, last_estimated)


def most_peels(settings: Settings) -> int:
    """How many years can be taken off."""
    return settings.years.last - settings.years.first - 2


def check_span(span: tuple[int, int] | None, year: int, peels: int) -> None:
    """Refuse assessment years that the peels before `year` do not cover."""
    if span and not year - peels <= span[0] <= span[1] < year:
        raise InputError(
            f"--span {span[0]}:{span[1]}: {peels} peels cover the assessments of {year - peels} to "
            f"{year - 1}. Narrow the span, or ask for more peels."
        )


def fit_peel(settings: Settings, stock: Stock, base: Estimate, years: int) -> Peel:
    """The assessment without its last `years`, fitted near the base run."""
    year = settings.assessment_year - years
    try:
        fit = method_named(settings.method).fit(*peeled(settings, stock, years), near=base)
        if fit.converged:
            return as_peel(fit, with_errors=fit.uncertainty_is_free)
    except UnavailableError:
        raise
    except (InputError, np.linalg.LinAlgError) as error:
        return Peel(year, None, {}, str(error))
    return Peel(year, None, {}, failure(fit))


def fit_peels(settings: Settings, stock: Stock, count: int) -> list[Peel]:
    """Fit the base run, and each peel near it.

    Args:
        settings: Those of the whole assessment.
        stock: Its data.
        count: How many peels.

    Returns:
        The base run and then the peels, the latest first. One that failed says why.

    Raises:
        InputError: The data have too few years for so many peels.
        UnavailableError: The method cannot refit.
    """
    if not 1 <= count <= most_peels(settings):
        raise InputError(f"--peels {count}: these data allow 1 to {most_peels(settings)} peels.")
    base = method_named(settings.method).fit(settings, stock)
    fit_one = partial(fit_peel, settings, stock, base)
    return [as_peel(base), *in_threads(fit_one, range(1, count + 1), "Peels")]


def retro_table(peels: list[Peel]) -> Columns:
    """The summaries of all assessments, one under the other."""
    return stacked(
        [
            {"assessment_year": np.full(len(peel.summary["year"]), peel.assessment_year)}
            | peel.summary
            for peel in peels
            if peel.fit
        ]
    )


def peel_table(peels: list[Peel]) -> Columns:
    """Each assessment's terminal values and the years its estimates reach, or why it has none."""
    rows = []
    for peel in peels:
        row: Columns = {"assessment_year": peel.assessment_year, "converged": not peel.problem}
        row["objective"] = peel.fit.objective if peel.fit else np.nan
        ends = {
            name: peel.summary[name][-1 - lag] if peel.fit else np.nan for name, lag in LAGS.items()
        }
        years = {
            "last_data_year": peel.last_estimated.get("ssb", np.nan),
            "last_recruitment_year": peel.last_estimated.get("recruitment", np.nan),
        }
        rows.append(row | ends | {"note": peel.problem} | years)
    return from_rows(rows)


def _ratio(peel: Peel, base: Peel, quantity: str, year: int) -> float:
    """Peel over base in a year; NaN if the base has nothing there."""
    row = year - base.summary["year"][0]
    if row < 0 or not base.summary[quantity][row] > 0:
        return np.nan
    return float(peel.summary[quantity][row] / base.summary[quantity][row])


def _ratios(peels: list[Peel], quantity: str) -> np.ndarray:
    """Peel over base, k years before the base's last estimate for peel k; NaN if it failed.

    A peel whose estimates end earlier, as after a year without a survey, is compared there.
    """
    base, ratios = peels[0], np.full(len(peels) - 1, np.nan)
    for number, peel in enumerate(peels[1:]):
        if peel.fit:
            counted_back = (
                base.last_estimated[quantity] - base.assessment_year + peel.assessment_year
            )
            year = min(counted_back, peel.last_estimated[quantity])
            ratios[number] = _ratio(peel, base, quantity, year)
    return ratios


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def mohn_rho(peels: list[Peel], count: int) -> Columns:
    """ρ, the mean of (peel - base) / base over the first `count` peels.

    `year` is that of the base run's last estimate, which the peels are counted back from.
    """
    ratios = {quantity: _ratios(peels, quantity)[:count] for quantity in LAGS}
    return from_rows(
        {
            "quantity": quantity,
            "rho": _mean(values - 1),
            "peels": int(np.isfinite(values).sum()),
            "year": peels[0].last_estimated[quantity],
        }
        for quantity, values in ratios.items()
    )


def rho_verdict(rho: Columns, short_lived: bool = False) -> Diagnostic:
    """Whether ρ of SSB, in the table that `mohn_rho` gives, is inside ICES' limits."""
    title, tables, (low, high) = "Mohn's rho", {"mohn_rho": rho}, _RHO_LIMITS[short_lived]
    ssb = where(rho, rho["quantity"] == "ssb")
    value, count = float(ssb["rho"][0]), int(ssb["peels"][0])
    if not count:
        return Diagnostic(title, tables, None, "no peel was fitted, so there is no rho to judge.")
    inside = low <= value <= high
    finding = (
        f"rho of SSB is {value:.3f} over {count} peel{'s' if count > 1 else ''}, "
        f"{'inside' if inside else 'outside'} the limits of {low:.2f} to {high:.2f} for a "
        f"{'short' if short_lived else 'long'}-lived species."
    )
    if not inside:
        finding += f" SSB has been revised {'down' if value > 0 else 'up'} as years were added."
    return Diagnostic(title, tables, inside, finding)


def _error(peels: list[Peel], ratios: np.ndarray, first: int, last: int) -> dict[str, float]:
    """Mean, standard deviation and lag-1 autocorrelation of the log ratios of some peels."""
    chosen = np.array([first <= peel.assessment_year <= last for peel in peels[1:]], bool)
    with np.errstate(divide="ignore"):
        errors = np.log(ratios[chosen])
    count, deviations = int(np.isfinite(errors).sum()), errors - _mean(errors)
    squares = np.nansum(deviations**2)
    return {
        "bias": _mean(errors),
        "cv": np.sqrt(squares / (count - 1)) if count > 1 else np.nan,
        "autocorrelation": np.nansum(deviations[1:] * deviations[:-1]) / squares
        if count > 2 and squares
        else np.nan,
        "first_year": first,
        "last_year": last,
        "peels": count,
    }


def assessment_error(peels: list[Peel], first: int, last: int) -> Columns:
    """The error of the last estimates, as log(peel / base), over some assessment years."""
    return from_rows(
        {"quantity": quantity} | _error(peels, _ratios(peels, quantity), first, last)
        for quantity in LAGS
    )


def rule_error(peels: list[Peel], first: int, last: int) -> dict[str, float]:
    """The same for the reference biomass of the assessment year, estimated or projected.

    A rule acts on that biomass, so a simulation with the error of an earlier year understates risk.
    """
    ratios = [
        _ratio(peel, peels[0], "ref_biomass", peel.assessment_year) if peel.fit else np.nan
        for peel in peels[1:]
    ]
    return _error(peels, np.array(ratios), first, last)
