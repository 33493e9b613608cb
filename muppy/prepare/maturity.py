"""Maturity at age, smoothed over the years."""

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit

from muppy.errors import InputError, some
from muppy.prepare import Prepared
from muppy.prepare.regression import UndeterminedError, logistic
from muppy.readers.samples import Samples
from muppy.tables import Columns, where

_FEWEST_FISH = 20  # of an age, to contradict what it is taken to be


def natural_spline(years: np.ndarray, sampled: np.ndarray, df: int) -> np.ndarray:
    """A basis (years, df) without the constant, with knots at even quantiles of `sampled`."""
    if not df:
        return np.zeros((len(years), 0))
    knots = np.quantile(sampled, np.linspace(0, 1, df + 1))
    return CubicSpline(knots, np.eye(df + 1), bc_type="natural")(years)[:, 1:]


def _early_rows(
    ogives: np.ndarray, years: range, first_year: int, early_mean: range | None
) -> np.ndarray:
    if first_year >= years[0]:
        return np.zeros((0, ogives.shape[1]))
    if not early_mean or early_mean[0] < years[0] or early_mean[-1] > years[-1]:
        raise InputError(
            f"--first-year {first_year} is before the samples. Say with --early-mean FIRST:LAST "
            f"which years of {years[0]}-{years[-1]} are averaged for it."
        )
    return np.tile(ogives[np.isin(years, early_mean)].mean(axis=0), (years[0] - first_year, 1))


def _age_warnings(fish: Columns, ages: range, all_ages: range) -> Iterator[str]:
    """Where the choice of ages goes beyond the samples, or against them."""
    if beyond := [str(age) for age in ages if not fish["age"].min() <= age <= fish["age"].max()]:
        yield f"--ages goes beyond the samples, so the curve is extrapolated to {some(beyond)}."
    if lost := [str(age) for age in ages if age not in all_ages]:
        yield f"--all-ages leaves fitted ages out of the table: {some(lost)}."
    for age in sorted(set(all_ages) - set(ages)):
        mature, examined = (fish[name][fish["age"] == age].sum() for name in ("mature", "examined"))
        taken = int(age > ages[-1])
        if examined >= _FEWEST_FISH and abs(mature / examined - taken) > 0.25:
            yield (
                f"Age {age} is outside --ages and gets a maturity of {taken}, but "
                f"{mature / examined:.0%} of its {examined:.0f} fish are mature. Widen --ages."
            )


def smoothed_maturity(
    samples: Samples,
    df: int,
    ages: range | None,
    all_ages: range | None,
    first_year: int | None,
    early_mean: range | None,
) -> Prepared:
    """Fit logit P = α + β·age + s(year), with a natural spline for s.

    Args:
        samples: The fish, as `read_maturity` gives them.
        df: The spline's degrees of freedom. With 0, all years are alike.
        ages: Those that are fitted, by default all. Younger fish are immature and older ones
            mature.
        all_ages: Those of the table, by default all that are sampled or fitted.
        first_year: That of the table, by default the first with samples.
        early_mean: The years whose mean stands for those before the samples.

    Returns:
        The tables `maturity`, `maturity_fit` and `maturity_samples`.

    Raises:
        InputError: If the fit has no finite solution, or the years asked for do not suit the
            samples.
    """
    given = samples.columns
    known = where(given, np.isfinite(given["age"] + given["mature"]) & (given["examined"] > 0))
    seen = range(int(known["age"].min(initial=200)), int(known["age"].max(initial=0)) + 1)
    ages = ages or seen
    fish = where(known, np.isin(known["age"], ages))
    cells, cell = np.unique(
        np.column_stack([fish["year"], fish["age"]]), axis=0, return_inverse=True
    )
    sampled = np.unique(cells[:, 0]).astype(int)
    if not 0 <= df < len(sampled):
        raise InputError(
            f"{samples.file}: {len(sampled)} years have fish of these ages, and --df {df} must be "
            "from 0 to one less. Check --df and --ages."
        )

    def design(year: np.ndarray, age: np.ndarray) -> np.ndarray:
        return np.column_stack([np.ones(len(age)), age, natural_spline(year, sampled, df)])

    mature, examined = (np.bincount(cell, fish[name]) for name in ("mature", "examined"))
    try:
        fit = logistic(design(*cells.T), mature, examined)
    except UndeterminedError:
        raise InputError(
            f"{samples.file}: the fit has no finite solution. It needs several ages, and both "
            "mature and immature fish at some. Lower --df, or widen --ages."
        ) from None
    years = range(sampled[0], sampled[-1] + 1)
    all_ages = all_ages or range(min(seen[0], ages[0]), max(seen[-1], ages[-1]) + 1)
    year, age = (grid.ravel() for grid in np.meshgrid(years, all_ages, indexing="ij"))
    fitted = expit(design(year, age) @ fit.estimates)
    ogives = np.where(np.isin(age, ages), fitted, age > ages[-1]).reshape(len(years), -1)
    first_year = years[0] if first_year is None else first_year
    if first_year > years[-1]:
        raise InputError(
            f"--first-year {first_year} is after the samples, which end in {years[-1]}, so the "
            "table would be empty. Give an earlier year."
        )
    early = _early_rows(ogives, years, first_year, early_mean)
    years = range(years[0] - len(early), years.stop)
    table = {
        "year": np.repeat(years, len(all_ages)),
        "age": np.tile(all_ages, len(years)),
        "maturity": np.vstack([early, ogives]).ravel(),
    }
    account = [
        f"The fit has {examined.sum():.0f} fish of ages {ages[0]}-{ages[-1]} in {len(sampled)} "
        f"years, and a natural spline with {df} degrees of freedom. It explains "
        f"{fit.explained:.1%} of the deviance. The dispersion is {fit.dispersion:.2f}; the "
        "standard errors take it as 1.",
        "Younger fish are taken as immature and older ones as mature. Left out of the fit: "
        f"{known['examined'].sum() - examined.sum():.0f} fish of those ages, and "
        f"{given['examined'].sum() - known['examined'].sum():.0f} without an age or a stage.",
    ]
    if early_mean and len(early):
        account.append(
            f"{first_year}-{sampled[0] - 1} have the mean of {early_mean[0]}-{early_mean[-1]}."
        )
    if gaps := sorted(set(years[len(early) :]) - set(sampled)):
        account.append(f"The spline bridges {', '.join(map(str, gaps))}, without samples.")
    tables = {
        "maturity": where(table, table["year"] >= first_year),
        "maturity_fit": fit.table(["intercept", "age", *(f"knot {n + 1}" for n in range(df))]),
        "maturity_samples": {
            "year": cells[:, 0],
            "age": cells[:, 1],
            "examined": examined,
            "observed": mature / examined,
            "fitted": expit(design(*cells.T) @ fit.estimates),
        },
    }
    figures = {"n": examined.sum(), "explained": fit.explained, "dispersion": fit.dispersion}
    warnings = list(_age_warnings(known, ages, all_ages))
    if early_mean and not len(early):
        warnings.append(f"--early-mean has no effect, since the samples begin in {sampled[0]}.")
    if df > max(len(sampled) / 2, 1):
        warnings.append(
            f"--df {df} hardly smooths {len(sampled)} years. Give at most half as many."
        )
    return Prepared(tables, figures, account, warnings)
