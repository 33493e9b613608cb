"""A folder never contradicts itself, and nothing in it is lost."""

import shutil

import pytest
from support import CONFIGS, ROOT, edit

import muppy

pytestmark = pytest.mark.slow
RELEASED = ROOT / "tests" / "released" / "1"
WHITING = RELEASED / "settings.yaml"
OTHER_M, OTHER_RULE = "natural_mortality.at_age=0.35", "forecast.rule.harvest_rate=0.3"
SMALL = {"method": "normal", "iterations": 20, "years": 25}


def codes(result):
    return {warning.code for warning in result.warnings}


def current(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {p.as_posix() for p in paths if not {"set-aside", ".provenance"} & set(p.parts)}


def page(folder):
    return (folder / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def full_run(tmp_path_factory):
    run = tmp_path_factory.mktemp("full") / "run"
    muppy.assess(WHITING, out=run)
    muppy.retro(WHITING, out=run, peels=1)
    muppy.simulate(WHITING, out=run, **SMALL)
    muppy.forecast(run, out=run / "forecast", catch_options=[10])
    muppy.assess(WHITING, out=run / "other", overrides=[OTHER_M])
    muppy.compare([run, run / "other"], out=run / "comparison")
    assert not {"set-aside", "other-run"} & codes(muppy.report(run))
    (run / "minutes.txt").write_text("mine")
    (run / "figures" / "map.png").write_text("mine")
    return run


@pytest.fixture
def run(full_run, tmp_path):
    return shutil.copytree(full_run, tmp_path / "run")


@pytest.mark.parametrize("has_lists", [True, False])
def test_a_new_fit_leaves_nothing_old_in_its_place(run, tmp_path, has_lists):
    if not has_lists:  # as format 1 left a folder
        shutil.rmtree(run / "comparison")
        for lists in list(run.rglob(".provenance")):
            shutil.rmtree(lists)
    before, evaluation = current(run), (run / "long_term.csv").read_bytes()
    result = muppy.assess(WHITING, out=run, overrides=[OTHER_M])
    muppy.assess(WHITING, out=tmp_path / "fresh", overrides=[OTHER_M])
    kept = {"minutes.txt", "figures/map.png", *(n for n in before if n.startswith("other/"))}
    assert current(run) == current(tmp_path / "fresh") | kept
    assert before <= current(run) | current(run / "set-aside" / "1")
    assert (run / "set-aside" / "1" / "long_term.csv").read_bytes() == evaluation
    assert "set-aside" in codes(result)


def test_the_same_fit_again_moves_nothing(run):
    before = current(run)
    assert "set-aside" not in codes(muppy.assess(WHITING, out=run))
    assert current(run) == before


@pytest.mark.parametrize("change", [OTHER_RULE, "reference_points.b_lim=35"])
def test_an_evaluation_of_another_rule_or_limit_is_left_out(run, change):
    muppy.assess(WHITING, out=run, overrides=[change])
    assert {"draws.npz", "retro.json"} <= current(run)
    assert not {"long_term.csv", "report.html", "forecast/summary.csv"} & current(run)
    assert any("simulate.json is from other" in text for text in muppy.report(run).warnings)
    assert "Harvest-rule evaluation" not in page(run)
    assert "Retrospective analysis" in page(run)
    muppy.assess(WHITING, out=run, report=True)  # and with the first settings it is back
    assert "Harvest-rule evaluation" in page(run)


def test_results_of_other_settings_are_labelled_and_the_assessment_stays(run):
    result = muppy.retro(WHITING, out=run, peels=1, overrides=[OTHER_M])
    assert "other-run" in codes(result)
    assert "retro.csv" in (run / "NOT-CURRENT.txt").read_text()
    assert {"fit.json", "long_term.csv", "retro.csv"} <= current(run)
    muppy.assess(WHITING, out=run, overrides=[OTHER_M])
    assert "retro.csv" in current(run)
    assert "NOT-CURRENT.txt" not in current(run)


def test_a_simulation_of_another_rule_does_not_replace_the_first(run):
    first = (run / "long_term.csv").read_bytes()
    muppy.simulate(WHITING, out=run, overrides=[OTHER_RULE], **SMALL)
    assert (run / "set-aside" / "1" / "long_term.csv").read_bytes() == first
    assert (run / "long_term.csv").read_bytes() != first


def test_draws_and_a_retro_that_were_set_aside_still_serve_a_script(run):
    muppy.retro(WHITING, out=run, peels=3)
    muppy.assess(WHITING, out=run, overrides=[OTHER_M])
    result = muppy.simulate(WHITING, draws=run, noise_from=run, iterations=20, years=25)
    assert result.headline["iterations"] == 20


def test_an_edited_result_is_not_overwritten(run):
    edit(run / "summary.csv", "year", "ár")
    muppy.assess(WHITING, out=run)
    assert (run / "set-aside" / "1" / "summary.csv").read_text("utf-8").startswith("ár")
    assert (run / "summary.csv").read_text("utf-8").startswith("year")


def test_runs_told_apart_by_a_suffix_share_a_folder(tmp_path):
    for name, changes in (("a", []), ("b", [OTHER_M])):
        muppy.assess(WHITING, out=tmp_path, overrides=[f"muppet_tables.suffix=_{name}", *changes])
    assert {"resultsbyyear_a", "resultsbyyear_b"} <= current(tmp_path)


def test_an_assessment_sets_aside_a_vpa(tmp_path):
    muppy.vpa(CONFIGS / "arctic-cod-1971.yaml", out=tmp_path)
    muppy.assess(WHITING, out=tmp_path)
    assert "per_recruit.csv" in current(tmp_path / "set-aside" / "1") - current(tmp_path)


def test_a_list_cannot_lead_out_of_its_folder(run):
    (run.parent / "thesis.txt").write_text("mine")
    edit(run / ".provenance" / "retro.files", '"retro.csv"', '"../thesis.txt"')
    muppy.assess(WHITING, out=run, overrides=[OTHER_M])
    assert (run.parent / "thesis.txt").exists()
