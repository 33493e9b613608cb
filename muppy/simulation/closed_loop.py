"""One iteration of the closed loop: each year is surveyed, assessed and managed from that fit."""

import jax
import numpy as np

from muppy.advice.future import outlook_of
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.method import Refit
from muppy.model import decisions, population, projection, rules
from muppy.model.projection import Decision, State, YearAhead
from muppy.model.simulation import Batch, NoisyYear, Standing, recorded, true_year
from muppy.model.trajectory import setting_out
from muppy.registry import method_named
from muppy.settings.assessment import Settings
from muppy.settings.management import RATE_RULES, TAC_RULES, TARGET_RULES
from muppy.simulation.noise import BATCH, Experiment, prepared
from muppy.simulation.observed import Observer, extended
from muppy.stock import Stock


def _one_iteration(
    experiment: Experiment, settings: Settings, iteration: int
) -> tuple[Batch, np.ndarray]:
    """An iteration on its own, and its draw; that and its noise are as in the open loop."""
    number, position = divmod(iteration, BATCH)
    batch, vector = prepared(experiment, settings, number), experiment.vectors(number)[position]
    selection = np.broadcast_to(batch.regime.selection, batch.state.numbers.shape)[position]
    parameters = experiment.fit.history(vector).parameters
    noise = jax.tree.map(lambda rows: rows[:, position], batch.years[1:])
    alone = batch._replace(
        regime=batch.regime._replace(parameters=parameters, selection=selection),
        state=jax.tree.map(lambda values: values[position], batch.state),
        years=NoisyYear(batch.years.year, *noise),
    )
    return alone, vector


def _assess(
    refit: Refit[Estimate], inputs: tuple[Settings, Stock], earlier: Estimate, standing: Standing
) -> Estimate | None:
    try:
        estimate = refit(*inputs, earlier, standing)
    except (InputError, np.linalg.LinAlgError):  # simulated data can be unusable, as real data can
        return None
    return estimate if estimate.converged else None


def _advice(assessed: Estimate, standing: Standing) -> tuple[Decision, float]:
    """The rule's decision on the estimated stock, with any F as a catch; and that stock."""
    outlook = outlook_of(assessed, 1)
    management, (first, following) = standing.managed(outlook.management), outlook.future
    outlook = outlook._replace(management=management, future=[standing.ahead(first), following])
    _, regime, state, (year,) = setting_out(assessed.history(assessed.vector), outlook)
    decision = decisions.decide(regime, state, year)
    if not decision.by_catch:
        catch = projection.as_catch(regime, state, year, decision)
        decision = decision._replace(catch=catch, by_catch=True)
    seen = population.reference_biomass(state.numbers, year.biology, management.reference)
    return decision, float(seen)


def _rolled_over(rule: rules.Rule, state: State, year: YearAhead) -> Decision:
    """The fallback: the last TAC stands for another year."""
    catch = left = tac = state.last_tac
    if rule.kind in TARGET_RULES:
        catch = state.tac_left
    elif rule.kind in RATE_RULES:
        catch = rules.calendar_catch(rule, tac, tac, state.tac_left)
        left = (1 - rules.AUTUMN_SHARE) * tac
    return Decision(
        year.catch if year.has_catch else catch, tac, sets_tac=True, last_tac=tac, tac_left=left
    )


def closed_loop_iteration(
    experiment: Experiment, settings: Settings, level: float | None, iteration: int
) -> dict[str, list[float]]:
    """One iteration's series, with the assessed reference biomass and a 1 for each failed refit."""
    fit, (batch, truth) = experiment.fit, _one_iteration(experiment, settings, iteration)
    state, rule = batch.state, batch.regime.management.rule
    room = extended(fit.settings, fit.stock, experiment.years)
    rng = experiment.generator("observation", iteration)
    # The truth's method makes the data, and that of the scenario's settings assesses them.
    observer = Observer(*room, method_named(fit.settings.method).error_model(fit, truth, room, rng))
    method, rows = method_named(settings.method), []
    refit = method.refitter(room)
    is_same = settings.method == fit.settings.method
    earlier = fit.under(settings) if is_same else method.fit(settings, fit.stock)
    for position in range(experiment.years):
        noisy = jax.tree.map(lambda values, at=position: values[at], batch.years)
        regime, year = true_year(batch, state, noisy, level)
        standing = Standing(regime.management.rule.harvest_rate, state, year)
        row = fit.n_fitted + position
        observer.note_biology(row, year.biology)
        fallback = _rolled_over(rule, state, year)
        with np.errstate(all="ignore"):
            # The first year's assessment is the real one.
            assessed: Estimate | None = earlier
            if position:
                # The early surveys come before the new TAC, while the last one is being fished.
                f = projection.realised_effort(regime, state, year, fallback) * regime.selection
                observer.sample_surveys(row, state.numbers, f, year.biology, early=True)
                assessed = _assess(refit, observer.inputs(row, settings), earlier, standing)
            decision, seen = _advice(assessed, standing) if assessed else (fallback, np.nan)
        if rule.kind not in TAC_RULES:
            decision = decision._replace(last_tac=decision.catch)
        state, outcome = projection.advance(regime, state, year, decision, noisy.errors)
        observer.sample_catch(row, outcome.numbers, outcome.f, year.biology)
        observer.sample_surveys(row, outcome.numbers, outcome.f, year.biology, early=False)
        earlier = assessed or earlier
        rows.append(recorded(batch, year, outcome) | {"assessed": seen, "failed": assessed is None})
    return {name: [float(values[name]) for values in rows] for name in rows[0]}
