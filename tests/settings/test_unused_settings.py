"""Whom a warning of an unused key is owed to, and what it says."""

from pathlib import Path

import pytest
from effects import write_stock
from support import ROOT, RUNS, SAITHE

import muppy
from muppy.checks.unused_settings import (
    removable_keys,
    unused_in_forecast,
    unused_in_simulation,
    unused_settings,
)
from muppy.formats.documents import read_inputs, read_vpa_inputs
from muppy.jobs.common import load
from muppy.methods.vpa.unused_settings import unused_in_vpa
from muppy.readers.yaml_files import with_overrides
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, Origin

TARGET_F = "forecast: {rule: {type: target_f, catches: [15], f: [0.3], b_trigger: 20}}"


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Writes settings on top of the tiny stock's."""
    write_stock(tmp_path)
    monkeypatch.chdir(tmp_path)

    def write(text, name="mine.yaml", extends="assessment.yaml"):
        Path(name).write_text(f"extends: {extends}\n{text}\n", encoding="utf-8")
        return name

    return write


def labels(path, *overrides):
    return [notice.label for notice in unused_settings(read_inputs(path, overrides))]


def test_a_file_that_wins_is_named_with_the_way_round_it(written):
    inputs = read_inputs(
        written("data: {natural_mortality: shares.csv}"), ["natural_mortality.at_age=0.4"]
    )
    assert unused_settings(inputs) == [
        "--set natural_mortality.at_age=0.4: natural_mortality.at_age has no effect, since "
        "data.natural_mortality gives M by year, in shares.csv. To use it, add --set "
        "data.natural_mortality=null, or remove that key."
    ]


def test_a_trigger_under_a_rule_on_f_stops_a_strict_run(written):
    path = written(TARGET_F.replace("target_f", "fbar"))
    with pytest.raises(
        muppy.InputError, match=r"mine.yaml, line 2: forecast.rule.b_trigger has no"
    ):
        load(path, [], strict=True)


def test_keys_that_a_later_change_leaves_unused_get_one_remark(written):
    changes = ["forecast.rule={type: fbar, f: [0.2]}", "selection.model=logistic_age"]
    (remark,) = unused_settings(read_inputs(SAITHE, changes))
    assert not remark.can_change_advice
    assert all(key in remark for key in ("b_trigger", "tac_left", "selection.period_ends"))


def test_saying_the_form_again_excuses_nothing(written):
    path = written(TARGET_F.replace("target_f", "fbar"))
    assert labels(path, "forecast.rule.type=fbar") == ["unused-setting:forecast.rule.b_trigger"]


def test_the_order_of_options_has_no_say():
    changes = ["selection.slope=2", "selection.model=random_walk", "selection.sigma=0.2"]
    for ordered in (changes, changes[::-1]):
        assert "unused-setting:selection.slope" in labels(SAITHE, *ordered)


def test_a_default_gets_no_warning():
    assert labels(SAITHE, "selection.age_correlation=0", "selection.slope=estimate") == []


def test_a_key_from_an_alias_counts_as_written(written):
    path = written("surveys:\n  s: &s {data: survey.csv, sigma_floor: 0.2}\n  t: {<<: *s}")
    assert labels(path) == [f"unused-setting:surveys.{name}.sigma_floor" for name in "st"]


def test_a_key_acts_if_a_simulated_rule_uses_it(written):
    path = written(TARGET_F.replace("target_f", "fbar"))
    assert labels(path, "simulation.rules={a: {type: target_f}}") == []


def test_only_simulate_warns_of_its_keys(written):
    inputs = read_inputs(written("simulation: {assessment: {sigma: 0.2}, spr: 0.4}"))
    assert unused_settings(inputs) == unused_in_simulation(inputs, closed_loop=False) == []
    (warning,) = unused_in_simulation(inputs, closed_loop=True)
    assert warning.subject == "simulation.assessment"


def test_a_stored_fit_is_warned_of_new_keys_alone(written):
    inputs = read_inputs(written("forecast: {use_later_rows: true, rule: {b_trigger: 20}}"))
    for file in Path().glob("*.csv"):
        file.unlink()
    stored = Document(inputs.settings.model_dump(), {(): Origin("fit.json", Path())})
    document = with_overrides(stored, ["forecast.rule.tac_left=5"])
    (warning,) = unused_in_forecast(document.validate(Settings), document, inputs.stock)
    assert warning.subject == "forecast.rule.tac_left"


def test_unused_keys_can_be_deleted_in_their_order(written):
    years = "[{year: 2011, age: 2}, {year: 2004, age: 2}, {year: 2012, age: 2}]"
    inputs = read_inputs(written(f"migrations: {years}"))
    assert removable_keys(inputs.settings, inputs.stock) == [("migrations", 2), ("migrations", 0)]


def test_a_vpa_warns_of_an_assessments_keys_unless_it_inherits_them(written):
    result = muppy.vpa(written("vpa: {terminal_f: 0.3}\nselection: {flat_from_age: 4}"))
    assert [w.subject for w in result.warnings if w.code == "unused-setting"] == ["selection"]


@pytest.mark.parametrize(
    "path",
    [*RUNS, ROOT / "muppy/example/settings.yaml"],
    ids=lambda path: path.stem,
)
def test_the_projects_own_settings_are_silent(path):
    if "\nvpa:" in path.read_text(encoding="utf-8"):
        assert unused_in_vpa(read_vpa_inputs(path)) == []
    else:
        inputs = read_inputs(path)
        found = [*unused_settings(inputs), *unused_in_simulation(inputs, closed_loop=False)]
        assert [notice for notice in found if notice.code != "inherited-setting"] == []


def test_a_later_method_leaves_one_short_remark():
    (notice,) = unused_settings(read_inputs(SAITHE, ["method=xsa"]))
    assert notice.label == "inherited-setting"
    assert "selection" in str(notice)
    assert "since the method is xsa" in str(notice)
    assert len(str(notice)) < 300


def test_a_key_of_another_method_is_warned_of(written):
    path = written("method: xsa\nnatural_mortality: {multiplier: estimate}")
    assert labels(path) == ["unused-setting:natural_mortality.multiplier"]
    assert not read_inputs(path, []).settings.natural_mortality.multiplier.estimate
    assert labels(written("xsa: {exact: true}")) == ["unused-setting:xsa"]
    assert labels(written("method: xsa\nxsa: {exact: true}"), "method=catch_at_age") == [
        "inherited-setting"
    ]


def test_the_bounds_of_a_fixed_parameter_are_warned_of_in_any_block(written):
    path = written(
        "method: tsa\ntsa: {n_sigma: {bounds: [0.1, 1]}, f_sigma: 0, f_sigma_pattern: 2}"
    )
    bounds = "unused-setting:tsa.n_sigma.bounds"
    assert labels(path) == ["unused-setting:tsa.f_sigma_pattern", bounds]
    assert labels(path, "method=xsa") == [bounds, "inherited-setting"]
