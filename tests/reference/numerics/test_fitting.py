"""Exact derivatives under the options of Muppet's cases."""

import pytest
from numerics.test_fitting import assert_derivatives_match_differences
from support import fitted_once, problem_of, saithe_case, shared


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", fitted_once(["correlation-2", "vpa-plus", "mackerel"], but=["mackerel"])
)
def test_derivatives_of_other_options(case):
    mackerel = shared("muppet-cases", "mackerel", "GeoMean2Periods", "mackerel.dat.opt.final")
    assert_derivatives_match_differences(
        problem_of(mackerel if case == "mackerel" else saithe_case(case))
    )
