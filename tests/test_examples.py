"""The example notebook and the recipe for R run, and give the assessment's figures."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, columns

pytestmark = pytest.mark.slow


def stored_tac(run):
    return json.loads((run / "fit.json").read_text("utf-8"))["tac"]


def test_the_notebook_runs(saithe_run, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    names = {}
    for cell in json.loads(Path("saithe.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert (cell["outputs"], cell["execution_count"]) == ([], None)
            exec("".join(cell["source"]), names)
    tacs = names["tacs"]
    assert tacs[0.15] < tacs[0.2] < tacs[0.25]
    assert tacs[0.2] == pytest.approx(stored_tac(saithe_run))
    assert names["lower_survey"].headline["tac"] < tacs[0.2]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is absent: install r-base-core")
def test_the_recipe_for_r_runs(saithe_run, tmp_path):
    def recipe():
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        call = ["Rscript", ROOT / "examples" / "saithe.R"]
        env = os.environ | {"PATH": path}
        return subprocess.run(call, cwd=tmp_path, env=env, capture_output=True, text=True)

    assert "muppy stopped with status 2" in recipe().stderr  # there are no settings yet
    for name in ("configs", "inputs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    done = recipe()
    assert done.returncode == 0, done.stderr
    said = {k: float(v) for k, v in (line.split(": ") for line in done.stdout.splitlines())}
    summary, numbers = (columns(saithe_run / f"{name}.csv") for name in ("summary", "numbers"))
    assert said["TAC"] == pytest.approx(stored_tac(saithe_run), rel=1e-4)
    assert [said["SSB"]] == pytest.approx(summary["ssb"][summary["year"] == 2021], rel=1e-4)
    assert [said["Age 3"]] == pytest.approx(numbers["3"][numbers["year"] == 2021], rel=1e-4)
    assert said["TAC at 0.15"] < said["TAC"]
