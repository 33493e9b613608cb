"""`muppy ensemble`, and the records that it and `compare` leave for the report."""

import json
import shutil
import statistics

import numpy as np
import pytest
from small_stock import MATURITY, WEIGHTS, F, N, write
from support import CONFIGS, SAITHE, columns, command

import muppy
from muppy.checks.unused_settings import unused_settings
from muppy.errors import InputError
from muppy.formats.documents import inputs_of
from muppy.formats.ensemble import read_ensemble
from muppy.jobs.common import Loaded
from muppy.tables import where

SCALED = "  twice: {data: {numbers: n2.csv}}\n  sixfold: six.yaml\n"


def codes(result):
    return [notice.code for notice in result.warnings]


def listing(folder, models, base="s.yaml"):
    (folder / "e.yaml").write_text(f"format_version: 1\nbase: {base}\nmodels:\n{models}")
    return folder / "e.yaml"


@pytest.fixture
def folder(small):
    """The small stock, whose N and F are given, and the same with 2 and 6 times the fish."""
    for factor in (2, 6):
        write(small.parent / f"n{factor}.csv", factor * N)
    (small.parent / "six.yaml").write_text("extends: s.yaml\ndata: {numbers: n6.csv}")
    return small.parent


def test_values_worked_out_by_hand(folder):
    result = muppy.ensemble(listing(folder, SCALED))
    ssb, models = (N[-1] * WEIGHTS * MATURITY).sum() / 1e6, result.tables["ensemble"]
    assert list(models["model"]) == ["base", "twice", "sixfold"]
    assert models["ssb"] == pytest.approx([ssb, 2 * ssb, 6 * ssb])
    assert models["fbar"] == pytest.approx([F[-1, 2:5].mean()] * 3)
    # 1, 2 and 6 have the mean 3 and the variance (4 + 1 + 9) / 2.
    assert result.headline["mean"]["ssb"] == pytest.approx(3 * ssb)
    assert result.headline["cv"]["ssb"] == pytest.approx(7**0.5 / 3)
    selection = result.tables["ensemble_selection"]
    assert selection["selection"][:6] == pytest.approx([0.1, 0.4, 0.8, 1, 1.2, 0.7])
    assert (selection["first_year"][0], selection["last_year"][0]) == (2007, 2011)
    assert result.converged
    assert "ensemble_retro" not in result.tables
    assert "base, twice, sixfold: N and F are given" in str(result)


def test_set_changes_every_model_and_null_restores_a_default(folder):
    (folder / "b.yaml").write_text("extends: s.yaml\nreference_biomass: {from_age: 4}")
    file = listing(folder, "  2020: {reference_biomass: null}\n", "b.yaml")
    models = muppy.ensemble(file, overrides=["fbar.first_age=4"]).tables["ensemble"]
    mass = N[-1] * WEIGHTS / 1e6
    assert list(models["model"]) == ["base", "2020"]
    assert models["ref_biomass"] == pytest.approx([mass[3:].sum(), mass.sum()])
    assert models["fbar"] == pytest.approx([F[-1, 3:5].mean()] * 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "words", "without_mean"),
    [
        ("fbar: {first_age: 2}", "ages 3-5 in base; ages 2-5 in other", "fbar"),
        ("reference_biomass: {from_age: 3}", "from age 3 on stock weights in other", "ref_biomass"),
        ("years: {last: 2010}", "2012 in base; 2011 in other", "ssb"),
        ("report: {recruitment_age: 2}", "1 in base; 2 in other", "recruitment"),
    ],
)
def test_unlike_quantities_have_no_mean(folder, change, words, without_mean):
    file = listing(folder, f"  other: {{{change}}}\n")
    result = muppy.ensemble(file)
    (warning,) = (notice for notice in result.warnings if notice.code == "not-comparable")
    assert words in warning
    assert result.headline["mean"][without_mean] is None
    assert (result.headline["mean"]["ssb"] is None) == (without_mean == "ssb")
    with pytest.raises(InputError, match=r"(?s)--strict.*not-comparable"):
        muppy.ensemble(file, strict=True)
    file.write_text(file.read_text() + "accept_warnings: [not-comparable]")
    assert "not-comparable" not in codes(muppy.ensemble(file))


def test_a_model_that_counts_twice_is_warned_of(folder):
    assert "not-comparable" not in codes(muppy.ensemble(listing(folder, SCALED)))
    result = muppy.ensemble(listing(folder, "  same: {name: Other}\nbase_name:"))
    assert "same has the same settings and data for its fit as base" in result.warnings[0]


@pytest.mark.parametrize(
    "change",
    [
        "reference_points: {f_msy: 0.2}",
        "forecast: {rule: {f: [0.2]}}",
        "forecast: {selection_years: 1}",
        "recruitment: {model: ricker}",
    ],
)
def test_so_is_one_that_differs_only_after_the_fit(folder, change):
    file = listing(folder, f"  other: {{{change}}}")
    (warning,) = (w for w in muppy.ensemble(file).warnings if w.code == "not-comparable")
    assert warning.subject == "models.other"
    assert "counts twice" in warning
    with pytest.raises(InputError, match="counts twice"):
        muppy.ensemble(file, strict=True)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("  b:\n    fbar:\n      frist_age: 2", r"e.yaml, line 8: fbar.frist_age: .*'first_age'"),
        ("  b: absent.yaml", r"e.yaml, line 6: models.b: there is no file"),
        ("  b: {data: {numbers: absent.csv}}", r"e.yaml, line 6: data.numbers: there is no file"),
        ("  b: {ages: {last: 4}}", r"e.yaml, line 6: model 'b': .*s.yaml, line \d+: fbar"),
        ("  b:", r"e.yaml, line 6: models.b: expected the keys that change"),
        ("  b: {extends: six.yaml}", r"e.yaml, line 6: models.b.extends"),
        ("  base: six.yaml", r"e.yaml, line 6: models.base: .*Choose another"),
        ("  twice: six.yaml", r"e.yaml, line 6: .* given twice"),
        ("base_nam: x", r"e.yaml, line 6: base_nam: unknown key"),
        ("extends: s.yaml", r"e.yaml: 'extends' belongs in a settings file"),
    ],
)
def test_a_mistake_is_refused_before_any_fit(folder, monkeypatch, last, message):
    monkeypatch.setattr(Loaded, "fit", lambda _: pytest.fail("a model was fitted"))
    with pytest.raises(InputError, match=message):
        muppy.ensemble(listing(folder, SCALED + last))


