"""How an estimate meets its data, on the years and ages of Muppet's tables."""

from typing import NamedTuple

import numpy as np

from muppy.estimate import Estimate
from muppy.methods.catch_at_age.equations import surveys
from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.result import Fit
from muppy.model.grid import Grid
from muppy.tables import Columns, where


class Cells(NamedTuple):
    """The catch or one survey. An index without ages stands in the first column."""

    predicted: np.ndarray  # (years, A)
    residual: np.ndarray
    sigma: np.ndarray  # (A,)
    q: np.ndarray
    power: np.ndarray


def _unknown(estimate: Estimate, grid: Grid) -> Cells:
    shape = len(grid.years), len(estimate.stock.ages)
    return Cells(*np.full((2, *shape), np.nan), *np.full((3, shape[1]), np.nan))


def _from_residuals(estimate: Estimate, grid: Grid, table: Columns, source: str) -> Cells:
    residuals, cells = where(table, table["source"] == source), _unknown(estimate, grid)
    rows = residuals["year"].astype(int) - grid.years[0]
    columns = np.nan_to_num(residuals["age"] - estimate.stock.ages[0]).astype(int)
    cells.predicted[rows, columns] = residuals["predicted"]
    cells.residual[rows, columns] = residuals["residual"]
    for column in set(columns.tolist()):
        cells.sigma[column] = residuals["sigma"][columns == column].mean()
    return cells


def _of_any_method(estimate: Estimate, grid: Grid) -> tuple[Cells, list[Cells]]:
    """NaN wherever the method has no value."""
    table, catchabilities, found = estimate.residuals(), estimate.catchabilities(), []
    for name in estimate.settings.surveys:
        cells = _from_residuals(estimate, grid, table, f"survey {name}")
        if by_age := catchabilities.get(name):
            columns = np.asarray(by_age["age"], int) - estimate.stock.ages[0]
            # With a power, an Estimate's q is that at mean numbers, and so not Muppet's.
            cells.q[columns] = np.where(by_age["power"] == 1, by_age["q"], np.nan)
            cells.power[columns] = by_age["power"]
        found.append(cells)
    return _from_residuals(estimate, grid, table, "catch"), found


def _of_muppets_model(fit: Fit, grid: Grid) -> tuple[Cells, list[Cells]]:
    """As Muppet writes them: also in a survey's gaps, and 0 outside its years and ages."""
    model, catch, found = fit.problem.model, _unknown(fit, grid), []
    result, parameters = evaluate(fit.vector, model), unpack(fit.vector, model.slots, model.fixed)
    catch.sigma[:] = 0
    if model.catches and result.catch:
        catch.predicted[: fit.n_fitted] = result.catch.predicted[: fit.n_fitted]
        residual = np.where(model.catches.counted, result.catch.residual, np.nan)
        catch.residual[:] = grid.padded(residual)
        catch.sigma[:] = model.dynamics.fishing.fished * result.catch.sigma
    for name, survey, fitted, estimates in zip(
        fit.settings.surveys, model.surveys, result.surveys, parameters.surveys, strict=True
    ):
        cells = Cells(*map(np.zeros_like, catch))
        cells.q[:], cells.power[:] = np.nan, 1
        count = fit.stock.surveys[name].last_year - grid.years[0] + 1 - survey.first_row
        rows = slice(survey.first_row, survey.first_row + count)
        ages = slice(survey.first_column, survey.first_column + survey.values.shape[1])
        cells.predicted[rows, ages] = fitted.predicted[:count]
        cells.residual[rows, ages] = (fitted.residual * survey.observed)[:count]
        cells.sigma[ages] = estimates.sigma * survey.sigma_pattern * survey.has_ages
        cells.q[ages] = surveys.catchability(survey, estimates)
        cells.power[ages] = surveys.powers(survey, estimates)
        found.append(cells)
    return catch, found


def fitted_cells(estimate: Estimate, grid: Grid) -> tuple[Cells, list[Cells]]:
    """Lay the fit to the catch, and to each survey, on the grid of Muppet's tables."""
    if isinstance(estimate, Fit):
        return _of_muppets_model(estimate, grid)
    return _of_any_method(estimate, grid)
