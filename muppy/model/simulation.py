"""The forecast's year with noise in it."""

from typing import NamedTuple

from muppy.model import arrays as xp
from muppy.model import population, projection
from muppy.model.arrays import Array
from muppy.model.population import Biology, Biomass
from muppy.model.projection import Decision, Errors, Outcome, Setting, State, Year

F_RULES = ("status_quo", "fbar", "f_multiplier")


class Growth(NamedTuple):
    """Factors (...,) on one year's biology."""

    catch_weights: Array
    stock_weights: Array  # and SSB weights
    maturity_odds: Array


class NoisyYear(NamedTuple):
    """One simulated year of a batch of iterations."""

    year: Year
    errors: Errors
    growth: Growth
    next_growth: Growth


class Batch(NamedTuple):
    """Iterations that are ready to run: each array in `years` has one row a year."""

    setting: Setting
    state: State
    years: NoisyYear
    baseline_m: Array
    extra_biomasses: dict[str, Biomass]
    detailed: bool = False  # whether the tables by age and the errors are recorded too


def grown(biology: Biology, growth: Growth) -> Biology:
    """The biology with its weights scaled, and its maturity moved on the logit scale."""
    stock, mature = (
        growth.stock_weights[..., None],
        biology.maturity * growth.maturity_odds[..., None],
    )
    return biology._replace(
        catch_weights=biology.catch_weights * growth.catch_weights[..., None],
        stock_weights=biology.stock_weights * stock,
        ssb_weights=biology.ssb_weights * stock,
        maturity=mature / (mature + xp.maximum(1 - biology.maturity, 0.0)),
    )


def true_year(batch: Batch, noisy: NoisyYear, level: Array) -> Year:
    """The year as it turns out; a `level` of 0 or more replaces its target F."""
    year = projection.as_estimated(noisy.year, batch.setting.parameters, batch.baseline_m)
    return year._replace(
        biology=grown(year.biology, noisy.growth),
        next_biology=grown(year.next_biology, noisy.next_growth),
        target=xp.where(level >= 0, level, year.target),
    )


def at_level(setting: Setting, level: Array) -> Setting:
    """The setting with `level` as its rule's harvest rate."""
    rule = setting.management.rule._replace(harvest_rate=level)
    return setting._replace(management=setting.management._replace(rule=rule))


def recorded(batch: Batch, year: Year, outcome: Outcome) -> dict[str, Array]:
    """The series that a simulation keeps of a year."""
    series = {
        name: getattr(outcome, name) for name in ("ssb", "ref_biomass", "catch", "fbar", "tac")
    }
    series["recruits"] = outcome.numbers[..., 0]
    for name, definition in batch.extra_biomasses.items():
        series[name] = population.reference_biomass(outcome.numbers, year.biology, definition)
    return series


def _details(
    setting: Setting, state: State, year: Year, noisy: NoisyYear, decision: Decision, f: Array
) -> dict[str, Array]:
    """A year's tables by age (..., A), its trigger biomass, and its errors on the log scale."""
    tables = {"numbers": state.numbers, "f": f} | {
        name: getattr(year.biology, name) for name in ("catch_weights", "stock_weights", "maturity")
    }
    trigger, errors = projection.trigger_biomass(setting, state, year), noisy.errors
    return {name: xp.broadcast_to(table, f.shape) for name, table in tables.items()} | {
        "trigger": trigger,
        "seen_ssb": trigger * errors.assessment if decision.trigger is None else decision.trigger,
        "assessment_error": xp.log(errors.assessment),
        "implementation_error": xp.log(errors.implementation),
        "weight_error": xp.log(noisy.growth.catch_weights),
    }


def open_loop_year(
    batch: Batch, level: Array, state: State, noisy: NoisyYear
) -> tuple[State, dict[str, Array]]:
    """One year in which the assessment is the true stock times an error."""
    setting, year = at_level(batch.setting, level), true_year(batch, noisy, level)
    decision = projection.decide(setting, state, year, noisy.errors)
    if setting.management.rule.kind in F_RULES:
        # The fleet misses the catch that the F stands for. Without an error, F stays exact.
        catch = projection.as_catch(setting, state, year, decision)
        is_missed = noisy.errors.implementation != 1
        decision = decision._replace(catch=xp.where(is_missed, catch, decision.catch))
    following, outcome = projection.advance(setting, state, year, decision, noisy.errors)
    # A loop in JAX must keep its shapes, also where all iterations have one value.
    parts = (xp.broadcast_to(new, old.shape) for new, old in zip(following, state, strict=True))
    series = recorded(batch, year, outcome)
    if batch.detailed:
        series |= _details(setting, state, year, noisy, decision, outcome.f)
    return State(*parts), series
