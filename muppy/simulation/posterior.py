"""What posterior draws say of the stock, and how well their chains mixed."""

import numpy as np

from muppy.advice.draws import POINT, Draws
from muppy.advice.forecast import all_years, outlook_of
from muppy.advice.summary import LAGS, yearly_series
from muppy.estimate import Estimate
from muppy.method import Coordinates
from muppy.model.trajectory import trajectory
from muppy.notices import Code, Notice
from muppy.numerics.percentiles import percentile_columns
from muppy.numerics.sampling import mixing
from muppy.tables import Columns, where

_HIGHEST_R_HAT = 1.05
_LEAST_EFFECTIVE = 100
_BATCH = 500


def _parameters(flat: np.ndarray, coordinates: Coordinates) -> list[tuple[str, np.ndarray]]:
    """The draws of each parameter that moves, on the natural scale."""
    return [
        (name, np.exp(values) if is_log else values)
        for name, is_log, values in zip(coordinates.names, coordinates.logged, flat.T, strict=True)
        if np.ptp(values) > 0
    ]


def _mixing(values: np.ndarray, draws: Draws) -> Columns:
    """R-hat and effective size, which a quantity has only if it moves along chains."""
    r_hat, effective = np.full((2, values.shape[1]), np.nan)
    if draws.has_chains and (moving := np.ptp(values, axis=0) > 0).any():
        by_chain = values[:, moving].reshape(*draws.values.shape[:2], -1)
        r_hat[moving], effective[moving] = mixing(by_chain)
    return {"r_hat": r_hat, "ess": effective}


def posterior_tables(
    fit: Estimate, draws: Draws, coordinates: Coordinates | None
) -> dict[str, Columns]:
    """Percentiles by year; and percentiles, R-hat and effective size of each parameter."""
    flat, years, outlook = (
        draws.flat,
        all_years(fit.settings),
        outlook_of(fit),
    )
    parts = [
        yearly_series(fit, trajectory(fit.history(flat[n : n + _BATCH]), outlook))
        for n in range(0, len(flat), _BATCH)
    ]
    series = {name: np.concatenate([part[name] for part in parts]) for name in LAGS}
    by_year = {"year": years}
    for name, values in series.items():
        by_year |= percentile_columns(name, values)
    rows = {name: fit.n_fitted - LAGS[name] for name in ("ssb", "ref_biomass", "fbar")}
    named = [(f"{name}[{years[row]}]", series[name][:, row]) for name, row in rows.items()]
    named += _parameters(flat, coordinates) if coordinates else []
    values = np.column_stack([column for _, column in named])
    table = {"name": [name for name, _ in named], **percentile_columns("value", values)}
    return {"posterior": by_year, "sampling": table | _mixing(values, draws)}


def sampling_warnings(draws: Draws, table: Columns) -> list[Notice]:
    """Reasons to doubt the draws."""
    if draws.method == POINT:
        text = (
            "The estimate has no uncertainty, so it is the only draw: percentiles are too narrow, "
            "and risks too low. In a simulation, simulation.start_error spreads today's stock."
        )
        return [Notice(Code.POOR_SAMPLING, text)]
    if np.isnan(table["ess"]).all():
        return []
    table = where(table, ~np.isnan(table["ess"]))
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
