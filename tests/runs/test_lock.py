"""Runs into one folder take turns."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ROOT

import muppy
from muppy.jobs.common import finish
from muppy.runs import lock
from muppy.runs.provenance import FIT, Work

HOLDER = """
import pathlib, sys
from muppy.runs.lock import locked
with locked(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    sys.stdin.read()
"""


def write(folder, text):
    files = dict.fromkeys(("a.txt", "b.txt", f"{text}.txt"), text)
    finish(headline={}, printed=[], out=folder, files=files, work=Work("assess", {FIT: text}))


def test_the_folder_holds_the_files_of_one_run(tmp_path, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: time.sleep(0.005) or replace(*paths))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, [tmp_path / "run"] * 4, "wxyz"))
    texts = [path.read_text() for path in (tmp_path / "run").iterdir() if path.is_file()]
    assert texts == [texts[0]] * 3


def test_a_held_lock_stops_a_run_and_ends_with_its_process(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "PATIENCE", 0.2)
    call, pipe = [sys.executable, "-c", HOLDER, tmp_path], subprocess.PIPE
    with subprocess.Popen(call, stdin=pipe, stdout=pipe, cwd=ROOT) as other:
        assert other.stdout.readline().strip() == b"held"
        with pytest.raises(muppy.InputError, match="another run has held"):
            write(tmp_path, "x")
        other.kill()
    write(tmp_path, "x")
    assert not (tmp_path / lock.LOCK_FILE).exists()


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), lock.locked(tmp_path / "a" / "b"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
