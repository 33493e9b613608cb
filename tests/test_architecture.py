"""The shape of the code."""

import ast
import re
import subprocess
import sys
from functools import cache

import pytest
from support import ROOT, SAITHE

from muppy.methods import METHODS

PACKAGE = ROOT / "muppy"
ROWS = re.findall(r"^\| (`[a-z].*?) \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
LAYERS = {name: rank for rank, row in enumerate(ROWS) for name in re.findall(r"`(\w+)/?`", row)}
MODULES = {
    path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8")
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or path.name[0] != "_"
}
METHOD_FOLDERS = {path.parent.name for path in PACKAGE.glob("methods/*/method.py")} - {"likelihood"}
# Who may import from a method's folder: its own file format, and its own command.
GUESTS = {
    "catch_at_age": ("formats/muppet/",),
    "state_space": ("formats/sam/",),
    "vpa": ("jobs/vpa.py", "formats/documents.py", "formats/json_schema.py"),
}
# Errors and the peels of a retro have a `problem` too: a sentence on what went wrong.
SENTENCE = re.compile(r"(self|error|peel|run|runs\[0\])\.problem")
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


@cache
def nodes(code):
    return list(ast.walk(ast.parse(code)))


def imports(module, code):
    """Full names, also of what is imported inside a function, for types only, or relatively."""
    for node in nodes(code):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = ["muppy", *module.split("/")][: -node.level] if node.level else []
            source = ".".join(filter(None, [*package, node.module]))
            yield from (f"{source}.{alias.name}" for alias in node.names)


def layer(module):
    return module.split("/")[0].removesuffix(".py")


def upward_imports(module, code):
    layered = re.compile(r"muppy\.(?!__version__|methods\.(DEFAULT|METHODS)$)")
    names = filter(layered.match, imports(module, code))
    return [name for name in names if LAYERS[name.split(".")[1]] > LAYERS[layer(module)]]


def imported_methods(module, code):
    """Those other than the module's own."""
    others = [
        name
        for name in METHOD_FOLDERS
        if not module.startswith((f"methods/{name}/", *GUESTS.get(name, ())))
    ]
    inside = tuple(f"muppy.methods.{name}." for name in others)
    return [name for name in imports(module, code) if f"{name}.".startswith(inside)]


def read_problems(module, code):
    """A method's insides, which only it and the writers of Muppet's files may read."""
    owners = ("methods/catch_at_age/", "methods/state_space/")
    if module.startswith((*owners, "formats/muppet/", "jobs/as_muppet.py")):
        return []
    found = [ast.unparse(node) for node in nodes(code) if isinstance(node, ast.Attribute)]
    return [text for text in found if text.endswith(".problem") and not SENTENCE.fullmatch(text)]


@pytest.mark.parametrize("faults", [upward_imports, imported_methods, read_problems])
def test_the_package_keeps_the_rule(faults):
    assert len(MODULES) > 50
    found = {module: faults(module, code) for module, code in MODULES.items()}
    assert {module: listed for module, listed in found.items() if listed} == {}


@pytest.mark.parametrize(
    ("faults", "module", "code"),
    [
        (upward_imports, "model/a.py", "import muppy.jobs.assess"),
        (upward_imports, "stock.py", "if TYPE_CHECKING:\n from muppy.readers.log import Log"),
        (upward_imports, "advice/a.py", "def f():\n from ..review import retro"),
        (imported_methods, "review/a.py", "from muppy.methods.catch_at_age.result import Fit"),
        (imported_methods, "formats/ices/a.py", "from muppy.methods import catch_at_age"),
        (imported_methods, "methods/tables.py", "import muppy.methods.catch_at_age"),
        (imported_methods, "methods/other/a.py", "from ..catch_at_age import fit"),
        (read_problems, "simulation/a.py", "size = len(fit.problem.layout.names)"),
        (read_problems, "jobs/a.py", "run(loaded.fit().problem)"),
    ],
)
def test_a_breach_of_the_rule_is_found(faults, module, code):
    assert len(faults(module, code)) == 1


def test_each_folder_of_methods_is_registered():
    assert sorted(METHOD_FOLDERS) == sorted(METHODS)


@pytest.mark.parametrize(
    ("library", "allowed"),
    [
        ("openpyxl", {"readers", "reporting"}),
        ("docx", {"reporting"}),
        ("yaml", {"readers"}),
        ("pathlib", set(LAYERS) - {"model", "prepare"}),
        ("matplotlib", {"reporting"}),
        ("typer", {"cli"}),
        ("jax", {"numerics", "methods", "simulation"}),
    ],
)
def test_libraries_stay_in_their_layers(library, allowed):
    users = {
        layer(module)
        for module, code in MODULES.items()
        if any(name.split(".")[0] == library for name in imports(module, code))
    }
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
