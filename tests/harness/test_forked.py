"""A forked command does what a fresh one does, and hides no fault of importing."""

import subprocess
import sys

import pytest
from harness.forked import module_names
from support import ROOT, SAITHE, command

import muppy

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "arguments",
    [["assess", SAITHE, "--set", "name=Þorskur"], ["assess", "absent.yaml"], ["--no-such-option"]],
)
def test_a_forked_command_gives_what_a_fresh_one_does(arguments, tmp_path):
    def outcome(name, fresh):
        (folder := tmp_path / name).mkdir()
        done = command(*arguments, cwd=folder, fresh=fresh)
        files = {path.name: path.read_bytes() for path in folder.rglob("*.csv")}
        return done.returncode, done.stdout, done.stderr, files

    assert outcome("forked", fresh=False) == outcome("fresh", fresh=True)


def test_importing_muppy_does_not_start_jax():
    """JAX's threads would not survive the fork. Until it starts, its devices can be chosen."""
    code = f"import jax, {', '.join(module_names())}; jax.config.update('jax_num_cpu_devices', 3)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_each_job_can_be_the_first_to_be_imported():
    """A circle of imports may fail from one side only, and the server takes them in one order."""
    code = """
import sys
for name in sys.argv[1:]:
    import muppy
    getattr(muppy, name)
    for module in [module for module in sys.modules if module.split(".")[0] == "muppy"]:
        del sys.modules[module]
"""
    subprocess.run([sys.executable, "-c", code, *muppy.__all__], cwd=ROOT, check=True)
