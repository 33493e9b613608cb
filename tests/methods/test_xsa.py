"""XSA beyond FLXSA's cases: the early survey, refusals, the bootstrap, and `convert --method`."""

import subprocess
import sys

import numpy as np
import pytest
from support import CONFIGS, columns, edit, fitted, largest_miss, shared, writable_copy

import muppy
from muppy.advice.summary import summary_table
from muppy.errors import InputError
from muppy.jobs.common import load
from muppy.methods.xsa.method import METHOD

XSA = CONFIGS / "saithe-2021-xsa.yaml"
QUICK = "xsa.bootstrap.replicates=0"


def converted(case, folder, **options):
    muppy.convert(shared("xsa-cases", case), out=folder, **{"method": "xsa"} | options)
    return folder / "settings.yaml"


def test_an_early_survey_counts_as_flxsas_relabelled_one():
    settings = [
        "ages={last: 11, plus_group: true}",
        "xsa={power_to_age: 3, q_flat_from_age: 6, taper: {years: 30, power: 1}}",
        "xsa.f_shrinkage={years: 3, ages: 3, sigma: 0.8}",
    ]
    fit = fitted(XSA, *settings)
    theirs = columns(shared("xsa-cases", "saithe-2021-shifted", "expected", "numbers_and_f.csv"))
    numbers = fit.history(fit.vector).numbers
    assert largest_miss(numbers[:-1, 2:].ravel(), theirs["N"]) < 1e-5
    assert fit.residuals()["year"].max() == 2021


def test_year_t_holds_the_survivors_and_the_catch_is_kept():
    fit = fitted(XSA, "ages={last: 11, plus_group: true}", "xsa.exact=true")
    past = fit.history(fit.vector)
    z = past.f[:-1] + 0.2
    caught = past.numbers[:-1] * past.f[:-1] / z * (1 - np.exp(-z))
    np.testing.assert_allclose(caught[:, 2:], fit.stock.catch[:, 2:], rtol=1e-9)
    alive = past.numbers[-2] * np.exp(-z[-1])
    np.testing.assert_allclose(past.numbers[-1, 3:], [*alive[2:-2], alive[-2:].sum()], rtol=1e-7)


def test_the_survivor_table_adds_up():
    table = fitted(XSA).own_tables()["survivors"].columns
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


def test_the_default_taper_leaves_out_a_fleet_that_is_too_old(tmp_path):
    muppy.convert(shared("lowestoft", "plaice"), out=tmp_path)
    fit = load(tmp_path / "settings.yaml", ["method=xsa"]).fit()
    assert fit.converged
    assert "data-left-out:surveys.SNS1" in [own.label for own in fit.warnings]


def test_an_index_that_falls_as_numbers_rise_is_warned_of():
    loaded = load(XSA, ["xsa.power_to_age=3"])
    assert "implausible-power" not in [own.code for own in loaded.fit().warnings]
    loaded.stock.surveys["spring"].values[:, 2] **= -1
    fit = METHOD.fit(loaded.settings, loaded.stock)
    assert "implausible-power:surveys.spring.power/4" in [own.label for own in fit.warnings]


@pytest.mark.slow
def test_the_bootstrap_has_the_spread_of_refits_to_drawn_data():
    fit, rng = fitted(XSA), np.random.default_rng(0)
    refits = [METHOD.fit(fit.settings, METHOD.synthetic(fit, rng)) for _ in range(40)]
    spread = np.log([own.history(own.vector).ssb[-1] for own in refits]).std(ddof=1)
    assert summary_table(fit)["ssb_cv"][fit.n_fitted] == pytest.approx(spread, rel=0.3)
    assert fitted(XSA, QUICK).uncertainty() is None
    other = fitted(XSA, "xsa.bootstrap.seed=2").uncertainty().vectors
    assert not np.array_equal(other, fit.uncertainty().vectors, equal_nan=True)


def test_without_shrinkage_drawn_data_give_the_fit_back(tmp_path):
    fit = load(converted("ple4-no-shrinkage", tmp_path), ["xsa.q_flat_from_age=1"]).fit()
    rng = np.random.default_rng(0)
    refits = [METHOD.fit(fit.settings, METHOD.synthetic(fit, rng)) for _ in range(40)]
    ssb = np.median([own.history(own.vector).ssb[-1] for own in refits])
    assert ssb == pytest.approx(fit.history(fit.vector).ssb[-1], rel=0.1)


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


def test_convert_writes_only_the_keys_of_its_method(tmp_path):
    xsa, vpa = (converted("nscod", tmp_path / name, method=name) for name in ("xsa", "vpa"))
    for path, absent in ((xsa, "sigma_pattern"), (vpa, "surveys:")):
        assert absent not in path.read_text(encoding="utf-8")
        assert "unused-setting" not in [own.code for own in load(path, []).fit().warnings]
    with pytest.raises(InputError, match="another program's N and F"):
        converted("nscod", tmp_path / "given", method="given")
    with pytest.raises(InputError, match="Did you mean 'xsa'"):
        converted("nscod", tmp_path / "typo", method="xas")


@pytest.mark.parametrize(
    ("new", "words"),
    [("fse 1,5", "line 4: fse is '1,5'"), ("fsee 1.5", "Did you mean 'fse'"), ("tol 1", "twice")],
)
def test_a_bad_control_value_is_refused_with_its_line(tmp_path, new, words):
    folder = writable_copy(shared("xsa-cases", "nscod"), tmp_path / "in")
    edit(folder / "settings.txt", "fse 1.5", new)
    with pytest.raises(InputError, match=words):
        muppy.convert(folder, out=tmp_path / "out", method="xsa")
