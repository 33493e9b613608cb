"""muppet.par, muppet.std and muppet.cor, in the layout of AD Model Builder."""

from typing import NamedTuple

import numpy as np

from muppy.formats.muppet.parameters import MuppetParameters
from muppy.methods.catch_at_age.result import Fit
from muppy.numerics.curvature import ESTIMATED, NO_INFORMATION, error_directions

PAR_FILE, STD_FILE, COR_FILE = "muppet.par", "muppet.std", "muppet.cor"
_UNINFORMED = 1e3  # readers take an error of 50 or more for a cell that the data do not touch
_STEP = 1e-6  # in standard errors, as for the CVs
_BATCH = 160


class _Rows(NamedTuple):
    """The m rows of muppet.std."""

    names: list[str]
    values: np.ndarray  # (m,)
    errors: np.ndarray  # (m,)
    derivatives: np.ndarray  # (k, m) along k independent directions of one standard error


def par_text(fit: Fit, parameters: MuppetParameters) -> str:
    """muppet.par. Readers split its first line on single spaces, so each space counts."""
    named = parameters.values(fit.vector)
    count = sum(named[name].size for name in parameters.estimated)
    lines = [
        f"# Number of parameters = {count} Objective function value = {fit.objective:#.15g}  "
        f"Maximum gradient component = {fit.max_gradient:#.15g}"
    ]
    for name, table in named.items():
        cell = " %#.12g" if table.ndim else "%#.12g"
        lines += [f"# {name}:", *(cell * len(row) % tuple(row) for row in np.atleast_2d(table))]
    return "\n".join(lines) + "\n"


def _series(fit: Fit, directions: np.ndarray) -> dict[str, np.ndarray]:
    """Each derived series (1 + k, years): its values, and then its derivatives."""
    vectors = np.vstack([fit.vector, fit.vector + _STEP * directions])
    courses = (
        fit.problem.trajectory(vectors[n : n + _BATCH]) for n in range(0, len(vectors), _BATCH)
    )
    fbar, ssb = both = np.concatenate([(course.fbar, course.ssb) for course in courses], axis=1)
    both[:, 1:] = (both[:, 1:] - both[:, :1]) / _STEP
    # What a rule or the data fix has no error, apart from rounding.
    both[:, 1:] *= np.linalg.norm(both[:, 1:], axis=1, keepdims=True) > 1e-5 * both[:, :1]
    now = fit.problem.n_fitted
    relative = ssb / ssb[0, now]
    relative[1:] -= relative[0] * relative[1:, [now]]
    relative[:, now] += 1e-6 * relative[:, now - 1]  # Muppet's way to keep its error above 0
    return {"RefF": fbar, "Spawningstock": ssb, "RelSpawningstock": relative}


def _rows(fit: Fit, parameters: MuppetParameters) -> _Rows:
    directions = error_directions(fit.covariance)
    # Muppet's parameters are linear in muppy's, so a whole step gives the exact slope.
    moved = parameters.values(np.vstack([fit.vector, fit.vector + directions]))
    blocks = {name: moved[name].reshape(len(directions) + 1, -1) for name in parameters.estimated}
    for block in blocks.values():
        block[1:] -= block[0]
    informed = parameters.informed(fit.status != NO_INFORMATION)
    lacking = np.flatnonzero(~np.concatenate([np.ravel(informed[name]) for name in blocks]))
    blocks |= _series(fit, directions)
    table = np.hstack(list(blocks.values()))
    table[1:, lacking] = 0.0
    # Without a Hessian no error is known.
    errors = np.linalg.norm(table[1:], axis=0) if len(directions) else np.nan * table[0]
    errors[lacking] = _UNINFORMED
    names = [name for name, block in blocks.items() for _ in block[0]]
    return _Rows(names, table[0], errors, table[1:])


def error_files(fit: Fit, parameters: MuppetParameters) -> dict[str, str]:
    """Write the standard errors and correlations, as the texts of muppet.std and muppet.cor."""
    rows = _rows(fit, parameters)
    width = max(map(len, rows.names))
    lines = [
        f"  {n + 1:4d}   {name:{width + 1}}{rows.values[n]:11.4e} {rows.errors[n]:10.4e}"
        for n, name in enumerate(rows.names)
    ]
    titles = " " * (width - 5) + "  value      std.dev"
    scaled = rows.derivatives / np.where(rows.errors > 0, rows.errors, np.inf)
    correlations = scaled.T @ scaled
    np.fill_diagonal(correlations, 1.0)
    kept = fit.status == ESTIMATED
    log_determinant = -np.linalg.slogdet(fit.covariance[kept][:, kept])[1]
    triangle = [
        f" The logarithm of the determinant of the hessian = {log_determinant:g}",
        f" index   name  {titles}   " + "".join(f" {n + 1:4d}   " for n in range(len(lines))),
        *(
            f"{line} " + " %7.4f" * (n + 1) % tuple(correlations[n, : n + 1].tolist())
            for n, line in enumerate(lines)
        ),
    ]
    return {
        STD_FILE: "\n".join([f" index   name {titles}", *lines, ""]),
        COR_FILE: "\n".join([*triangle, ""]),
    }
