"""Retrospective analysis: the assessment as it would have come out in earlier years."""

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
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns, from_rows, stacked, where

# Of ρ of SSB, by whether the species is short-lived (Hurtado-Ferro et al. 2015).
_RHO_LIMITS = {False: (-0.15, 0.20), True: (-0.22, 0.30)}


class Peel(NamedTuple):
    """One earlier assessment. Without a fit, `problem` says why."""

    assessment_year: int
    fit: Estimate | None
    summary: Columns  # up to the assessment year
    problem: str = ""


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
    method_tables = {
        name: table[: rows + 1] if table.ndim == 1 else table[..., : rows + 1, :]
        for name, table in method_named(settings.method).observed_tables(settings, stock).items()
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
    )


def failure(fit: Estimate) -> str:
    """What to say of a fit that did not converge."""
    is_known = np.isfinite(fit.max_gradient)
    return "did not converge" + (f" (largest gradient {fit.max_gradient:.2g})" if is_known else "")


def as_peel(fit: Estimate, with_errors: bool = True) -> Peel:
    """An assessment that has been fitted."""
    with np.errstate(all="ignore"):
        summary = where(summary_table(fit, with_errors), slice(fit.n_fitted + 1))
    problem = "" if fit.converged else "did not converge"
    return Peel(fit.settings.assessment_year, fit, summary, problem)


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
    """Each assessment's terminal estimates, or why it has none."""
    rows = []
    for peel in peels:
        row: Columns = {"assessment_year": peel.assessment_year, "converged": not peel.problem}
        row["objective"] = peel.fit.objective if peel.fit else np.nan
        ends = {
            name: peel.summary[name][-1 - lag] if peel.fit else np.nan for name, lag in LAGS.items()
        }
        rows.append(row | ends | {"note": peel.problem})
    return from_rows(rows)


def _ratios(peels: list[Peel], quantity: str) -> np.ndarray:
    """Peel over base in each peel's terminal year, NaN for one that failed."""
    base, ratios = peels[0].summary[quantity], []
    for peel in peels[1:]:
        row = len(peel.summary["year"]) - 1 - LAGS[quantity] if peel.fit else 0
        ratios.append(
            peel.summary[quantity][row] / base[row] if peel.fit and base[row] > 0 else np.nan
        )
    return np.array(ratios)


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def mohn_rho(peels: list[Peel], count: int) -> Columns:
    """ρ, the mean of (peel - base) / base over the first `count` peels."""
    ratios = {quantity: _ratios(peels, quantity)[:count] for quantity in LAGS}
    return from_rows(
        {"quantity": quantity, "rho": _mean(values - 1), "peels": int(np.isfinite(values).sum())}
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


def assessment_error(peels: list[Peel], first: int, last: int) -> Columns:
    """Mean, standard deviation and lag-1 autocorrelation of log(peel / base) over some years."""
    chosen = np.array([first <= peel.assessment_year <= last for peel in peels[1:]], bool)
    rows = []
    for quantity in LAGS:
        with np.errstate(divide="ignore"):
            errors = np.log(_ratios(peels, quantity)[chosen])
        count, deviations = int(np.isfinite(errors).sum()), errors - _mean(errors)
        squares = np.nansum(deviations**2)
        rows.append(
            {
                "quantity": quantity,
                "bias": _mean(errors),
                "cv": np.sqrt(squares / (count - 1)) if count > 1 else np.nan,
                "autocorrelation": np.nansum(deviations[1:] * deviations[:-1]) / squares
                if count > 2 and squares
                else np.nan,
                "first_year": first,
                "last_year": last,
                "peels": count,
            }
        )
    return from_rows(rows)
