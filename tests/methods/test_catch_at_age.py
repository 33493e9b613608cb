"""Gaps in the catch, plus groups and indices without ages, in the catch-at-age model."""

from dataclasses import replace

import numpy as np
import pytest
from start_values import at_start, start_of
from support import SAITHE, problem_of

from muppy.advice.summary import yearly_series
from muppy.errors import SettingError
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.error_model import LikelihoodErrors
from muppy.methods.catch_at_age.problem import build_problem
from muppy.notices import Code
from muppy.review.retro import peeled
from muppy.simulation.observed import Observer, extended
from muppy.stock import SurveyData


@pytest.fixture(scope="module")
def base():
    return problem_of(SAITHE)


def with_landings(base, landings):
    """Saithe with some rows' catch unknown (NaN) or closed (0)."""
    catch, totals = base.stock.catch.copy(), base.stock.landings.copy()
    for row, value in landings.items():
        catch[row], totals[row] = value, value
    return build_problem(base.settings, replace(base.stock, catch=catch, landings=totals))


def with_index(base, stock=None, **keys):
    """Saithe with an index without ages in place of its survey."""
    stock = stock or base.stock
    given = base.settings.surveys["spring"].model_copy(
        update={"epsilon": 0.0, "sigma_pattern": 1.0, "first_age": None, "last_age": None} | keys
    )
    data = SurveyData(stock.ages[:1], 1980, 2021, np.ones((42, 1)))
    settings = base.settings.changed(surveys={"index": given})
    return build_problem(settings, replace(stock, surveys={"index": data}))


def test_effort_walks_through_years_without_catch_and_skips_closed_ones(base):
    problem = with_landings(base, {0: np.nan, 10: np.nan, 11: np.nan, 12: 0, 40: np.nan})
    effort = np.log([start_of(problem, f"effort[{year}]") for year in range(1980, 2021)])
    squares = sum((effort[row] - effort[row - 1]) ** 2 for row in (1, 10, 11, 40))
    squares += (effort[13] - effort[11]) ** 2 / 2
    parts = problem.components(problem.layout.start)
    assert parts["f_without_catch"] == pytest.approx(squares / (2 * 0.5**2))
    assert np.isfinite(sum(parts.values()))
    assert "f_without_catch" not in base.components(base.layout.start)


def test_an_unknown_catch_is_the_fitted_one_and_a_zero_is_a_zero(base):
    problem = with_landings(base, {10: np.nan, 40: 0})
    series = yearly_series(problem, problem.trajectory(problem.layout.start))
    _, n, f, m = at_start(problem)
    caught = n * f / (f + m) * (1 - np.exp(-f - m))
    assert series["catch"][10] == pytest.approx(
        caught[10] @ base.stock.biology.catch_weights[10] / 1e6
    )
    assert series["fbar"][10] > 0.05
    assert series["catch"][40] == series["fbar"][40] == 0
    assert series["ssb"][41] > series["ssb"][40]


def test_a_catch_plus_group_is_fitted_to_the_sum_of_its_ages():
    group = "catch.plus_groups=[{age: 10, last_year: 1989}]"
    problem = problem_of(SAITHE, group)
    result, n, f, m = at_start(problem)
    caught, column = n * f / (f + m) * (1 - np.exp(-f - m)), 10 - problem.stock.ages[0]
    assert result.catch.predicted[9, column] == pytest.approx(caught[9, column:].sum())
    assert result.catch.predicted[10] == pytest.approx(caught[10])
    assert not problem.model.catches.counted[:10, column + 1 :].any()
    landed = caught[9] @ problem.stock.biology.catch_weights[9] / 1e6
    assert result.catch.landings_residual[9] == pytest.approx(
        np.log(problem.stock.landings[9] / landed)
    )
    with pytest.raises(SettingError, match=r"Lower 'ages\.last' to 10"):
        build_problem(problem.settings.changed(direction="backward"), problem.stock)


