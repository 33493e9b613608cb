"""Derivatives, the optimiser and the delta method."""

import jax
import numpy as np
import pytest
from support import SAITHE, fitted, largest_miss, problem_of

from muppy.advice.summary import point_summary
from muppy.advice.uncertainty import with_cvs
from muppy.methods.catch_at_age.derivatives import as_compiled, derivatives
from muppy.methods.catch_at_age.equations.history import history
from muppy.methods.catch_at_age.equations.likelihood import objective, start_of_forecast
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.fit import fit_problem, fit_stock
from muppy.methods.catch_at_age.synthetic import simulated_stock
from muppy.model import decisions, projection
from muppy.numerics import cache
from muppy.numerics.curvature import curvature
from muppy.numerics.layout import Layout
from muppy.numerics.optimiser import Optimum, minimise


def assert_derivatives_match_differences(problem):
    rng, function = np.random.default_rng(1), derivatives(problem.model)
    vector = problem.layout.start + 0.02 * rng.standard_normal(len(problem.layout.start))
    value, gradient, hessian = function(vector)
    assert value == pytest.approx(objective(vector, problem.model), rel=1e-12)
    for direction in rng.standard_normal((4, len(vector))):
        above, below = (vector + step * direction for step in (1e-6, -1e-6))
        slope = (objective(above, problem.model) - objective(below, problem.model)) / 2e-6
        assert gradient @ direction == pytest.approx(slope, rel=1e-6)
        bend = (function(above)[1] - function(below)[1]) / 2e-6
        assert hessian @ direction == pytest.approx(bend, rel=1e-5, abs=1e-4)


def test_derivatives_agree_with_finite_differences():
    assert_derivatives_match_differences(problem_of(SAITHE))


@pytest.mark.slow
def test_delta_method_agrees_with_automatic_derivatives(saithe):
    model = saithe.problem.model

    def ssb_next_year(vector):
        parameters = unpack(vector, model.slots, model.fixed)
        constants, state = start_of_forecast(history(parameters, model.dynamics), model)
        constants = constants._replace(needs_derivatives=True)
        for year in saithe.problem.future[:2]:
            state, outcome = projection.advance(
                constants, state, year, decisions.decide(constants, state, year)
            )
        return outcome.ssb

    slope = np.asarray(jax.jit(jax.grad(ssb_next_year))(saithe.vector))
    ssb = with_cvs(lambda vectors: {"": saithe.problem.trajectory(vectors).ssb}, saithe)[""]
    assert (ssb.value * ssb.cv)[saithe.problem.n_fitted + 1] == pytest.approx(
        np.sqrt(slope @ saithe.covariance @ slope), rel=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "epsilon",
    [
        ["surveys.spring.epsilon=0.1"],
        pytest.param(
            [],
            marks=pytest.mark.xfail(
                strict=True,
                reason="an index far below its ε cannot scatter as σ says without a bias, so at "
                "saithe's own ε the correlation between ages comes back 1.6 standard errors low",
            ),
        ),
    ],
)
def test_simulated_data_give_the_parameters_back(epsilon):
    # A truth on a bound can only be missed to one side, so the bounds are moved out of the way.
    saithe = fitted(SAITHE, "selection.log_bounds=[-5, 2]", *epsilon)
    rng, layout = np.random.default_rng(2), saithe.problem.layout
    refits = [
        fit_stock(saithe.settings, simulated_stock(saithe.problem, saithe.vector, rng))
        for _ in range(12)
    ]
    assert all(refit.converged for refit in refits)
    # Recruitment is not redrawn, and σ has the usual downward bias of maximum likelihood.
    compared = (saithe.status == "estimated") & np.array(
        ["recruitment" not in name and "sigma" not in name for name in layout.names]
    )
    errors = np.array([refit.vector - saithe.vector for refit in refits])[:, compared]
    z = errors / np.sqrt(saithe.covariance.diagonal()[compared])
    assert abs(z.mean(axis=0)).max() < 1.5
    assert 0.9 < (abs(z) < 1.96).mean() < 0.99


def test_nearly_exact_data_give_the_stock_back(saithe):
    stock = simulated_stock(saithe.problem, saithe.vector, np.random.default_rng(3), noise=0.01)
    refit = fit_stock(saithe.settings.changed(recruitment={"weight": 0.01}), stock)
    assert largest_miss(point_summary(refit)["ssb"][:42], point_summary(saithe)["ssb"][:42]) < 0.01


@pytest.mark.slow
def test_jittered_starts_reach_the_same_stock(saithe):
    rng, start = np.random.default_rng(4), saithe.problem.layout.start
    for _ in range(8):
        refit = fit_problem(saithe.problem, start + 0.5 * rng.standard_normal(len(start)))
        assert refit.converged
        assert (
            largest_miss(
                point_summary(refit)["ref_biomass"][:42], point_summary(saithe)["ref_biomass"][:42]
            )
            < 0.005
        )


def rosenbrock(x):
    a, b = x
    gradient = np.array([-2 * (1 - a) - 400 * a * (b - a * a), 200 * (b - a * a)])
    hessian = np.array([[2 - 400 * (b - 3 * a * a), -400 * a], [-400 * a, 200]])
    return (1 - a) ** 2 + 100 * (b - a * a) ** 2, gradient, hessian


@pytest.mark.parametrize(
    ("upper", "free", "answer"),
    [(5, [True, True], [1, 1]), (0.5, [True, True], [0.5, 0.25]), (5, [False, True], [-1.2, 1.44])],
)
def test_optimiser_keeps_bounds_and_fixed_values(upper, free, answer):
    best = minimise(
        rosenbrock,
        np.array([-1.2, 0.4]),
        np.full(2, -5.0),
        np.full(2, float(upper)),
        np.array(free),
    )
    assert best.vector == pytest.approx(answer, abs=1e-4)


def test_optimiser_reports_an_objective_that_is_not_finite():
    best = minimise(
        lambda x: (np.nan, x, np.eye(2)), np.zeros(2), -np.ones(2), np.ones(2), np.ones(2, bool)
    )
    assert best.max_gradient == np.inf


@pytest.mark.parametrize(("link", "is_minimum"), [(1.0, True), (2.0, False)])
def test_a_ridge_costs_one_parameter_and_a_saddle_is_no_minimum(link, is_minimum):
    hessian, zeros, ones = (
        np.array([[1, link, 0], [link, 1, 0], [0, 0, 4.0]]),
        np.zeros(3),
        np.ones(3),
    )
    layout = Layout(list("abc"), zeros, -ones, ones, ones > 0, ones > 0)
    found = curvature(Optimum(zeros, 0.0, zeros, hessian, 0.0, 1), layout)
    assert found.is_minimum == is_minimum
    assert list(found.status).count("no_information") == 1
    assert found.covariance[2, 2] == pytest.approx(0.25)


@pytest.mark.parametrize("in_assessment_year", [False, True])
def test_rules_share_an_executable_unless_a_survey_meets_their_f(in_assessment_year):
    survey = f"surveys.spring.in_assessment_year={in_assessment_year}"
    rules = ("{stabiliser: none}", "{type: fbar, f: [0.3]}")
    models = [problem_of(SAITHE, survey, f"forecast.rule={rule}").model for rule in rules]
    paths = {cache.path_for(as_compiled, None, as_compiled(model)) for model in models}
    assert len(paths) == 1 + in_assessment_year
