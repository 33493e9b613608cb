"""Warnings that a simulation's long term, and the points read from it, may mislead."""

from collections.abc import Sequence

import numpy as np

from muppy import limits
from muppy.advice.forecast import assumed_recruits, outlook_of
from muppy.errors import some
from muppy.estimate import Estimate
from muppy.model.trajectory import trajectory
from muppy.model.year_classes import recruits_by_row
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings
from muppy.simulation.scenarios import Scenario

_LEAST_SETTLING = 20
# ICES' usual Fcv of 0.212 is that of the yearly steps: 0.212 / √(1 - 0.423²) = 0.234.
_USUAL_ERROR = "{sigma: 0.234, autocorrelation: 0.423, applies_to: f}"


def years_needed(settings: Settings) -> int:
    """The length of a run whose long term has forgotten today's stock.

    Today's fish are gone after one life span, and their offspring after another.
    """
    settling = max(2 * len(settings.ages.all), _LEAST_SETTLING)
    return min(settling + settings.simulation.long_term_years, limits.FORECAST_YEARS)


def lacks_assessment_error(scenario: Scenario, closed_loop: bool) -> bool:
    """Whether a rule that reads the stock sees it as it is."""
    settings = scenario.settings
    reads_stock = settings.rule.level is not None
    return reads_stock and not closed_loop and not settings.simulation.assessment.sigma


def simulation_warnings(
    scenarios: Sequence[Scenario], years: int, closed_loop: bool
) -> list[Notice]:
    """A warning for a run that is too short, and for one without assessment error."""
    warnings = []
    if years < (needed := years_needed(scenarios[0].settings)):
        warnings.append(
            Notice(
                Code.SHORT_SIMULATION,
                f"In {years} years the stock has not settled, so the long-term figures and risks, "
                "and any MSY, p05 and pa points, still depend on today's stock. For reference "
                f"points use --years {needed} or more.",
            )
        )
    exact = [
        scenario.name for scenario in scenarios if lacks_assessment_error(scenario, closed_loop)
    ]
    if exact:
        warnings.append(
            Notice(
                Code.NO_ASSESSMENT_ERROR,
                f"The simulation{f' of {some(exact)}' if len(scenarios) > 1 else ''} has no "
                "assessment error, so risks are too low, and p05 and pa points too high to be "
                "ICES'. Use --noise-from a retro, or ICES' usual --set "
                f"'simulation.assessment={_USUAL_ERROR}'.",
                "simulation.assessment",
            )
        )
    return warnings


def known_recruits(fit: Estimate, closed_loop: bool) -> list[Notice]:
    """A warning if Muppet's slip shows the assessor unseen classes that the TAC depends on."""
    settings = fit.settings
    is_exact = closed_loop or settings.simulation.assessment.is_in_f
    if is_exact or not (settings.muppet_slips.assessor_knows_recruits and settings.rule.sets_tac):
        return []
    past, assumed = fit.history(fit.vector), assumed_recruits(fit)
    outlook, born = (
        outlook_of(fit)._replace(assumed=assumed),
        recruits_by_row(past, settings.ages.first),
    )

    def first_tac(factor: float) -> float:
        def recruits(row: int) -> np.ndarray | None:
            return factor * born[row] if assumed.first_unestimated <= row < len(born) else None

        course = trajectory(past, outlook, recruits=recruits)
        return float(course.tac[fit.n_fitted + settings.rule.context.known_years])

    if np.isclose(first_tac(1.0), first_tac(2.0), equal_nan=True):
        return []
    return [
        Notice(
            Code.MUPPET_SLIP,
            "As in Muppet, the simulated assessor knows year classes that no data have seen. "
            "Correct it with --set muppet_slips.assessor_knows_recruits=false.",
            "muppet_slips.assessor_knows_recruits",
        )
    ]
