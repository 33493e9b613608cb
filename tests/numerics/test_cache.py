"""A stored executable is used again only while it does what the source says."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest
from support import ROOT, edit

from muppy.numerics import cache, compilation

# The compiled function reaches the helper only through an object among its constants.
HELPER = """
from typing import NamedTuple

class Scaling(NamedTuple):
    factor: float

    def of(self, x):
        return self.factor * x + 1
"""
PROGRAM = """
import json, pathlib, sys
import numpy as np
from muppy.checks.helper import Scaling
from muppy.numerics import compilation

steps, compile_ = [], compilation._compile
compilation._compile = lambda lowered: steps.append("compiled") or compile_(lowered)

def scaled(x, scaling):
    steps.append("traced")
    return scaling.of(x)

if "edit" in sys.argv:
    helper = pathlib.Path("muppy/checks/helper.py")
    helper.write_text(helper.read_text().replace("+ 20", "+ 300"))
x = np.array(2.0)
print(json.dumps([float(compilation.compiled(scaled, x, Scaling(3.0))(x)), *steps]))
"""


@pytest.mark.slow
def test_an_edit_to_any_file_is_seen_and_only_a_new_program_is_compiled(tmp_path):
    def run(*arguments):
        call = [sys.executable, "program.py", *arguments]
        environment = os.environ | {"MUPPY_CACHE_DIR": str(tmp_path / "cache")}
        return json.loads(subprocess.check_output(call, cwd=tmp_path, env=environment))

    shutil.copytree(ROOT / "muppy", tmp_path / "muppy")
    helper = tmp_path / "muppy" / "checks" / "helper.py"
    helper.write_text(HELPER)
    (tmp_path / "program.py").write_text(PROGRAM)
    assert run() == [7, "traced", "compiled"]
    assert run() == [7]

    edit(helper, "+ 1", "+ 20")
    assert run() == [26, "traced", "compiled"]

    edit(helper, "+ 20", "+ 20  # a comment")
    assert run() == [26, "traced"]
    assert run() == [26]

    # A process that runs older code than is on disk must not store it under the newer source.
    assert run("edit") == [26, "traced"]
    assert run() == [306, "traced", "compiled"]
    assert len(list((tmp_path / "cache").iterdir())) == 1


@dataclass(repr=False)
class Weights:
    values: np.ndarray


def weighted(x, weights):
    return x @ weights.values


def test_an_object_that_is_compiled_in_is_known_by_its_values():
    x = np.ones(2)
    sums = [compilation.compiled(weighted, x, Weights(np.array([1, b])))(x) for b in (2.0, 3.0)]
    assert sums == [3, 4]


def test_named_tuples_of_one_name_in_two_modules_are_told_apart():
    kinds = [NamedTuple("Rule", [("rate", float)]) for _ in range(2)]
    kinds[1].__module__ = "another"
    assert len({cache.path_for(weighted, None, kind(0.2)) for kind in kinds}) == 2
    assert len({cache.path_for(weighted, None, kinds[0](rate)) for rate in (0.2, 0.3)}) == 1


def test_a_closure_among_the_constants_is_refused():
    with pytest.raises(Exception, match="local object"):
        cache.path_for(weighted, None, lambda x: x)


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Windows keeps the folder private")
def test_a_file_that_is_damaged_renamed_or_open_to_others_is_passed_over(tmp_path):
    path, entry = tmp_path / "a.muppy-xla", cache.Entry("source", "program", b"code")
    cache.write(path, entry)
    assert cache.read(path) == entry
    assert cache.read(shutil.copy(path, tmp_path / "b.muppy-xla")) is None
    path.chmod(0o666)
    assert cache.read(path) is None
    path.chmod(0o600)
    path.write_bytes(path.read_bytes().replace(b"code", b"else"))
    assert cache.read(path) is None


def test_the_key_holds_the_processor_and_the_libraries(tmp_path, monkeypatch):
    def key(vendor="GenuineIntel", model=85, flags="avx2", speed=2000):
        text = f"vendor_id\t: {vendor}\nmodel\t: {model}\ncpu MHz\t: {speed}\nflags\t: {flags}\n"
        cache._CPU_INFO.write_text(text)
        return cache._environment.__wrapped__()

    monkeypatch.setattr(cache, "_CPU_INFO", tmp_path / "cpuinfo")
    keys = [key(), key(vendor="AuthenticAMD"), key(model=106), key(flags="avx2 avx512f")]
    assert key(speed=3000) == keys[0]
    monkeypatch.setattr(cache.jaxlib, "__version__", "0.0")
    keys.append(key())
    monkeypatch.setattr(cache.metadata, "version", lambda name: "0.0")
    assert len({*keys, key()}) == 6


def test_on_windows_only_the_users_folder_is_read(tmp_path, monkeypatch):
    entry = cache.Entry("source", "program", b"code")
    paths = [tmp_path / folder / "a.muppy-xla" for folder in ("home/cache", "public")]
    for path in paths:
        cache.write(path, entry)
    monkeypatch.delattr(os, "getuid", raising=False)
    monkeypatch.setattr(cache.Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(cache, "_usual_folder", lambda: tmp_path / "home" / "muppy")
    assert list(map(cache.read, paths)) == [entry, None]
