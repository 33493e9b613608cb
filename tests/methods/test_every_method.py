"""Every command on every registered method. A new one fails until it is in SETTINGS."""

import json
import re

import numpy as np
import pytest
from samples import grid
from support import columns, largest_miss

import muppy
from muppy.registry import DEFAULT, METHODS
from muppy.runs.csv_files import csv_text

pytestmark = pytest.mark.slow

STOCK = """
years: {first: 2001, last: 2016}
ages: {first: 1, last: 7}
data: {catch: catch.csv, catch_weights: weights.csv, maturity: maturity.csv}
natural_mortality: {at_age: 0.2}
fbar: {first_age: 3, last_age: 5}
recruitment: {model: constant}
forecast: {rule: {type: harvest_rate, harvest_rate: 0.2, last_tac: 20}}
"""
SURVEY = "surveys: {spring: {data: survey.csv}}"
SETTINGS = {
    "catch_at_age": SURVEY,
    "xsa": SURVEY + "\nxsa: {f_shrinkage: {ages: 2, sigma: 1}, bootstrap: {replicates: 20}}",
    "given": "data: {numbers: numbers.csv, fishing_mortality: f.csv}",
    "vpa": "vpa: {terminal_f: 0.4, selection: [0.2, 0.5, 0.8, 1, 1, 1, 1]}",
    "state_space": SURVEY,
    "tsa": SURVEY,
}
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
YEARS, AGES = np.arange(2001, 2017), np.arange(1, 8)
WEIGHTS, MATURITY = 400.0 * AGES, 1 / (1 + np.exp(3.5 - AGES))


def true_stock(random):
    """N and F, by the population equation written out here. The last year's full F is 0.4."""
    f = np.outer(0.4 + 0.15 * np.sin((YEARS - YEARS[-1]) / 2), [0.2, 0.5, 0.8, 1, 1, 1, 1])
    numbers = np.tile(5e4 * np.exp(-0.45 * (AGES - 1)), (len(YEARS), 1))
    numbers[:, 0] *= random.lognormal(0, 0.4, len(YEARS))
    for row in range(1, len(YEARS)):
        numbers[row, 1:] = (numbers * np.exp(-f - 0.2))[row - 1, :-1]
    return numbers, f


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    """The folder of the data, and the true SSB."""
    folder, random = tmp_path_factory.mktemp("methods"), np.random.default_rng(1)
    numbers, f = true_stock(random)
    catch = numbers * f / (f + 0.2) * -np.expm1(-f - 0.2)
    tables = {
        "numbers": numbers,
        "f": f,
        "catch": catch * random.lognormal(0, 0.08, f.shape),
        "survey": numbers / 100 * random.lognormal(0, 0.12, f.shape),
        "weights": WEIGHTS,
        "maturity": MATURITY,
    }
    year, age = grid(YEARS, AGES)
    for name, values in tables.items():
        table = {"year": year, "age": age, "value": np.broadcast_to(values, f.shape).ravel()}
        (folder / f"{name}.csv").write_text(csv_text(table), encoding="utf-8")
    (folder / "stock.yaml").write_text(STOCK, encoding="utf-8")
    for method, own in SETTINGS.items():
        text = f"extends: stock.yaml\nmethod: {method}\n{own}\n"
        (folder / f"{method}.yaml").write_text(text, encoding="utf-8")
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


def headers(folder):
    return {path.name: path.read_text("utf-8").splitlines()[0] for path in folder.glob("*.csv")}


def test_check(method):
    result = muppy.check(f"{method}.yaml")
    assert [notice.label for notice in result.warnings if "setting" in notice.label] == []
    assert result.tables.keys() == muppy.check(f"{DEFAULT}.yaml").tables.keys()


def test_assess_writes_the_same_files_and_finds_the_stock(method, stock, runs):
    folder, true_ssb = stock
    assert runs[method].converged
    own, usual = headers(folder / method), headers(folder / DEFAULT)
    assert {name: own.get(name) for name in usual} == usual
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


def test_retro(method):
    result = muppy.retro(f"{method}.yaml", peels=2)
    assert result.converged
    assert result.tables.keys() == muppy.retro(f"{DEFAULT}.yaml", peels=2).tables.keys()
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
