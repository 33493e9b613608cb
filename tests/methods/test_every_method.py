"""Every command on every registered method. A new one fails until known_stock.py has settings."""

import json
import re

import numpy as np
import pytest
from known_stock import MATURITY, SETTINGS, WEIGHTS, YEARS, write_stock
from support import columns, largest_miss

import muppy
from muppy.methods import DEFAULT, METHODS

pytestmark = pytest.mark.slow

UNFITTED = {
    "jitter",
    "profile",
    "self-test",
    "hindcast",
    "catchability",
    "residuals",
    "leave-one-out",
}
# The parts of `diagnose` that each method has no means for.
BEYOND = {
    "catch_at_age": set(),
    "state_space": set(),
    "tsa": set(),
    "xsa": {"jitter", "profile", "leave-one-out"},  # the last for want of a second survey
    "given": UNFITTED,
    "vpa": UNFITTED,
}


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    """The folder of the data, and the true SSB."""
    folder = tmp_path_factory.mktemp("methods")
    numbers, _ = write_stock(folder)
    return folder, numbers @ (WEIGHTS * MATURITY) / 1e6


@pytest.fixture(scope="module")
def runs(stock):
    """Each method's assessment, in a folder of its name."""
    folder = stock[0]
    return {name: muppy.assess(folder / f"{name}.yaml", out=folder / name) for name in SETTINGS}


@pytest.fixture(params=METHODS)
def method(request, stock, runs, monkeypatch):
    assert request.param in SETTINGS
    monkeypatch.chdir(stock[0])
    return request.param


@pytest.fixture(scope="module")
def usual_retro(stock):
    return muppy.retro(stock[0] / f"{DEFAULT}.yaml", peels=2)


def headers(folder):
    return {path.name: path.read_text("utf-8").splitlines()[0] for path in folder.glob("*.csv")}


def test_check(method):
    result = muppy.check(f"{method}.yaml")
    assert [notice.label for notice in result.warnings if "setting" in notice.label] == []
    assert result.tables.keys() == muppy.check(f"{DEFAULT}.yaml").tables.keys()


def test_assess_writes_the_same_files_and_finds_the_stock(method, stock, runs):
    folder, true_ssb = stock
    assert runs[method].converged
    written, usual = headers(folder / method), headers(folder / DEFAULT)
    assert {name: written.get(name) for name in usual} == usual
    ssb = columns(folder / method / "summary.csv")["ssb"][: len(YEARS)]
    assert largest_miss(ssb, true_ssb) < 0.2
    assert runs[method].headline["tac"] == pytest.approx(runs[DEFAULT].headline["tac"], rel=0.2)


def test_a_stored_fit_gives_the_same_advice(method, stock, runs, tmp_path):
    again = muppy.forecast(method, out=tmp_path / "again")
    stored = json.loads((stock[0] / method / "fit.json").read_text("utf-8"))
    assert again.headline["tac"] == pytest.approx(stored["tac"], rel=1e-9)
    for name, values in runs[method].tables["summary"].items():
        np.testing.assert_allclose(again.tables["summary"][name], values, 1e-6, 1e-9, err_msg=name)
    assert muppy.forecast(method, harvest_rate=0.1).headline["tac"] < stored["tac"]


def test_retro(method, usual_retro):
    result = usual_retro if method == DEFAULT else muppy.retro(f"{method}.yaml", peels=2)
    assert result.converged
    assert result.tables.keys() == usual_retro.tables.keys()
    if method == "given":
        assert "so muppy cannot refit them" in " ".join(str(result).split())
    else:
        assert 0 < abs(result.headline["rho"]["ssb"]) < 0.5


def test_diagnose_gives_each_part_or_says_why_not(method):
    found = muppy.diagnose(f"{method}.yaml", jitters=2, self_tests=3, peels=2).headline
    unjudged = {part for part, passed in found["passed"].items() if passed is None}
    assert unjudged == BEYOND[method] | {"sop"}  # this stock has no reported landings
    for part in unjudged:
        assert re.fullmatch(r"NOTE: .*\bno .*\.", found["verdicts"][part])


def test_simulate_and_refpoints(method, runs):
    draws = "normal" if method == DEFAULT else None
    years = muppy.simulate(f"{method}.yaml", method=draws, iterations=100, years=4).tables
    ssb = runs[method].tables["forecast"]["ssb"][0]
    assert years["simulated_years"]["ssb_p50"][0] == pytest.approx(ssb, rel=0.1)
    few = ["refpoints={draws: 40, years: 100, f_steps: 11}"]
    points = muppy.refpoints(f"{method}.yaml", overrides=few).tables["msy_points"]
    lowest = runs[method].tables["summary"]["ssb"][: len(YEARS) + 1].min()
    assert points["value"][list(points["name"]).index("B_loss")] == pytest.approx(lowest)


def test_compare(method, tmp_path):
    result = muppy.compare([DEFAULT, method], out=tmp_path / "both")
    assert method in str(result)
    assert headers(tmp_path / "both")


def test_report(method, runs, tmp_path):
    result = muppy.report(method, out=tmp_path / "report")
    assert result.headline["tac"] == pytest.approx(runs[method].headline["tac"])
    page = (tmp_path / "report" / "report.html").read_text("utf-8")
    assert ">nan<" not in page
    assert "Advice" in page
    assert ("muppy retro SETTINGS" in page) == (method != "given")
