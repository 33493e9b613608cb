"""The ICES catch-options table: what each choice of catch in the advice year leads to."""

from collections.abc import Sequence

import numpy as np

from muppy.advice.catch_parts import catch_parts, fbar_name
from muppy.advice.forecast import advice_outlook, advice_position
from muppy.advice.futures import Futures
from muppy.advice.scenarios import Option, Target, as_held, note_on, options_of
from muppy.advice.uncertainty import with_cvs
from muppy.estimate import Estimate
from muppy.model import projection
from muppy.model.advice_year import AdviceYear
from muppy.model.trajectory import Trajectory
from muppy.rules.ices_msy import msy_control
from muppy.settings.assessment import Settings
from muppy.tables import Columns

Outcomes = dict[str, np.ndarray]


def year_of(course: Trajectory, position: int) -> AdviceYear:
    """One forecast year, to be fished in other ways."""
    return AdviceYear(course.constants, course.states[position], course.years[position])


def effort_to_meet(option: Option, year: AdviceYear) -> np.ndarray:
    """The effort that gives a row's catch, SSB or Fbar."""
    most = year.constants.management.max_effort
    if option.target in (Target.CATCH, Target.RISK):
        return projection.effort_for(
            year.constants, option.value, year.state.numbers, year.year.biology
        )
    if option.target is Target.SSB:
        return year.effort_leaving(year.next_ssb, option.value, most)
    if option.target is Target.SAME_SSB:
        return year.effort_leaving(
            lambda effort: year.next_ssb(effort) / year.ssb(effort), 1.0, most
        )
    return year.effort_for_fbar(option.value)


def outcomes_at(year: AdviceYear, effort: np.ndarray) -> Outcomes:
    """Catch, F, and SSB in the next year and in this one."""
    return {
        "catch": year.catch(effort),
        "fbar": year.fbar(effort),
        "ssb": year.next_ssb(effort),
        "advice_year_ssb": year.ssb(effort) + 0 * effort,
    }


def _effort(option: Option, course: Trajectory, settings: Settings) -> np.ndarray:
    year, first = year_of(course, advice_position(settings)), settings.years.first
    row = settings.advice_year - first
    if option.target is Target.RULE:
        return year.effort_for_fbar(course.fbar[..., row])
    if option.target is Target.PAST_FBAR:
        fbar = course.fbar[..., int(option.value) - first]
        return year.effort_for_fbar(fbar * (fbar > projection.CLOSED_FBAR))
    forecast = settings.forecast
    msy = msy_control(forecast.rule, settings.reference_points, forecast.fishing_year)
    if option.target is Target.MSY and msy:
        return msy.advise(year, option.value, course.ssb[..., row - 1]).effort
    return effort_to_meet(option, year)


def _outcomes(options: Sequence[Option], course: Trajectory, settings: Settings) -> Outcomes:
    """Each (..., options)."""
    year, row = (
        year_of(course, advice_position(settings)),
        settings.advice_year - settings.years.first,
    )
    efforts = [_effort(option, course, settings) for option in options]
    by_option = outcomes_at(year, np.stack(np.broadcast_arrays(*efforts)))
    by_option["catch"][0], by_option["fbar"][0] = course.catch[..., row], course.fbar[..., row]
    if not settings.rule.advises_f:  # the next year is fished as the rule has it
        by_option["ssb"][0] = course.ssb[..., row + 1]
    return {name: np.moveaxis(values, 0, -1) for name, values in by_option.items()}


def part_columns(fit: Estimate, year: AdviceYear, effort: np.ndarray) -> Columns:
    """Landings, discards and the fleets' catches in the advice year, and then the F of each."""
    numbers, f, definition = year.state.numbers, year.f(effort), year.constants.management.fbar
    parts = {
        name: part.row(-1) for name, part in catch_parts(fit, fit.settings.advice_year).items()
    }
    catches = {name: part.catch(numbers, f, year.year.biology) for name, part in parts.items()}
    return catches | {
        fbar_name(name): part.fbar(numbers, f, definition) for name, part in parts.items()
    }


def percent_change(values: np.ndarray, before: float | None) -> np.ndarray:
    """There is none from a closure."""
    return 100 * (values / (before or np.nan) - 1)


def catch_options(fit: Estimate, options: Sequence[Option] = ()) -> Columns:
    """One row for each basis, with CVs. Years before the advice year are the forecast's."""
    settings, options = fit.settings, options or options_of(fit.settings)
    position = advice_position(settings)
    futures, row = Futures(fit, advice_outlook(fit)), fit.n_fitted + position
    course, year = futures.expected, year_of(futures.expected, position)
    values = _outcomes(options, course, settings)
    catch, ssb = values["catch"], values["ssb"]
    advice_year_ssb = values.pop("advice_year_ssb")  # F before spawning makes it differ by row
    held = [as_held(*pair) for pair in zip(options, catch, strict=True)]
    errors = with_cvs(lambda vectors: _outcomes(held, futures.course(vectors), settings), futures)
    advised = course.tac[settings.years.last_known + 1 - settings.years.first]
    tac = np.append(catch[0] if np.isnan(advised) else advised, catch[1:])
    last_tac = settings.last_tac
    if last_tac is None:
        last_tac = course.catch[row - 1] * (course.fbar[row - 1] > projection.CLOSED_FBAR)
    notes = [note_on(*cells) for cells in zip(options, catch, ssb, advice_year_ssb, strict=True)]
    notes[0] = "cut: the stock cannot yield this catch" if course.is_cut[row] else ""
    return {
        "basis": [option.basis for option in options],
        "year": np.full(len(options), settings.advice_year),
        "tac": tac,
        **values,
        "ssb_change_percent": 100 * (ssb / advice_year_ssb - 1),
        "tac_change_percent": percent_change(tac, last_tac),
        **{f"{name}_cv": errors[name].cv for name in values},
        "note": notes,
        "advice_change_percent": percent_change(tac, settings.last_advice),
        "p_below_blim": np.full(len(options), np.nan),  # a stochastic forecast fills both in
        **part_columns(fit, year, year.effort_for_fbar(values["fbar"])),
        "p_below_blim_at_catch": np.full(len(options), np.nan),
    }
