"""The commands that make a set of inputs."""

from pathlib import Path
from typing import Annotated

import typer

import muppy
from muppy.cli.options import AsJson, Out, Overrides, default_folder, examples, run_job

commands = typer.Typer()


@commands.command(epilog=examples("convert icecod.dat.opt.final --out cod"))
def convert(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A Muppet control file.")],
    out: Out = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Turn Muppet files into one commented YAML file and its data."""
    folder = out or default_folder(source)
    run_job(lambda: muppy.convert(source, out=folder, overrides=overrides or ()), folder, as_json)
