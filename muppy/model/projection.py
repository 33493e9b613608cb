"""One year of the future: the fleet fishes as a rule has decided, and the stock moves on.

The fit uses the first such year, the forecast a few, and the simulation many with noise.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from muppy.model import population
from muppy.model.history import History, with_estimated_m
from muppy.model.parameters import StockParameters
from muppy.model.population import Biology, Biomass, MeanF
from muppy.model.recruitment import (
    Recruitment,
    expected_recruits,
    parent_stock,
    recruitment_sigma,
)
from muppy.model.smooth import TINY
from muppy.model.step import LifeCycle, step
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Flag, Number


class Control(Protocol):
    """A harvest rule's constants, in a named tuple so that JAX can take them as data."""

    def decide(
        self, constants: "Constants", state: "State", year: "YearAhead", errors: "Errors"
    ) -> "Decision":
        """The year's catch or effort, and any TAC, from the stock as the assessor sees it."""


class Intermediate(NamedTuple):
    """What is assumed of the intermediate year, in place of what the rule has for it."""

    kind: str  # "recent", "last", "fbar" or "catch"
    value: Number = 0.0
    weights: Array | None = None  # (A,) for each fish caught, if only a part of the catch counts


class Management(NamedTuple):
    """How the stock is measured and managed from year T on."""

    rule: Control
    reference: Biomass
    trigger: Biomass | None  # what a rule's trigger is of; None for SSB
    fbar: MeanF
    max_effort: Number  # a catch that needs a higher Fbar is cut
    last_tac: Number
    tac_left: Number
    first_row: Array  # (Y,) 1 in year T
    recent_rows: Array  # (n, Y) picks the last fitted years
    young_rows: Array  # (Y, recruitment age - 1) picks the classes born but not yet recruited
    selection: Array | None = None  # (A,) if it is given
    pools_f: bool = False  # whether selection is the shape of the mean F, or the mean of shapes
    intermediate: Intermediate | None = None


class YearAhead(NamedTuple):
    """What is given for one year. What is not given is 0, since NaN would reach the gradients."""

    biology: Biology
    next_biology: Biology
    catch: Number
    has_catch: Number  # 1 if it is given
    tac: Number  # under a rule that sets next year's catch, that catch
    has_tac: Number  # 1 if it is given
    target: Number  # the harvest rate, F or multiplier that the rule aims at
    is_observed: Number  # 1 up to the last year with known landings
    is_last: Number
    misreported: Array
    shifted: Array  # 1 if the class that the year adds is born after the productivity shift
    is_intermediate: Number = 0.0
    recruits: Array | None = None  # of the class that the year adds, in place of the curve's
    recruit_deviate: Array | None = None  # as that of `Errors`, but known to every look ahead
    survival_noise: Array | None = None  # (..., A) factors on the survivors, by their new age
    following: "YearAhead | None" = None  # without it, a rule expects the biology to stay


class Errors(NamedTuple):
    """The noise of one simulated year: factors, but for a standard deviate of recruitment."""

    assessment: Number = 1.0
    assumed_weights: Number = 1.0  # the assessor's weights over the true ones
    implementation: Number = 1.0
    recruitment: Array | None = None
    # k, in place of `assumed_weights` where growth depends on density; and next year's.
    assumed_growth: Array | None = None
    next_assumed_growth: Array | None = None
    # For the classes that no observation has seen: factors on `State.numbers` and `State.young`,
    # and the recruits that are assumed of the class that the year adds, if not the curve's.
    assumed_numbers: Array | None = None
    assumed_young: Array | None = None
    assumed_recruits: Array | None = None
    fishing_mortality: Array | None = None  # the true F over the intended, in place of all those


