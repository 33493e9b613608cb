"""The catch-at-age model on stocks with gaps, plus groups and an index of age 0."""

import json

import numpy as np
import pytest
from start_values import at_start, start_of
from support import SAITHE, problem_of, shared

import muppy
from muppy.methods.catch_at_age.result import Fit
from muppy.runs import fit_file as stored
from muppy.simulation.noise import Experiment, prepared


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    def settings(*parts):
        folder = tmp_path_factory.mktemp("stock")
        muppy.convert(shared(*parts), out=folder)
        return folder / "settings.yaml"

    return settings


@pytest.fixture(scope="module")
def herring(converted):
    return converted("sam-cases", "nsher")


@pytest.mark.parametrize("slip", [False, True])
def test_the_newest_year_class_is_estimated_unless_the_slip_is_kept(herring, slip):
    problem = problem_of(herring, f"muppet_slips.unestimated_age_0={str(slip).lower()}")
    result, numbers, _, _ = at_start(problem)
    expected = result.past.expected_classes[-1] if slip else start_of(problem, "recruits[2015]")
    assert numbers[-1, 0] == pytest.approx(expected)
    assert problem.layout.in_use[problem.layout.names.index("recruits[2015]")] != slip
    assert any("unestimated_age_0=false" in text for text in problem.warnings()) == slip
    fit = Fit(problem=problem, vector=problem.layout.start, covariance=None, status=None)
    batch = prepared(Experiment(fit, fit.vector[None], 10, 3, 1), problem.settings, 0)
    assert (np.ptp(batch.state.numbers[:, 0] / batch.state.numbers[:, 1]) > 1e-6) == slip


def test_fingerprints_follow_the_model_and_not_the_slip(herring):
    def both(problem):
        kept = problem.settings.changed(muppet_slips={"unestimated_age_0": True})
        return {
            stored.fingerprint(settings, problem.stock) for settings in (problem.settings, kept)
        }

    assert len(both(problem_of(SAITHE))) == 1
    assert len(both(problem_of(herring))) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "year", "ssb", "tolerance"),
    [
        ("closed-last-year", 2021, 50.2, 0.02),
        ("missing-catch-year", 2020, 41.0, 0.01),
        ("plus-group-moves", 2020, 41.7, 0.02),
        ("survey-plus-group", 2020, 42.0, 0.05),
        ("biomass-index", 2020, 42.0, 0.1),
    ],
)
def test_invented_stocks_are_recovered(converted, name, year, ssb, tolerance):
    result = muppy.assess(converted("faults", "lowestoft", name))
    summary = result.tables["summary"]
    assert result.converged
    assert summary["ssb"][summary["year"] == year] == pytest.approx(ssb, rel=tolerance)


@pytest.mark.slow
def test_a_fit_of_format_1_keeps_its_unestimated_year_class(herring, tmp_path):
    result = muppy.assess(herring, out=tmp_path, overrides=["muppet_slips.unestimated_age_0=true"])
    record = json.loads((tmp_path / "fit.json").read_text(encoding="utf-8"))
    del record["settings"]["muppet_slips"]["unestimated_age_0"]
    (tmp_path / "fit.json").write_text(json.dumps(record | {"format_version": 1}), encoding="utf-8")
    fit = stored.read_fit(tmp_path).fit
    assert result.converged
    assert fit.problem.trajectory(fit.vector).numbers[:, 0] == pytest.approx(
        result.tables["summary"]["recruitment"]
    )
