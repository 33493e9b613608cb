"""What each method's starting settings have besides, or in place of, the usual ones."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.formats.lowestoft.flxsa_control import read_control
from muppy.formats.lowestoft.stock import LowestoftStock
from muppy.formats.lowestoft.survey_settings import SurveySettings, survey_settings, tuning_fleet
from muppy.notices import Code
from muppy.readers.log import Log
from muppy.rough_cohorts import fully_fished_ages

_RECENT_YEARS = 5
_SHRINKAGE_AGES = 5  # XSA's default


class Start(NamedTuple):
    """A method without one gets the usual settings, less the keys that it does not read."""

    changes: Callable[[LowestoftStock, Log], dict[str, Any]] = lambda stock, log: {}
    survey: SurveySettings | None = survey_settings  # None if it reads no survey
    notes: Mapping[str, str] = {}


def _xsa(stock: LowestoftStock, log: Log) -> dict[str, Any]:
    """An age without catch is kept if a fleet has it, as FLXSA keeps it.

    Unless a control file says otherwise, F shrinks only to ages that are fully fished.
    """
    caught = stock.ages[int(np.argmax((stock.tables["catch"] > 0).any(axis=0)))]
    seen = [
        age
        for fleet in stock.fleets
        for age, index in zip(fleet.ages or (), fleet.values.T, strict=False)
        if age in stock.ages and (index > 0).any()
    ]
    first, given = min([caught, *seen]), {}
    if stock.xsa_control:
        given = read_control(stock.xsa_control)
        log.notes.append(f"The settings of XSA are those of {stock.xsa_control}")
    else:
        cells = np.s_[: len(stock.years), first - stock.ages[0] :]
        catch, m = (stock.tables[name][cells] for name in ("catch", "natural_mortality"))
        count = fully_fished_ages(catch, m, plus_group=True, most=_SHRINKAGE_AGES)
        if count < _SHRINKAGE_AGES:
            given = {"xsa": {"f_shrinkage": {"ages": count}}}
    ages = {"first_catch": first if first > stock.ages[0] else None} | given.get("ages", {})
    return given | {"ages": ages}


def _vpa(stock: LowestoftStock, log: Log) -> dict[str, Any]:
    """F = ln(C / C of the cohort a year later) − M, from the age that is most often caught."""
    rows = slice(max(len(stock.years) - _RECENT_YEARS - 1, 0), len(stock.years))
    catch, m = stock.tables["catch"][rows, :-1], stock.tables["natural_mortality"][rows, :-1]
    peak = int(np.argmax(np.nansum(catch, axis=0)))
    logs = np.log(np.where(catch > 0, catch, np.nan))
    falls = (logs[:-1, :-1] - logs[1:, 1:] - m[:-1, :-1])[:, min(peak, len(catch.T) - 2) :]
    known = falls[~np.isnan(falls)]
    full = float(np.clip(np.median(known) if len(known) else 0, 0.05, 1.5))
    # Younger ages are caught in proportion to F times numbers, which fall by about M + F/2 a year.
    total, younger = np.nansum(catch, axis=0), np.arange(peak, 0, -1)
    shares = total[:peak] / max(total[peak], 1e-300) * np.exp(-younger * (m.mean() + full / 2))
    f = full * np.append(np.maximum(shares, 1e-3), np.ones(len(stock.ages) - peak))
    log.warn(
        Code.DATA_FILLED_IN,
        f"A VPA cannot estimate the last year's F: {full:.2g} is a guess from the catch curve of "
        "the last years. Put in your own.",
        "vpa.terminal_f",
    )
    by_age = {age: float(f"{f_at_age:.2g}") for age, f_at_age in zip(stock.ages, f, strict=True)}
    return {"vpa": {"terminal_f": by_age}}


def _given(stock: LowestoftStock, log: Log) -> dict[str, Any]:
    raise InputError(
        "--method given needs another program's N and F, which Lowestoft files do not hold: "
        "convert without it, and then add 'method: given', data.numbers and data.fishing_mortality."
    )


STARTS = {
    "xsa": Start(_xsa, tuning_fleet, {"method": "docs/xsa.md explains the keys under 'xsa'."}),
    "vpa": Start(_vpa, None, {"vpa": "The last year's F is a guess from the catch curve."}),
    "given": Start(_given),
}
