"""Every verdict both passes and fails. A new part of `diagnose` fails here until it has a case."""

from dataclasses import replace

import numpy as np
import pytest
from support import CONFIGS, SAITHE, fitted, shared

from muppy.estimate import Estimate
from muppy.jobs.diagnose import PARTS
from muppy.methods.catch_at_age.method import CatchAtAge
from muppy.registry import method_named
from muppy.review import retro
from muppy.review.diagnostics import (
    TITLES,
    catchability,
    hindcast,
    independence,
    patterns,
    profiles,
    refits,
)

XSA = CONFIGS / "saithe-2021-xsa.yaml"


def with_survey(fit, change):
    """The stock with each survey's table changed."""
    surveys = {
        n: survey._replace(values=change(survey.values)) for n, survey in fit.stock.surveys.items()
    }
    return replace(fit.stock, surveys=surveys)


def noise(values):
    return values[-2] * np.random.default_rng(1).lognormal(0, 0.1, values.shape) + 0 * values


def jitter(is_sound, _):
    fit = fitted(SAITHE)
    return refits.jitter(replace(fit, objective=fit.objective + (not is_sound)), 1, 1)


def leave_one_out(is_sound, _):
    creep = f"surveys.spring.data={shared('faults', 'surveys', 'creep.csv')}"
    return refits.leave_one_out(fitted(SAITHE, *[creep] * (not is_sound)))


def profile(is_sound, _):
    fit = fitted(SAITHE, *["recruitment.autocorrelation=0.9"] * (not is_sound))
    return profiles.profiles(fit, {"recruitment.autocorrelation": [0.15]})


def self_test(is_sound, patch):
    """Refits that scatter as the covariance says, or further in the first 15 year classes."""
    fit = fitted(SAITHE)
    steps = fit.uncertainty().steps
    early = [n for n, name in enumerate(fit.problem.layout.names) if name.startswith("recruits[")]

    def refit(_method, _fit, _settings, rng):
        error = rng.standard_normal(len(steps)) @ steps
        error[early[:15]] += 0 if is_sound else rng.normal(0, 0.5, 15)
        return replace(fit, vector=fit.vector + error)

    patch.setattr(CatchAtAge, "synthetic", lambda _method, _fit, rng: rng)
    patch.setattr(CatchAtAge, "refit", refit)
    found = refits.self_test(fit, 20, 1)
    assert found.tables["self_test"]["terminal_coverage"][0] >= 0.8
    return found


def hindcast_skill(is_sound, _):
    fit = fitted(SAITHE)
    return hindcast.hindcast(fit.settings, fit.stock if is_sound else with_survey(fit, noise), 3)


def change_in_q(is_sound, _):
    """By XSA, which has no objective, on an index that is its own N with noise."""
    fit, rng = fitted(XSA), np.random.default_rng(1)
    (survey,) = fit.stock.surveys.values()
    numbers = fit.history(fit.vector).numbers[:, survey.ages - fit.stock.ages[0]]
    q = np.where(np.arange(len(numbers)) > 20, 1 if is_sound else 2, 1)[:, None] / 1000
    index = q * numbers * rng.lognormal(0, 0.2, numbers.shape)
    stock = with_survey(fit, lambda values: index + 0 * values)
    found = catchability.catchability(method_named("xsa").fit(fit.settings, stock))
    if not is_sound:
        table = found.tables["catchability_changes"]
        assert (table["after_year"][0], table["q_ratio"][0]) == (2000, pytest.approx(2, rel=0.1))
    return found


def residuals(is_sound, _):
    fit = fitted(SAITHE)
    stock = fit.stock if is_sound else with_survey(fit, noise)
    return patterns.residual_runs(CatchAtAge().fit(fit.settings, stock, near=fit))


def with_residuals(is_sound, patch):
    table = {
        "source": np.full(240, "catch"),
        "year": np.arange(1981, 2021).repeat(6),
        "age": np.tile(np.arange(6), 40),
        "standardised": np.random.default_rng(1).normal(0, 1 if is_sound else 2, 240),
    }
    for name in ("one_step_residuals", "process_residuals"):
        patch.setattr(Estimate, name, lambda *_: table)
    return fitted(SAITHE)


def consistency(is_sound, _):
    fit = fitted(SAITHE)
    stock = replace(fit.stock, surveys={}) if is_sound else with_survey(fit, noise)
    return patterns.cohort_signals(fit.settings, stock)


def sum_of_products(is_sound, _):
    fit = fitted(SAITHE)
    reported = fit.stock.landings * (1.04 if is_sound else 1.06)
    return patterns.sum_of_products(fit.settings, replace(fit.stock, reported_landings=reported))


def rho(is_sound, _):
    """The last survey is four times too high, which the one peel has not seen."""
    fit = fitted(SAITHE)
    factors = np.append(np.ones(41), 1 if is_sound else 4)[:, None]
    peels = retro.fit_peels(fit.settings, with_survey(fit, lambda values: values * factors), 1)
    return retro.rho_verdict(retro.mohn_rho(peels, 1))


CASES = {
    "jitter": jitter,
    "leave-one-out": leave_one_out,
    "profile": profile,
    "self-test": self_test,
    "hindcast": hindcast_skill,
    "catchability": change_in_q,
    "residuals": residuals,
    "one-step": lambda *case: independence.one_step(with_residuals(*case)),
    "process": lambda *case: independence.process(with_residuals(*case), 1),
    "consistency": consistency,
    "sop": sum_of_products,
    "retro": rho,
}


def test_every_part_has_a_case():
    assert set(CASES) == {*PARTS, "retro"}


@pytest.mark.slow
@pytest.mark.parametrize("is_sound", [True, False])
@pytest.mark.parametrize("part", CASES)
def test_the_verdict_follows_the_case(part, is_sound, monkeypatch):
    found = CASES[part](is_sound, monkeypatch)
    assert found.title == TITLES.get(part, "Mohn's rho")
    assert found.passed is is_sound, found.verdict
