"""The tables of `muppy refpoints`, by the names of their files."""

import numpy as np

from muppy.reference_points.curves import log_likelihood
from muppy.reference_points.eqsim import Findings
from muppy.tables import Columns, from_rows, stacked


def msy_tables(found: Findings) -> dict[str, Columns]:
    """The points, the curves with their pairs and recruits, and the long term at each F."""
    points = from_rows(
        {
            "name": name,
            "value": point.value if np.isfinite(point.value) else np.nan,
            "basis": point.basis,
            "monte_carlo_error": point.error,
        }
        for name, point in found.points.items()
    )
    curves = from_rows(
        {
            "curve": form,
            "weight": np.mean(found.draws.form == form),
            "a": curve.a[0],
            "b": curve.b[0],
            "sigma": curve.sigma[0],
            "autocorrelation": curve.rho[0],
            "log_likelihood": log_likelihood(found.used, curve.sigma[0]),
        }
        for form, curve in found.fits.items()
    )
    years, ssb, recruits = found.pairs
    pairs = {"year": years, "ssb": ssb, "recruits": recruits}
    grid = np.linspace(0, 1.1 * ssb.max(), 200)
    low, high = np.percentile(found.draws.function()(grid[:, None]), [5, 95], axis=-1)
    expected = {form: curve.function()(grid) for form, curve in found.fits.items()}
    by_f = [
        {"run": np.full(len(run.targets), name), "fbar": run.targets}
        | {column: statistic.pooled for column, statistic in run.statistics.items()}
        for name, run in found.runs.items()
    ]
    return {
        "msy_points": points,
        "msy_curves": curves,
        "msy_pairs": pairs | {"used": np.isin(years, found.used.years)},
        "msy_by_ssb": {"ssb": grid, **expected, "drawn_p05": low, "drawn_p95": high},
        "msy_by_f": stacked(by_f),
    }
