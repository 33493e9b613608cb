"""The catch options as TACs of a fishing year from September.

A third of a TAC is caught in the year in which it is set, and the rest in the advice year, whose
autumn is fished at the same rate. The rule's row is the forecast itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_options import (
    Outcomes,
    outcomes_at,
    part_columns,
    percent_change,
    year_of,
)
from muppy.advice.forecast import advice_course, advice_position
from muppy.advice.scenarios import HIGHEST_RISK, Option, Target, note_on
from muppy.advice.stochastic import DrawnForecast
from muppy.estimate import Estimate
from muppy.model import projection
from muppy.model.advice_year import AdviceYear
from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.model.population import reference_biomass
from muppy.numerics.arrays import Number
from muppy.numerics.roots import bisect, first_crossing
from muppy.tables import Columns, from_rows

_GRID = 257
_HALVINGS = 14


class _FishingYear(NamedTuple):
    setting: AdviceYear  # the calendar year in which the TAC is set
    advice: AdviceYear  # of which only what is given for the year is used
    left: float  # the catch from January to August, under the last TAC

    def after(self, tac: Number) -> AdviceYear:
        """The advice year, once the autumn's part of a TAC is caught."""
        constants, state, year = self.setting
        catch = self.left + AUTUMN_SHARE * tac
        f = self.setting.f(projection.effort_for(constants, catch, state.numbers, year.biology))
        return self.advice._replace(state=projection.next_stock(constants, state, year, f))

    def fished(self, tac: np.ndarray, catch: np.ndarray) -> tuple[AdviceYear, np.ndarray]:
        """That year, and the effort that takes a catch in it."""
        year = self.after(tac)
        return year, projection.effort_for(
            year.constants, catch, year.state.numbers, year.year.biology
        )

    def outcomes(self, tac: np.ndarray) -> Outcomes:
        """Of the advice year, under each TAC."""
        return outcomes_at(*self.fished(tac, tac))


def _solved(options: Sequence[Option], year: _FishingYear, most: float) -> np.ndarray:
    """Each row's TAC, which is `most` if no lower one meets its target."""
    values = np.array([option.value for option in options])
    is_catch, is_ssb, is_same_ssb = (
        np.array([option.target is target for option in options])
        for target in (Target.CATCH, Target.SSB, Target.SAME_SSB)
    )

    def excess(tac: np.ndarray) -> np.ndarray:
        """How far past its target each row is."""
        found = year.outcomes(tac)
        wanted_ssb = np.where(is_ssb, values, found["advice_year_ssb"])
        return np.where(is_ssb | is_same_ssb, wanted_ssb - found["ssb"], found["fbar"] - values)

    solved = first_crossing(excess, np.linspace(0, most, _GRID))
    return np.where(is_catch, values, np.minimum(solved, most))


def _in_draws(drawn: DrawnForecast, year: _FishingYear) -> _FishingYear:
    setting = year_of(drawn.course, advice_position(drawn.fit.settings) - 1)
    return _FishingYear(setting, drawn.advice_year, year.left)


def _risks(
    drawn: DrawnForecast | None, year: _FishingYear, *, tac: float, fbar: float, catch: float
) -> dict[str, float]:
    """At the advice year's Fbar and at its catch, once the autumn's part of the TAC is caught."""
    if drawn is None:
        return dict.fromkeys(("p_below_blim", "p_below_blim_at_catch"), np.nan)
    return drawn.risks(fbar, catch, _in_draws(drawn, year).after(tac))


def _highest_safe(drawn: DrawnForecast, year: _FishingYear, most: float) -> float:
    def is_safe(tac: float) -> bool:
        return drawn.risk_at_catch(tac, _in_draws(drawn, year).after(tac)) <= HIGHEST_RISK

    return bisect(is_safe, most, _HALVINGS)


def tac_options(
    fit: Estimate, options: Sequence[Option], calendar: Columns, drawn: DrawnForecast | None
) -> Columns:
    """One row for each of the `calendar` table, whose Fbar in the advice year it keeps."""
    settings, position = fit.settings, advice_position(fit.settings)
    course, row = advice_course(fit), fit.n_fitted + position
    before, advised, catch = course.catch[row - 1], course.tac[row - 1], calendar["catch"][0]
    if np.isnan(advised):  # the catch of each calendar year is then spread evenly over it
        advised, left = (
            AUTUMN_SHARE * before + (1 - AUTUMN_SHARE) * catch,
            (1 - AUTUMN_SHARE) * before,
        )
    else:
        left = settings.rule.catch_before_september(before, advised)
    year = _FishingYear(year_of(course, position - 1), year_of(course, position), left)
    most = float(year.after(0.0).catch(np.asarray(settings.forecast.max_fbar)))
    on_f = (Target.MSY, Target.PAST_FBAR, Target.RISK)
    targets = [
        option._replace(value=fbar) if option.target in on_f else option
        for option, fbar in zip(options, calendar["fbar"], strict=True)
    ]
    tacs = _solved(targets, year, most)
    if drawn and options[-1].target is Target.RISK:
        tacs[-1] = _highest_safe(drawn, year, most)
    # The TAC that stands for the forecast's own catch in the year in which it is set.
    tacs[0], catches = (before - left) / AUTUMN_SHARE, np.append(catch, tacs[1:])
    fished = year.fished(tacs, catches)
    found = outcomes_at(*fished)
    found["ssb"][0], advice_year_ssb = calendar["ssb"][0], found.pop("advice_year_ssb")
    risks = from_rows(
        _risks(drawn, year, tac=tac, fbar=fbar, catch=taken)
        for tac, fbar, taken in zip(tacs, found["fbar"], catches, strict=True)
    )
    first_catch, tacs = left + AUTUMN_SHARE * tacs, np.append(advised, tacs[1:])
    biomass = course.ref_biomass[row - 1]
    if settings.harvest_rate_offset:  # that of the advice year, which the autumn's catch lowers
        reference = course.constants.management.reference
        biomass = reference_biomass(fished[0].state.numbers, year.advice.year.biology, reference)
    options = [
        option._replace(value=tac) if option.target is Target.RISK else option
        for option, tac in zip(options, tacs, strict=True)
    ]
    notes = list(map(note_on, options, found["catch"], found["ssb"], advice_year_ssb))
    return {
        "basis": calendar["basis"],
        "year": np.full(len(options), settings.advice_year - 1),
        "tac": tacs,
        "harvest_rate": tacs / biomass,
        "first_year_catch": first_catch,
        **found,
        "ssb_change_percent": 100 * (found["ssb"] / advice_year_ssb - 1),
        "tac_change_percent": percent_change(tacs, settings.last_tac),
        "advice_change_percent": percent_change(tacs, settings.last_advice),
        "p_below_blim": risks["p_below_blim"],
        **part_columns(fit, *fished),
        "note": [calendar["note"][0], *notes[1:]],
        "p_below_blim_at_catch": risks["p_below_blim_at_catch"],
    }
