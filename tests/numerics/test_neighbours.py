"""muppy inside another program."""

import json
import os
import subprocess
import sys

import pytest
from support import ROOT, command

HOST = """
import sys, jax, muppy.numerics.compilation
jax.config.update("jax_enable_x64", False)
jax.config.update("jax_numpy_rank_promotion", "raise")
result = muppy.assess(sys.argv[1])
assert result.converged and jax.numpy.ones(1).dtype == "float32"
print(result.headline["objective"])
"""


@pytest.mark.slow
def test_a_host_with_32_bit_floats_gets_the_same_fit_and_leaves_a_sound_cache(tmp_path):
    settings = ROOT / "tests" / "released" / "1" / "settings.yaml"
    cache = {"MUPPY_CACHE_DIR": str(tmp_path / "cache")}
    hosted = subprocess.check_output([sys.executable, "-c", HOST, settings], env=os.environ | cache)
    later = command("assess", settings, "--json", cwd=tmp_path, env=cache)
    assert json.loads(later.stdout)["objective"] == pytest.approx(float(hosted), abs=1e-8)
    assert len(list((tmp_path / "cache").iterdir())) == 1
