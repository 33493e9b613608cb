"""Results as a notebook uses them, and as later jobs take them."""

import inspect
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl
from support import CONFIGS, ROOT, SAITHE, columns, command, commands

import muppy
from muppy.cli.options import number_list
from muppy.jobs import common

CATCH = "advice_year_catch"


@pytest.fixture(scope="module")
def result():
    return muppy.assess(SAITHE)


def test_the_repr_is_short_and_the_html_escaped(small):
    found = muppy.assess(small, overrides={"name": "<b>x</b> $1 $2 \x1b" + "long" * 500})
    assert len(repr(found)) < 600
    assert repr(found).startswith("<muppy.Result of assess: ")
    page = found._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt; <span>$</span>1" in page
    assert "<b>x" not in page
    assert "\x1b" not in page + repr(found)
    assert "<td" in page


def test_frames_are_copies_of_the_tables(result, saithe_run):
    for name in result.tables:
        assert list(result.frame(name)) == list(result.tables[name])
    frame = result.frame("summary")
    assert frame["ssb"].tolist() == pytest.approx(columns(saithe_run / "summary.csv")["ssb"])
    frame.loc[0, "ssb"] = -1
    assert result.tables["summary"]["ssb"][0] > 0
    with pytest.raises(muppy.InputError, match=r"Did you mean 'summary'\? It has: .*numbers"):
        result.frame("sumary")


