"""What a script sees: output, exit status and messages."""

import json
import subprocess
import sys

import pytest
from support import SAITHE, columns, command, edit, saithe_copy

import muppy


def test_assess_prints_the_report(saithe_run, tmp_path):
    done = command("assess", SAITHE, cwd=tmp_path)
    assert done.returncode == 0
    for words in (
        "B4+",
        "F4-9",
        "TAC for 2021/2022: 77.2 kt",
        "0.5 x 0.2 x 379.4",
        "above Blim",
        "Converged",
    ):
        assert words in done.stdout
    assert done.stderr.startswith("muppy: warning: On a bound")
    written = tmp_path / "runs" / "saithe-2021"
    assert sorted(path.name for path in written.iterdir()) == sorted(
        path.name for path in saithe_run.iterdir()
    )
    assert columns(written / "summary.csv")["ssb"] == pytest.approx(
        columns(saithe_run / "summary.csv")["ssb"]
    )


def test_unconverged_fit_exits_3_and_says_so(tmp_path):
    done = command(
        "assess", SAITHE, "--set", "fitting.max_iterations=2", "--out", tmp_path, "--json"
    )
    assert done.returncode == 3
    assert json.loads(done.stdout)["converged"] is False
    assert json.loads((tmp_path / "fit.json").read_text())["converged"] is False
    assert "NOT CONVERGED" in str(muppy.forecast(tmp_path))


def test_bad_input_exits_2_with_one_line_and_no_folder(tmp_path):
    done = command("assess", SAITHE, "--set", "recruitment.modle=ricker", "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("\n") == 1
    assert "Did you mean 'model'?" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_path_that_the_system_refuses_is_bad_input():
    done = command("check", "a" * 5000)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("arguments", [["--help"], ["assess", "--help"], ["check", str(SAITHE)]])
def test_jax_is_not_loaded_without_a_fit(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "muppy", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "typer" in done.stderr
    assert " jax" not in done.stderr


def test_check_says_what_it_understood():
    result = muppy.check(SAITHE, overrides=["years.last=2018", "surveys.spring.first_age=3"])
    for words in (
        "Years 1980-2018",
        "Ages 1-14",
        "survey spring",
        "1985-2019",
        "2019-2020, ages 3-14: 24 values",
    ):
        assert words in str(result)
    assert result.headline["parameters"] == 136 - 2 - 2 - 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "period_ends:",
            "period_end:",
            "line 20: selection.period_end: unknown key. Did you mean 'period_ends'?",
        ),
        (
            "epsilon: 0.01",
            "epsilon: small",
            "catch.epsilon: expected a valid number, but found 'small'",
        ),
        ("epsilon: 0.01", "epsilon: 0,01", "Write decimals with a point"),
        ("epsilon: 0.01", "epsilon: -1", "catch.epsilon: expected greater than or equal to 0"),
        ("epsilon: 0.01", "epsilon: true", "takes a value"),
        ("at_age: 0.2", "at_age: 0,2", "'2' has no value"),
        (
            "at_age: 0.2",
            "at_age: [0.2, 0.2]",
            "line 14: natural_mortality.at_age: 2 values for ages 1 to 14",
        ),
        ("at_age: 0.2", "at_age: -0.2", "greater than or equal to 0"),
        ("3: 0.17, ", "", "catch.sigma_pattern: no value for age 3"),
        ("model: hockey_stick", "model: hockey", "expected 'hockey_stick', 'beverton_holt'"),
        ("last_age: 9}", "last_age: 19}", "fbar.last_age: 19 is outside the ages"),
        ("fbar: {first_age: 4, last_age: 9}", "", "fbar: this setting is required"),
        ("survey.dat", "surveys.dat", "surveys.spring.data: there is no file"),
        ("last: 2020", "last: 2022", "line 5: years.last: it is 2022, but"),
        ("    last_tac: 78.574\n", "", "needs 'last_tac'"),
        ("autocorrelation: 0.1", "autocorrelation: 1.5", "must be below 1"),
        ("format_version: 1", "format_version: 2", "Install a newer muppy"),
    ],
)
def test_bad_settings_are_named(tmp_path, old, new, words):
    settings = saithe_copy(tmp_path)
    edit(settings, old, new)
    with pytest.raises(muppy.InputError) as error:
        muppy.check(settings)
    assert words in str(error.value)
    assert str(tmp_path) in str(error.value)
