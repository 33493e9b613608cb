"""A job too large for the memory is refused from its sizes. Nothing here is fitted."""

import os
import re

import numpy as np
import pytest
import typer
from known_stock import SETTINGS, write_stock
from small_stock import write

import muppy
from muppy.checks import memory
from muppy.cli.options import run_job

LARGE = """
years: {first: 2000, last: 2499}
ages: {first: 1, last: 100}
data: {catch: catch.csv, catch_weights: weights.csv, maturity: maturity.csv}
natural_mortality: {at_age: 0.02}
fbar: {first_age: 3, last_age: 5}
surveys: {spring: {data: catch.csv}}
"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder, ones = tmp_path_factory.mktemp("large"), np.ones((500, 100))
    catch = np.random.default_rng(1).lognormal(7 - 0.04 * np.arange(100), 0.1, ones.shape)
    for name, table in {"catch": catch.round(1), "weights": 900 * ones, "maturity": ones}.items():
        write(folder / f"{name}.csv", table)
    (folder / "s.yaml").write_text(LARGE)
    return folder / "s.yaml"


@pytest.mark.parametrize(
    ("changes", "least"),
    [
        (["method=catch_at_age"], 5),
        (["method=state_space"], 13),  # the directions alone
        (["method=tsa"], 80),  # likewise
        (["method=xsa", "xsa.bootstrap.replicates=10000"], 8),
    ],
)
def test_a_large_stock_is_refused_with_its_size(large, monkeypatch, changes, least):
    monkeypatch.setenv("MUPPY_MEMORY_GB", "4")
    with pytest.raises(muppy.InputError, match=r"500 years and 100 ages .* is 4\.0 GB") as refused:
        muppy.check(large, overrides=changes)
    assert least < float(re.search(r"about (\S+) GB", str(refused.value))[1]) < 4 * least + 10


@pytest.mark.parametrize("method", SETTINGS)
def test_draws_count_under_every_method(tmp_path, monkeypatch, method):
    write_stock(tmp_path)
    monkeypatch.setenv("MUPPY_MEMORY_GB", "0.6")
    muppy.check(tmp_path / f"{method}.yaml", overrides=["forecast.draws=1000"])
    with pytest.raises(muppy.InputError, match=r"forecast\.draws: .* about 0\.7 GB"):
        muppy.check(tmp_path / f"{method}.yaml", overrides=["forecast.draws=100000"])


@pytest.mark.skipif(os.name != "posix", reason="only Linux has control groups")
@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/memory.limit_in_bytes")],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, line, file):
    (tmp_path / file).parent.mkdir()
    for name, text in {file: "1000\n", "memory.max": "max\n", "cgroup": line}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.delenv("MUPPY_MEMORY_GB", raising=False)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIPS", tmp_path / "cgroup")
    assert memory.usable_memory() == 1000


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("RESOURCE_EXHAUSTED: 9 GB")])
def test_running_out_all_the_same_gives_no_traceback(capsys, error):
    def job():
        raise error

    with pytest.raises(typer.Exit):
        run_job(job, None)
    assert "out of memory" in capsys.readouterr().err
