"""Everything that is reported of one fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_options import catch_options
from muppy.advice.future import all_years, course_of
from muppy.advice.summary import forecast_table, summary_table
from muppy.advice.tac import Advice, first_advice, status_table
from muppy.columns import Columns, by_year_and_age
from muppy.estimate import Estimate
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings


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


def assessment_of(
    fit: Estimate, catches: Sequence[float] = (), fbars: Sequence[float] = ()
) -> Assessment:
    """The results of a fit, with extra catch options for these catches and Fbars."""
    with np.errstate(all="ignore"):  # an unconverged fit still gets its tables
        years, summary = all_years(fit.settings), summary_table(fit)
        course, forecast = course_of(fit), forecast_table(fit, summary)
        tables = {
            "summary": summary,
            "numbers": by_year_and_age(years, fit.stock.ages, course.numbers),
            "fishing_mortality": by_year_and_age(years, fit.stock.ages, course.f),
            "forecast": forecast,
            "catch_options": catch_options(fit, catches, fbars),
            "parameters": fit.parameters(),
            "residuals": fit.residuals(),
            **{name: table.columns for name, table in fit.own_tables().items()},
        }
        advice = first_advice(fit)
    warnings = list(fit.warnings)
    warnings += _later_tacs(fit.settings)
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
