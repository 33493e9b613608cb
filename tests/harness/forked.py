"""Running the command line in a new process that need not import anything.

Importing muppy, JAX and matplotlib takes longer than most commands. So a server imports them once,
without starting JAX, and each command is a fork of it.
"""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

CAN_FORK = sys.platform == "linux"  # Windows cannot, and macOS' libraries do not survive it
PACKAGE = Path(__file__).parents[2] / "muppy"
LIBRARIES = ["scipy.linalg", "docx", "openpyxl", "jinja2", "platformdirs"]


def module_names():
    """Every module of muppy."""
    paths = (path.relative_to(PACKAGE.parent) for path in sorted(PACKAGE.rglob("[!_]*.py")))
    return [".".join(path.with_suffix("").parts) for path in paths]


@cache
def _server():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*module_names(), *LIBRARIES])
    return context


def _as_main(arguments, cwd, environment, outputs):
    gc.freeze()  # or the collector would copy every page of the server's memory
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        with path.open("wb") as file:
            os.dup2(file.fileno(), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    sys.argv = ["muppy", *arguments]
    runpy.run_module("muppy", run_name="__main__", alter_sys=True)


def run_forked(arguments, cwd, environment):
    """What `subprocess.run` gives for `python -m muppy`, with both outputs as text."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        call = (arguments, Path(cwd or ".").absolute(), environment, outputs)
        process = _server().Process(target=_as_main, args=call)
        process.start()
        process.join()
        texts = [path.read_text("utf-8") for path in outputs]
    return subprocess.CompletedProcess(arguments, process.exitcode, *texts)
