"""The arguments that several commands share, and how a job's result reaches the terminal."""

import json
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from muppy.errors import InputError

if TYPE_CHECKING:
    from muppy.jobs.common import Result

BAD_INPUT = 2
NOT_CONVERGED = 3
_XLA_OUT_OF_MEMORY = "RESOURCE_EXHAUSTED|Out of memory"

SettingsFile = Annotated[
    Path, typer.Argument(metavar="SETTINGS", help="A YAML file or a Muppet control file.")
]
Run = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that `muppy assess` wrote.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Output folder. Default: runs/NAME, after the input."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY.PATH=VALUE", help="Change a setting. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print only the headline figures, as JSON.")]
Strict = Annotated[
    bool,
    typer.Option("--strict", help="Stop with status 2 on a warning that can change the advice."),
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**31 - 1, help="The same seed gives the same results.")
]

_EXAMPLE_WIDTH = 76  # with its indent and a backslash, a line then fits 80 columns


def examples(*commands: str) -> str:
    """The end of a command's help."""
    lines = []
    for command in commands:
        first, *options = re.split(r" (?=--)", f"  muppy {command}")
        lines.append(first)
        for option in options:
            if len(f"{lines[-1]} {option}") > _EXAMPLE_WIDTH:
                lines[-1] += " \\"
                lines.append("   ")
            lines[-1] += f" {option}"
    return "Examples:\n\n\b\n" + "\n".join(lines)


def default_folder(source: Path) -> Path:
    """runs/NAME, after the file, or after its folder if the file is just called settings."""
    name = source.stem if source.suffix.lower() in (".yaml", ".yml") else source.name
    if name in ("settings", "", ".."):
        name = source.resolve().parent.name if name == "settings" else source.resolve().name
    return Path("runs", name)


def word_list(texts: list[str] | None) -> list[str]:
    """The words with commas between, from each use of an option."""
    return [word.strip() for text in texts or () for word in text.split(",") if word.strip()]


def number_list(texts: list[str] | None, option: str) -> list[float]:
    """Numbers with commas between, or FIRST:LAST:STEP, from each use of an option."""
    from muppy.readers.numbers import number_list as parse

    numbers = []
    for text in texts or ():
        try:
            numbers += parse(text)
        except ValueError as error:
            remedy = "Write 0.1,0.2 or FIRST:LAST:STEP."
            raise InputError(f"{option} {text}: {error}. {remedy}") from None
    return numbers


def span_of(text: str | None, option: str) -> tuple[int, int] | None:
    """FIRST:LAST, of years or ages."""
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,4})[:-](\d{1,4})", text)):
        raise InputError(f"{option} {text}: expected FIRST:LAST, two whole numbers.")
    return int(found[1]), int(found[2])


def run_job(job: Callable[[], "Result"], out: Path | None, as_json: bool = False) -> None:
    """Run a job, print its result, and exit with the status that scripts rely on."""
    from muppy.reporting.writers.terminal import say

    try:
        result = job()
        with suppress(BrokenPipeError):  # `| head` has seen enough
            print(json.dumps(result.headline) if as_json else result, flush=True)
    except (InputError, OSError) as error:
        remedy = (
            "" if isinstance(error, InputError) else ". Check the path, its rights and the disk."
        )
        say(f"muppy: error: {error}{remedy}")
        raise typer.Exit(BAD_INPUT) from None
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not re.search(_XLA_OUT_OF_MEMORY, str(error)):
            raise
        cause = str(error).partition("\n")[0] or "no more could be had"
        say(f"muppy: error: out of memory ({cause}). Use fewer years, ages, draws or iterations.")
        raise typer.Exit(BAD_INPUT) from None
    for warning in result.warnings:
        say(f"muppy: warning: {warning} [{warning.label}]")
    if out is not None and sys.stderr.isatty():
        say(f"Results are in {out}")
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)