def test_the_wrong_kind_of_file_or_option_is_refused(folder):
    file = listing(folder, SCALED)
    for call, message in (
        (lambda: muppy.assess(file), "Run `muppy ensemble`"),
        (lambda: muppy.ensemble(folder / "s.yaml"), "the settings of one run"),
        (lambda: muppy.ensemble(file, peels=10), "at most 9 peels"),
        (lambda: muppy.ensemble(file, peels=-1), "0 or more"),
        (lambda: muppy.ensemble(file, peels=2, span=(2009, 2011)), "2010 to 2011"),
    ):
        with pytest.raises(InputError, match=message):
            call()
    file.write_text(file.read_text().replace("version: 1", "version: 2"))
    with pytest.raises(InputError, match=r"line 1: .*newer muppy"):
        muppy.ensemble(file)


def test_errors_in_every_fit_still_give_a_table(folder, monkeypatch):
    def fit(_):
        raise InputError("No fish are left.")

    monkeypatch.setattr(Loaded, "fit", fit)
    result = muppy.ensemble(listing(folder, SCALED), out=folder / "out")
    assert not result.converged
    assert result.headline["mean"]["ssb"] is None
    assert list(columns(folder / "out/ensemble.csv")["reason"]) == ["No fish are left."] * 3


@pytest.mark.slow
def test_a_failed_model_is_shown_and_the_others_equal_their_own_runs(tmp_path):
    xsa = CONFIGS / "saithe-2021-xsa.yaml"
    models = f"  cut short: {{fitting: {{max_iterations: 1}}}}\n  XSA: {xsa}\n"
    file = listing(tmp_path, models, SAITHE)
    done = command("ensemble", file, "--peels=2", "--json", cwd=tmp_path)
    found, out = json.loads(done.stdout), tmp_path / "runs/saithe-2021"
    assert (done.returncode, found["failed"]) == (3, ["cut short"])
    assert "cut short: Failed, and is left out of the mean: did not converge" in done.stderr
    assert "setting]" not in done.stderr  # of the keys that XSA does not read
    assert (found["models"][1]["status"], found["models"][1]["ssb"]) == ("failed", None)

    tacs = [muppy.assess(path).headline["tac"] for path in (SAITHE, xsa)]
    assert found["mean"]["tac"] == pytest.approx(statistics.mean(tacs))
    assert found["cv"]["tac"] == pytest.approx(statistics.stdev(tacs) / statistics.mean(tacs))
    table = columns(out / "ensemble_retro.csv")
    for name, path in (("base", SAITHE), ("XSA", xsa)):
        alone, of_model = muppy.retro(path, peels=2).tables, where(table, table["model"] == name)
        assert of_model["rho"] == pytest.approx(alone["mohn_rho"]["rho"], abs=1e-5)
        assert of_model["bias"] == pytest.approx(alone["assessment_error"]["bias"], abs=1e-5)
    alone = muppy.diagnose(SAITHE, only=["hindcast"], peels=2).tables["hindcast"]
    assert found["hindcast"][0]["mase"] == pytest.approx(alone["mase"][0], abs=1e-5)
    q = columns(out / "ensemble_catchability.csv")
    flat = q["q"][(q["model"] == "base") & (q["age"] >= 7)]
    assert flat == pytest.approx(np.full(4, flat[0]))


def page(run):
    return (run / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_report_shows_an_ensemble_only_of_its_own_run(folder):
    run, rule = folder / "run", ["forecast.rule.f=[0.1]"]
    muppy.ensemble(listing(folder, SCALED), out=run)
    muppy.assess(folder / "s.yaml", out=run, report=True)
    assert "sixfold" in page(run)
    assert (run / "figures/ensemble_trajectories.png").is_file()
    shutil.rmtree(run / ".provenance")  # as when a folder is copied without its hidden files
    result = muppy.assess(folder / "s.yaml", out=run, overrides=rule)
    assert "set-aside" in codes(result)
    assert not (run / "report.html").exists()
    assert list(run.glob("ensemble*")) == []


@pytest.mark.slow
def test_the_report_shows_a_comparison_while_its_runs_stand(folder):
    run, other, title = folder / "run", folder / "other", "Comparison with other runs"
    muppy.assess(folder / "s.yaml", out=run)
    muppy.assess(folder / "six.yaml", out=other)
    muppy.compare([other, run], out=run / "comparison")
    assert "other-run" not in codes(muppy.report(run))
    assert title in page(run)
    muppy.assess(folder / "s.yaml", out=other, overrides=[f"data.numbers={folder}/n2.csv"])
    assert any("settings of other changed" in text for text in muppy.report(run).warnings)
    assert title not in page(run)


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*-ensemble.yaml")), ids=lambda p: p.stem)
def test_the_projects_own_ensembles_are_silent(path):
    file = read_ensemble(path)
    found = [unused_settings(inputs_of(file.settings_of(name))) for name in file.names]
    assert {notice.code for notices in found for notice in notices} <= {"inherited-setting"}