def test_frames_say_that_they_need_pandas(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.frame("summary")


@pytest.mark.slow
def test_figures_are_live_and_survive_pickling(result):
    figure = pickle.loads(pickle.dumps(result)).figure("summary")
    drawn = [line.get_ydata()[0] for panel in figure.axes for line in panel.lines]
    assert any(np.isclose(value, result.tables["summary"]["ssb"][0]) for value in drawn)
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(muppy.InputError, match=r"no figure 'zzz'.*summary"):
        result.figure("zzz")
    with pytest.raises(muppy.InputError, match="no figures"):
        muppy.forecast(result).figure("summary")


@pytest.mark.slow
def test_other_jobs_have_figures(result):
    assert "per_recruit" in muppy.vpa(CONFIGS / "saithe-vpa.yaml").figures()
    assert "comparison" in muppy.compare([result]).figures()
    assert "retro" in muppy.retro(SAITHE, peels=1).figures()


@pytest.mark.slow
def test_neither_library_loads_until_asked(small):
    code = f"""
import sys, muppy
result = muppy.assess({str(small)!r}, overrides={{"name": "x"}})
repr(result), str(result), result._repr_html_(), muppy.forecast(result), muppy.compare([result])
assert not {{"pandas", "matplotlib"}} & set(sys.modules)
result.frame("summary")
assert "pandas" in sys.modules and "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_result_serves_as_its_folder_does(result, saithe_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ahead = [muppy.forecast(run, harvest_rate=0.15).headline for run in (result, saithe_run)]
    assert ahead[0] == ahead[1]
    assert ahead[0]["tac"] < result.headline["tac"]
    runs = {"held": result, "written": saithe_run, "table": result.frame("summary")[:42]}
    table = muppy.compare(runs).tables["comparison"]
    assert list(table["run"]) == list(runs)
    assert table["ssb"] == pytest.approx([result.headline["ssb"]] * 3)
    assert len(set(muppy.compare([result, result]).tables["comparison"]["run"])) == 2
    assert list(tmp_path.iterdir()) == []


def test_a_result_outlasts_its_folder(small, tmp_path):
    first = muppy.assess(small, out=tmp_path / "run")
    with pytest.raises(muppy.InputError, match="overwrite the run's own forecast"):
        muppy.forecast(first, out=tmp_path / "run")
    other = muppy.assess(small, out=tmp_path / "run", overrides={"forecast.rule.f": [0.1]})
    assert muppy.forecast(first).headline[CATCH] == pytest.approx(first.headline[CATCH])
    assert other.headline[CATCH] < first.headline[CATCH]


def test_the_wrong_result_is_refused(result):
    with pytest.raises(muppy.InputError, match=r"result of check holds no fit\.json.*assess"):
        muppy.forecast(muppy.check(SAITHE))
    with pytest.raises(muppy.InputError, match=r"no retro\.json"):
        muppy.simulate(SAITHE, noise_from=result)
    with pytest.raises(muppy.InputError, match="in no folder"):
        muppy.report(result)
    with pytest.raises(muppy.InputError, match="give it the settings file"):
        muppy.retro(result)
    with pytest.raises(muppy.InputError, match="as a list"):
        muppy.compare(result)


@pytest.mark.slow
def test_last_year_and_the_report_need_no_folder(small, tmp_path):
    last = muppy.assess(small, overrides={"forecast.rule.f": [0.2]})
    now = muppy.assess(small, previous=last)
    assert now.headline["previous"]["advice"] == pytest.approx(last.headline[CATCH])
    report = muppy.report(now, out=tmp_path / "report")
    written = {path.stem for path in tmp_path.glob("report/figures/*.png")}
    assert any(name.startswith("previous") for name in written)
    assert set(report.figures()) == written


@pytest.mark.slow
def test_draws_and_noise_come_from_results(tmp_path):
    draws = muppy.sample(SAITHE, method="normal", draws=10, out=tmp_path)
    retro = muppy.retro(SAITHE, peels=4, out=tmp_path)
    sizes = {"iterations": 10, "years": 5}
    written = muppy.simulate(SAITHE, draws=tmp_path, noise_from=tmp_path, **sizes)
    shutil.rmtree(tmp_path)
    held = muppy.simulate(SAITHE, draws=draws, noise_from=retro, **sizes)
    assert held.headline == written.headline
    assert muppy.simulate(SAITHE, draws=held, **sizes).headline != held.headline
    assert held.figures()
    with pytest.raises(muppy.InputError, match=r"result of sample.*other data"):
        muppy.simulate(SAITHE, draws=draws, overrides={"natural_mortality.at_age": 0.3})


def test_a_mapping_sets_what_options_do():
    survey = ROOT / "inputs" / "saithe-2021" / "survey.dat"
    mapping = {
        "name": "true: #1, þorskur",
        "natural_mortality.at_age": np.float32(0.3),
        "selection": {"period_ends": np.array([1995, 2004]), "flat_from_age": np.int64(11)},
        "surveys": {"spring": {"data": survey, "epsilon": {np.int64(2): 1e-7}}},
        "surveys.spring.in_assessment_year": np.False_,
        "migrations": ({"year": 1990, "age": 7},),
        "report.stock_code": None,
    }
    options = [
        "name='true: #1, þorskur'",
        "natural_mortality.at_age=0.3",
        "selection={period_ends: [1995, 2004], flat_from_age: 11}",
        f"surveys.spring.data={survey}",
        "surveys.spring.epsilon.2=1e-7",
        "surveys.spring.in_assessment_year=false",
        "migrations=[{year: 1990, age: 7}]",
        "report.stock_code=null",
    ]
    assert common.load(SAITHE, mapping).settings == common.load(SAITHE, options).settings


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"selection": {"modle": "by_age"}}, "selection.modle: unknown key. Did you mean 'model'"),
        ({"catch.epsilon": np.nan}, "catch.epsilon: .*finite"),
        ({"catch.epsilon": {0.1}}, "catch.epsilon: a set cannot be a setting"),
        ({"data.catch": Path("absent.csv")}, "there is no file absent.csv"),
        ([{"name": "x"}], "the list holds a dict"),
    ],
)
def test_a_bad_mapping_is_refused(overrides, message):
    with pytest.raises(muppy.InputError, match=message):
        muppy.check(SAITHE, overrides=overrides)


def test_a_forecast_takes_only_its_own_keys_from_a_mapping(result):
    assert (
        muppy.forecast(result, overrides={"forecast": {"rule": {"b_trigger": 500}}}).headline["tac"]
        < 0.9 * result.headline["tac"]
    )
    with pytest.raises(muppy.InputError, match="needs a new fit"):
        muppy.forecast(result, overrides={"catch": {"epsilon": 0.1}})


def test_blas_has_one_thread_during_a_job_and_its_own_after(small, monkeypatch):
    def threads():
        return {
            own["num_threads"]
            for own in threadpoolctl.threadpool_info()
            if own["user_api"] == "blas"
        }

    def fit(_):
        during.append(threads())
        raise muppy.InputError("stopped")

    during = []
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    muppy.assess(small)
    monkeypatch.setattr(common.Loaded, "fit", fit)
    with threadpoolctl.threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("this BLAS cannot have two threads")
        with pytest.raises(muppy.InputError, match="stopped"):
            muppy.assess(small)
        assert (during, threads()) == ([{1}], {2})
    assert "overrides" in inspect.signature(muppy.assess).parameters


def test_every_list_with_commas_may_be_repeated():
    options = [own for group in commands().values() for own in group.params]
    lists = [
        own
        for own in options
        if any(mark in (own.metavar or "") for mark in (",", ":STEP", "EDGES", "VALUES"))
    ]
    assert len(lists) >= 9
    assert [own.name for own in lists if not own.multiple] == []
    assert number_list(["1,2", "3:5:1"], "--fbars") == [1, 2, 3, 4, 5]


@pytest.mark.slow
def test_a_repeated_only_keeps_each_part(tmp_path):
    done = command("diagnose", SAITHE, "--only=sop", "--only=consistency", "--json", cwd=tmp_path)
    assert set(json.loads(done.stdout)["passed"]) == {"sop", "consistency"}
