"""Everything that is reported of one fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.assumptions import assumptions_of, forecast_by_age
from muppy.advice.catch_options import catch_options
from muppy.advice.forecast import all_years, course_of
from muppy.advice.scenarios import options_of
from muppy.advice.stochastic import (
    DrawnForecast,
    drawn_forecast,
    risk_options,
    stochastic_options,
    stochastic_years,
    with_drawn_intervals,
)
from muppy.advice.summary import forecast_table, summary_table
from muppy.advice.tac import Advice, first_advice, status_table
from muppy.advice.tac_options import tac_options
from muppy.estimate import Estimate
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.tables import Columns, by_year_and_age, from_rows

_OPTION_TABLES = ("catch_options", "tac_options", "stochastic_options", "stochastic_years")
FORECAST_TABLES = (
    "summary",
    "forecast",
    *_OPTION_TABLES,
    "assumptions",
    "forecast_by_age",
    "numbers",
    "fishing_mortality",
)
"""Those that the settings of the forecast can change. A run need not have them all."""


class Assessment(NamedTuple):
    """A fit with its advice and its tables, which are named as their files are."""

    fit: Estimate
    advice: Advice
    status: Columns
    tables: dict[str, Columns]
    warnings: list[Notice]


def _later_tacs(settings: Settings) -> list[Notice]:
    """A TAC after the one in force hints at years that were not moved on, or are one off."""
    return [
        Notice(
            Code.UNUSED_SETTING,
            f"forecast.rule.tacs has a TAC for {year}, which is not used: the TAC in force is that "
            f"of {settings.tac_year}. Check years.last, and that each TAC stands under the year in "
            "which it began.",
            f"forecast.rule.tacs.{year}",
        )
        for year in settings.forecast.rule.tacs
        if year > settings.tac_year
    ]


def option_tables(
    fit: Estimate,
    catches: Sequence[float] = (),
    fbars: Sequence[float] = (),
    *,
    drawn: DrawnForecast | None = None,
) -> dict[str, Columns]:
    """The catch options, and those as TACs or with draws if the settings call for them."""
    drawn = drawn or drawn_forecast(fit)
    options = options_of(fit.settings, catches, fbars) + (risk_options(drawn) if drawn else [])
    tables = {"catch_options": (calendar := catch_options(fit, options))}
    if drawn:
        tables["stochastic_options"] = stochastic_options(drawn, options, calendar)
        tables["stochastic_years"] = stochastic_years(drawn)
        calendar |= from_rows(map(drawn.risks, calendar["fbar"], calendar["catch"]))
    if fit.settings.forecast.fishing_year == "september":
        tables["tac_options"] = tac_options(fit, options, calendar, drawn)
    return tables


def assessment_of(
    fit: Estimate, catches: Sequence[float] = (), fbars: Sequence[float] = ()
) -> Assessment:
    """The results of a fit, with extra catch options for these catches and Fbars."""
    with np.errstate(all="ignore"):  # an unconverged fit still gets its tables
        years, summary, course = all_years(fit.settings), summary_table(fit), course_of(fit)
        if drawn := drawn_forecast(fit):
            summary = with_drawn_intervals(summary, drawn)
        forecast, assumptions = forecast_table(fit, summary, course), assumptions_of(fit)
        tables = {
            "summary": summary,
            "numbers": by_year_and_age(years, fit.stock.ages, course.numbers),
            "fishing_mortality": by_year_and_age(years, fit.stock.ages, course.f),
            "forecast": forecast,
            **option_tables(fit, catches, fbars, drawn=drawn),
            "assumptions": assumptions.table,
            "forecast_by_age": forecast_by_age(fit),
            "parameters": fit.parameters(),
            "residuals": fit.residuals(),
            **{name: table.columns for name, table in fit.extra_tables().items()},
        }
        advice = first_advice(fit)
    warnings = [*fit.warnings, *_later_tacs(fit.settings), *assumptions.warnings]
    if fit.settings.forecast.n_draws and fit.uncertainty() is None:
        text = (
            "These estimates have no uncertainty, so only the recruits vary in the stochastic "
            "forecast, and its intervals and risks are too small."
        )
        warnings.append(Notice(Code.RISK, text))
    if forecast["catch_cut"].any():
        warnings.append(
            Notice(
                Code.CATCH_CUT,
                "The stock cannot yield the catch of "
                f"{', '.join(map(str, forecast['year'][forecast['catch_cut']]))}: it is cut to "
                f"that at forecast.max_fbar = {fit.settings.forecast.max_fbar:g}.",
            )
        )
    return Assessment(fit, advice, status_table(fit, summary), tables, warnings)
