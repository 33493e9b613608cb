"""XSA on saithe: its tables, its refusals and the bootstrap."""

import subprocess
import sys

import numpy as np
import pytest
from support import CONFIGS, fitted

from muppy.advice.summary import summary_table
from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.methods.xsa.method import METHOD

XSA = CONFIGS / "saithe-2021-xsa.yaml"
QUICK = "xsa.bootstrap.replicates=0"


def test_year_t_holds_the_survivors_and_the_catch_is_kept():
    fit = fitted(XSA, "ages={last: 11, plus_group: true}", "xsa.exact=true")
    past = fit.history(fit.vector)
    z = past.f[:-1] + 0.2
    caught = past.numbers[:-1] * past.f[:-1] / z * (1 - np.exp(-z))
    np.testing.assert_allclose(caught[:, 2:], fit.stock.catch[:, 2:], rtol=1e-9)
    alive = past.numbers[-2] * np.exp(-z[-1])
    np.testing.assert_allclose(past.numbers[-1, 3:], [*alive[2:-2], alive[-2:].sum()], rtol=1e-7)


def test_the_survivor_table_adds_up():
    table = fitted(XSA).extra_tables()["survivors"].columns
    for age in range(3, 15):
        *parts, whole = np.flatnonzero(table["age"] == age)
        weights = table["weight"][parts]
        assert weights.sum() == pytest.approx(1)
        mean = np.exp(weights @ np.log(table["survivors"][parts]))
        assert table["survivors"][whole] == pytest.approx(mean)
        error = np.hypot.reduce(weights * table["internal_se"][parts])
        assert table["internal_se"][whole] == pytest.approx(error)
    assert set(table["internal_se"][table["source"] == "F shrinkage"]) == {0.5}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["xsa.power_to_age=6"], "xsa.q_flat_from_age: it must be above"),
        (["xsa.power_to_age=14"], "xsa.power_to_age: it must be below the last true age"),
        (["surveys.spring={first_age: 8}"], "survey spring starts at age 7"),
        (["xsa.taper={years: 1}"], "XSA needs a survey at age"),
        (
            ["surveys.spring.last_year=2005", "xsa.taper.years=20"],
            "xsa.taper: .* A σ needs a sum above 1",
        ),
        (["xsa={power_to_age: 3, taper: {years: 4}}"], "xsa.power_to_age: .* A power needs 5"),
        (["xsa.f_shrinkage.years=0"], "xsa.f_shrinkage.years"),
        (["xsa.f_shrinkage.ages=0"], "xsa.f_shrinkage.ages"),
        (["xsa.f_shrinkage=false"], "no estimate of its survivors, after age 14 in 1980"),
        (["surveys.spring={shifted: false, duration: 0.5}"], "duration: .* leaves the year"),
    ],
)
def test_what_is_undefined_is_refused_by_name(overrides, words):
    with pytest.raises(InputError, match=words):
        load(XSA, overrides).fit()


@pytest.mark.parametrize(
    ("ages", "value", "words"),
    [
        (np.s_[5], np.nan, "that of age 6 in 2010 is missing"),
        (np.s_[4:9], 0, "no F to shrink towards"),
        (np.s_[8:10], 0, "it takes the F of age 10 or 9"),
    ],
)
def test_a_catch_that_leaves_xsa_undefined_is_refused(ages, value, words):
    loaded = load(XSA, ["ages={last: 11, plus_group: true}"])
    loaded.stock.catch[30, ages] = value
    with pytest.raises(InputError, match=words):
        METHOD.plan(loaded.settings, loaded.stock)


def test_an_index_that_falls_as_numbers_rise_is_warned_of():
    loaded = load(XSA, ["xsa.power_to_age=3"])
    assert "implausible-power" not in [notice.code for notice in loaded.fit().warnings]
    loaded.stock.surveys["spring"].values[:, 2] **= -1
    fit = METHOD.fit(loaded.settings, loaded.stock)
    assert "implausible-power:surveys.spring.power/4" in [notice.label for notice in fit.warnings]


@pytest.mark.slow
def test_the_bootstrap_has_the_spread_of_refits_to_drawn_data():
    fit, rng = fitted(XSA), np.random.default_rng(0)
    refits = [METHOD.fit(fit.settings, METHOD.synthetic(fit, rng)) for _ in range(40)]
    spread = np.log([refit.history(refit.vector).ssb[-1] for refit in refits]).std(ddof=1)
    assert summary_table(fit)["ssb_cv"][fit.n_fitted] == pytest.approx(spread, rel=0.3)
    assert fitted(XSA, QUICK).uncertainty() is None
    other = fitted(XSA, "xsa.bootstrap.seed=2").uncertainty().vectors
    assert not np.array_equal(other, fit.uncertainty().vectors, equal_nan=True)


def test_a_stored_fit_has_the_same_intervals_and_an_edited_one_is_refused():
    fit = fitted(XSA)
    record = METHOD.stored(fit) | {"converged": True}
    again = METHOD.restored(fit.settings, fit.stock, record)
    np.testing.assert_array_equal(again.uncertainty().vectors, fit.uncertainty().vectors)
    record["estimates"]["start"] = 1.01 * fit.last.start
    with pytest.raises(ValueError, match="stored survivors"):
        METHOD.restored(fit.settings, fit.stock, record)


@pytest.mark.slow
def test_the_command_line_loads_no_jax(tmp_path):
    words = ["-X", "importtime", "-m", "muppy", "assess", XSA, "--out", tmp_path]
    done = subprocess.run([sys.executable, *words], capture_output=True, check=True)
    modules = {line.split(b"|")[-1].strip().split(b".")[0] for line in done.stderr.splitlines()}
    assert b"numpy" in modules
    assert not modules & {b"jax", b"jaxlib"}
    assert (tmp_path / "survivors.csv").is_file()
