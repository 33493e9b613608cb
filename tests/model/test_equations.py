"""The model's parts against values worked by hand, or by SciPy."""

from math import exp, log

import numpy as np
import pytest
from scipy import stats
from support import SAITHE, problem_of, saithe_copy

from muppy.methods.catch_at_age.equations import surveys, tags
from muppy.methods.catch_at_age.equations.likelihood import evaluate
from muppy.methods.catch_at_age.equations.parameters import Parameters, SurveyParameters, unpack
from muppy.methods.catch_at_age.observations import age_distances
from muppy.model import densities, population
from muppy.model.population import Biology, Biomass
from muppy.model.recruitment import Recruitment, expected_recruits
from muppy.model.smooth import cap, floor

WEIGHTS = np.array([500.0, 2000.0, 30000.0])
BIOLOGY = Biology(WEIGHTS, WEIGHTS, WEIGHTS, np.array([0, 0.5, 1]), np.full(3, 0.2), None, None)
NUMBERS = np.array([1000.0, 500.0, 100.0])


def mvn(residual, covariance):
    return (
        -stats.multivariate_normal(cov=covariance).logpdf(residual)
        - len(residual) * log(2 * np.pi) / 2
    )


def test_smooth_limits():
    assert cap(np.array([1.0, 2.0, 3.0]), 2.0) == pytest.approx([1, 2 * (1 - 0.005**2 / 0.02), 2])
    assert floor(np.array([1.0, 2.0, 3.0]), 2.0) == pytest.approx([2, 2 * (1 + 0.005**2 / 0.02), 3])


def test_population_step_and_catch():
    assert population.survivors(NUMBERS, 0.5, False) == pytest.approx([0, 500, 250])
    assert population.survivors(NUMBERS, 0.5, True) == pytest.approx([0, 500, 300])
    assert population.catch_numbers(1000, 0.3, 0.2) == pytest.approx(600 * (1 - exp(-0.5)))
    assert population.catch_numbers(1000, 0.0, 0.0) == 0


def test_eggs_and_biomass_above_a_length():
    assert population.egg_production(NUMBERS, 0, BIOLOGY) == pytest.approx(0.5 * 0.019 + 3 * 0.1)
    share = 1 / (1 + np.exp(-25.224 - 5.307 * np.log(WEIGHTS / 45**3)))
    above = population.reference_biomass(NUMBERS, BIOLOGY, Biomass(np.zeros(3), length=45.0))
    assert above == pytest.approx(share @ [0.5, 1, 3])
    assert share[0] == pytest.approx(0.083, abs=0.001)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("beverton_holt", 100 * 20 / 30),
        ("ricker", 40 * exp(0.6)),
        ("hockey_stick", 40),
        ("constant", 100),
    ],
)
def test_recruitment_forms(form, expected):
    parameters = Parameters(
        np.array(100.0),
        None,
        None,
        None,
        breakpoint=np.array(50.0),
        productivity_drop=np.array(0.3),
    )
    recruits = expected_recruits(
        parameters, Recruitment(form, False, 1, 0, 0.5), np.full(2, 20.0), np.array([0, 1])
    )
    assert recruits == pytest.approx([expected, expected * exp(-0.3)])


def test_recruitment_on_eggs_uses_egg_production():
    problem = problem_of(
        SAITHE, "recruitment={model: ricker, on_eggs: true, breakpoint: 4, r_max: 50000}"
    )
    past = evaluate(problem.layout.start, problem.model).past
    roe = np.minimum(0.01 + 0.09 * past.biology.ssb_weights[0] / 20000, 0.1)
    eggs = (
        past.numbers[0] * past.biology.maturity[0] * past.biology.ssb_weights[0] * roe
    ).sum() / 1e6
    assert past.expected_classes[0] == pytest.approx(50000 * eggs / 4 * exp(1 - eggs / 4))


@pytest.mark.parametrize(("first_age", "delay"), [(1, 1), (1, 3), (3, 0), (0, 0), (0, 1)])
def test_recruits_are_free_until_the_delay_and_then_follow_the_stock(first_age, delay):
    problem = problem_of(
        SAITHE, f"ages.first={first_age}", f"recruitment={{delay: {delay}, model: ricker}}"
    )
    vector = problem.layout.start
    course, parameters = (
        problem.trajectory(vector),
        unpack(vector, problem.model.slots, problem.model.fixed),
    )
    for row in range(problem.n_fitted - 4, len(problem.years) - first_age):
        relative = course.ssb[row] / parameters.breakpoint
        expected = parameters.r_max * relative * exp(1 - relative)
        if row < problem.n_fitted - delay:
            expected = parameters.recruits[row + first_age]
        assert course.numbers[row + first_age, 0] == pytest.approx(expected)
    z = course.f + 0.2
    assert course.numbers[-9:, 1] == pytest.approx((course.numbers * np.exp(-z))[-10:-1, 0])


