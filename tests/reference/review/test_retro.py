"""Retrospective peels of Muppet's cases."""

import numpy as np
import pytest
from support import columns, largest_miss, problem_of, saithe_case, shared

import muppy
from muppy.methods.catch_at_age.problem import build_problem
from muppy.numerics import compilation
from muppy.review import retro


@pytest.mark.slow
def test_21_peels_match_muppet_on_one_compiled_function(monkeypatch, tmp_path):
    compilations, compile_ = [], compilation._compile
    monkeypatch.setattr(compilation, "_loaded", {})
    monkeypatch.setattr(
        compilation, "_compile", lambda *parts: compilations.append(1) or compile_(*parts)
    )
    monkeypatch.setenv("MUPPY_CACHE_DIR", str(tmp_path))
    result = muppy.retro(saithe_case(), peels=21, span=(2000, 2017))
    assert len(compilations) == 1
    ours, theirs = (
        result.tables["retro_peels"],
        columns(saithe_case().parent / "expected" / "retro.csv"),
    )
    assert ours["converged"].all()
    fitted = theirs["assessment_year"] != 2005
    for name, column in (
        ("ref_biomass", "b4plus"),
        ("ssb", "ssb"),
        ("recruitment", "n3"),
        ("fbar", "fbar_year_before"),
    ):
        assert largest_miss(ours[name][fitted], theirs[column][fitted]) < 0.01, name
    expected = {
        "ref_biomass": 0.053,
        "ssb": 0.115,
        "recruitment": -0.069,
        "harvest_rate": -0.062,
        "fbar": -0.092,
    }
    assert result.headline["rho"] == pytest.approx(expected, abs=0.005)

    table = result.tables["retro"]
    base = table["ref_biomass"][table["assessment_year"] == 2021][20:38]
    errors = np.log(ours["ref_biomass"][:3:-1] / base)
    found = result.headline["error"]["ref_biomass"]
    assert (found["bias"], found["cv"], found["peels"]) == pytest.approx(
        (errors.mean(), errors.std(ddof=1), 18)
    )
    assert found["autocorrelation"] == pytest.approx(
        np.corrcoef(errors[1:], errors[:-1])[0, 1], abs=0.08
    )


def test_tags_are_cut_with_the_peel():
    problem = problem_of(
        shared("muppet-cases", "mackerel", "GeoMean2Periods", "mackerel.dat.opt.final"),
        "tags.recapture_years=[2012, 2020]",
    )
    used = (
        build_problem(
            *retro.peeled(problem.settings, problem.stock, 3), like=problem
        ).model.tags.counted
        > 0
    )
    assert (
        problem.stock.tags.release_year[used].max(),
        problem.stock.tags.recapture_year[used].max(),
    ) == (2016, 2017)


@pytest.mark.slow
def test_rho_without_a_survey_in_the_assessment_year_is_sams(tmp_path):
    muppy.convert(shared("sam-cases", "pok-ns-2025"), out=tmp_path, method="state_space")
    headline = muppy.retro(tmp_path / "settings.yaml").headline
    assert set(headline["rho_year"].values()) == {2024}
    assert headline["rho"]["recruitment"] == pytest.approx(-0.208, abs=0.001)
    assert headline["rho"]["ssb"] == pytest.approx(0.065, abs=0.001)
