"""What holds of `--previous` and of peels on seeded random stocks, under every method."""

from typing import NamedTuple

import numpy as np
import pytest
from random_stock import random_stock

import muppy
from muppy.methods import METHODS

COMPILED = ("catch_at_age", "state_space", "tsa")  # each shape costs these a compilation
CASES = [
    pytest.param(
        (method, seed), id=f"{method}-{seed}", marks=[pytest.mark.slow] * (method in COMPILED)
    )
    for method in METHODS
    for seed in range(2 if method in COMPILED else 4)
    if (method, seed) != ("xsa", 1)  # XSA does not converge on its four ages
]
RULES = (
    {"rule": {"type": "ices_msy", "last_tac": 20}, "draws": 0},
    {"rule": {"type": "harvest_rate", "harvest_rate": 0.2, "last_tac": 20, "last_tac_weight": 0.5},
     "fishing_year": "september"},
    {"rule": {"type": "fbar", "f": [0.3], "catches": [15]}},
)  # fmt: skip


class Case(NamedTuple):
    settings: dict
    last: int
    method: str
    old: muppy.Result  # the run of a year before


@pytest.fixture(scope="module", params=CASES)
def case(request):
    method, seed = request.param
    settings = random_stock(seed, method) | {
        "reference_points": {"b_lim": 10, "b_pa": 14, "msy_b_trigger": 14, "f_msy": 0.3},
        "forecast": RULES[seed % 3] | {"recruitment": {"geometric_mean": [-5, 0]}},
    }
    last = int(settings["years"]["last"])
    return Case(
        settings, last, method, muppy.assess(settings, overrides=[f"years.last={last - 1}"])
    )


def advice(result):
    return result.headline["tac"] or result.headline["advice_year_catch"]


def steps_of(case, *overrides):
    """The steps from the run of a year before, once it is shown that they add up."""
    result = muppy.assess(case.settings, overrides=overrides, previous=case.old)
    steps = result.headline["previous"]["steps"]
    assert advice(case.old) + sum(steps.values()) == pytest.approx(advice(result), rel=1e-6)
    assert "refit" not in steps
    return steps


def test_the_same_data_explain_no_change(case):
    steps = steps_of(case, f"years.last={case.last - 1}")
    assert set(steps.values()) == {0}


def test_settings_that_shape_only_the_output_move_no_step(case):
    past = dict.fromkeys((case.last, case.last + 1), 20)
    steps = steps_of(case, f"forecast.advice={past}", "forecast.scenarios.fbars=[0.1]")
    assert steps["settings"] == steps["revised_data"] == 0
    assert steps == pytest.approx(steps_of(case))


def test_nor_does_one_that_only_a_refit_shows_to_be_harmless(case):
    steps = steps_of(case, "forecast.max_fbar=4.9")
    assert case.method == "given" or steps == pytest.approx(steps_of(case), abs=1e-4)


def test_a_reference_point_is_a_step_exactly_if_the_rule_reads_it(case):
    """Given results cannot be made again, so a year on their steps are joined."""
    reads_it = case.settings["forecast"]["rule"]["type"] == "ices_msy"
    for last in (case.last - 1,) if case.method == "given" else (case.last - 1, case.last):
        steps = steps_of(case, f"years.last={last}", "reference_points.f_msy=0.2")
        assert steps["settings"] < 0 if reads_it else steps["settings"] == 0


def test_the_steps_add_up_under_another_model(case):
    assert steps_of(case, "natural_mortality.at_age=0.26").get("settings") != 0


def test_a_class_that_a_peel_has_not_seen_follows_the_setting(case):
    if case.method == "given":
        pytest.skip("it has no peels")
    tables = muppy.retro(case.settings, peels=1).tables
    is_peel = tables["retro"]["assessment_year"] == case.last
    recruits = tables["retro"]["recruitment"][is_peel]
    is_assumed = tables["retro_peels"]["last_recruitment_year"][1] < case.last
    assert (recruits[-1] == pytest.approx(np.exp(np.log(recruits[-7:-1]).mean()))) == is_assumed
