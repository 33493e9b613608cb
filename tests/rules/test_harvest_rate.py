"""The harvest-rate rule and the stabilisers, against values worked by hand."""

from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAITHE, problem_of

from muppy.rules.harvest_rate import RateControl
from muppy.rules.target_f import TargetControl
from muppy.rules.trigger import Stabiliser

STEEP = 0.5 / (1 + exp(2))  # at s = 0.9


def rule(stabiliser, weight=0.5, b_trigger=100.0, **more):
    return RateControl("calendar", b_trigger, Stabiliser(stabiliser, weight), 0.75, **more)


@pytest.mark.parametrize(
    ("stabiliser", "ssb", "last_tac", "tac"),
    [
        ("gradual", 200, 60, 70),
        ("gradual", 50, 60, 0.75 * 40 + 0.25 * 60),
        ("steep", 90, 60, (1 - STEEP) * 72 + STEEP * 60),
        ("down_only", 90, 60, 72),
        ("down_only", 90, 100, (1 - STEEP) * 72 + STEEP * 100),
        ("up_only", 90, 60, (1 - STEEP) * 72 + STEEP * 60),
        ("up_only", 90, 100, 72),
        ("abrupt", 101, 60, 70),
        ("abrupt", 99, 60, 79.2),
        ("none", 200, 60, 80),
        ("gradual", 200, 900, 300),
        ("gradual", 0, 60, 0),
    ],
)
def test_stabilisers(stabiliser, ssb, last_tac, tac):
    assert rule(stabiliser).terms(0.2, 400.0, ssb, last_tac).tac == pytest.approx(tac, abs=1e-6)


@pytest.mark.parametrize(("stock", "rate"), [(200, 0.2), (400, 0.25), (800, 0.3)])
def test_two_level_rule(stock, rate):
    two_level = rule("none", upper_level=np.array([0.3, 300, 500]))
    assert two_level.terms(0.2, stock, 500, 0).tac == pytest.approx(rate * stock)


def test_limit_on_change_acts_only_above_the_trigger():
    control = TargetControl("calendar", 100.0, Stabiliser("none", 0.0), 0.25, knows_last_tac=True)
    held = control.limited(np.array([2, 2, 0.5]), np.array([200, 10, 10]), 100)
    assert held == pytest.approx([125, 80, 10])


@given(
    st.sampled_from(["gradual", "steep", "abrupt", "down_only", "up_only", "none"]),
    *(st.floats(0, most) for most in (0.6, 0.5, 200, 200, 200)),
)
def test_the_tac_never_falls_as_biomass_rises(stabiliser, rate, weight, trigger, ssb, last_tac):
    control, biomass = rule(stabiliser, weight, trigger), np.linspace(0, 1000, 500)
    assert np.diff(control.terms(rate, biomass, np.array(ssb), last_tac).tac).min() > -1e-9
    # A stabiliser that sets in at the trigger may by design pull the TAC down to a low last one.
    if stabiliser in ("gradual", "none"):
        assert np.diff(control.terms(rate, biomass, biomass / 2, last_tac).tac).min() > -1e-9


def test_trigger_on_a_second_biomass():
    problem = problem_of(
        SAITHE, "forecast.rule={trigger_biomass: {from_age: 8}, b_trigger: 1000, stabiliser: none}"
    )
    course, row = problem.trajectory(problem.layout.start), problem.n_fitted
    old_fish = course.numbers[row, 7:] @ problem.stock.future.stock_weights[0, 7:] / 1e6
    assert course.tac[row] == pytest.approx(old_fish / 1000 * 0.2 * course.ref_biomass[row])
