"""North Sea cod, whose recruitment has been low since the 1990s."""

import pytest
from support import shared

import muppy


@pytest.mark.slow
def test_a_change_in_recruitment_is_warned_of_with_its_remedy(tmp_path):
    muppy.convert(shared("sam-cases", "nscod"), out=tmp_path)

    def run(*overrides):
        given = ["method=state_space", "fbar={first_age: 2, last_age: 4}", *overrides]
        given.append("reference_points={b_lim: 118, b_pa: 165}")
        result = muppy.refpoints(tmp_path / "settings.yaml", overrides=given)
        warned = {notice.subject: notice for notice in result.warnings}
        return result.headline["reference_points"], warned

    points, warned = run()
    assert points["F_pa"] == pytest.approx(0.90, abs=0.03)
    assert "times the highest SSB seen" in warned["refpoints.b_trigger"]
    assert "of the last 18 year classes are below" in warned["refpoints.recruitment_years"]

    points, warned = run("refpoints.recruitment_years=[1996, 2014]")  # the recruits from 1997
    assert points["F_pa"] == pytest.approx(0.51, abs=0.03)
    assert "refpoints.recruitment_years" not in warned
