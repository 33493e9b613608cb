"""The `muppy` command."""

import gc
import io
import os
import re
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import muppy
from muppy import limits, registry
from muppy.cli import assessing, converting, evaluating, preparing, reviewing
from muppy.cli.options import examples, run_job
from muppy.formats.muppet.call import is_call

if TYPE_CHECKING:
    from muppy.jobs.common import Result

_NEEDING_JAX = {"sample", "simulate", "-mcmc", "-mceval"}  # a repeated fit needs only its runtime
_FITTING_COMMANDS = ("assess", "retro", "diagnose", "sample", "simulate", "refpoints", "ensemble")

app = typer.Typer(
    name="muppy",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples("init demo", "assess demo/settings.yaml", "-ind icecod.dat.opt.final -nox"),
)
app.add_typer(converting.commands)
app.add_typer(assessing.commands)
app.add_typer(reviewing.commands)
app.add_typer(evaluating.commands)
app.add_typer(preparing.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"muppy {muppy.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Age-based fish stock assessment.

    Exit status: 0 done, 2 bad input, 3 not converged (the results are written and say so).
    """


def _as_muppet(arguments: list[str]) -> "Result":
    from muppy.jobs.as_muppet import call_of, run_as_muppet

    call = call_of(arguments)
    if call.mcmc or call.mceval:
        from muppy.jobs.mcmc import run_mcmc

        return run_mcmc(call)
    return run_as_muppet(call)


def _prepare_process() -> None:
    # The matrices are small, and BLAS's own threads only compete with those of JAX.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("JAX_PLATFORMS", "cpu")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it scans every package
    # Loading JAX makes a million lasting objects, and scanning them again and again takes a
    # fifth of a run.
    gc.set_threshold(1_000_000)
    # A scheduler's stop signal gets the same clean-up as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _likely_method(arguments: list[str]) -> str:
    """A glance before the settings are read. To be wrong either way costs only time."""
    paths = [Path(word) for word in arguments if word.lower().endswith((".yaml", ".yml"))]
    texts = [word for word in arguments if word.startswith(("method=", "--set=method="))][-1:]
    while paths and not texts and len(paths) <= limits.EXTENDS_DEPTH:
        try:
            with paths[-1].open(encoding="utf-8", errors="ignore") as file:
                text = file.read(limits.SETTINGS_BYTES).replace("\0", "")
        except (OSError, ValueError):
            break
        texts = re.findall(r"^\W*method\W+\w+", text, re.MULTILINE)
        if not (parent := re.search(r"^\W*extends\W*:[ \t'\"]*([^'\"#\n]+)", text, re.MULTILINE)):
            break
        paths.append(paths[-1].parent / parent[1].strip())
    return re.split(r"\W", texts[0])[-1].lower() if texts else registry.DEFAULT


def _will_fit(arguments: list[str]) -> bool:
    fits = is_call(arguments, sys.argv[0]) or (
        len(arguments) > 1 and arguments[0] in _FITTING_COMMANDS
    )
    return fits and not {"-h", "--help"} & set(arguments)


def _preload(arguments: list[str]) -> None:
    method = _likely_method(arguments)
    if method not in registry.METHODS or not registry.has_part(method, "derivatives"):
        return
    # An exception while JAX's extensions load would crash Python. Nothing needs cleaning up yet,
    # so until they have loaded a signal simply ends the process.
    handlers = {
        stop: signal.signal(stop, signal.SIG_DFL) for stop in (signal.SIGINT, signal.SIGTERM)
    }
    derivatives = registry.part(method, "derivatives")
    if set(arguments) & _NEEDING_JAX:
        import_module("muppy.numerics.compilation")

    for stop, handler in handlers.items():
        signal.signal(stop, handler)
    derivatives.preload_derivatives()


def main() -> None:
    """Run the command line."""
    _prepare_process()
    try:
        if _will_fit(sys.argv[1:]):
            _preload(sys.argv[1:])
        if is_call(sys.argv[1:], sys.argv[0]):
            run_job(lambda: _as_muppet(sys.argv[1:]), None)
        else:
            app(prog_name="muppy")
    except typer.Exit as stop:
        sys.exit(stop.exit_code)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # spares the interpreter one last scan on its way out