def test_autoregressive_density():
    residual, sigma = np.array([0.3, -0.2, 0.5, 0.1]), np.array([0.4, 0.5, 0.6, 0.3])
    covariance = np.outer(sigma, sigma) * 0.6 ** abs(np.subtract.outer(range(4), range(4)))
    assert densities.autoregressive(residual, sigma, 0.6).sum() == pytest.approx(
        mvn(residual, covariance)
    )


@pytest.mark.parametrize("form", ["by_age", "by_root_age", "young_apart"])
def test_missing_survey_cells_are_left_out(form, tmp_path):
    settings = saithe_copy(tmp_path)
    path = tmp_path / "data" / "survey.dat"
    gaps = ("1990\t2\t", "1990\t5\t", "1990\t6\t", "1995\t")
    path.write_text(
        "\n".join(
            line.rsplit("\t", 1)[0] + "\t-1" if line.startswith(gaps) else line
            for line in path.read_text().splitlines()
        )
    )
    problem = problem_of(
        settings, f"surveys.spring={{correlation_form: {form}, correlation: 0.93}}"
    )
    result, survey = evaluate(problem.layout.start, problem.model), problem.model.surveys[0]
    assert survey.observed.sum() == 37 * 9 - 12
    fit = result.surveys[0]
    covariance = np.outer(fit.sigma, fit.sigma) * 0.93 ** age_distances(form, 9)
    expected = sum(
        mvn(row[seen], covariance[seen][:, seen])
        for row, seen in zip(fit.residual, survey.observed > 0, strict=True)
        if seen.any()
    )
    assert result.components["survey 0"] == pytest.approx(expected)


def test_logistic_catchability():
    problem = problem_of(SAITHE, "surveys.spring.q_logistic={slope: 2, age50: 4}")
    of_survey = SurveyParameters(np.array([0.01]), None, slope=2.0, age50=4.0)
    q = surveys.catchability(problem.model.surveys[0], of_survey)
    assert q[[0, 2, 3]] == pytest.approx([0.01 / (1 + exp(4)), 0.005, 0.01 / (1 + exp(-2))])
    assert sum(".q[" in name for name in problem.layout.names) == 1


def test_powers_are_shared_up_to_the_linear_ages():
    problem = problem_of(SAITHE, "surveys.spring.power={free_to_age: 3, linear_from_age: 6}")
    of_survey = SurveyParameters(None, None, power=np.array([2.0, 1.5]))
    assert surveys.powers(problem.model.surveys[0], of_survey) == pytest.approx(
        [2, 1.5, 1.5, 1.5, 1, 1, 1, 1, 1]
    )


@pytest.mark.parametrize(
    "likelihood", ["negative_binomial", "pooled_lognormal", "pooled_negative_binomial"]
)
def test_tag_likelihoods(likelihood, tmp_path):
    rows = [
        "2010 2011 2005 100 50 3 1",
        "2010 2011 2004 200 40 5 1",
        "2010 2012 2005 100 50 2 1",
        "2010 2012 2004 0 40 0 1",
    ]
    (tmp_path / "tags.dat").write_text("\n".join(rows))
    problem = problem_of(
        SAITHE, f"tags={{data: '{tmp_path / 'tags.dat'}', likelihood: {likelihood}}}"
    )
    parameters = problem.model.fixed._replace(
        tag_mortality=np.array([0.1]), tag_loss=np.array([0.2]), tag_dispersion=3.0
    )
    mean, counts = np.array([5 * exp(-0.3), 8 * exp(-0.3), 5 * exp(-0.5)]), np.array([3, 5, 2])
    if likelihood.startswith("pooled"):
        mean, counts = np.array([13 * exp(-0.3), 5 * exp(-0.5)]), np.array([8, 2])
    expected = -stats.nbinom.logpmf(counts, 3, 3 / (3 + mean)).sum()
    if likelihood == "pooled_lognormal":
        expected = (np.log(counts / mean) ** 2 / 18 + log(3)).sum()
    assert tags.tag_terms(
        problem.model.tags, parameters, np.full((42, 14), 1000.0)
    ).sum() == pytest.approx(expected)


def test_random_walk_penalty():
    problem = problem_of(
        SAITHE, "selection={model: random_walk, sigma: 0.2, age_correlation: 0.5, flat_from_age: 5}"
    )
    vector = problem.layout.start + np.random.default_rng(0).normal(
        0, 0.1, len(problem.layout.start)
    )
    result = evaluate(vector, problem.model)
    steps = np.diff(np.log(result.past.f[:41, 2:5]), axis=0)
    covariance = 0.04 * 0.5 ** abs(np.subtract.outer(range(3), range(3)))
    assert result.components["f_random_walk"] == pytest.approx(
        sum(mvn(step, covariance) for step in steps)
    )
