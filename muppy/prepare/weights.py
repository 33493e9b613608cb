"""The assessment year's catch weights, from last year's and from this year's survey."""

from collections.abc import Sequence

import numpy as np

from muppy.errors import InputError
from muppy.prepare import Prepared
from muppy.prepare.regression import UndeterminedError, least_squares
from muppy.readers.age_tables import AgeTable

_FEWEST_WEIGHTS = 9  # three for each term
_TERMS = ["intercept", "log catch weight a year younger", "log survey weight"]


def _positive(table: AgeTable, years: range, ages: range) -> np.ndarray:
    grid = table.grid(years, ages)
    return np.where(grid > 0, grid, np.nan)


def _merged(tables: Sequence[AgeTable], years: range, ages: range) -> np.ndarray:
    merged = np.full((len(years), len(ages)), np.nan)
    for table in tables:
        grid = _positive(table, years, ages)
        for row, age in np.argwhere(abs(grid / merged - 1) > 1e-9)[:1]:
            problem = f"is {grid[row, age]:g}, but {merged[row, age]:g} in an earlier file."
            table.fail(years[row], ages[age], f"{problem} Keep one of them.")
        merged = np.where(np.isnan(grid), merged, grid)
    return merged


def predicted_weights(
    catch: AgeTable,
    surveys: Sequence[AgeTable],
    year: int | None,
    ages: range | None,
    first_year: int | None,
    mean_years: int,
) -> Prepared:
    """log cW[y, a] = β₀ + β₁·log cW[y-1, a-1] + β₂·log sW[y, a], pooled over ages and years.

    Args:
        catch: The catch weights, cW.
        surveys: The survey weights, sW. They must agree where they overlap.
        year: The one to predict, by default that after the last catch weights.
        ages: Those of the regression, by default all that have both predictors in that year.
        first_year: That of the regression, if not the first with weights.
        mean_years: The other ages get their mean of so many last years.

    Returns:
        The tables `weights` and `weights_fit`.

    Raises:
        InputError: If a predictor is missing, or the weights are too few or too alike.
    """
    given = catch.years[catch.values > 0]
    year = int(given.max(initial=0)) + 1 if year is None else year
    if year - 1 not in given:
        raise InputError(f"{catch.file}: no catch weights for {year - 1}. Add them, or see --year.")
    years = range(given.min(), year + 1)
    # From age 0, so that a column's number is its age.
    all_ages = range(max(catch.ages.max() + 1, ages.stop if ages else 0))
    weights, survey = _positive(catch, years, all_ages), _merged(surveys, years, all_ages)
    weights[-1] = np.nan  # known only when an earlier year is predicted as a test
    younger = np.pad(weights, ((1, 0), (1, 0)), constant_values=np.nan)[:-1, :-1]
    design = np.stack([np.ones(weights.shape), np.log(younger), np.log(survey)], axis=-1)
    complete = np.isfinite(design.sum(axis=-1))
    chosen = complete[-1] if ages is None else np.isin(all_ages, ages)
    for age in np.flatnonzero(chosen & ~complete[-1])[:1]:
        if np.isnan(survey[-1, age]):
            surveys[-1].fail(year, age, "is missing. Add it with --survey, or narrow --ages.")
        catch.fail(year - 1, age - 1, "is missing. Add it, or narrow --ages.")
    wanted = chosen & (np.array(years) >= (first_year or 0))[:, None] & np.isfinite(weights)
    used = wanted & complete
    try:
        fit = least_squares(design[used], np.log(weights[used]))
    except UndeterminedError:
        raise InputError(
            f"{catch.file}: {used.sum()} weights are too few or too alike for the regression. It "
            f"needs survey weights for {year} and earlier years: see --survey, --ages and "
            "--first-year."
        ) from None
    recent = weights[:-1][-mean_years:]
    counts = np.isfinite(recent).sum(axis=0)
    means = np.nansum(recent, axis=0) / np.where(counts, counts, np.nan)
    predicted = np.where(chosen, np.exp(design[-1] @ fit.estimates), means)
    known, fitted_years = np.flatnonzero(np.isfinite(predicted)), np.array(years)[used.any(axis=1)]
    table = {
        "year": np.full(len(known), year),
        "age": known,
        "catch_weight": predicted[known],
        "basis": np.where(chosen[known], "regression", "mean"),
    }
    account = [
        f"The regression has {used.sum()} weights of {fitted_years[0]}-{fitted_years[-1]}, at ages "
        f"{', '.join(map(str, np.flatnonzero(chosen)))}; {(wanted & ~used).sum()} more lack a "
        f"predictor. R2 is {fit.explained:.3f}, and the residual standard deviation "
        f"{np.sqrt(fit.dispersion):.3f} on the log scale.",
        f"The other ages have their mean of the last {len(recent)} years.",
    ]
    figures = {"year": year, "n": used.sum(), "r_squared": fit.explained}
    warnings = []
    if used.sum() < _FEWEST_WEIGHTS:
        warnings.append(
            f"{used.sum()} weights are few for a regression with {len(_TERMS)} terms. Widen "
            "--ages, or give an earlier --first-year."
        )
    if not chosen[known].all() and mean_years > len(recent):
        warnings.append(f"--mean-years is {mean_years}, but only {len(recent)} years have weights.")
    if len(unfitted := np.flatnonzero(chosen & ~used.any(axis=0))):
        warnings.append(
            "The regression is carried over to ages that have no earlier weights in it: "
            f"{', '.join(map(str, unfitted))}. Narrow --ages to give them their mean."
        )
    tables = {"weights": table, "weights_fit": fit.table(_TERMS)}
    return Prepared(tables, figures, account, warnings)
