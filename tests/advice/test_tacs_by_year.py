"""TACs given by year, in place of one last TAC."""

import pytest
from support import SAITHE, problem_of, shared

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.review.retro import peeled

BY_YEAR = ["forecast.rule.last_tac=null", "forecast.rule.tacs={2019: 80.588, 2020: 78.574}"]


@pytest.mark.parametrize(
    ("fishing_year", "tac"), [("september", 20), ("autumn", 20), ("calendar", 21)]
)
def test_the_tac_in_force_follows_the_fishing_year(fishing_year, tac):
    problem = problem_of(
        SAITHE,
        "forecast.rule={last_tac: null, tacs: {2019: 19, 2020: 20, 2021: 21}}",
        f"forecast.fishing_year={fishing_year}",
    )
    assert problem.model.management.last_tac == tac


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("{last_tac: null, tacs: {2019: 80}}", "Add '2020: KT'.*September 2020 to August 2021"),
        ("{tacs: {2021: 78.574}}", "Add '2020: KT'"),
        ("{tacs: {2020: 70}}", "it is 78.574, but 'tacs' has 70"),
        ("{last_tac: null}", "needs 'last_tac', or 'tacs'"),
    ],
)
def test_a_missing_or_contradicted_tac_is_refused(change, words):
    with pytest.raises(muppy.InputError, match=words):
        problem_of(SAITHE, f"forecast.rule={change}")


def test_a_peel_needs_no_tac_of_its_own():
    problem = problem_of(SAITHE, *BY_YEAR)
    peel = build_problem(*peeled(problem.settings, problem.stock, 6))
    assert peel.model.management.last_tac == 80.588


@pytest.mark.slow
def test_the_same_advice_and_options_as_from_the_last_tac(saithe_run):
    assert str(muppy.forecast(saithe_run, overrides=BY_YEAR)) == str(muppy.forecast(saithe_run))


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


@pytest.mark.slow
def test_a_later_tac_is_said_to_be_unused(saithe_run):
    result = muppy.forecast(saithe_run, overrides=[*BY_YEAR, "forecast.rule.tacs.2021=60"])
    assert result.headline["tac"] == pytest.approx(77.2, abs=0.05)
    assert [own.subject for own in result.warnings if "tacs" in own] == ["forecast.rule.tacs.2021"]
