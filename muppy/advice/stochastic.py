"""The stochastic forecast: draws of the stock and of its recruits, fished as the forecast is.

From the advice year on, all draws of a row have one Fbar, at which their median meets its target.
Catch rises and SSB falls with F, so that Fbar is the median of those that meet it in each draw.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from muppy.advice.catch_options import effort_to_meet, outcomes_at
from muppy.advice.draws import quick_draws
from muppy.advice.forecast import advice_position, assumed_recruits, forecast_length, outlook_of
from muppy.advice.scenarios import HIGHEST_RISK, Option, Target
from muppy.estimate import Estimate
from muppy.model import decisions, projection
from muppy.model.advice_year import AdviceYear
from muppy.model.history import History
from muppy.model.noise import ar1
from muppy.model.recruitment import Recruitment, recruitment_sigma
from muppy.model.trajectory import Trajectory, setting_out, trajectory
from muppy.model.year_classes import AssumedRecruits, recruits_by_row
from muppy.registry import method_named
from muppy.tables import Columns, from_rows

_QUANTILES = {"": 0.5, "_lo": 0.025, "_hi": 0.975}
_SOLVED = (Target.CATCH, Target.SSB, Target.SAME_SSB)


class DrawnForecast(NamedTuple):
    """The draws in each forecast year."""

    fit: Estimate
    years: list[AdviceYear]
    efforts: list[np.ndarray]

    @property
    def advice_year(self) -> AdviceYear:
        """The stock that each row starts from."""
        return self.years[advice_position(self.fit.settings)]

    def risk(self, ssb: np.ndarray) -> float:
        """The share of the draws below B_lim, of which one may have been solved to lie on it."""
        b_lim = self.fit.settings.reference_points.b_lim
        return float(np.mean(ssb < b_lim * (1 - 1e-9))) if b_lim else np.nan

    def risk_at(self, fbar: float, year: AdviceYear | None = None) -> float:
        """That share a year after the advice year, if it is fished at this Fbar."""
        year = year or self.advice_year
        return self.risk(year.next_ssb(year.effort_for_fbar(fbar)))


def _vectors(fit: Estimate) -> np.ndarray:
    count, seed = fit.settings.forecast.n_draws, fit.settings.forecast.seed
    coordinates = method_named(fit.settings.method).coordinates(fit)
    vectors = quick_draws(fit, coordinates, 1, count, seed).flat
    return vectors[np.arange(count) % len(vectors)]


def _deviates(past: History, first_row: int, end: int, seed: int) -> dict[int, np.ndarray]:
    """Standard deviates of recruitment by row, with the curve's autocorrelation."""
    rho, rng = past.parameters.recruitment_autocorrelation, np.random.default_rng([seed, 1])
    white = rng.standard_normal((end - first_row, len(past.numbers)))
    return dict(enumerate(ar1(white, rho), first_row))


def _drawn_recruits(
    past: History,
    relation: Recruitment,
    assumed: AssumedRecruits,
    deviates: dict[int, np.ndarray],
    seed: int,
) -> Callable[[int], np.ndarray | None]:
    estimated = recruits_by_row(past, relation.age)
    sigma = recruitment_sigma(past.parameters, relation, past.ssb[:, -1:])[:, 0]

    def recruits(row: int) -> np.ndarray | None:
        if row in assumed.given or row < assumed.first_unestimated:
            return assumed.at(past, relation.age, row)
        if assumed.pool:
            chosen = np.random.default_rng([seed, 2, row]).choice(assumed.pool, len(estimated))
            return estimated[np.arange(len(estimated)), chosen]
        # A later class depends on its parents, so the step that adds it takes the deviate.
        return (
            estimated[:, row] * np.exp(sigma * deviates[row]) if row < estimated.shape[1] else None
        )

    return recruits


def shared_effort(option: Option, year: AdviceYear) -> np.ndarray:
    """Each draw's effort at the one Fbar at which their median meets a target."""
    if option.target not in _SOLVED:
        return year.effort_for_fbar(option.value)
    return year.effort_for_fbar(float(np.nanmedian(year.fbar(effort_to_meet(option, year)))))