def test_a_survey_plus_group_holds_the_older_ages():
    keys = ("last_age=7", "plus_group=true", "f_before=0.3", "m_before=0.4", "power=null")
    keys += ("epsilon=0.1", "sigma_pattern=1", "q_flat_from_age=7")
    problem = problem_of(SAITHE, *(f"surveys.spring.{key}" for key in keys))
    result, n, f, m = at_start(problem)
    present = (n * np.exp(-0.3 * f - 0.4 * m))[-1, problem.stock.ages >= 7]
    expected = start_of(problem, "surveys.spring.q[7]") * present.sum()
    assert result.surveys[0].predicted[-1, -1] == pytest.approx(expected)
    assert build_problem(*extended(problem.settings, problem.stock, 2)).model.surveys[0].plus_group


@pytest.mark.parametrize("kind", ["ssb", "total_biomass", "fishable_biomass", "total_numbers"])
def test_indices_without_ages(base, kind):
    problem = with_index(base, kind=kind, f_before=0.3, m_before=0.6, first_age=3, last_age=9)
    (result, n, f, m), biology, ages = at_start(problem), base.stock.biology, base.stock.ages
    inside = (ages >= 3) & (ages <= 9)
    weights = {
        "ssb": (biology.ssb_weights * biology.maturity)[20] / 1e6,
        "total_biomass": inside * biology.stock_weights[20] / 1e6,
        "fishable_biomass": inside * biology.catch_weights[20] * f[20] / f[20].mean() / 1e6,
        "total_numbers": inside,
    }
    stock = (n * np.exp(-0.3 * f - 0.6 * m))[20] @ weights[kind]
    q = start_of(problem, f"surveys.index.q[{ages[0]}]")
    assert result.surveys[0].predicted[20, 0] == pytest.approx(q * stock)


def test_fishable_biomass_in_a_closed_year_has_the_last_selection(base):
    closed = with_landings(base, {20: 0}).stock
    problem = with_index(base, closed, kind="fishable_biomass", f_before=0.0, m_before=0.0)
    result, n, f, _ = at_start(problem)
    stock = (n[20] * f[19] / f[19].mean()) @ base.stock.biology.catch_weights[20] / 1e6
    q = start_of(problem, f"surveys.index.q[{base.stock.ages[0]}]")
    assert result.surveys[0].predicted[20, 0] == pytest.approx(q * stock)


def test_an_index_of_no_age_is_refused(base):
    with pytest.raises(SettingError, match="none of its ages is among 3 to 14"):
        with_index(base, kind="fishable_biomass", last_age=2)


def test_a_period_without_years_is_dropped_with_a_note_but_not_in_peels():
    problem = problem_of(SAITHE, "selection.period_ends=[1975, 2018]")
    (notice,) = problem.warnings()
    assert (notice.code, notice.subject) == (Code.UNUSED_SETTING, "selection.period_ends")
    assert "Remove 1975" in notice
    peel = build_problem(*peeled(problem.settings, problem.stock, 3), like=problem)
    assert peel.warnings() == []
    for case, periods in ((problem, {"2", "3"}), (peel, {"2"})):
        used = np.array(case.layout.names)[case.layout.in_use]
        assert {name[10] for name in used if name.startswith("selection[")} == periods


def test_the_closed_loop_samples_the_catch_as_it_is_grouped():
    problem = problem_of(SAITHE, "catch.plus_groups=[{age: 10, first_year: 2015}]")
    padded, model = extended(problem.settings, problem.stock, 2), problem.model
    truth = unpack(problem.layout.start, model.slots, model.fixed)._replace(catch_sigma=0.0)
    errors = LikelihoodErrors(build_problem(*padded), truth, np.random.default_rng(1))
    observer, biology = Observer(*padded, errors), problem.stock.biology
    observer.sample_catch(41, np.full(14, 100.0), np.full(14, 0.3), biology.row(-1))
    catch = observer.inputs(42, problem.settings)[1].catch[41]
    assert catch[8:] == pytest.approx(60 * (1 - np.exp(-0.5)) * np.array([1, 5, 0, 0, 0, 0]))
