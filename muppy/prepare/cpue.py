"""Yearly indices of catch per effort from logbook hauls."""

import numpy as np
from scipy import sparse

from muppy.errors import InputError, some
from muppy.prepare import Prepared
from muppy.prepare.regression import Regression, UndeterminedError, least_squares
from muppy.readers.samples import Samples
from muppy.tables import Columns, from_rows, where

_FEWEST_HAULS = 5  # that make a year's index


def _log_linear(hauls: Columns) -> tuple[Regression, list[str]]:
    """log C = δ_year + γ·log T + δ of each factor, whose first level has 0. Years come first."""
    count = len(hauls["year"])

    def effects(name: str, first: int) -> tuple[sparse.csc_array, list[str]]:
        levels, level = np.unique(hauls[name], return_inverse=True)
        columns = sparse.csc_array((np.ones(count), (np.arange(count), level)))
        return columns[:, first:], [f"{name.removeprefix('factor ')} {n}" for n in levels[first:]]

    blocks = [effects("year", 0), (np.log(hauls["hours"])[:, None], ["power on hours"])]
    blocks += [effects(name, 1) for name in hauls if name.startswith("factor ")]
    design = sparse.hstack([sparse.csc_array(columns) for columns, _ in blocks])
    fit = least_squares(design, np.log(hauls["catch"]))
    return fit, [term for _, terms in blocks for term in terms]


def cpue_indices(samples: Samples, min_share: float | None) -> Prepared:
    """Work out the median of C/T, ΣC / ΣT, and e^δ_year scaled to a mean of 1.

    Args:
        samples: The hauls, as `read_hauls` gives them.
        min_share: If given, only hauls count in which the species is more than this share of all.

    Returns:
        The tables `cpue` and `cpue_fit`.

    Raises:
        InputError: If the hauls cannot tell years, hours and factors apart.
    """
    given = samples.columns
    usable = (given["hours"] > 0) & np.isfinite(given["catch"] + given.get("total_catch", 0))
    chosen = usable
    if min_share is not None:
        chosen = usable & (given["catch"] > min_share * given["total_catch"])
    hauls = where(given, chosen)
    positive = where(hauls, hauls["catch"] > 0)
    try:
        if not len(positive["year"]):
            raise UndeterminedError
        fit, terms = _log_linear(positive)
    except UndeterminedError:
        raise InputError(
            f"{samples.file}: the {len(positive['year'])} hauls in use cannot tell years, hours "
            "and factors apart. Hours must vary within a year, and a factor's levels must overlap "
            "in time. Lower --min-share, or drop a --factor."
        ) from None
    fitted = np.unique(positive["year"])
    size = len(fitted)
    centring = np.eye(size) - 1 / size
    index = np.exp(centring @ fit.estimates[:size])
    cvs = np.sqrt((centring @ fit.covariance[:size, :size] @ centring).diagonal())
    modelled = dict(zip(fitted, zip(index / index.mean(), cvs, strict=True), strict=True))
    rows = []
    for year in np.unique(hauls["year"]):
        catch, hours = (hauls[name][hauls["year"] == year] for name in ("catch", "hours"))
        value, cv = modelled.get(year, (np.nan, np.nan))
        rows.append(
            {
                "year": year,
                "hauls": len(catch),
                "median": np.median(catch / hours),
                "ratio_of_sums": catch.sum() / hours.sum(),
                "log_linear": value,
                "log_linear_cv": cv,
            }
        )
    power = fit.estimates[size]
    account = [
        f"{chosen.sum()} of {len(chosen)} hauls are used: {(~usable).sum()} lack a catch or a "
        f"duration, and {(usable & ~chosen).sum()} are not above the threshold.",
        f"The log-linear model has the {len(positive['year'])} with a catch. The power on hours is "
        f"{power:.3f} (standard error {np.sqrt(fit.covariance[size, size]):.3f}), R2 is "
        f"{fit.explained:.3f}, and the index is scaled to a mean of 1.",
    ]
    lost = [str(year) for year in np.setdiff1d(given["year"], fitted)]
    warnings = [f"No haul in use has a catch in {some(lost)}."] if lost else []
    thinned = [
        f"{row['year']} ({row['hauls']})"
        for row in rows
        if row["hauls"] < _FEWEST_HAULS <= (usable & (given["year"] == row["year"])).sum()
    ]
    if thinned:
        warnings.append(f"--min-share leaves very few hauls in {some(thinned)}. Lower it.")
    warnings += [
        f"--{name} has no effect, since all hauls in use have the same."
        for name, levels in positive.items()
        if name.startswith("factor ") and (levels == levels[0]).all()
    ]
    tables = {"cpue": from_rows(rows), "cpue_fit": fit.table(terms)}
    return Prepared(tables, {"hauls": chosen.sum(), "power": power}, account, warnings)