class State(NamedTuple):
    """The stock and its management on 1 January."""

    numbers: Array  # (..., A)
    young: Array  # (..., recruitment age - 1) the recruits of the coming years
    last_f: Array  # (..., A)
    last_m: Array  # (..., A)
    last_tac: Number
    tac_left: Number  # under a rule that sets next year's catch, the whole of this year's
    stock_weights: Array | None = None  # (..., A) if they grow from last year's
    class_memory: Array | None = None  # in an open loop; see `unseen_classes`


class Constants(NamedTuple):
    """What stays the same in every projected year."""

    parameters: StockParameters
    management: Management
    recruitment: Recruitment
    plus_group: bool
    selection: Array  # (..., A) F at an effort of 1
    recent_effort: Array
    last_fbar: Array
    needs_derivatives: bool = False


class Decision(NamedTuple):
    """A rule's answer: a catch for this year or else an effort, and perhaps a TAC."""

    catch: Number
    tac: Number
    sets_tac: Flag  # if false, `tac` means nothing
    last_tac: Number  # as next year's rule will know it
    tac_left: Number
    by_catch: Flag = True  # if false, `effort` holds and `catch` means nothing
    effort: Number = 0.0
    is_on_effort: bool = False  # whether the rule itself chooses an effort, and never a catch
    trigger: Array | None = None  # the trigger biomass that the rule read
    terms: Any = None  # the figures that it was made from, which the rule explains


class Outcome(NamedTuple):
    """One projected year."""

    numbers: Array
    f: Array
    ssb: Array
    ref_biomass: Array
    fbar: Array
    catch: Array
    tac: Array  # NaN if none is set
    is_cut: Array


NO_ERRORS = Errors()
CLOSED_FBAR = 1e-4
"""Below this Fbar a year had no fishery, and says nothing of the selection."""


def _fished_rows(past: History, management: Management) -> Array:
    """(..., n, Y) picks the last fitted years that had a fishery."""
    fbar = population.mean_f(xp.constant(past.f), xp.constant(past.numbers), management.fbar)
    fished = (fbar > CLOSED_FBAR) & (management.first_row.cumsum() == 0)
    counted = fished.cumsum(axis=-1)[..., None, :]
    back = np.arange(len(management.recent_rows))[::-1, None]
    wanted = xp.maximum(counted[..., -1:] - back, 1)
    return xp.kept(1.0 * (fished[..., None, :] & (counted == wanted)))


def starting_point(
    past: History, management: Management, relation: Recruitment, plus: bool
) -> tuple[Constants, State]:
    """The projection's constants, and the stock on 1 January of year T."""
    recent = management.recent_rows
    f = recent @ past.f
    fbar = population.mean_f(f, recent @ past.numbers, management.fbar)
    selection = management.selection
    if selection is None:
        rows = _fished_rows(past, management)
        fished = rows @ past.f
        level = population.mean_f(fished, rows @ past.numbers, management.fbar)
        if management.pools_f:
            level = level.mean(axis=-1, keepdims=True)
        selection = xp.kept((fished / (level[..., None] + TINY)).mean(axis=-2))
    state = State(
        numbers=management.first_row @ past.numbers,
        young=past.year_classes @ management.young_rows,
        last_f=f[..., -1, :],
        last_m=recent[-1] @ past.biology.natural_mortality,
        last_tac=management.last_tac,
        tac_left=management.tac_left,
    )
    levels = fbar.mean(axis=-1), fbar[..., -1]
    return Constants(past.parameters, management, relation, plus, selection, *levels), state


def as_estimated(year: YearAhead, parameters: StockParameters, baseline_m: Array) -> YearAhead:
    """The year with M and misreported landings as the parameters have them."""
    catch = year.catch
    if parameters.misreporting is not None:
        catch = catch * (1 + year.misreported * (parameters.misreporting - 1))
    return year._replace(
        biology=with_estimated_m(year.biology, parameters, baseline_m),
        next_biology=with_estimated_m(year.next_biology, parameters, baseline_m),
        catch=catch,
    )


