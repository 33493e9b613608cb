"""The closed loop: each year is surveyed, assessed and managed from that fit."""

import threading
from typing import Any

import jax
import numpy as np

from muppy.advice.forecast import outlook_of
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.method import InverseHessians, Refit
from muppy.model import decisions, population, projection
from muppy.model.projection import Decision
from muppy.model.simulation import Batch, NoisyYear, RuleState, recorded, true_year
from muppy.model.trajectory import setting_out
from muppy.registry import method_named
from muppy.settings.assessment import Settings
from muppy.simulation.faults import FaultyErrors, with_faults
from muppy.simulation.noise import BATCH, Experiment, prepared
from muppy.simulation.observed import Observer, extended
from muppy.stock import Stock

Series = dict[str, list[float]]
_piloting = threading.Lock()


def _at(tree: Any, index: Any) -> Any:
    return jax.tree.map(lambda values: values[index], tree)


def _assess(
    refit: Refit[Estimate], inputs: tuple[Settings, Stock], earlier: Estimate, rule_state: RuleState
) -> Estimate | None:
    try:
        estimate = refit(*inputs, earlier, rule_state)
    except (InputError, np.linalg.LinAlgError):  # simulated data can be unusable, as real data can
        return None
    return estimate if estimate.converged else None


def _advice(
    assessed: Estimate, rule_state: RuleState, *, is_today: bool = False
) -> tuple[Decision, float]:
    """The rule's decision on the estimated stock, with any F as a catch; and that stock."""
    outlook = outlook_of(assessed, 1)
    if (assumed := outlook.assumed) and not is_today:
        # A number that is given today must not hide what later data show of its class.
        unseen = {row: n for row, n in assumed.given.items() if row >= assumed.first_unestimated}
        outlook = outlook._replace(assumed=assumed._replace(given=unseen))
    management, (first, following) = rule_state.managed(outlook.management), outlook.future
    outlook = outlook._replace(management=management, future=[rule_state.ahead(first), following])
    _, constants, state, (year,) = setting_out(assessed.history(assessed.vector), outlook)
    decision = decisions.decide(constants, state, year)
    if not decision.by_catch:
        catch = projection.as_catch(constants, state, year, decision)
        decision = decision._replace(catch=catch, by_catch=True)
    seen = population.reference_biomass(state.numbers, year.biology, management.reference)
    return decision, float(seen)


class ClosedLoop:
    """One rule at one level. An iteration's result depends on its number alone.

    Iteration 0 is the pilot: it is run before any other, whose refits start with its Hessians.
    """

    def __init__(self, experiment: Experiment, settings: Settings, level: float | None) -> None:
        self._experiment, self._settings, self._level = experiment, settings, level
        self._assessor = (experiment.assessor or settings).changed(
            forecast=settings.forecast, simulation=settings.simulation
        )
        self._batch: tuple[int, Batch] | None = None
        self._pilot: tuple[Estimate, InverseHessians, Series] | None = None

    def iteration(self, number: int) -> Series:
        """Its series, with the assessed reference biomass and a 1 for each failed refit."""
        with _piloting:
            if self._pilot is None:
                first, inverse_hessians = self._first_assessment(), InverseHessians()
                self._pilot = first, inverse_hessians, self._run(0, first, inverse_hessians)
        first, inverse_hessians, series = self._pilot
        return self._run(number, first, dict(inverse_hessians)) if number else series

    def _first_assessment(self) -> Estimate:
        """That of the real data."""
        fit = self._experiment.fit
        if self._experiment.assessor is None:
            return fit.under(self._assessor)
        return method_named(self._assessor.method).fit(self._assessor, fit.stock)

    def _alone(self, iteration: int) -> tuple[Batch, np.ndarray]:
        """An iteration on its own, and its draw; that and its noise are as in the open loop."""
        (number, position), experiment = divmod(iteration, BATCH), self._experiment
        if (known := self._batch) is None or known[0] != number:
            known = self._batch = number, prepared(experiment, self._settings, number)
        batch, vector = known[1], experiment.vectors(number)[position]
        selection = np.broadcast_to(batch.constants.selection, batch.state.numbers.shape)[position]
        parameters = experiment.fit.history(vector).parameters
        years = batch.years._replace(assumption=None)  # the assessors make theirs from the data
        noise = (_at(part, (slice(None), position)) for part in years[1:])
        alone = batch._replace(
            constants=batch.constants._replace(parameters=parameters, selection=selection),
            state=_at(batch.state, position),
            years=NoisyYear(batch.years.year, *noise),
        )
        return alone, vector

    def _observer(self, iteration: int, truth: np.ndarray) -> Observer:
        """The truth's method makes the data."""
        experiment, fit = self._experiment, self._experiment.fit
        padded = extended(fit.settings, fit.stock, experiment.years)
        rng = experiment.generator("observation", iteration)
        errors = method_named(fit.settings.method).error_model(fit, truth, padded, rng)
        faults = self._settings.simulation.faults
        return Observer(*padded, FaultyErrors(faults, len(fit.stock.years), errors))

    def _run(self, iteration: int, earlier: Estimate, inverse_hessians: InverseHessians) -> Series:
        experiment, (batch, truth) = self._experiment, self._alone(iteration)
        state, rule, rows = batch.state, self._settings.rule, []
        observer, faults = self._observer(iteration, truth), self._settings.simulation.faults
        padded = extended(self._assessor, experiment.fit.stock, experiment.years)
        refit = method_named(self._assessor.method).refitter(padded, inverse_hessians)
        for position in range(experiment.years):
            noisy, row = _at(batch.years, position), experiment.fit.n_fitted + position
            constants, year = true_year(batch, state, noisy, self._level)
            constants, year, errors = with_faults(faults, constants, year, noisy.errors)
            rule_state = RuleState(state, year)
            observer.note_biology(row, year.biology)
            fallback = rule.rolled_over(state, year)
            assessed: Estimate | None = earlier
            with np.errstate(all="ignore"):
                if position:  # the first year's assessment is the real one
                    # The early surveys come before the new TAC, while the last one is being fished.
                    f = (
                        projection.realised_effort(constants, state, year, fallback)
                        * constants.selection
                    )
                    observer.sample_surveys(row, state.numbers, f, year.biology, early=True)
                    inputs = observer.inputs(row, self._assessor)
                    assessed = _assess(refit, inputs, earlier, rule_state)
                decision, seen = (
                    _advice(assessed, rule_state, is_today=not position)
                    if assessed
                    else (fallback, np.nan)
                )
            if not rule.sets_tac:
                decision = decision._replace(last_tac=decision.catch)
            state, outcome = projection.advance(constants, state, year, decision, errors)
            observer.sample_catch(row, outcome.numbers, outcome.f, year.biology)
            observer.sample_surveys(row, outcome.numbers, outcome.f, year.biology, early=False)
            earlier, found = assessed or earlier, {"assessed": seen, "failed": assessed is None}
            rows.append(recorded(batch, year, outcome) | found)
        return {name: [float(values[name]) for values in rows] for name in rows[0]}
