"""The stochastic forecast: draws of the futures, and the risks that they give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_options import effort_to_meet, outcomes_at, year_of
from muppy.advice.forecast import advice_position, forecast_length, outlook_of
from muppy.advice.futures import Futures
from muppy.advice.scenarios import HIGHEST_RISK, Option, Target
from muppy.advice.summary import assumed_marks, yearly_series
from muppy.estimate import Estimate
from muppy.model.advice_year import AdviceYear
from muppy.model.trajectory import Trajectory
from muppy.tables import Columns, from_rows

_QUANTILES = {"": 0.5, "_lo": 0.025, "_hi": 0.975}
_SOLVED = (Target.CATCH, Target.SSB, Target.SAME_SSB)
_ADVISED = (Target.RULE, Target.MSY, Target.RISK)


class DrawnForecast(NamedTuple):
    """The draws, as one course whose first axis runs over them."""

    fit: Estimate
    course: Trajectory

    @property
    def advice_year(self) -> AdviceYear:
        """The stock that each row starts from."""
        return year_of(self.course, advice_position(self.fit.settings))

    def risk(self, ssb: np.ndarray) -> float:
        """The share of the draws below B_lim, of which one may have been solved to lie on it."""
        b_lim = self.fit.settings.reference_points.b_lim
        return float(np.mean(ssb < b_lim * (1 - 1e-7))) if b_lim else np.nan

    def risk_at_catch(self, catch: float, year: AdviceYear) -> float:
        """That share a year after the advice year, if all draws give up this catch in it."""
        return self.risk(year.next_ssb(_effort_taking(catch, year)))

    def risks(self, fbar: float, catch: float, year: AdviceYear | None = None) -> dict[str, float]:
        """That share a year after the advice year, if all draws have this Fbar or this catch."""
        year = year or self.advice_year
        return {
            "p_below_blim": self.risk(year.next_ssb(year.effort_for_fbar(fbar))),
            "p_below_blim_at_catch": self.risk_at_catch(catch, year),
        }


def _effort_taking(catch: float, year: AdviceYear) -> np.ndarray:
    return effort_to_meet(Option("", Target.CATCH, catch), year)


def drawn_forecast(fit: Estimate) -> DrawnForecast | None:
    """For the forecast's years, and at least to the one after the advice year; if it has draws."""
    if not fit.settings.forecast.n_draws:
        return None
    count = max(forecast_length(fit.settings), advice_position(fit.settings) + 2)
    return DrawnForecast(fit, Futures(fit, outlook_of(fit, count)).drawn())


def risk_options(drawn: DrawnForecast) -> list[Option]:
    """The highest catch that leaves no more than 5% of the draws below B_lim, if that is given."""
    if not (b_lim := drawn.fit.settings.reference_points.b_lim):
        return []
    year = drawn.advice_year
    catches = np.sort(year.catch(effort_to_meet(Option("", Target.SSB, b_lim), year)))
    highest = float(catches[int(HIGHEST_RISK * len(catches))])
    return [Option(f"{HIGHEST_RISK:.0%} risk", Target.RISK, highest)]


def _spread(draws: dict[str, np.ndarray]) -> Columns:
    """The median and the 95% interval of each, down the first axis."""
    return {
        name + end: value
        for name, values in draws.items()
        for end, value in zip(
            _QUANTILES, np.quantile(values, [*_QUANTILES.values()], axis=0), strict=True
        )
    }


def stochastic_options(
    drawn: DrawnForecast, options: Sequence[Option], calendar: Columns
) -> Columns:
    """Medians, 95% intervals and the risks of each row of the catch options, `calendar`.

    A row that is advice holds its catch. In any other all draws have one Fbar, as in SAM, at which
    their median meets the target. Catch rises and SSB falls with F, so that Fbar is the median of
    those that meet it in each draw.
    """
    settings, year, rows = drawn.fit.settings, drawn.advice_year, []
    row = settings.advice_year - settings.years.first
    for option, fbar, catch in zip(options, calendar["fbar"], calendar["catch"], strict=True):
        holds_catch = option.target in _ADVISED
        if option.target is Target.RULE:
            course = drawn.course
            draws = {"fbar": course.fbar[:, row], "catch": course.catch[:, row]}
            draws["ssb"] = course.ssb[:, row + 1]
            holds_catch = bool(course.decisions[advice_position(settings)].by_catch)
        elif holds_catch:
            draws = outcomes_at(year, _effort_taking(catch, year))
        else:
            if option.target in _SOLVED:
                fbar = float(np.nanmedian(year.fbar(effort_to_meet(option, year))))
            draws = outcomes_at(year, year.effort_for_fbar(fbar))
        spread = _spread({name: draws[name] for name in ("catch", "ssb")})
        rows.append(
            {"basis": option.basis, "fbar": np.median(draws["fbar"])}
            | spread
            | drawn.risks(fbar, float(spread["catch"]))
            | {"held": "catch" if holds_catch else "F"}
        )
    return from_rows(rows)


def _by_year(drawn: DrawnForecast) -> dict[str, np.ndarray]:
    """The summary's quantities (draws, forecast years)."""
    fit = drawn.fit
    years = np.s_[:, fit.n_fitted : fit.n_fitted + forecast_length(fit.settings)]
    return {name: values[years] for name, values in yearly_series(fit, drawn.course).items()}


def stochastic_years(drawn: DrawnForecast) -> Columns:
    """Medians, 95% intervals and the risk of each forecast year."""
    series, settings = _by_year(drawn), drawn.fit.settings
    marks = assumed_marks(drawn.fit)["recruitment_is_assumed"]
    return {
        "year": settings.assessment_year + np.arange(forecast_length(settings)),
        **_spread({name: series[name] for name in ("ssb", "recruitment", "catch", "fbar")}),
        "p_below_blim": np.array([drawn.risk(ssb) for ssb in series["ssb"].T]),
        "recruitment_is_assumed": marks[drawn.fit.n_fitted :],
    }


def with_drawn_intervals(summary: Columns, drawn: DrawnForecast) -> Columns:
    """The summary with the draws' intervals from year T on, so that no quantity has two.

    What has no interval gets none, and the TAC keeps its own, since the draws hold it.
    """
    table, first = dict(summary), drawn.fit.n_fitted
    for name, values in _spread(_by_year(drawn)).items():
        if name.endswith(("_lo", "_hi")) and name in table and not name.startswith("tac"):
            later = np.where(np.isnan(table[name][first:]), np.nan, values)
            table[name] = np.append(table[name][:first], later)
    return table
