"""Settings files: safe to load, strict about doubt, and limited in size."""

import pytest
from support import SAITHE, problem_of

import muppy
from muppy import limits

BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
SURVEYS = "surveys:\n" + "".join(f"  s{n}: {{data: x}}\n" for n in range(limits.SURVEYS))


def extending(folder, text):
    (folder / "run.yaml").write_text(f"extends: {SAITHE}\n{text}", encoding="utf-8")
    return folder / "run.yaml"


def test_plain_values_mean_what_they_look_like(tmp_path):
    text = "name: no\ncatch: {epsilon: 1e-3}\nfbar: {last_age: 010}\ndirection: Forward\n"
    settings = problem_of(extending(tmp_path, text)).settings
    assert (settings.name, settings.catch.epsilon) == ("no", 0.001)
    assert (settings.fbar.last_age, settings.direction) == (10, "forward")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a\nname: b", "line 3: the key 'name' is given twice"),
        ("name: !!python/object/apply:os.getcwd []", "line 2: the tag .* is not supported"),
        ("name: a\n---\nname: b", "a second YAML document"),
        ("catch:\n\tepsilon: 1", "line 3: not valid YAML"),
        ("name: &a [*a]", "no finished anchor"),
        ("name: " + "[" * 50 + "]" * 50, "nested deeper than 20"),
        (BOMB, "more than 100000 values"),
        ("#" * (limits.SETTINGS_BYTES + 1), "larger than the limit of 1 MB"),
        ("years: {first: 1000}", "at most 500 years"),
        ("ages: {last: 150}", "3 to 100 ages"),
        (SURVEYS, "at most 30 items"),
        ("forecast: {years: 501}", "less than or equal to 500"),
        ("catch: {epsilon: .inf}", "catch.epsilon: expected a valid number"),
        ("data: {landings: ~nobody-here/x}", "there is no file"),
    ],
    ids=lambda value: value[:20],
)
def test_refused(tmp_path, text, message):
    with pytest.raises(muppy.InputError, match=f"run.yaml.*{message}"):
        muppy.check(extending(tmp_path, text))


def test_a_loop_of_extends(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: b.yaml")
    (tmp_path / "b.yaml").write_text("extends: a.yaml")
    with pytest.raises(muppy.InputError, match=r"a\.yaml -> b\.yaml -> a\.yaml"):
        muppy.check(tmp_path / "a.yaml")


def test_too_many_parameters_or_iterations(monkeypatch):
    with pytest.raises(muppy.InputError, match="from 1 to 1000000"):
        muppy.simulate(SAITHE, iterations=10**9)
    monkeypatch.setattr(limits, "PARAMETERS", 100)
    with pytest.raises(muppy.InputError, match="100"):
        muppy.check(SAITHE)
