"""What last year's run advised and expected, and TACs that have not been moved on since."""

from typing import Any

import numpy as np

from muppy.model.fishing_year import AUTUMN_SHARE
from muppy.notices import Code, Notice
from muppy.review.advised import advised
from muppy.review.changes.data import Update
from muppy.tables import Columns

ROUNDING = 0.005  # a TAC is the advice if it is that figure to three digits


def horizon(update: Update) -> int:
    """The last year that a comparison needs of either forecast."""
    settings = update.new.settings
    listed = max(len(run.settings.forecast.rule.catches) for run in (update.old, update.new))
    return settings.years.last_known + max(listed, 3)


def expected_rule(update: Update, forecast: Columns) -> dict[str, Any]:
    """The keys of this year's rule that follow from last year's `forecast`, had it come true."""
    old, new = update.old.settings, update.new.settings
    was, rule = old.forecast.rule, new.forecast.rule
    is_same_rule = was.definition is rule.definition
    keys: dict[str, Any] = {
        "tacs": {},
        "last_tac": old.last_tac,
        "tac_left": was.tac_left,
        "next_tac": was.next_tac,
    }
    if update.years_on:
        last_tac = advised(old, forecast, update.years_on - 1)
        keys |= {"last_tac": last_tac, "tac_left": None, "next_tac": None}
    elif old.last_tac is None and not is_same_rule:
        keys["last_tac"] = new.last_tac  # it came with the new rule
    if update.years_on and new.last_tac is None:
        keys["last_tac"] = None
    if new.rule.by_harvest_rate:
        return keys
    moved, count = new.years.last - old.years.last, len(rule.catches)
    if is_same_rule:
        count = max(count, len(was.catches) - moved)
        if rule.f == was.f:
            keys["f"] = was.f[count + moved - len(was.catches) :] or was.f[-1:]
    row = new.assessment_year - old.years.first
    if new.rule.repeats_last_catch:
        count = horizon(update) - new.years.last  # the list's end would repeat
    return keys | {"catches": forecast["catch"][row : row + count].tolist()}


def _differs(given: Any, expected: Any) -> bool:
    return not np.allclose(given, expected, rtol=ROUNDING, atol=0)


def tac_warnings(update: Update, forecast: Columns) -> list[Notice]:
    """Figures of the rule that are still last year's, and a last TAC that is not as advised."""
    if not update.years_on:
        return []
    old, new = update.old.settings, update.new.settings
    was, rule, advice = old.forecast.rule, new.forecast.rule, advised(old, forecast)
    expected = advised(old, forecast, update.years_on - 1)
    verb = "advised" if old.gives_advice else "projected"
    said = f"The run of {old.assessment_year} {verb} {advice:.4g} kt"
    if update.years_on > 1:
        said += f", and forecast {expected:.4g} kt for the TAC now in force"
    warnings = []

    def stale(key: str, value: str, remedy: str, under: str = "forecast.rule") -> None:
        text = (
            f"{under}.{key} is still {value}, as in {old.assessment_year}, though the "
            f"assessment is now of {new.assessment_year}. {said}. {remedy}"
        )
        warnings.append(Notice(Code.STALE_TAC, text, f"{under}.{key}"))

    if new.last_tac is not None and _differs(new.last_tac, expected):
        # A TAC under its own year is meant, even if it was rolled over.
        if new.last_tac == old.last_tac and new.tac_year not in rule.tacs:
            remedy = (
                f"Give the TAC now in force, best by its year: 'tacs: {{{new.tac_year}: ...}}'."
            )
            stale("last_tac", f"{new.last_tac:g}", remedy)
        else:
            text = f"The last TAC is {new.last_tac:g} kt. {said}."
            warnings.append(Notice(Code.PREVIOUS_RUN, text, "forecast.rule.last_tac"))
    if new.forecast.intermediate_year == old.forecast.intermediate_year:
        for name, value in new.forecast.intermediate_year or ():
            if isinstance(value, float) and value:
                remedy = f"Give what is expected for {new.advice_year - 1}."
                stale(name, f"{value:g}", remedy, "forecast.intermediate_year")
    left = rule.tac_left
    if left and left == was.tac_left and _differs(left, (1 - AUTUMN_SHARE) * expected):
        stale(
            "tac_left", f"{left:g}", f"Give what was left on 1 January {new.years.last_known + 1}."
        )
    if rule.next_tac is not None and rule.next_tac == was.next_tac:
        stale("next_tac", f"{rule.next_tac:g}", "It replaces this year's advice too: remove it.")
    if not new.rule.by_harvest_rate and rule.catches and rule.catches == was.catches:
        row = new.assessment_year - old.years.first
        if _differs(rule.catches, forecast["catch"][row : row + len(rule.catches)]):
            listed = ", ".join(f"{catch:g}" for catch in rule.catches)
            stale("catches", f"[{listed}]", f"The list now starts in {new.assessment_year}.")
    return warnings