def _as_forecast(fit: Estimate, course: Trajectory, position: int) -> Option:
    """What the forecast fixes in a year: its F or its catch."""
    row = fit.n_fitted + position
    if fit.settings.rule.advises_f or not course.decisions[position].by_catch:
        return Option("Rule", Target.FBAR, float(course.fbar[row]))
    return Option("Rule", Target.CATCH, float(course.catch[row]))


def drawn_forecast(fit: Estimate) -> DrawnForecast:
    """Before the advice year each draw takes the catch that is known, or else its own F."""
    settings, assumed, advice = fit.settings, assumed_recruits(fit), advice_position(fit.settings)
    outlook = outlook_of(fit, max(forecast_length(settings), advice + 1))
    course, past = trajectory(fit.history(fit.vector), outlook), fit.history(_vectors(fit))
    relation, seed = outlook.recruitment, settings.forecast.seed
    first_added = fit.n_fitted + max(relation.age, 1)
    first = min(assumed.first_unestimated, first_added)
    deviates = _deviates(past, first, first_added + len(outlook.future), seed)
    recruits = _drawn_recruits(past, relation, assumed, deviates, seed)
    _, constants, state, years = setting_out(past, outlook._replace(assumed=assumed), recruits)
    drawn = DrawnForecast(fit, [], [])
    for position, year in enumerate(years):
        year = year._replace(recruit_deviate=deviates[first_added + position])
        fished, row = AdviceYear(constants, state, year), fit.n_fitted + position
        if position >= advice:
            effort = shared_effort(_as_forecast(fit, course, position), fished)
        elif (decision := decisions.decide(constants, state, year)).by_catch:
            effort = effort_to_meet(Option("", Target.CATCH, course.catch[row]), fished)
        else:
            effort = decision.effort + np.zeros(len(state.numbers))
        drawn.years.append(fished)
        drawn.efforts.append(effort)
        state = projection.next_stock(constants, state, year, fished.f(effort))
    return drawn


def risk_options(drawn: DrawnForecast) -> list[Option]:
    """The highest F at which no more than 5% of the draws end below B_lim, if that is given."""
    if not (b_lim := drawn.fit.settings.reference_points.b_lim):
        return []
    year = drawn.advice_year
    fbars = np.sort(year.fbar(effort_to_meet(Option("", Target.SSB, b_lim), year)))
    return [Option(f"{HIGHEST_RISK:.0%} risk", Target.RISK, fbars[int(HIGHEST_RISK * len(fbars))])]


def _spread(draws: dict[str, np.ndarray]) -> dict[str, float]:
    return {
        name + end: value
        for name, values in draws.items()
        for end, value in zip(
            _QUANTILES, np.nanquantile(values, [*_QUANTILES.values()]), strict=True
        )
    }


def stochastic_options(
    drawn: DrawnForecast, options: Sequence[Option], fbars: np.ndarray
) -> Columns:
    """Medians, 95% intervals and the risk of each row. `fbars` are those of the catch options."""
    year, rows = drawn.advice_year, []
    for option, fbar in zip(options, fbars, strict=True):
        if option.target is Target.RULE:
            effort = drawn.efforts[advice_position(drawn.fit.settings)]
        else:
            effort = shared_effort(
                option if option.target in _SOLVED else option._replace(value=fbar), year
            )
        draws = outcomes_at(year, effort)
        rows.append(
            {"basis": option.basis, "fbar": np.nanmedian(draws["fbar"])}
            | _spread({name: draws[name] for name in ("catch", "ssb")})
            | {"p_below_blim": drawn.risk(draws["ssb"])}
        )
    return from_rows(rows)


def stochastic_years(drawn: DrawnForecast) -> Columns:
    """Medians, 95% intervals and the risk of each forecast year."""
    settings, rows = drawn.fit.settings, []
    for position in range(forecast_length(settings)):
        year, effort = drawn.years[position], drawn.efforts[position]
        draws = {
            "ssb": year.ssb(effort),
            "recruitment": year.state.numbers[:, settings.recruitment_age - settings.ages.first],
            "catch": year.catch(effort),
            "fbar": year.fbar(effort),
        }
        rows.append(
            {"year": settings.assessment_year + position}
            | _spread(draws)
            | {"p_below_blim": drawn.risk(draws["ssb"])}
        )
    return from_rows(rows)
