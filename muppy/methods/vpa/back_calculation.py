"""From the block 'vpa' to a back-calculation, with its refusals and warnings."""

import numpy as np

from muppy.errors import SettingError, some
from muppy.methods.vpa.cohorts import STEPS, Assumptions, Cohorts, back_calculate
from muppy.methods.vpa.settings import Vpa
from muppy.notices import Code
from muppy.readers.log import Log
from muppy.schema.base import by_age
from muppy.settings.data import Ages

_HIGH_F = 3.0
_YOUNGER_AGES = 3


def terminal_f(vpa: Vpa, ages: range) -> np.ndarray:
    """The last year's F at these ages."""
    f = by_age(vpa.terminal_f or 0.0, ages, "vpa.terminal_f")
    if vpa.selection is not None and not isinstance(vpa.terminal_f, list | dict):
        f *= by_age(vpa.selection, ages, "vpa.selection")
    if f.max() > 20:
        raise SettingError("vpa.terminal_f", f"it gives an F of {f.max():g}. Give yearly rates.")
    return f


def cohorts_of(
    vpa: Vpa,
    ages: Ages,
    years: np.ndarray,
    catch: np.ndarray,
    m: np.ndarray,
    assumed_f: np.ndarray | None,
    log: Log,
) -> Cohorts:
    """From catch and M (years, fished ages), and the oldest true age's F if that is given."""
    for row, column in np.argwhere(np.isnan(catch))[:1]:
        raise SettingError(
            "data",
            f"the catch of {years[row]} at age {ages.fished[column]} is missing, and a VPA needs "
            "every cell. Write 0 if none was caught, or narrow 'years' or 'ages'.",
        )
    younger = len(ages.fished) - 1 - ages.plus_group
    given = vpa.oldest_f
    count = (given.mean_of or 0) if given else min(_YOUNGER_AGES, max(younger, 1))
    if count > younger:
        raise SettingError("vpa.oldest_f", f"only {younger} fished ages are younger. Lower it.")
    oldest_f = count if assumed_f is None else assumed_f
    cohorts = back_calculate(
        catch,
        m,
        Assumptions(terminal_f(vpa, ages.fished), oldest_f, ages.plus_group),
        STEPS[vpa.method],
        (years[0], ages.fished[0]),
    )
    findings = {
        "A year class was never caught again, so it starts from its last catch, with that age's F "
        "of the next year that has one": cohorts.restarted,
        "There is no catch to estimate numbers from, so they are 0": cohorts.numbers[:-1] == 0,
        f"F is above {_HIGH_F:g}; check the catch": cohorts.f > _HIGH_F,
    }
    for finding, found in findings.items():
        if cells := [f"{years[row]} age {ages.fished[age]}" for row, age in np.argwhere(found)]:
            log.warn(Code.DATA_FILLED_IN, f"{finding}: {some(cells)}.")
    return cohorts
