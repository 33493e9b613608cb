"""The shape of the code."""

import ast
import re
import subprocess
import sys

import pytest
from support import ROOT, SAITHE

PACKAGE = ROOT / "muppy"
ROWS = re.findall(r"^\| (`[a-z].*?) \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
LAYERS = {name: rank for rank, row in enumerate(ROWS) for name in re.findall(r"`(\w+)/?`", row)}
MODULES = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.name[0] != "_"]
WITHOUT_POSIX = """
import os, signal, sys
import jax, matplotlib.figure, muppy.cli.main
for name in "fork getuid geteuid getgid sched_getaffinity uname killpg fchmod wait4".split():
    delattr(os, name)
for name in "SIGALRM SIGHUP SIGKILL SIGPIPE alarm".split():
    delattr(signal, name)
sys.modules.update(dict.fromkeys("fcntl resource pwd grp termios pty".split()))
muppy.cli.main.main()
"""


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_imports_run_one_way():
    upward = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in MODULES
        for name in imports(path)
        if name.startswith("muppy.")
        and name != "muppy.__version__"
        and LAYERS[name.split(".")[1]] > LAYERS[layer(path)]
    ]
    assert len(MODULES) > 50
    assert upward == []


@pytest.mark.parametrize(
    ("library", "allowed"),
    [
        ("openpyxl", {"readers"}),
        ("yaml", {"readers"}),
        ("pathlib", set(LAYERS) - {"model", "prepare"}),
        ("matplotlib", {"outputs"}),
        ("typer", {"cli"}),
        ("jax", {"fitting", "analysis", "outputs"}),
    ],
)
def test_libraries_stay_in_their_layers(library, allowed):
    users = {layer(p) for p in MODULES if any(n.split(".")[0] == library for n in imports(p))}
    assert users
    assert users <= allowed


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [["assess", "--report"], ["simulate", "--method=normal", "--iterations=9"]]
)
def test_nothing_needs_posix(tmp_path, arguments):
    command = [sys.executable, "-c", WITHOUT_POSIX, *arguments, str(SAITHE)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
