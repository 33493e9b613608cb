"""The search for a change in q, and the other checks that must notice a bad survey."""

import numpy as np
import pytest
from support import SAITHE, fitted, shared

from muppy.review.diagnostics import catchability, hindcast, patterns


def altered(name):
    return f"surveys.spring.data={shared('faults', 'surveys', f'{name}.csv')}"


@pytest.mark.slow
def test_the_gain_is_that_of_a_step_in_the_model(saithe):
    """The figures are those of fits with `q_step` at all ages."""
    assert catchability.fitted_change(saithe, "spring", 2012).gain == pytest.approx(3.0, abs=0.05)
    creep = fitted(SAITHE, altered("creep"))
    change = catchability.fitted_change(creep, "spring", 2012)
    assert change.gain == pytest.approx(8.4, abs=0.05)
    assert np.exp(change.size) == pytest.approx(2.335, rel=0.02)


@pytest.mark.slow
def test_creep_is_found_and_the_real_survey_passes(saithe):
    assert catchability.catchability(saithe).passed
    assert patterns.residual_runs(saithe).passed
    creep = fitted(SAITHE, altered("creep"))
    found = catchability.catchability(creep)
    assert found.passed is False
    step = {name: column[0] for name, column in found.tables["catchability_changes"].items()}
    assert step["q_ratio"] > 2
    assert step["ref_biomass_change"] < -0.5
    assert f"the TAC by {step['tac_change']:+.0%}" in found.verdict
    assert patterns.residual_runs(creep).passed is False


@pytest.mark.slow
def test_a_shuffled_survey_beats_its_last_value_but_not_its_mean():
    fit = fitted(SAITHE, altered("shuffled"))
    found = hindcast.hindcast(fit.settings, fit.stock, 5)
    table, cells = found.tables["hindcast"], found.tables["hindcast_cells"]
    assert table["mase"][0] < 1 < table["mase_of_mean"][0]
    assert found.passed is False
    earlier = fit.stock.surveys["spring"].values[1985 - 1980 : cells["year"][0] - 1980, 0]
    assert cells["mean"][0] == pytest.approx(np.prod(earlier + 1) ** (1 / len(earlier)) - 1)
    assert patterns.residual_runs(fit).passed is False
