"""What many tests need: paths, cached fits, CSV columns and the command line."""

import csv
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import typer
from harness.forked import CAN_FORK, run_forked

from muppy.cli.main import app
from muppy.jobs.common import load
from muppy.methods.catch_at_age.problem import build_problem

ROOT = Path(__file__).parents[1]
CONFIGS = ROOT / "configs"
SAITHE = CONFIGS / "saithe-2021.yaml"
RUNS = sorted({*CONFIGS.glob("*.yaml")} - {*CONFIGS.glob("*-ensemble.yaml")})
SHARED = ROOT.parent / "shared"


def shared(*parts):
    """A path in the reference material, which only CI must have."""
    test = os.environ.get("PYTEST_CURRENT_TEST", "")
    assert "reference/" in test, f"{test} reads ../shared, so it belongs in tests/reference"
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"the reference material is not at {SHARED}")
        pytest.skip("the reference material, ../shared, is absent")
    return SHARED.joinpath(*parts)


def saithe_case(name="base"):
    return shared("muppet-cases", "saithe-2021", name, "saithe.dat.opt")


def fitted_once(cases, but):
    """Cases as parameters, each with the mark `fits_once` unless other tests fit it too."""
    return [
        pytest.param(case, marks=() if case in but else pytest.mark.fits_once) for case in cases
    ]


def writable_copy(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    for folder in (target, *(path for path in target.rglob("*") if path.is_dir())):
        folder.chmod(0o755)
    return target


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def saithe_copy(folder):
    """The saithe settings with their data, free to be edited."""
    shutil.copytree(ROOT / "inputs" / "saithe-2021", folder / "data")
    text = SAITHE.read_text(encoding="utf-8").replace("../inputs/saithe-2021/", "data/")
    (folder / "settings.yaml").write_text(text, encoding="utf-8")
    return folder / "settings.yaml"


@cache
def fitted(path, *overrides):
    return load(path, overrides).fit()


def problem_of(path, *overrides):
    loaded = load(path, overrides)
    return build_problem(loaded.settings, loaded.stock)


def columns(path, delimiter=","):
    """A table's columns, as numbers where they can be."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file, delimiter=delimiter)

    def typed(cells):
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return np.array(cells)

    return {name: typed(cells) for name, cells in zip(header, zip(*rows, strict=True), strict=True)}


def largest_miss(values, expected):
    return float(np.max(np.abs(np.asarray(values) / expected - 1)))


def command(*arguments, cwd=None, env=None, fresh=False):
    """Run muppy as a user does, in a process of its own.

    The process is forked from one that has imported muppy. It is a new interpreter if `fresh` is
    true, or if `env` changes the environment, which Python and the libraries read as they load.
    """
    words = list(map(str, arguments))
    environment = os.environ | {"PYTHONUTF8": "1"} | (env or {})
    if CAN_FORK and not (fresh or env):
        done = run_forked(words, cwd, environment)
    else:
        call = [sys.executable, "-m", "muppy", *words]
        done = subprocess.run(call, capture_output=True, encoding="utf-8", cwd=cwd, env=environment)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def commands(group=None, path=""):
    """Every command and group of them, by the words that call it."""
    group = group or typer.main.get_command(app)
    found = {path: group}
    for name, inner in getattr(group, "commands", {}).items():
        found |= commands(inner, f"{path} {name}".strip())
    return found
