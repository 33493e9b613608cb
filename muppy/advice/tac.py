"""The advised TAC with the figures behind it, and the stock against its reference points."""

from typing import NamedTuple

import numpy as np

from muppy.advice.forecast import course_of
from muppy.estimate import Estimate
from muppy.tables import Columns, from_rows


class Advice(NamedTuple):
    """The first decision that the rule makes."""

    year: int  # in which the TAC is set
    tac: float | None  # None under a rule that sets none
    explanation: list[str]
    is_given: bool  # whether the settings give the TAC, in place of the rule's sum


def first_advice(fit: Estimate) -> Advice:
    """The TAC set in the first year after the known landings, and the rule's account of it."""
    rule, course = fit.settings.rule, course_of(fit)
    decision = course.decisions[rule.context.known_years]
    ssb = dict(enumerate(course.ssb.tolist(), fit.settings.years.first))
    tac = float(decision.tac) if decision.sets_tac else None
    is_given = rule.given(rule.context.known_years).tac is not None
    return Advice(rule.context.first_year, tac, rule.explain(decision.terms, ssb), is_given)


def status_table(fit: Estimate, summary: Columns) -> Columns:
    """SSB in the assessment year, and fishing pressure the year before, against each point."""
    settings, row = fit.settings, fit.n_fitted
    rule, points = settings.rule, dict(settings.reference_points)
    if "b_trigger" in rule.plan and rule.trigger_biomass() is None:
        points = {"b_trigger": rule.b_trigger} | points
    points = {name: value for name, value in points.items() if not name.startswith("f_msy_")}
    rows = []
    for name, point in points.items():
        quantity = {"hr": "harvest_rate", "f": "fbar"}.get(name.split("_")[0], "ssb")
        at = row if quantity == "ssb" else row - 1
        value = summary[quantity][at]
        if point is not None and np.isfinite(value):
            rows.append(
                {
                    "quantity": quantity,
                    "year": summary["year"][at],
                    "value": value,
                    "reference_point": name,
                    "reference_value": point,
                    "is_above": value > point,
                    "is_assumed": bool(
                        summary.get(f"{quantity}_is_assumed", np.zeros(row + 1))[at]
                    ),
                }
            )
    return from_rows(rows)
