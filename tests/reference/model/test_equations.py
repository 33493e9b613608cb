"""The model's parts against values worked by hand, or by SciPy."""

import numpy as np
import pytest
from support import problem_of, shared


def test_haddock_rule_takes_next_years_biomass_above_a_length():
    problem = problem_of(
        shared("muppet-cases", "haddock", "StdSettings", "icehad.dat.opt.final"),
        "reference_biomass={above_length: 45, from_age: null, weights: stock}",
        "forecast.fishing_year=calendar",
        "forecast.rule={type: harvest_rate_next_year, harvest_rate: 0.4, last_tac: 45}",
    )
    course, row = problem.trajectory(problem.layout.start), problem.n_fitted
    weights = problem.stock.future.stock_weights[1]
    above = (
        course.numbers[row + 1]
        @ (weights / (1 + np.exp(-25.224 - 5.307 * np.log(weights / 45**3))))
        / 1e6
    )
    assert course.catch[row] == pytest.approx(45)
    assert course.tac[row] == pytest.approx(0.4 * above)
    assert course.catch[row + 1] == pytest.approx(0.4 * above)
