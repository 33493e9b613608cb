"""Install muppy as its users do, each time in a clean environment away from the checkout.

`check_install.py wheel git readme lowest` runs the checks named, and by default all.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAITHE_TAC = 77.2


def run(*command: object, cwd: Path) -> str:
    """A command's output; its failure ends the check."""
    done = subprocess.run(list(map(str, command)), cwd=cwd, text=True, capture_output=True)
    if done.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def repository(folder: Path) -> Path:
    """A repository of the project's files as they are now, committed or not."""
    source = folder / "source"
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    author = ("-c", "user.name=check", "-c", "user.email=check@example.org")
    for step in (("init",), ("add", "."), (*author, "commit", "--no-gpg-sign", "-m", "Check")):
        run("git", *step, cwd=source)
    return source


def environment(folder: Path) -> tuple[object, ...]:
    """A new environment, as the command that runs a module in it."""
    venv.create(folder / "env", with_pip=True)
    return folder / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python", "-m"


def try_the_example(module: tuple[object, ...], folder: Path) -> None:
    """The installed command, with its example data and report templates."""
    shutil.rmtree(folder / "source")
    muppy = Path(str(module[0])).with_name("muppy")
    run(muppy, "init", "demo", cwd=folder)
    result = json.loads(
        run(muppy, "assess", "demo/settings.yaml", "--report", "--json", cwd=folder)
    )
    if abs(result["tac"] - SAITHE_TAC) > 0.05 or not (folder / "runs/demo/report.html").is_file():
        sys.exit(f"The example gave {result}")


def wheel(folder: Path) -> None:
    """From a wheel built here, with the newest dependencies."""
    module = environment(folder)
    run(*module, "pip", "wheel", "--no-deps", repository(folder), cwd=folder)
    run(*module, "pip", "install", *folder.glob("*.whl"), cwd=folder)
    try_the_example(module, folder)


def git(folder: Path) -> None:
    """From a git URL."""
    module = environment(folder)
    run(*module, "pip", "install", f"git+{repository(folder).as_uri()}", cwd=folder)
    try_the_example(module, folder)


def readme(folder: Path) -> None:
    """The README's first command, in a fresh clone."""
    if f"{SAITHE_TAC} kt" not in run("make", "assess", cwd=repository(folder)):
        sys.exit("`make assess` did not print the TAC.")


def lowest(folder: Path) -> None:
    """The tests, on the lowest version of each dependency that pyproject.toml admits."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = project["dependencies"] + project["optional-dependencies"]["cluster"]
    pins = [re.sub(r">=([\d.]+).*", r"==\1", floor) for floor in floors]
    module = environment(folder)
    run(*module, "pip", "install", f"{repository(folder)}[dev]", *pins, cwd=folder)
    samplers = ("tests/simulation/test_closed_loop.py", "tests/simulation/test_simulation.py")
    for chosen in (
        ("-m", "not slow"),
        ("-m", "slow", "-k", "posterior or lost or processes", *samplers),
    ):
        run(*module, "pytest", "-q", "-n", "2", "--dist", "loadfile", *chosen, cwd=ROOT)


if __name__ == "__main__":
    checks = {check.__name__: check for check in (wheel, git, readme, lowest)}
    for name in sys.argv[1:] or checks:
        with tempfile.TemporaryDirectory() as temporary:
            checks[name](Path(temporary))
        print(f"Install check '{name}' passed.", flush=True)
