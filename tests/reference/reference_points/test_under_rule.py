"""The points of `muppy simulate` for North Sea cod."""

import numpy as np
import pytest
from support import shared

import muppy

NORMAL = {"method": "normal", "iterations": 500}


def codes(warnings):
    return {notice.code for notice in warnings}


@pytest.mark.slow
def test_errors_raise_the_risk_under_a_rule_on_f(tmp_path):
    muppy.convert(shared("lowestoft", "nscod"), out=tmp_path)

    def run(*overrides):
        fbars = list(np.arange(50, 85, 5) / 100)
        return muppy.simulate(
            tmp_path / "settings.yaml", fbars=fbars, b_lim=107, overrides=overrides, **NORMAL
        )

    exact = run()
    assessed = run("simulation.assessment={sigma: 0.234, autocorrelation: 0.423}")
    missed = run("simulation.implementation={sigma: 0.3, bias: 0.3}")
    assert "no-assessment-error" in codes(exact.warnings) - codes(assessed.warnings)
    assert "(ICES since 2021)" not in " ".join(exact.tables["reference_points"]["basis"])
    points = [result.headline["reference_points"] for result in (exact, assessed, missed)]
    assert [by_name["F_pa"] for by_name in points[:2]] == [0.7, 0.65]
    assert points[0]["F_lim"] == points[2]["F_lim"]
    assert (missed.tables["long_term"]["risk1"] > exact.tables["long_term"]["risk1"]).all()
