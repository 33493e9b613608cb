"""The commands that make a set of inputs."""

from pathlib import Path
from typing import Annotated

import typer

import muppy
from muppy.cli.options import AsJson, Out, Overrides, Strict, default_folder, examples, run_job

commands = typer.Typer()


@commands.command(epilog=examples("init demo", "init my-stock --schema-only"))
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")] = Path("demo"),
    schema_only: Annotated[
        bool, typer.Option("--schema-only", help="Write only the JSON Schema, for an editor.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The same as DIR.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a working example to edit."""
    run_job(lambda: muppy.init(out or folder, schema_only=schema_only), None, as_json)


@commands.command(
    epilog=examples(
        "convert icecod.dat.opt.final --out cod",
        "convert plaice/index.txt --out plaice-muppy",
        "convert plaice --method xsa --out plaice-xsa",
        "convert sam-run/data --method state_space --out cod",
        "convert configs/saithe-2021.yaml --to lowestoft --out sam",
    )
)
def convert(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="A Muppet control file, a Lowestoft folder or index file, or YAML settings.",
        ),
    ],
    to: Annotated[
        str, typer.Option(metavar="yaml|lowestoft", help="The format to write.")
    ] = "yaml",
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Write starting settings for this method, such as xsa."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Turn Muppet or Lowestoft files into YAML, or back for SAM."""
    folder = out or default_folder(source)
    run_job(
        lambda: muppy.convert(
            source, out=folder, strict=strict, overrides=overrides or (), to=to, method=method
        ),
        folder,
        as_json,
    )
