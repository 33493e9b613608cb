"""The advised TAC with the figures behind it, and the stock against its reference points."""

from typing import NamedTuple

import numpy as np

from muppy.advice.future import course_of
from muppy.estimate import Estimate
from muppy.model import decisions, rules
from muppy.model.arrays import in_use
from muppy.tables import Columns, from_rows


class Advice(NamedTuple):
    """The first decision that the rule makes. What the rule does not use is None."""

    year: int  # in which the TAC is set
    tac: float | None
    is_given: bool
    last_tac: float | None
    ref_biomass: float | None = None
    trigger: float | None = None
    rate: float | None = None  # s₁·α, or the reduced target F
    last_tac_weight: float | None = None  # β′
    is_capped: bool = False  # by the highest harvest rate, the limit on change or the B_lim clause
    unstabilised: float | None = None  # under target_f, the TAC that the F alone would give


def first_advice(fit: Estimate) -> Advice:
    """The TAC set in the first year after the known landings."""
    settings, course = fit.settings, course_of(fit)
    position = settings.years.last_known - settings.years.last
    state, year = course.states[position], course.years[position]
    decision = decisions.decide(course.regime, state, year)
    advice = Advice(
        year=settings.years.last_known + 1,
        tac=float(decision.tac) if decision.sets_tac else None,
        is_given=decision.trigger is not None and bool(year.has_tac > 0),
        last_tac=settings.last_tac,
    )
    if decision.trigger is None or advice.tac is None:
        return advice
    rule, tac = course.regime.management.rule, advice.tac
    s = rules.trigger_ratio(rule, decision.trigger)
    last = state.last_tac
    if rule.kind == "ices_msy":
        rate, unreduced = float(in_use(decision.advised_fbar)), float(year.target * min(s, 1))
        is_lowered = rate < unreduced * (1 - 1e-6)
        return advice._replace(trigger=float(decision.trigger), rate=rate, is_capped=is_lowered)
    if rule.kind == "target_f":
        rate, plain = float(year.target * min(s, 1)), in_use(decision.unstabilised)
        advice = advice._replace(unstabilised=float(plain))
        if not rule.knows_last_tac:  # this year's catch stands in for it
            last = decision.catch
    else:
        biomass = in_use(decision.ref_biomass)
        rate = float(rules.applied_rate(rule, biomass, s))
        plain = rate * biomass
        advice = advice._replace(ref_biomass=float(biomass))
    return advice._replace(
        trigger=float(decision.trigger),
        rate=rate,
        last_tac_weight=float(rules.stabiliser_weight(rule, s, plain, last)),
        is_capped=bool(abs(tac - float(rules.stabilised(rule, s, plain, last))) > 1e-9 * (1 + tac)),
    )


def status_table(fit: Estimate, summary: Columns) -> Columns:
    """SSB in the assessment year, and fishing pressure the year before, against each point."""
    settings, row = fit.settings, fit.n_fitted
    rule = settings.forecast.rule
    points = dict(settings.reference_points)
    if (
        rule.b_trigger
        and rule.trigger_biomass is None
        and rule.type.startswith(("harvest", "target"))
    ):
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
                }
            )
    return from_rows(rows)
