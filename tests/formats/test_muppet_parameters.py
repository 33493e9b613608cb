"""muppy's parameters under Muppet's names, and ADMB's files of them."""

from pathlib import Path

import numpy as np
import pytest
from muppet_estimates import read_std
from support import SAITHE, problem_of

from muppy.formats.muppet.call import read_call
from muppy.formats.muppet.parameters import MuppetParameters
from muppy.jobs.as_muppet import run_as_muppet


@pytest.mark.slow
def test_yaml_gets_the_same_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run_as_muppet(read_call(["-ind", str(SAITHE)]))
    names, values, errors = read_std(Path("muppet.std"))
    assert int(Path("muppet.par").read_text().split(" ")[5]) == names.tolist().index("RefF")
    summary = result.tables["summary"]
    assert values[names == "Spawningstock"][:40] == pytest.approx(summary["ssb"][:40], rel=1e-4)
    # The error of a ratio follows from those of its parts and their correlation.
    lines = Path("muppet.cor").read_text().splitlines()[2:]
    first, now = np.flatnonzero(names == "Spawningstock")[[0, 41]]
    rho, (a, b) = float(lines[now].split()[4 + first]), (errors / values)[[first, now]]
    ratio = names.tolist().index("RelSpawningstock")
    assert errors[ratio] / values[ratio] == pytest.approx(
        np.sqrt(a * a + b * b - 2 * rho * a * b), rel=1e-3
    )
    again = run_as_muppet(read_call(["-ind", str(SAITHE), "-ainp", "muppet.par"]))
    assert not [w for w in again.warnings if w.subject.startswith("pin")]


@pytest.mark.parametrize("change", ["name=base", "selection={model: random_walk, sigma: 0.2}"])
def test_muppets_values_lead_back_to_the_vector(change):
    problem = problem_of(SAITHE, change)
    parameters, start = MuppetParameters(problem), problem.layout.start
    named = parameters.values(np.array([start, start + 0.01]))
    back = parameters.vector({name: values[1] for name, values in named.items()})
    has_name = ~np.char.startswith(problem.layout.names, "f[") & problem.layout.in_use
    assert back == pytest.approx(start + 0.01 * has_name)
