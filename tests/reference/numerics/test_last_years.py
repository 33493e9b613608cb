"""Every last year of an assessment runs on one executable."""

import re
import shutil

import numpy as np
import pytest
from support import shared

from muppy.formats.muppet.fitting import fit_as_muppet
from muppy.jobs.common import load
from muppy.methods.catch_at_age import padding
from muppy.methods.catch_at_age.equations.likelihood import objective
from muppy.methods.catch_at_age.fit import fit_stock
from muppy.methods.catch_at_age.problem import build_problem
from muppy.numerics import cache, compilation

SAITHE = "saithe-2021/base/saithe.dat.opt"
CONTROL_FILES = [
    SAITHE,
    "saithe-2021/vpa/saithe.dat.opt",
    "cod/smx/icecod.dat.opt.final",
    "haddock/StdSettings/icehad.dat.opt.final",
]


def copied(name, folder):
    stock = name.split("/")[0]
    shutil.copytree(shared("muppet-cases") / stock, folder / stock, copy_function=shutil.copyfile)
    return folder / name


def ending_in(control, year, which="opt|data"):
    """The control file with its last years rewritten, as a retro script does it."""
    text, count = re.subn(rf"\d+(?=\s+# Last ({which}) year)", str(year), control.read_text())
    assert count
    control.write_text(text)
    return load(control, []).inputs


@pytest.mark.slow
@pytest.mark.parametrize("which", ["opt|data", "opt"])
@pytest.mark.parametrize("name", CONTROL_FILES)
def test_20_last_years_have_one_executable_and_their_own_objective(
    name, which, tmp_path, monkeypatch
):
    control, paths = copied(name, tmp_path), set()

    def uncompiled(model):
        size = sum(slot.size for slot in model.slots)
        paths.add(cache.path_for(objective, np.zeros(size), model))
        return lambda vector: (objective(vector, model), vector, np.diag(vector))

    monkeypatch.setattr(padding, "derivatives", uncompiled)
    for year in range(2001, 2021):
        inputs = ending_in(control, year, which)
        problem = build_problem(inputs.settings, inputs.stock)
        start = problem.layout.start + 0.01
        value, picked, _ = padding.padded_derivatives(problem, inputs.last_in_files)(start)
        assert value == pytest.approx(objective(start, problem.model), rel=1e-12)
        assert (picked == start).all()
    assert len(paths) == 1


@pytest.mark.slow
@pytest.mark.fits_once
def test_padded_fits_compile_once_and_equal_the_plain_fit(tmp_path, monkeypatch):
    control, compilations, compile_ = copied(SAITHE, tmp_path), [], compilation._compile
    with monkeypatch.context() as patch:
        patch.setenv("MUPPY_CACHE_DIR", str(tmp_path / "cache"))
        patch.setattr(compilation, "_loaded", {})
        patch.setattr(compilation, "_compile", lambda *x: compilations.append(1) or compile_(*x))
        fits = [fit_as_muppet(ending_in(control, year)) for year in (2008, 2020, 2001)]
    assert len(compilations) == 1
    padded = fits[0]
    plain = fit_stock(padded.settings, padded.problem.stock)
    assert padded.problem.layout.names == plain.problem.layout.names
    assert padded.objective == pytest.approx(plain.objective, abs=1e-8)
    assert padded.vector == pytest.approx(plain.vector, abs=1e-6)
    assert padded.covariance == pytest.approx(plain.covariance, rel=1e-5, abs=1e-8)
