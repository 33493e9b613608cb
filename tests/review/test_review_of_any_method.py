"""Review and report of a method that has nothing but N and F."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pytest
from support import SAITHE

import muppy
from muppy.advice.assessment import assessment_of
from muppy.errors import SettingError, UnavailableError
from muppy.estimate import Replicates
from muppy.formats.ices.standard_graphs import standard_graphs_xml
from muppy.formats.muppet.result_tables import MuppetTables
from muppy.method import Method, Plan
from muppy.methods.tables import TableEstimate, vector_of
from muppy.reporting.report import document_files
from muppy.reporting.sections.sources import Sources
from muppy.review import retro
from muppy.review.comparison import Run, comparison_table
from muppy.review.diagnostics import patterns, refits
from muppy.tables import where


@dataclass(frozen=True, kw_only=True)
class Bare(TableEstimate):
    def account(self):
        return ["Copied from another fit."]


class Copying(Method):
    """Another fit's N and F, with N doubled if there is no survey."""

    title = "Copying"

    def __init__(self, fit):
        self.past = fit.history(fit.vector)

    def plan(self, settings, stock):
        return Plan("a copy")

    def fit(self, settings, stock, near=None):
        rows, scale = settings.assessment_year - settings.years.first, 1 if stock.surveys else 2
        vector = vector_of(scale * self.past.numbers[: rows + 1], self.past.f[:rows])
        return Bare(settings=settings, stock=stock, vector=vector)

    stored = restored = None


@pytest.fixture
def method(saithe, monkeypatch):
    copying = Copying(saithe)
    monkeypatch.setattr("muppy.methods.catch_at_age.method.METHOD", copying)
    return copying


@pytest.fixture
def bare(method, saithe):
    return method.fit(saithe.settings, saithe.stock)


def test_no_verdict_passes_with_nothing_to_judge(method):
    headline = muppy.diagnose(SAITHE, peels=1, self_tests=1).headline
    judged = {part for part, passed in headline["passed"].items() if passed is not None}
    assert judged == {"consistency", "sop"}
    assert headline["verdicts"]["profile"] == "NOTE: Copying has no likelihood to profile."
    assert "by +100%; there is no interval" in headline["verdicts"]["leave-one-out"]


def test_data_checks_without_catch_at_age(saithe):
    missing = replace(saithe.stock, catch=np.nan * saithe.stock.catch, surveys={})
    implied = replace(saithe.stock, catch_is_implied=True, surveys={})
    checks = patterns.cohort_signals, patterns.sum_of_products
    for check, stock in product(checks, (missing, implied)):
        assert check(saithe.settings, stock).passed is None


def test_a_runs_test_that_cannot_fail_does_not_pass(bare, saithe, monkeypatch):
    table = saithe.residuals()
    for years, passed in ((5, None), (6, False)):
        short = where(table, (table["source"] == "catch") & (table["year"] < 1980 + years))
        short["decorrelated"][:] = 1
        monkeypatch.setattr(Bare, "residuals", lambda _, short=short: short)
        assert patterns.residual_runs(bare).passed is passed


def test_a_survey_that_the_method_cannot_do_without(method, bare, monkeypatch):
    def refuse(settings, stock):
        raise SettingError("surveys", "it needs one.")

    monkeypatch.setattr(method, "plan", refuse)
    verdict = refits.leave_one_out(bare).verdict
    assert verdict == "NOTE: no fit can be made without spring: it needs one."


def test_retro_of_a_method_that_cannot_refit(method, bare, monkeypatch, tmp_path):
    def once(settings, stock, near=None):
        if near:
            raise UnavailableError("A copy cannot be refitted.")
        return bare

    monkeypatch.setattr(method, "fit", once)
    result = muppy.retro(SAITHE, out=tmp_path)
    assert result.converged
    assert "NOTE: A copy cannot be refitted." in str(result)
    assert (tmp_path / "mohn_rho.csv").is_file()
    assert set(result.tables["retro"]["assessment_year"]) == {2021}
    assert set(result.headline["rho"].values()) == {None}


def test_only_the_base_of_a_retro_pays_for_replicates(bare, monkeypatch):
    asked = []

    def replicates(self):
        asked.append(self.settings.assessment_year)
        return Replicates(self.vector + np.array([[-0.1], [0.1]]))

    monkeypatch.setattr(Bare, "uncertainty", replicates)
    table = retro.retro_table(retro.fit_peels(bare.settings, bare.stock, 2))
    assert asked == [2021]
    assert (np.isfinite(table["ssb_cv"]) == (table["assessment_year"] == 2021)).all()


def test_muppets_tables_have_the_same_columns(bare, saithe, monkeypatch):
    full, empty = MuppetTables(saithe), MuppetTables(bare)
    for name in ("by_year", "by_year_and_age", "by_age"):
        assert list(getattr(empty, name)()) == list(getattr(full, name)())
    assert np.isnan(empty.by_year()["CalcSurveyBiomass1"]).all()
    assert np.isnan(empty.by_age()["SigmaC"]).all()
    monkeypatch.setattr(Bare, "residuals", lambda _: saithe.residuals())
    cells, expected = MuppetTables(bare).by_year_and_age(), full.by_year_and_age()
    for name in ("CalcSurveyNr1", "SurveyResiduals1", "CatchDiff"):
        assert np.nan_to_num(cells[name]) == pytest.approx(np.nan_to_num(expected[name]))


def test_no_aic_between_methods(bare, monkeypatch):
    monkeypatch.setattr(Bare, "observations_digest", lambda _: b"the same")
    monkeypatch.setattr(Bare, "n_parameters", 3)
    runs = [
        Run(
            name,
            {"year": np.array([2021])},
            replace(bare, objective=1.0, settings=bare.settings.changed(method=name)),
        )
        for name in ("one", "one", "other")
    ]
    table = comparison_table(runs)
    assert table["method"].tolist() == ["one", "one", "other"]
    assert table["aic"] == pytest.approx([8, 8, np.nan], nan_ok=True)


@pytest.mark.slow
def test_the_report_leaves_out_what_is_not_known(bare):
    assessment = assessment_of(bare)
    files = document_files(Sources(assessment), ["html"])
    page = files["report.html"]
    assert "figures/residuals.png" not in files
    for words in (
        "Method: Copying.",
        "Copied from",
        "No residuals or parameters",
        "without interv",
    ):
        assert words in page
    assert not any(words in page for words in ("CV of", "parameters.csv", "95%"))
    assert "Low_" not in standard_graphs_xml(assessment)
