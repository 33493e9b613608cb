"""Whether the residuals of a model with random effects are independent and standard normal."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtr, ndtr

from muppy.estimate import Estimate
from muppy.review.diagnostics import TITLES, Diagnostic
from muppy.tables import Columns, from_rows, where

_LEVEL = 0.05
_FEWEST = 6
_YEARS_OF_PRIOR = 2  # one year of catch cannot tell N from F, so the second is predicted badly too
_MEANINGS = {
    "mean": "mean",
    "sd": "standard deviation",
    "year_correlation": "correlation between years",
    "age_correlation": "correlation between ages",
}


def _tests(table: Columns) -> Iterator[tuple[str, int, float, float]]:
    """Each statistic of one source, with its count and its two-sided chance."""
    z, n = table["standardised"], len(table["year"])
    if n < _FEWEST:
        return
    yield "mean", n, z.mean(), 2 * ndtr(-abs(z.mean()) * n**0.5)
    below = chdtr(n - 1, n * z.var())
    yield "sd", n, z.std(ddof=1), 2 * min(below, 1 - below)
    rows = (table["year"] - table["year"].min()).astype(int)
    columns = np.unique(table["age"], return_inverse=True)[1]
    grid = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    grid[rows, columns] = (z - z.mean()) / (z.std() or 1)
    for name, series in (("year_correlation", grid), ("age_correlation", grid.T)):
        products = series[1:] * series[:-1]
        if (pairs := int(np.isfinite(products).sum())) >= _FEWEST:
            r = float(np.nanmean(products))
            yield name, pairs, r, 2 * ndtr(-abs(r) * pairs**0.5)


def _judged(part: str, stem: str, table: Columns, judged: Columns) -> Diagnostic:
    """All tests together fail by chance at most one time in twenty (Bonferroni)."""
    rows = [
        {"source": source, "statistic": name, "n": n, "value": value, "p": chance}
        for source in dict.fromkeys(judged["source"].tolist())
        for name, n, value, chance in _tests(where(judged, judged["source"] == source))
    ]
    files = {f"{stem}_residuals": table}
    if not rows:
        return Diagnostic(TITLES[part], files, None, "there are too few residuals to test.")
    level = _LEVEL / len(rows)
    failed = [
        f"{row['source']} has a {_MEANINGS[row['statistic']]} of {row['value']:.2f}"
        for row in rows
        if row["p"] < level
    ]
    finding = (
        f"{len(failed)} of {len(rows)} tests reject independent standard normal residuals "
        f"(p < {level:.2g}){': ' if failed else ''}{'; '.join(failed)}."
    )
    if lacking := int(np.isnan(table["standardised"]).sum()):
        finding += f" {lacking} residuals are left empty, as a search for N and F did not settle."
    return Diagnostic(
        TITLES[part], {f"{stem}_tests": from_rows(rows), **files}, not failed, finding
    )


def informative(fit: Estimate) -> Columns:
    """The one-step-ahead residuals but for the first years', which mostly reflect the prior."""
    table = fit.one_step_residuals()
    is_later = table["year"] >= fit.settings.years.first + _YEARS_OF_PRIOR
    return where(table, is_later & np.isfinite(table["standardised"]))


def one_step(fit: Estimate) -> Diagnostic:
    """Of the observations."""
    return _judged("one-step", "one_step", fit.one_step_residuals(), informative(fit))


def process(fit: Estimate, seed: int) -> Diagnostic:
    """Of the yearly steps of N and F."""
    table = fit.process_residuals(np.random.default_rng(seed))
    return _judged("process", "process", table, table)
