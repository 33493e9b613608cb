"""Freeze a release: `python tests/freeze.py`.

It adds the new public names to released/surface.txt. If the stored format is new, it also writes a
run of each method to a folder of that number.
"""

import os
import shutil
import tempfile
import textwrap
from pathlib import Path
from unittest.mock import patch

from test_released import LOOP, RELEASED, surface

import muppy
from muppy.runs.checkpoint import Checkpoint
from muppy.runs.records import FORMAT_VERSION

METHODS = {
    "catch_at_age": "",
    "state_space": "forecast:\n  rule: {type: ices_msy, harvest_rate: null, b_trigger: null}\n"
    "  recruitment: {resample: [-9, 0]}\nreference_points: {f_msy: 0.3, msy_b_trigger: 42}\n",
    "tsa": "",
    "xsa": "xsa: {f_shrinkage: {ages: 2}, bootstrap: {replicates: 20}}\n",
    "vpa": "vpa: {terminal_f: 0.3, selection: [0.1, 0.5, 0.9, 1, 1, 1, 1, 1]}\n",
    "given": "data: {numbers: numbers.csv, fishing_mortality: fishing_mortality.csv}\n"
    "given: {numbers_cv: 0.2}\n",
}


def store_runs(folder):
    folder.mkdir()
    for name in ("settings.yaml", "whiting.xlsx"):
        shutil.copy(RELEASED / "1" / name, folder)
    os.chdir(folder)  # so that no stored path is this machine's
    for method, keys in METHODS.items():
        settings = Path(f"{method}.yaml")
        settings.write_text(f"format_version: 1\nextends: settings.yaml\nmethod: {method}\n{keys}")
        muppy.assess(settings, out=method)
        if method == "catch_at_age":
            for name, rows in (("numbers.csv", 22), ("fishing_mortality.csv", 21)):
                lines = Path(method, name).read_text().splitlines(keepends=True)
                Path(name).write_text("".join(lines[:rows]))
    settings, run = "catch_at_age.yaml", "catch_at_age"
    Path("ensemble.yaml").write_text(
        f"format_version: 1\nbase: {settings}\nmodels: {{xsa: xsa.yaml}}\n"
    )
    muppy.assess(settings, out=run, previous=muppy.assess(settings, overrides=["years.last=2023"]))
    muppy.retro(settings, out=run, peels=1)
    muppy.diagnose(settings, out=run, only=["sop"])
    muppy.refpoints(settings, out=run)
    muppy.ensemble("ensemble.yaml", out=run, peels=1)
    muppy.compare([run, "xsa"], out=f"{run}/comparison")
    muppy.sample(settings, out=run, method="normal", chains=2, draws=20)
    with patch.object(Checkpoint, "remove"):
        muppy.simulate(settings, out=run, draws=run, **LOOP)
    for path in sorted(Path().glob("*/**/*"), reverse=True):
        if path.is_file() and path.suffix not in (".json", ".jsonl", ".npz", ".files"):
            path.unlink()
        elif path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def add_names(path):
    known = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        thing, _, names = line.partition(":")
        known.setdefault(thing, []).extend(names.split())
    with tempfile.TemporaryDirectory() as name:
        for thing, names in surface(shutil.copytree(RELEASED / "1", Path(name, "run"))).items():
            known.setdefault(thing, []).extend(names)
    lines = [
        f"{thing}: {line}".rstrip()
        for thing, names in known.items()
        for line in textwrap.wrap(" ".join(dict.fromkeys(names)), 100, break_on_hyphens=False)
        or [""]
    ]
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    if not (folder := RELEASED / str(FORMAT_VERSION)).exists():
        store_runs(folder)
    add_names(RELEASED / "surface.txt")
