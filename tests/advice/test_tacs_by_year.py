"""TACs given by year, in place of one last TAC."""

import pytest
from support import SAITHE, problem_of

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
def test_a_later_tac_is_said_to_be_unused(saithe_run):
    result = muppy.forecast(saithe_run, overrides=[*BY_YEAR, "forecast.rule.tacs.2021=60"])
    assert result.headline["tac"] == pytest.approx(77.2, abs=0.05)
    assert [notice.subject for notice in result.warnings if "tacs" in notice] == [
        "forecast.rule.tacs.2021"
    ]
