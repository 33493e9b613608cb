"""The `muppy` command."""

import gc
import io
import os
import signal
import sys
from typing import TYPE_CHECKING, Annotated

import typer

import muppy
from muppy.cli import assessing, converting, evaluating, preparing, reviewing
from muppy.cli.options import examples, run_job
from muppy.formats.muppet.call import is_call
from muppy.numerics.lazy_jax import load_jax

if TYPE_CHECKING:
    from muppy.jobs.common import Result

# These import JAX with their modules. The other commands do so when they first compile.
_IMPORTING_JAX = {"sample", "simulate", "-mcmc", "-mceval"}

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


def main() -> None:
    """Run the command line."""
    _prepare_process()
    arguments = sys.argv[1:]
    try:
        if _IMPORTING_JAX & set(arguments) and not {"-h", "--help"} & set(arguments):
            load_jax()  # where Ctrl-C cannot break it
        if is_call(arguments, sys.argv[0]):
            run_job(lambda: _as_muppet(arguments), None)
        else:
            app(prog_name="muppy")
    except typer.Exit as stop:
        sys.exit(stop.exit_code)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # spares the interpreter one last scan on its way out
