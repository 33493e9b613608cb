"""Interrupts, full disks, and damaged caches and stored files."""

import errno
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import SAITHE, command, saithe_copy

import muppy
from muppy.runs.folder import write_folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("method", ["open", "replace"])
@pytest.mark.parametrize("call", [1, 2, 3])
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_fault_while_writing_leaves_the_old_results(tmp_path, monkeypatch, method, call, fault):
    write_folder(tmp_path, {"a": "old", "c": "old"})
    before, calls, real = contents(tmp_path), [], getattr(Path, method)

    def failing(*arguments, **options):
        calls.append(1)
        if len(calls) == call:
            raise fault
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(muppy.InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_folder(tmp_path, dict.fromkeys("abc", "new"))
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("number", "remedy"), [(errno.EACCES, r"Close \S+b.csv in Excel"), (errno.ENOSPC, "Free some")]
)
def test_the_remedy_suits_the_fault(tmp_path, monkeypatch, number, remedy):
    write_folder(tmp_path, {"a.csv": "old", "b.csv": "old"})
    before, real = contents(tmp_path), Path.replace

    def replace(source, target):
        if source.name == "b.csv":  # as Windows does while the file is open
            raise OSError(number, "Refused", str(source), None, str(target))
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(muppy.InputError, match=remedy):
        write_folder(tmp_path, {"a.csv": "new", "b.csv": "new"})
    assert contents(tmp_path) == before


def test_a_failed_run_and_an_input_are_left_alone(saithe_run, tmp_path):
    before = contents(saithe_run)
    with pytest.raises(muppy.InputError):
        muppy.assess(SAITHE, out=saithe_run, overrides=["years.last=2030"])
    assert contents(saithe_run) == before
    settings = saithe_copy(tmp_path)
    shutil.copy(tmp_path / "data" / "forecast.dat", tmp_path / "forecast.csv")
    with pytest.raises(muppy.InputError, match="an input of this run"):
        muppy.assess(settings, out=tmp_path, overrides=[f"data.forecast={tmp_path}/forecast.csv"])


@pytest.mark.slow
def test_a_shared_damaged_or_unwritable_cache_only_costs_time(tmp_path):
    def tac(number, cache=tmp_path / "cache"):
        arguments = ("assess", SAITHE, "--json", "--out", tmp_path / f"run{number}")
        return json.loads(command(*arguments, env={"MUPPY_CACHE_DIR": str(cache)}).stdout)["tac"]

    with ThreadPoolExecutor() as pool:
        results = list(pool.map(tac, range(2)))
    (stored,) = (tmp_path / "cache").iterdir()
    damaged = stored.read_bytes()[:-1000] + bytes(1000)
    stored.write_bytes(damaged)
    results += [tac(2), tac(3, stored / "not a folder")]
    assert results == pytest.approx([77.2] * 4, abs=0.05)
    assert stored.read_bytes() != damaged


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: text.replace('"covariance"', '"variance"'), "damaged"),
        (lambda text: text.replace("2540.0", "25400.0"), "do not give the stored objective"),
        (lambda text: text.replace('"estimated"', '"Estimated"', 1), "status is unknown"),
        (lambda text: text.replace('"estimated"', '"unused"', 1), "does not match its variance"),
        (lambda text: text.replace(": 3,", ": 4,", 1), "version 4 is from a newer muppy"),
    ],
)
def test_a_damaged_or_newer_fit(saithe_run, tmp_path, change, message):
    text = (saithe_run / "fit.json").read_text(encoding="utf-8")
    (tmp_path / "fit.json").write_text(change(text), encoding="utf-8")
    for job in (muppy.forecast, muppy.report, lambda run: muppy.compare([run])):
        with pytest.raises(muppy.InputError, match=f"fit.json: .*{message}"):
            job(tmp_path)


def test_a_stored_fit_needs_no_other_file(tmp_path):
    tac = muppy.assess(saithe_copy(tmp_path), out=tmp_path / "run").headline["tac"]
    shutil.rmtree(tmp_path / "data")
    assert muppy.forecast(tmp_path / "run").headline["tac"] == pytest.approx(tac)
