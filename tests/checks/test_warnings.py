"""Codes, --strict and accept_warnings."""

import json
import pickle
import re

import pytest
from support import ROOT, SAITHE, command

import muppy
from muppy.notices import Code, Notice, accepts

WHITING = ROOT / "tests" / "released" / "1" / "settings.yaml"
IN_TONNES = "forecast.rule.b_trigger=42000"
HEAVY = Notice(Code.IMPLAUSIBLE_VALUE, "Too heavy.", "catch_weights/2021/14")


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("implausible-value", True),
        ("catch_weights/2021/14", True),
        ("implausible-value:catch_weights/2021", True),
        ("catch_weights/2021/1", False),
        ("catch", False),
        ("later-data", False),
        ("later-data:catch_weights/2021/14", False),
    ],
)
def test_what_an_entry_accepts(entry, expected):
    assert accepts(entry, HEAVY) is expected


def test_a_warning_is_text_and_travels_whole():
    copy = pickle.loads(pickle.dumps(HEAVY))
    assert (copy, copy.code, copy.subject) == ("Too heavy.", HEAVY.code, HEAVY.subject)


def test_a_misspelt_code_is_refused():
    with pytest.raises(muppy.InputError, match="Did you mean 'later-data'"):
        muppy.check(WHITING, overrides=["accept_warnings=[late-data]"])


def test_the_page_lists_every_code_and_what_strict_does():
    rows = re.findall(
        r"^\| `([a-z-]+)` \| (yes|no) ", (ROOT / "docs/warnings.md").read_text("utf-8"), re.M
    )
    expected = {code: "yes" if Notice(code, "").can_change_advice else "no" for code in Code}
    assert dict(rows) == expected


@pytest.mark.slow
@pytest.mark.parametrize("job", ["check", "assess", "retro", "diagnose", "sample", "simulate"])
def test_strict_stops_before_anything_is_written(job, tmp_path):
    done = command(job, WHITING, "--set", IN_TONNES, "--strict", cwd=tmp_path)
    assert done.returncode == 2
    assert "[implausible-setting:forecast.rule.b_trigger]" in done.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_codes_reach_json_and_stored_runs(tmp_path):
    done = command("assess", WHITING, "--set", IN_TONNES, "--json", "--out", tmp_path)
    figures = json.loads(done.stdout)
    assert [detail["text"] for detail in figures["warning_details"]] == figures["warnings"]
    assert "implausible-setting" in [detail["code"] for detail in figures["warning_details"]]
    for job in (muppy.forecast, muppy.report):
        with pytest.raises(muppy.InputError, match="implausible-setting"):
            job(tmp_path, strict=True)


@pytest.mark.slow
def test_accepted_warnings_pass_and_an_unmatched_entry_is_named():
    accepted = "accept_warnings=[forecast.rule.b_trigger, catch/2010/3, no-b-lim]"
    result = muppy.assess(WHITING, overrides=[IN_TONNES, accepted], strict=True)
    assert [detail["subject"] for detail in result.headline["accepted_warnings"]] == [
        "forecast.rule.b_trigger"
    ]
    (unmatched,) = (notice for notice in result.warnings if notice.code == "nothing-accepted")
    assert "catch/2010/3" in unmatched


def test_a_total_of_fewer_ages_than_the_models_is_warned_of():
    total = "surveys.spring={kind: total_numbers, epsilon: null, sigma_pattern: null}"

    def subjects(*changes):
        result = muppy.check(SAITHE, overrides=[total, *changes])
        return [notice.subject for notice in result.warnings if notice.code == "data-reinterpreted"]

    assert subjects("surveys.spring.first_age=null") == ["surveys.spring"]
    assert subjects() == []
