"""SAM's stochastic forecast: the last state with its errors, carried on with process noise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import all_years
from muppy.errors import SettingError
from muppy.estimate import ExtraTable
from muppy.methods.state_space.equations.joint import keyed
from muppy.methods.state_space.equations.process import f_whitening
from muppy.methods.state_space.equations.states import Population
from muppy.methods.state_space.problem import Problem
from muppy.methods.state_space.settings import StateSpace, StochasticForecast
from muppy.methods.state_space.tables import fbar_of, sums
from muppy.model import step
from muppy.model.population import Biology, landings, mean_f
from muppy.numerics.roots import bisect
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import from_rows

_KEY = ("state_space", "forecast")
_QUANTILES = {"median": 0.5, "lo": 0.025, "hi": 0.975}
_HALVINGS = 50
_AS_IN_SAM = step.LifeCycle(plus_group=True, dies_by_next_m=True)  # even if the fit has no group


class Start(NamedTuple):
    """What a forecast takes from a fit."""

    problem: Problem
    settings: Settings  # the problem's are those of the time of the fit
    stock: Stock  # with any smoothed biology
    states: np.ndarray
    theta: np.ndarray
    covariance: np.ndarray  # of log N and φ in the last year that is observed


def forecast_years(problem: Problem, settings: Settings) -> range:
    """From the last year that is observed, as far as muppy's own forecast or any target goes."""
    first = settings.years.first + problem.n_observed - 1
    given, named = settings.block(StateSpace).forecast or StochasticForecast(), dict[int, str]()
    for key in ("f_factors", "fbars", "catches"):
        for year in getattr(given, key):
            if year in named:
                fault = f"{year} is under '{named[year]}' too. Give each year one target."
                raise SettingError((*_KEY, key, year), fault)
            if year < first:
                fault = f"the forecast begins in {first}, the last year with data. Remove {year}."
                raise SettingError((*_KEY, key, year), fault)
            named[year] = key
    return range(first, max([int(all_years(settings)[-1]), *named]) + 1)


def _biology(start: Start, row: int, mean_years: int) -> Biology:
    """Each table's own row, or else the mean of those that it has among the last model years."""
    stock, end, rows = start.stock, start.problem.n_observed, []
    for past, future in zip(stock.biology.tables(), stock.future.tables(), strict=True):
        known = np.vstack([past, future])
        recent = known[min(max(end - mean_years, 0), len(known) - 1) : end]
        rows.append(known[row] if row < len(known) else recent.mean(axis=0))
    averaged = Biology(*rows)
    return averaged._replace(
        maturity=averaged.maturity * np.isin(stock.ages, start.settings.ages.spawning)
    )


def _factor_for(catch: float, stock: Population, most: float) -> float:
    """The factor on F at which the median catch is this."""

    def is_short(factor: float) -> object:
        return np.median(landings(stock.numbers, factor * stock.f, stock.biology)) < catch

    return bisect(is_short, most, _HALVINGS)


def _course(start: Start, given: StochasticForecast) -> Iterator[tuple[int, Population]]:
    """Each year's draws. The factor on F is kept apart from φ, so that F can come back from 0."""
    settings, model, end = start.settings, start.problem.model, start.problem.n_observed
    shape, theta, rng = model.shape, keyed(start.theta), np.random.default_rng(given.seed)
    count, years = (
        1 if given.deterministic else given.draws,
        forecast_years(start.problem, settings),
    )

    def noise(root: np.ndarray) -> np.ndarray:
        white = rng.standard_normal((count, len(root)))
        return np.asarray(white @ root.T * (not given.deterministic))

    n_root = np.diag(np.exp(theta[model.process.n_sigma_keys]))
    f_root = np.linalg.inv(f_whitening(theta, model.process)[0])
    pool = np.exp(start.states[:end, 0][-given.recruitment_years :])
    pool = pool.mean(keepdims=True) if given.deterministic else pool
    state = start.states[end - 1, : shape.f_columns.stop]
    state = state + noise(np.linalg.cholesky(start.covariance))
    numbers, log_f, factor = np.exp(state[:, : shape.n_ages]), state[:, shape.f_columns], 1.0
    f = np.zeros_like(numbers)
    for year in years:
        biology = _biology(start, year - settings.years.first, given.biology_years)
        if year > years[0]:
            numbers = step.step(
                numbers,
                factor * f,
                biology=_biology(start, year - 1 - settings.years.first, given.biology_years),
                next_biology=biology,
                life_cycle=_AS_IN_SAM,
                survival_noise=np.exp(noise(n_root)),
                births=step.given(rng.choice(pool, count)),
            ).numbers
            log_f = log_f + noise(f_root)
        fleet_f = (np.exp(log_f) @ shape.f_cells).reshape(count, -1, shape.n_ages)
        f = fleet_f.sum(axis=1)
        fbar = float(np.median(mean_f(f, numbers, fbar_of(settings))))
        if year in given.catches:
            unscaled, most = Population(numbers, fleet_f, f, biology), settings.forecast.max_fbar
            factor = _factor_for(given.catches[year], unscaled, most / fbar)
        elif year in given.fbars:
            factor = given.fbars[year] / fbar
        else:
            factor *= given.f_factors.get(year, 1.0)
        yield year, Population(numbers, factor * fleet_f, factor * f, biology)


def forecast_table(start: Start, given: StochasticForecast) -> ExtraTable:
    """The median and the 95% interval of each quantity in each year."""
    rows, cut = [], []
    for year, stock in _course(start, given):
        quantities = sums(stock, start.settings)
        for name, draws in quantities.items():
            values = np.quantile(draws, list(_QUANTILES.values()))
            rows.append(
                {"year": year, "quantity": name, **dict(zip(_QUANTILES, values, strict=True))}
            )
        if np.median(quantities["catch"]) < given.catches.get(year, 0) * (1 - 1e-6):
            cut.append(str(year))
    form = "Without noise" if given.deterministic else f"95% intervals of {given.draws} draws"
    lines = [
        f"{form}, in kt and thousands. The advice does not rest on this table, which is another "
        "scenario: that of state_space.forecast, with its own targets, recruits and biology."
    ]
    if cut:
        lines.append(
            f"The stock cannot yield the catch of {', '.join(cut)}: it is cut to that at "
            f"forecast.max_fbar = {start.settings.forecast.max_fbar:g}."
        )
    return ExtraTable("SAM's stochastic forecast", from_rows(rows), tuple(lines), is_forecast=True)
