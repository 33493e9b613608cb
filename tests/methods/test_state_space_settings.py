"""Bad and unused input of the state-space method, and its tables in other jobs. None is fitted."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from effects import state_space_stand_in, write_stock
from support import CONFIGS, SAITHE, columns

import muppy
from muppy.formats.documents import read_inputs
from muppy.methods.state_space.problem import build_problem
from muppy.review.changes.data import Run, Update, revised_cells
from muppy.review.changes.stages import NEWS, is_same, stage
from muppy.review.retro import peeled
from muppy.runs.csv_files import csv_text

FLEETS = "fleets: {a: {data: half.csv}, b: {data: half.csv, weights: shares.csv}}"
TABLES = (
    f"{FLEETS}, surveys: {{s: {{weights: shares.csv}}}}, smooth: {{maturity: {{data: ogive.csv}}}}"
)


@pytest.fixture(autouse=True)
def tiny_stock(tmp_path, monkeypatch):
    write_stock(tmp_path)
    monkeypatch.chdir(tmp_path)
    rewrite("catch.csv", "half.csv", lambda year, age, values: values / 2)


def rewrite(source, target, change):
    year, age, values = columns(source).values()
    table = {"year": year.astype(int), "age": age.astype(int), "value": change(year, age, values)}
    Path(target).write_text(csv_text(table), encoding="utf-8")


def with_cell(source, value):
    """As edited.csv, with another value at age 3 in 2004."""
    rewrite(source, "edited.csv", lambda y, a, old: np.where((y == 2004) & (a == 3), value, old))


def settings(block, more=""):
    text = f"extends: assessment.yaml\nmethod: state_space\nstate_space: {{{block}}}\n{more}\n"
    Path("case.yaml").write_text(text, encoding="utf-8")
    return "case.yaml"


def warnings(block, more=""):
    return {notice.label: notice for notice in muppy.check(settings(block, more)).warnings}


def run(block, *overrides):
    inputs = read_inputs(settings(block), overrides)
    return Run(inputs.settings, inputs.stock)


@pytest.mark.parametrize(
    ("block", "key", "said"),
    [
        ("catch: {f_groups: [1-3, 3+]}", "catch.f_groups", "age 3 is in two groups. Keep"),
        ("catch: {f_groups: []}", "catch.f_groups", "it has no group. Name"),
        ("catch: {sigma_groups: [1-2, 4+]}", "sigma_groups", "age 3 has values, but is in no"),
        ("catch: {f_sigma_groups: [2+]}", "f_sigma_groups", "age 1 is in no group. Cover"),
        ("n_sigma_groups: [1, 2-6, 9]", "n_sigma_groups", "outside the ages, 1 to 6. Remove"),
        ("n_sigma_groups: []", "n_sigma_groups", "age 1 is in no group. Cover"),
        ("n_sigma_groups: [5-2]", "n_sigma_groups", "'5-2' is no group of ages. Write"),
        ("n_sigma_groups: [young]", "n_sigma_groups", "'young' is no group of ages. Write"),
        ("n_sigma_groups: [-1]", "n_sigma_groups", "'-1' is no group of ages. Write"),
        ("n_sigma_groups: [1.5]", "n_sigma_groups", "'1.5' is no group of ages. Write"),
        ("n_sigma_groups: [true, 2+]", "n_sigma_groups", "is no group of ages. Write"),
        ("n_sigma_groups: {a: 1, b: old}", "n_sigma_groups", "'old' is no group of ages. Write"),
        ("n_heavy_tails: 1", "n_heavy_tails", "below 1"),
        ("hold: {f_sigma: 1}", "hold", "f_sigma[catch,1+]"),
        ("start: {'n_sigma[1]': 0}", "start", "Give a value above 0"),
        ("hold: {'f_correlation[catch]': 1}", "hold", "between -1 and 1"),
        ("surveys: {spring: {}}", "surveys.spring", "no survey has this name"),
        ("surveys: {s: {weights: by_year.csv}}", "surveys.s.weights", "has no ages. Make them"),
        ("fleets: {a: {}}", "fleets.a", "add 'data'"),
        ("catch: {scaling: [{years: [2003]}, {years: [2003]}]}", "scaling", "Give each cell one"),
    ],
)
def test_a_bad_key_is_refused_with_its_place_and_a_remedy(block, key, said):
    with pytest.raises(muppy.InputError) as refusal:
        muppy.check(settings(block))
    for part in ("case.yaml", "line 3", key, said):
        assert part in str(refusal.value)


@pytest.mark.parametrize("value", [0, -2])
def test_a_weight_must_be_above_zero(value):
    with_cell("shares.csv", value)
    with pytest.raises(muppy.InputError, match=r"edited.csv.*line \d+.*leave the cell empty"):
        muppy.check(settings("catch: {weights: edited.csv}"))


@pytest.mark.parametrize(
    ("survey", "said"),
    [
        ("{kind: landings, data: index.csv}", "landed_fraction.*Give this table"),
        ("{kind: fbar}", "survey.csv has ages.*one value a year"),
    ],
)
def test_an_index_of_the_fishery_needs_its_own_data(survey, said):
    with pytest.raises(muppy.InputError, match=said):
        muppy.check(settings("", f"surveys: {{s: {survey}}}"))


@pytest.mark.parametrize(
    ("block", "key"),
    [
        (f"catch: {{heavy_tails: 0.1}}, {FLEETS}", "catch"),
        ("catch: {scaling: [{years: [2003, 1990]}]}", "catch.scaling.0.years.1"),
        ("catch: {f_groups: [1-3, 4+], f_sigma_groups: [1-4, 5+]}", "catch.f_sigma_groups.1"),
        ("recruitment: constant, recruitment_breaks: [2004, 2008]", "recruitment_breaks.1"),
    ],
)
def test_an_unused_part_is_named_alone(block, key):
    found = [notice for label, notice in warnings(block).items() if label.startswith("unused")]
    assert [notice.subject for notice in found] == [f"state_space.{key}"]
    assert "case.yaml, line 3" in found[0]


def test_a_table_without_a_weight_is_warned_of():
    rewrite("shares.csv", "empty.csv", lambda year, age, values: values * np.nan)
    found = warnings("catch: {weights: empty.csv}")
    assert "empty.csv has no weight" in found["data-left-out:state_space.catch.weights"]


def test_fleets_must_add_up_to_the_catch():
    label = "implausible-value:state_space.fleets"
    assert label not in warnings(FLEETS)
    with_cell("half.csv", 1)
    assert "2004 at age 3" in warnings(FLEETS.replace("half", "edited", 1))[label]


def test_catch_that_is_not_fitted_is_warned_of():
    assert not [label for label in warnings("") if "left-out" in label and "catch" in label]
    found = warnings("catch: {f_groups: [2, 3+]}")
    assert "at age 1 is left out" in found["data-left-out:state_space.catch.f_groups"]
    found = warnings("", "catch: {plus_groups: [{age: 4, last_year: 2002}]}")
    assert "2001" in found["data-left-out:catch.plus_groups"]
    rewrite("catch.csv", "closed.csv", lambda year, age, values: values * (year != 2004))
    found = warnings("", "data: {catch: closed.csv}")
    assert "catch of 2004 is not fitted" in found["data-left-out:catch"]


def test_a_zero_is_in_the_ledger():
    with_cell("catch.csv", 0)
    assert "0 has no log" not in str(muppy.check(settings("")))
    assert "0 has no log" in str(muppy.check(settings("", "data: {catch: edited.csv}")))


@pytest.mark.parametrize("kind", ["catch_index", "catch", "landings", "fbar"])
def test_other_methods_do_not_pass_over_an_index_of_the_fishery(kind):
    added = f"surveys.t={{kind: {kind}, data: index.csv}}"
    with pytest.raises(muppy.InputError, match="method: state_space"):
        muppy.check("assessment.yaml", overrides=[added])
    xsa = muppy.check("assessment.yaml", overrides=[added, "method=xsa", "xsa.f_shrinkage.ages=2"])
    assert "data-left-out:surveys.t" in [notice.label for notice in xsa.warnings]


def test_a_peel_sees_what_an_assessment_of_that_year_would():
    peel = build_problem(*peeled(*run(TABLES), 3)).model
    then = build_problem(*run(TABLES, "years.last=2005")).model
    for name in ("values", "used", "log_factor"):
        np.testing.assert_array_equal(getattr(peel.seen, name), getattr(then.seen, name))
    np.testing.assert_array_equal(peel.fields[0].observed, then.fields[0].observed)


def test_a_revised_table_is_revised_data_and_smoothing_is_not():
    with_cell("shares.csv", 9)
    old = state_space_stand_in(*run(TABLES, "years.last=2007"))
    update = Update(
        Run(old.settings, old.stock), run(TABLES, "state_space.fleets.b.weights=edited.csv")
    )
    cells = revised_cells(update)
    assert list(zip(cells["table"], cells["year"], cells["age"], strict=True)) == [
        ("state_space.fleets.b.weights", 2004, 3)
    ]
    before, after = (stage(update, {}, known) for known in ({*NEWS} - {"revised_data"}, NEWS))
    name = "state_space.fleets.b.weights"
    weights = [staged.stock.method_tables[name][3, 2] for staged in (before, after)]
    assert weights == [old.stock.method_tables[name][3, 2], 9]
    assert not is_same(before, after, 2009)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "path", "library"),
    [
        ("check", CONFIGS / "saithe-2021-state-space.yaml", "jax"),
        ("assess", SAITHE, "scipy.linalg"),
    ],
)
def test_a_job_loads_no_slow_library_that_it_does_not_need(job, path, library):
    code = f"import sys, muppy; muppy.{job}({str(path)!r}); sys.exit({library!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
