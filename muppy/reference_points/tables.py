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
            "a": own.a[0],
            "b": own.b[0],
            "sigma": own.sigma[0],
            "autocorrelation": own.rho[0],
            "log_likelihood": log_likelihood(found.used, own.sigma[0]),
        }
        for form, own in found.fits.items()
    )
    years, ssb, recruits = found.pairs
    pairs = {"year": years, "ssb": ssb, "recruits": recruits}
    grid = np.linspace(0, 1.1 * ssb.max(), 200)
    low, high = np.percentile(found.draws.function()(grid[:, None]), [5, 95], axis=-1)
    expected = {form: own.function()(grid) for form, own in found.fits.items()}
    by_f = [
        {"run": np.full(len(run.targets), name), "fbar": run.targets}
        | {column: own.pooled for column, own in run.statistics.items()}
        for name, run in found.runs.items()
    ]
    return {
        "msy_points": points,
        "msy_curves": curves,
        "msy_pairs": pairs | {"used": np.isin(years, found.used.years)},
        "msy_by_ssb": {"ssb": grid, **expected, "drawn_p05": low, "drawn_p95": high},
        "msy_by_f": stacked(by_f),
    }
