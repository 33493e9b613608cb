"""Slips planted in the demo's data and settings, and silence where there is none."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import ROOT, SAITHE, edit, writable_copy

import muppy
from muppy.checks.expectation import quantile
from muppy.checks.plausibility import implausible_cells, implausible_values
from muppy.formats.documents import read_inputs
from muppy.notices import Code

DEMO = ROOT / "muppy" / "example" / "settings.yaml"
WEIGHTS = ("catch_weights", "stock_weights", "ssb_weights")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@cache
def saithe():
    return read_inputs(SAITHE)


def planted(name, change):
    """The warnings, by subject, after `change` has edited a table that starts in 1980 at age 1."""
    settings, stock = saithe().settings, saithe().stock
    n_past = len(stock.years)
    if name == "catch":
        change(catch := stock.catch.copy())
        stock = replace(stock, catch=catch)
    elif name == "spring":  # from age 2
        change(values := stock.surveys[name].values.copy())
        stock = replace(stock, surveys={name: stock.surveys[name]._replace(values=values)})
    else:
        change(values := np.vstack([getattr(stock.biology, name), getattr(stock.future, name)]))
        names = WEIGHTS if name in WEIGHTS else [name]
        past = stock.biology._replace(**dict.fromkeys(names, values[:n_past]))
        future = stock.future._replace(**dict.fromkeys(names, values[n_past:]))
        stock = replace(stock, biology=past, future=future)
    found = list(implausible_cells(settings, stock))
    assert len({notice.subject for notice in found}) == len(found)
    return {notice.subject: notice for notice in found}


def times(place, factor):
    def change(values):
        values[place] *= factor

    return change


def taken(place, source):
    def change(values):
        values[place] = values[source].copy()

    return change


def test_quantiles_are_numpys():
    values = np.random.default_rng(1).normal(size=(4, 9, 6))
    values[values > 1.2] = np.nan
    for axis in range(3):
        assert quantile(values, 0.8, axis) == pytest.approx(np.nanquantile(values, 0.8, axis))


@pytest.mark.parametrize("path", [SAITHE, DEMO])
def test_clean_stocks_are_silent(path):
    assert list(implausible_values(read_inputs(path))) == []


def test_a_mistyped_weight_is_named_once_and_can_be_accepted(tmp_path):
    folder = writable_copy(DEMO.parent, tmp_path / "demo")
    edit(folder / "weights.csv", ",1802,", ",18020,")
    (warning,) = muppy.check(folder / "settings.yaml").warnings
    assert warning.label == "implausible-value:catch_weights/2021/4"
    assert "weights.csv: catch_weights for 2021, age 4 is 18020" in warning
    assert "10 times too large" in warning
    accepted = ["accept_warnings=[catch_weights/2021/4]"]
    assert muppy.check(folder / "settings.yaml", overrides=accepted).warnings == []


@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_factor_of_ten_in_the_weights_that_set_the_tac(factor):
    for row, age in np.ndindex(3, 12):
        found = planted("catch_weights", times((39 + row, 2 + age), factor))
        assert list(found) == [f"catch_weights/{2019 + row}/{3 + age}"]


@pytest.mark.parametrize(
    ("name", "change", "subject", "words"),
    [
        ("catch_weights", times(np.s_[40], 1e-3), "catch_weights/2020", "kg for g"),
        ("catch_weights", times(np.s_[41:], 1e-3), "catch_weights/2021", "forecast.dat"),
        ("catch_weights", times(np.s_[:, 6], 10), "catch_weights/age/7", "10 times too large"),
        ("catch_weights", times(np.s_[40, 5], 0), "catch_weights/2020/6", "weighing nothing"),
        ("catch_weights", taken(40, 39), "catch_weights/2020", "repeats 2019"),
        ("catch_weights", taken(np.s_[35, 2:-1], np.s_[35, 3:]), "catch_weights/2015", "shifted"),
        ("catch_weights", taken((38, [2, 3]), (38, [3, 2])), "catch_weights/2018/3", "swapped"),
        ("maturity", times(np.s_[40, 8], 0.1), "maturity/2020/9", "10 times too small"),
        ("catch", times(np.s_[40, 5], 10), "catch/2020/6", "year class"),
        ("catch", times(np.s_[38, 5], 0), "catch/2018/6", "not known"),
        ("catch", times(np.s_[40], 1000), "catch/2020", "1000 times too large"),
        ("catch", times(np.s_[:, 6], 100), "catch/age/7", "100 times too large"),
        ("spring", times(np.s_[41, 4], 10), "surveys.spring/2021/6", "10 times too large"),
        ("spring", times(np.s_[38:], 1000), "surveys.spring/2018", "2018-2021"),
    ],
)
def test_each_slip_is_one_warning(name, change, subject, words):
    found = planted(name, change)
    assert list(found) == [subject]
    assert words in found[subject]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("catch", times((np.arange(33, 41), np.arange(2, 10)), 8)),  # a strong year class
        ("spring", times(np.s_[41], 3)),  # a year effect
        ("catch", times(np.s_[40], 0)),  # a closed year
        ("catch", times(np.s_[30], np.nan)),
    ],
)
def test_what_stocks_do_is_no_slip(name, change):
    assert planted(name, change) == {}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("forecast.rule.b_trigger=61000", "looks like tonnes"),
        ("forecast.rule.b_trigger=610", "10 times too large"),
        ("forecast.rule.b_trigger=6.1", "10 times too small"),
        ("forecast.rule.last_tac=785.74", "10 times too large"),
        ("forecast.rule.last_tac=7.8574", "10 times too small"),
        ("forecast.rule.tacs={2019: 80588, 2020: 78.574}", "looks like tonnes"),
        ("forecast.rule.tac_left=143", "the whole TAC is 78.574"),
        ("forecast.rule.harvest_rate=20", "write 0.2"),
        ("forecast.rule.catches=[60, 60000]", "looks like tonnes"),
        ("reference_points.b_lim=70", "Are they swapped"),
        ("reference_points.b_pa=0.061", "too large a unit"),
        ("natural_mortality.at_age=2", "10 times too large"),
        ("natural_mortality.at_age=0.02", "10 times too small"),
        ("recruitment.breakpoint=70000", "looks like tonnes"),
        ("recruitment.r_max=35", "too large a unit"),
        ("simulation.start_ssb=61000", "looks like tonnes"),
        ("simulation.assessment.sigma=22", "write 0.22"),
        ("simulation.rules.high.b_trigger=90000", "looks like tonnes"),
    ],
)
def test_settings_out_of_scale(change, words):
    key = change.split("=")[0] + (".2019" if "tacs" in change else "")
    found = {notice.subject: notice for notice in implausible_values(read_inputs(SAITHE, [change]))}
    assert words in found[key]
    assert found[key].code == Code.IMPLAUSIBLE_SETTING
    assert len(found) == 1 or key.startswith(("natural_mortality", "reference_points.b_lim"))


@pytest.mark.parametrize(
    "key", ["reference_biomass", "forecast.rule.trigger_biomass"], ids=["reference", "trigger"]
)
@pytest.mark.parametrize(
    ("length", "slip"),
    [(550, "like mm; write 55."), (0.55, "like metres; write 55."), (5500, "no fish"), (55, None)],
)
def test_a_length_must_suit_the_weights(key, length, slip):
    keys = [f"{key}={{above_length: {length}, from_age: null, weights: stock}}"]
    found = implausible_values(read_inputs(DEMO, keys))
    said = [notice for notice in found if notice.subject == f"{key}.above_length"]
    assert [slip in notice for notice in said] == ([True] if slip else [])