def effort_for(constants: Constants, catch: Number, numbers: Array, biology: Biology) -> Array:
    """The effort that takes a catch, within the highest allowed."""
    most = constants.management.max_effort
    solve = (
        population.differentiable_effort
        if constants.needs_derivatives
        else population.effort_for_catch
    )
    return solve(catch, numbers, constants.selection, biology, most)


def effort_for_fbar(constants: Constants, fbar: Number, numbers: Array) -> Array:
    """The effort that gives an Fbar."""
    return fbar / (
        population.mean_f(constants.selection, numbers, constants.management.fbar) + TINY
    )


def next_stock(
    constants: Constants, state: State, year: YearAhead, f: Array, deviate: Array | None = None
) -> State:
    """The state a year on; `deviate` is that of the year class that the step adds."""
    relation, parameters = constants.recruitment, constants.parameters
    deviate = year.recruit_deviate if deviate is None else deviate

    def births(parents: Array, f: Array, biology: Biology) -> Array:
        if year.recruits is not None:
            return year.recruits
        ssb = population.spawning_biomass(parents, f, biology)
        stock = parent_stock(relation, ssb, parents, f, biology)
        born = expected_recruits(parameters, relation, stock[..., None], year.shifted)[..., 0]
        if deviate is None:
            return born
        sigma = recruitment_sigma(parameters, relation, ssb[..., None])[..., 0]
        return born * xp.exp(sigma * deviate)

    _, numbers, young = step(
        state.numbers,
        f,
        biology=year.biology,
        next_biology=year.next_biology,
        life_cycle=LifeCycle(constants.plus_group, relation.age),
        births=births,
        young=state.young,
        survival_noise=year.survival_noise,
    )
    if state.stock_weights is not None:
        state = state._replace(stock_weights=year.next_biology.stock_weights)
    return state._replace(
        numbers=numbers, young=young, last_f=f, last_m=year.biology.natural_mortality
    )


def as_catch(constants: Constants, state: State, year: YearAhead, decision: Decision) -> Array:
    """The catch that a decision stands for, also if it is on F."""
    f = xp.array(decision.effort)[..., None] * constants.selection
    at_f = population.landings(state.numbers, f, year.biology)
    return xp.where(decision.by_catch, decision.catch, at_f)


def _takes_catch(decision: Decision) -> Array:
    return xp.array(decision.by_catch & (decision.catch > 0))


def realised_effort(
    constants: Constants,
    state: State,
    year: YearAhead,
    decision: Decision,
    errors: Errors = NO_ERRORS,
) -> Array:
    """The effort that a decision leads to in the true stock."""
    catch = xp.kept(xp.where(_takes_catch(decision), decision.catch, 0.0) * errors.implementation)
    solved = effort_for(constants, catch, state.numbers, year.biology)
    return xp.kept(xp.where(decision.by_catch, solved, decision.effort))


def advance(
    constants: Constants,
    state: State,
    year: YearAhead,
    decision: Decision,
    errors: Errors = NO_ERRORS,
) -> tuple[State, Outcome]:
    """Fish for a year as decided, and move the stock to the next 1 January."""
    management, numbers, biology = constants.management, state.numbers, year.biology
    effort = realised_effort(constants, state, year, decision, errors)
    f = effort[..., None] * constants.selection
    following = next_stock(constants, state, year, f, errors.recruitment)
    outcome = Outcome(
        numbers=numbers,
        f=f,
        ssb=population.spawning_biomass(numbers, f, biology),
        ref_biomass=population.reference_biomass(numbers, biology, management.reference),
        fbar=population.mean_f(f, numbers, management.fbar),
        catch=population.landings(numbers, f, biology),
        tac=xp.where(decision.sets_tac, decision.tac, np.nan),
        is_cut=_takes_catch(decision) & (effort >= management.max_effort),
    )
    return following._replace(last_tac=decision.last_tac, tac_left=decision.tac_left), outcome
