"""What posterior draws say of the stock, and how well their chains mixed."""

import numpy as np

from muppy.advice.summary import LAGS, yearly_series
from muppy.columns import Columns
from muppy.fitting.draws import Draws
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.catch_at_age.sampling import mixing
from muppy.notices import Code, Notice
from muppy.simulation.percentiles import percentiles

_HIGHEST_R_HAT = 1.05
_LEAST_EFFECTIVE = 100
_BATCH = 500


def posterior_tables(fit: Fit, draws: Draws) -> dict[str, Columns]:
    """Percentiles by year; and percentiles, R-hat and effective size of each parameter."""
    problem, layout, flat = fit.problem, fit.problem.layout, draws.flat
    parts = [
        yearly_series(fit, problem.trajectory(flat[n : n + _BATCH]))
        for n in range(0, len(flat), _BATCH)
    ]
    series = {name: np.concatenate([part[name] for part in parts]) for name in LAGS}
    by_year = {"year": problem.years}
    for name, values in series.items():
        by_year |= percentiles(name, values)
    rows = {name: problem.n_fitted - LAGS[name] for name in ("ssb", "ref_biomass", "fbar")}
    moving = np.ptp(flat, axis=0) > 0
    names = [f"{name}[{problem.years[row]}]" for name, row in rows.items()] + np.array(
        layout.names
    )[moving].tolist()
    values = np.column_stack(
        [*(series[name][:, row] for name, row in rows.items()), layout.natural(flat)[:, moving]]
    )
    r_hat, effective = mixing(values.reshape(*draws.values.shape[:2], -1))
    return {
        "posterior": by_year,
        "sampling": {
            "name": names,
            **percentiles("value", values),
            "r_hat": r_hat,
            "ess": effective,
        },
    }


def sampling_warnings(draws: Draws, table: Columns) -> list[Notice]:
    """Reasons to doubt the draws."""
    warnings = []
    worst, fewest = np.argmax(table["r_hat"]), np.argmin(table["ess"])
    if not table["r_hat"][worst] <= _HIGHEST_R_HAT:
        warnings.append(
            Notice(
                Code.POOR_SAMPLING,
                f"The chains disagree: R-hat is {table['r_hat'][worst]:.2f} for "
                f"{table['name'][worst]}. Run `muppy sample` with more --warmup and --draws.",
            )
        )
    if not table["ess"][fewest] >= _LEAST_EFFECTIVE:
        warnings.append(
            Notice(
                Code.POOR_SAMPLING,
                f"The effective sample size is only {table['ess'][fewest]:.0f} for "
                f"{table['name'][fewest]}. Run `muppy sample` with more --draws.",
            )
        )
    if draws.divergences:
        warnings.append(
            Notice(
                Code.POOR_SAMPLING,
                f"{draws.divergences} of {len(draws.flat)} steps diverged, so the tails may be "
                "missed. If they are many, fix or bound the weakly determined parameters.",
            )
        )
    return warnings
