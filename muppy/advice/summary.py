"""The tables of one fit: the yearly summary, the parameters and the residuals."""

import numpy as np

from muppy.columns import Columns, stacked, where
from muppy.fitting.curvature import interval, with_cvs
from muppy.methods.catch_at_age.equations.history import reporting_ratio
from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.problem import Problem
from muppy.methods.catch_at_age.result import ESTIMATED, UNUSED, Fit
from muppy.model.population import biomass
from muppy.model.trajectory import Trajectory, harvest_rate

# How many years before the assessment year each quantity is last estimated.
LAGS = {"ref_biomass": 0, "ssb": 0, "recruitment": 0, "fbar": 1, "harvest_rate": 1}


def yearly_series(problem: Problem, course: Trajectory) -> dict[str, np.ndarray]:
    """The summary's quantities (..., years) along a trajectory."""
    settings = problem.settings
    weights = problem.stock.biology_to(
        problem.years[-1], settings.forecast.biology_years
    ).stock_weights
    by_fishing_year = settings.harvest_rate_by_fishing_year
    return {
        "ref_biomass": course.ref_biomass,
        "ssb": course.ssb,
        "recruitment": course.numbers[..., settings.recruitment_age - settings.ages.first],
        "catch": course.catch,
        "fbar": course.fbar,
        "harvest_rate": harvest_rate(course.catch, course.ref_biomass, by_fishing_year),
        "tac": course.tac,
        "total_biomass": biomass(course.numbers, weights),
        "fitted_catch": course.fitted_catch,
    }


def point_summary(fit: Fit) -> Columns:
    """The summary without its uncertainty."""
    problem = fit.problem
    return {"year": problem.years} | yearly_series(problem, problem.trajectory(fit.vector))


def terminal_values(fit: Fit) -> dict[str, float]:
    """The stock in the assessment year, and the fishing pressure in the year before."""
    summary = point_summary(fit)
    return {name: float(summary[name][fit.problem.n_fitted - lag]) for name, lag in LAGS.items()}


def summary_table(fit: Fit) -> Columns:
    """Each quantity by year, fitted and forecast, with its CV and 95% interval."""
    problem = fit.problem
    series = with_cvs(lambda vector: yearly_series(problem, problem.trajectory(vector)), fit)
    table = {"year": problem.years} | {name: value for name, (value, _) in series.items()}
    for name, (value, cv) in series.items():
        if name != "fitted_catch":
            low, high = interval(value, cv)
            table |= {f"{name}_cv": cv, f"{name}_lo": low, f"{name}_hi": high}
    return table


def forecast_table(fit: Fit, summary: Columns) -> Columns:
    """The summary's rows from the assessment year on, and whether each catch had to be cut."""
    is_cut = fit.problem.trajectory(fit.vector).is_cut
    return where(summary | {"catch_cut": is_cut}, slice(fit.problem.n_fitted, None))


def parameter_table(fit: Fit) -> Columns:
    """Estimates on the natural scale, with standard errors, bounds and status."""
    layout = fit.problem.layout
    estimate = layout.natural(fit.vector)
    error = np.where(fit.status == ESTIMATED, np.sqrt(fit.covariance.diagonal()), np.nan)
    table = {
        "name": layout.names,
        "estimate": estimate,
        "std_error": error * np.where(layout.logged, estimate, 1.0),
        "lower": layout.natural(layout.lower),
        "upper": layout.natural(layout.upper),
        "at_bound": np.char.endswith(fit.status, "bound"),
        "status": fit.status,
    }
    return where(table, fit.status != UNUSED)


def _cells(
    source: str, years: np.ndarray, ages: np.ndarray, used: np.ndarray, **values: np.ndarray
) -> Columns:
    """The cells of tables (years, ages) that are in use, as rows."""
    rows, columns = np.nonzero(used)
    table = {"source": np.full(len(rows), source), "year": years[rows], "age": ages[columns]}
    table |= {
        name: np.broadcast_to(value, used.shape)[rows, columns] for name, value in values.items()
    }
    table.setdefault("decorrelated", table["residual"] / table["sigma"])
    ordered = ("source", "year", "age", "observed", "predicted", "residual", "sigma")
    return {name: table[name] for name in ordered} | {
        "standardised": table["residual"] / table["sigma"],
        "decorrelated": table["decorrelated"],
    }


def residual_table(fit: Fit) -> Columns:
    """Every observation that is fitted, with its prediction and log residuals."""
    problem, model = fit.problem, fit.problem.model
    years, no_age = problem.grid.years, np.array([np.nan])
    result, parameters = evaluate(fit.vector, model), unpack(fit.vector, model.slots, model.fixed)
    tables = []
    if model.catches and result.catch:
        data, catch = model.catches, result.catch
        ratio = reporting_ratio(parameters, model.dynamics.misreported)[:, None]
        landings, miss = data.landings[:, None] * ratio, catch.landings_residual[:, None]
        tables += [
            _cells(
                "catch",
                years,
                problem.stock.ages,
                data.counted,
                observed=data.numbers * ratio,
                predicted=catch.predicted,
                residual=catch.residual,
                sigma=catch.sigma,
            ),
            _cells(
                "landings",
                years,
                no_age,
                data.landings_counted[:, None],
                observed=landings,
                predicted=landings / np.exp(miss),
                residual=miss,
                sigma=data.landings_sigma,
            ),
        ]
    for name, survey, own in zip(
        problem.settings.surveys, model.surveys, result.surveys, strict=True
    ):
        ages = problem.stock.surveys[name].ages if survey.has_ages else no_age
        tables.append(
            _cells(
                f"survey {name}",
                years[survey.first_row :],
                ages,
                survey.observed,
                observed=survey.index,
                predicted=own.predicted,
                residual=own.residual,
                sigma=own.sigma,
                decorrelated=own.decorrelated,
            )
        )
    z, rho = result.class_residual / result.class_sigma, parameters.recruitment_autocorrelation
    innovations = np.append(z[0], (z[1:] - rho * z[:-1]) / np.sqrt(1 - rho**2))
    first_age = problem.stock.ages[:1]
    tables.append(
        _cells(
            "recruitment",
            years + first_age,
            first_age,
            model.counted_classes[:, None],
            observed=result.past.year_classes[:, None],
            predicted=result.past.expected_classes[:, None],
            residual=result.class_residual[:, None],
            sigma=result.class_sigma[:, None],
            decorrelated=innovations[:, None],
        )
    )
    return stacked(tables)
