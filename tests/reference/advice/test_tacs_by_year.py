"""TACs given by year, in place of one last TAC."""

import pytest
from support import shared

import muppy


@pytest.mark.slow
def test_next_years_update_and_its_stored_fit(tmp_path):
    settings = shared("faults", "workbooks", "next-year.yaml")
    changes = ["years.last=2025", "data.forecast=null", "data.landings=null"]
    changes += ["forecast.rule={last_tac: null, tacs: {2025: 18}}"]
    with pytest.raises(muppy.InputError, match="Add '2026: KT'"):
        muppy.assess(settings, overrides=changes)
    result = muppy.assess(
        settings, out=tmp_path, overrides=[*changes, "forecast.rule.tacs.2026=23.3"]
    )
    assert result.headline["tac"] == pytest.approx(22.5, abs=0.05)
    lower = muppy.forecast(tmp_path, overrides=["forecast.rule.tacs.2026=18"])
    assert lower.headline["tac"] == pytest.approx(19.8, abs=0.05)
