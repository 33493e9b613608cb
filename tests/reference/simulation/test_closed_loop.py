"""The closed loop on a stock with tags and a biomass index."""

import pytest
from simulation.test_closed_loop import iteration
from support import fitted, shared

from muppy.methods.catch_at_age import error_model


@pytest.mark.slow
def test_data_without_errors_give_the_truth_back(monkeypatch):
    monkeypatch.setattr(error_model, "perturbed", lambda predicted, *_: predicted)
    fit = fitted(shared("muppet-cases", "mackerel", "GeoMean2Periods", "mackerel.dat.opt.final"))
    series = iteration(fit, years=3)
    assert not series["failed"].any()
    assert series["assessed"] == pytest.approx(series["ref_biomass"], rel=0.03)
    assert not (series["catch"][1:] < 1e-9).all()
