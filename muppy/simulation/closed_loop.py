"""One iteration of the closed loop: each year is surveyed, assessed and managed from that fit."""

from typing import Any, NamedTuple

import jax
import numpy as np

from muppy.advice.future import build_management
from muppy.errors import InputError
from muppy.fitting.optimiser import COLD_DAMPING, WARM_DAMPING, minimise
from muppy.methods.catch_at_age.derivatives import derivatives
from muppy.methods.catch_at_age.equations.history import history
from muppy.methods.catch_at_age.equations.likelihood import start_of_forecast
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.fit import CONVERGED_GRADIENT, fit_stock
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.model import population, projection, rules
from muppy.model.projection import Decision, State, YearAhead
from muppy.model.simulation import Batch, NoisyYear, recorded, true_year
from muppy.settings.assessment import Settings
from muppy.simulation.noise import BATCH, Experiment, prepared
from muppy.simulation.observed import Observer, extended
from muppy.stock import Stock


class Assessed(NamedTuple):
    """A problem and its estimates."""

    problem: Problem
    vector: np.ndarray


def _one_iteration(experiment: Experiment, settings: Settings, iteration: int) -> Batch:
    """An iteration on its own, with the draw and the noise that it has in the open loop."""
    number, position = divmod(iteration, BATCH)
    batch, model = prepared(experiment, settings, number), experiment.fit.problem.model
    vector, noisy = experiment.vectors(number)[position], batch.years
    selection = np.broadcast_to(batch.regime.selection, batch.state.numbers.shape)[position]
    noise = jax.tree.map(lambda rows: rows[:, position], noisy[1:])
    return batch._replace(
        regime=batch.regime._replace(
            parameters=unpack(vector, model.slots, model.fixed).of_stock, selection=selection
        ),
        state=jax.tree.map(lambda values: values[position], batch.state),
        years=NoisyYear(noisy.year, *noise),
    )


def _managed(
    problem: Problem, settings: Settings, state: State, year: YearAhead, level: float
) -> Problem:
    """The problem with the rule, its TACs and its targets as they stand in this year."""
    management = build_management(settings, problem.grid)
    rule = management.rule._replace(harvest_rate=float(level))
    management = management._replace(
        rule=rule, last_tac=float(state.last_tac), tac_left=float(state.tac_left)
    )
    given: dict[str, Any] = {
        name: float(getattr(year, name))
        for name in ("catch", "tac", "target", "is_observed", "is_last")
    }
    first = problem.future[0]._replace(**given)
    model = problem.model._replace(
        management=management, first_year=problem.model.first_year and first
    )
    return problem._replace(model=model, future=[first])


def _refit(problem: Problem, earlier: Assessed) -> Assessed | None:
    """Search from last year's estimates, and if that fails from muppy's own start values."""
    layout = problem.layout
    warm = layout.start_from(earlier.problem.layout, earlier.vector)
    function, most = derivatives(problem.model), problem.settings.fitting.max_iterations
    for start, damping in ((warm, WARM_DAMPING), (layout.start, COLD_DAMPING)):
        optimum = minimise(
            function, start, layout.lower, layout.upper, layout.in_use, most, damping
        )
        if optimum.max_gradient < CONVERGED_GRADIENT:
            return Assessed(problem, optimum.vector)
    return None


def _assess(
    inputs: tuple[Settings, Stock], template: Problem, earlier: Assessed, *managed: Any
) -> Assessed | None:
    try:
        if inputs[0].direction == "backward":
            fit = fit_stock(*inputs, like=template)
            return (
                Assessed(_managed(fit.problem, inputs[0], *managed), fit.vector)
                if fit.converged
                else None
            )
        return _refit(_managed(build_problem(*inputs, like=template), inputs[0], *managed), earlier)
    except (InputError, np.linalg.LinAlgError):  # simulated data can be unusable, as real data can
        return None


def _advice(assessed: Assessed) -> tuple[Decision, float]:
    """The rule's decision on the estimated stock, with any F as a catch; and that stock."""
    model = assessed.problem.model
    parameters = unpack(assessed.vector, model.slots, model.fixed)
    regime, state = start_of_forecast(history(parameters, model.dynamics), model)
    year = projection.as_estimated(
        assessed.problem.future[0], parameters.of_stock, model.dynamics.baseline_m
    )
    decision = projection.decide(regime, state, year)
    if decision.catch < 0:
        catch = projection.as_catch(regime, state, year, decision)
        decision = decision._replace(catch=catch, last_tac=catch)
    return decision, float(
        population.reference_biomass(state.numbers, year.biology, model.management.reference)
    )


def _rolled_over(rule: rules.Rule, state: State, year: YearAhead) -> Decision:
    """The fallback: the last TAC stands for another year."""
    catch = left = tac = state.last_tac
    if rule.kind == "target_f":
        catch = state.tac_left
    elif rule.kind.startswith("harvest"):
        catch = rules.calendar_catch(rule, tac, tac, state.tac_left)
        left = (1 - rules.AUTUMN_SHARE) * tac
    return Decision(year.catch if year.catch >= 0 else catch, 0.0, tac, tac, left)


def closed_loop_iteration(
    experiment: Experiment, settings: Settings, level: float, iteration: int
) -> dict[str, list[float]]:
    """One iteration's series, with the assessed reference biomass and a 1 for each failed refit."""
    batch, fit = _one_iteration(experiment, settings, iteration), experiment.fit
    state, rule = batch.state, batch.regime.management.rule
    template = build_problem(*extended(fit.problem, experiment.years))
    model, (number, position) = fit.problem.model, divmod(iteration, BATCH)
    truth = unpack(experiment.vectors(number)[position], model.slots, model.fixed)
    observer = Observer(template, truth, experiment.generator("observation", iteration))
    earlier, rows = Assessed(fit.problem, fit.vector), []
    for position in range(experiment.years):
        noisy = jax.tree.map(lambda values, at=position: values[at], batch.years)
        regime, year = true_year(batch, state, noisy, np.float64(level))
        row = fit.problem.n_fitted + position
        observer.note_biology(row, year.biology)
        fallback = _rolled_over(rule, state, year)
        with np.errstate(all="ignore"):
            # The first year's assessment is the real one.
            assessed: Assessed | None = earlier._replace(
                problem=_managed(fit.problem, settings, state, year, level)
            )
            if position:
                # The early surveys come before the new TAC, while the last one is being fished.
                f = projection.realised_effort(regime, state, year, fallback) * regime.selection
                observer.sample_surveys(row, state.numbers, f, year.biology, early=True)
                assessed = _assess(
                    observer.inputs(row, settings), template, earlier, state, year, level
                )
            decision, seen = _advice(assessed) if assessed else (fallback, np.nan)
        if not rule.kind.startswith(("harvest", "target")):
            decision = decision._replace(last_tac=decision.catch)
        state, outcome = projection.advance(regime, state, year, decision, noisy.errors)
        observer.sample_catch(row, outcome.numbers, outcome.f, year.biology)
        observer.sample_surveys(row, outcome.numbers, outcome.f, year.biology, early=False)
        earlier = assessed or earlier
        rows.append(recorded(batch, year, outcome) | {"assessed": seen, "failed": assessed is None})
    return {name: [float(values[name]) for values in rows] for name in rows[0]}
