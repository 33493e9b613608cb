"""Draws, intervals and comparisons that once claimed more than they knew."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support import CONFIGS, SAITHE, fitted

import muppy
from muppy.advice.assessment import assessment_of
from muppy.formats.ices.standard_graphs import standard_graphs_xml
from muppy.formats.lowestoft.writer import lowestoft_files
from muppy.methods.catch_at_age.equations.parameters import unpack
from muppy.methods.catch_at_age.error_model import LikelihoodErrors
from muppy.methods.catch_at_age.synthetic import perturbed, simulated_stock
from muppy.model.population import catch_numbers

BACKWARD = CONFIGS / "saithe-2021-backward.yaml"


@pytest.mark.parametrize("epsilon", [0, 0.2, 1, 100])
def test_a_draw_is_positive_and_unbiased_on_the_scale_that_is_fitted(epsilon):
    deviates, weights = np.polynomial.hermite_e.hermegauss(40)
    drawn = perturbed(np.ones(1), epsilon, np.array(0.3), deviates)
    residual, weights = np.log((drawn + epsilon) / (1 + epsilon)), weights / weights.sum()
    assert drawn.min() > 0
    assert weights @ residual == pytest.approx(0, abs=0.005)
    if epsilon > 1:
        assert weights @ drawn == pytest.approx(1, abs=0.01)
    else:
        assert (weights @ residual**2) ** 0.5 == pytest.approx(0.3, rel=0.03)


def test_the_oldest_catch_is_drawn_around_the_truth_also_in_the_closed_loop(saithe):
    problem, past, rng = saithe.problem, saithe.history(saithe.vector), np.random.default_rng(1)
    true = catch_numbers(past.numbers, past.f, past.biology.natural_mortality)[:41, -1]
    truth = unpack(saithe.vector, problem.model.slots, problem.model.fixed)
    errors = LikelihoodErrors(problem, truth, rng)
    anew = [simulated_stock(problem, saithe.vector, rng).catch[:41, -1] for _ in range(30)]
    looped = [
        [errors.catch(y, past.numbers[y], past.f[y], past.biology.row(y))[-1] for y in range(41)]
        for _ in range(30)
    ]
    for drawn in (anew, looped):
        assert np.min(drawn) > 0
        assert np.mean(drawn / true) == pytest.approx(1, abs=0.15)


@pytest.mark.slow
def test_converged_backward_years_have_no_limits():
    assessment = assessment_of(fitted(BACKWARD))
    summary = assessment.tables["summary"]
    for name in ("ssb_cv", "ssb_lo", "fbar_hi", "recruitment_lo", "total_biomass_hi"):
        assert np.isnan(summary[name][:31]).all()
        assert (summary[name][32:42] > 0).all()
    years = ElementTree.fromstring(standard_graphs_xml(assessment)).findall("Fish_Data")
    assert not [node.tag for node in years[0] if node.tag.startswith(("Low_", "High_"))]
    assert years[-1].find("Low_StockSize") is not None


@pytest.mark.slow
def test_a_reweighted_run_has_no_aic(saithe_run, tmp_path):
    muppy.assess(SAITHE, overrides=["reweight=true"], out=tmp_path)
    aic = muppy.compare([saithe_run, saithe_run, tmp_path]).tables["comparison"]["aic"]
    assert np.isfinite(aic).tolist() == [True, True, False]


def test_a_run_equals_its_own_muppet_table(saithe_run):
    table = muppy.compare([saithe_run, saithe_run / "resultsbyyear"]).tables["comparison"]
    for name in ("year", "ref_biomass", "ssb", "recruitment", "fbar"):
        assert table[name][1] == pytest.approx(table[name][0], rel=1e-5)


def test_sams_summary_as_an_r_data_frame(tmp_path):
    (tmp_path / "sam.csv").write_text(
        '"","R.age.3.","Low","High","SSB","Low.1","High.1","Fbar.4.9.","Low.2","High.2"\n'
        '"2020",4000,3000,5000,200,150,250,0.2,0.1,0.3\n',
        encoding="utf-8",
    )
    table = muppy.compare([tmp_path / "sam.csv"]).tables["comparison"]
    assert (table["recruitment"][0], table["ssb"][0], table["fbar"][0]) == (4000, 200, 0.2)


@pytest.mark.parametrize("name", ["2nd_quarter", "Íslandsrall"])
def test_exported_surveys_begin_with_a_letter_that_sam_knows(saithe, name):
    settings = saithe.settings.changed(surveys={name: saithe.settings.surveys["spring"]})
    stock = replace(saithe.stock, surveys={name: saithe.stock.surveys["spring"]})
    files = lowestoft_files(settings, stock)
    assert files["survey.dat"].splitlines()[2] == f"survey {name}"
    assert files["lf.dat"].splitlines()[1] == "1 0"
