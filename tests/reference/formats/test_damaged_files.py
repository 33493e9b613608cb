"""Muppet's and Lowestoft files with any few words replaced give a result or a clear error."""

import pytest
from damage import EDITS, survives
from hypothesis import given
from hypothesis import strategies as st
from support import shared, writable_copy

import muppy


@pytest.fixture(scope="module")
def foreign(tmp_path_factory):
    root = tmp_path_factory.mktemp("foreign")
    writable_copy(shared("muppet-cases", "saithe-2021", "base"), root / "muppet")
    writable_copy(shared("lowestoft", "nscod"), root / "lowestoft")
    return root


@given(st.sampled_from(["saithe.dat.opt", "prognosis.dat", "surveypar.dat", "optim.dat"]), EDITS)
def test_damaged_muppet_files(foreign, name, edits):
    folder = foreign / "muppet"
    survives(folder / name, edits, lambda: muppy.check(folder / "saithe.dat.opt"))


@pytest.mark.slow
@given(st.sampled_from(["cn.dat", "cw.dat", "mo.dat", "survey.dat"]), EDITS)
def test_damaged_lowestoft_files(foreign, name, edits):
    folder = foreign / "lowestoft"
    survives(folder / name, edits, lambda: muppy.convert(folder, out=foreign / "out"))
