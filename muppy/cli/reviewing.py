"""The commands that examine and present a fit."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import muppy
from muppy.cli.options import (
    AsJson,
    Out,
    Overrides,
    Run,
    Seed,
    SettingsFile,
    Strict,
    default_folder,
    examples,
    number_list,
    run_job,
    span_of,
    word_list,
)

commands = typer.Typer()
Span = Annotated[
    str | None,
    typer.Option(metavar="FIRST:LAST", help="Assessment years for bias and CV. Default: all."),
]


@commands.command(epilog=examples("retro configs/saithe-2021.yaml --peels 21 --span 2000:2017"))
def retro(
    settings: SettingsFile,
    peels: Annotated[int, typer.Option(help="How many years to take off, one at a time.")] = 5,
    rho_peels: Annotated[int, typer.Option(help="Mohn's rho is over this many of them.")] = 5,
    span: Span = None,
    short_lived: Annotated[
        bool, typer.Option("--short-lived", help="Judge rho by the limits for short-lived species.")
    ] = False,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Retrospective peels, Mohn's rho, bias and CV."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.retro(
            settings,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            peels=peels,
            rho_peels=rho_peels,
            span=span_of(span, "--span"),
            short_lived=short_lived,
        ),
        folder,
        as_json,
    )


def _profiles(requests: list[str]) -> dict[str, list[float]]:
    profiles: dict[str, list[float]] = {}
    for name, _, values in (request.partition("=") for request in requests):
        profiles.setdefault(name, []).extend(number_list([values] if values else [], "--profile"))
    return profiles


@commands.command(
    epilog=examples(
        "diagnose configs/saithe-2021.yaml",
        "diagnose configs/saithe-2021.yaml --only profile --profile M=0.1:0.4:0.05",
    )
)
def diagnose(
    settings: SettingsFile,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PART,PART",
            help=(
                "From: jitter, leave-one-out, profile, self-test, hindcast, catchability, "
                "residuals, one-step, process, consistency, sop. Default: all that the method has."
            ),
        ),
    ] = None,
    profile: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=VALUES]",
            help=(
                "M, ref_biomass or a parameter, with values as 1,2 or FIRST:LAST:STEP. May be "
                "repeated. Default: M and ref_biomass."
            ),
        ),
    ] = None,
    jitters: Annotated[int, typer.Option(help="How many jittered starts.")] = 20,
    self_tests: Annotated[int, typer.Option(help="How many simulated data sets.")] = 50,
    peels: Annotated[int, typer.Option(help="How many years to hindcast.")] = 5,
    seed: Seed = 1,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Test a fit: jitter, profiles, self-test, hindcast and more."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.diagnose(
            settings,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            only=word_list(only),
            profiles=_profiles(profile or []),
            jitters=jitters,
            self_tests=self_tests,
            peels=peels,
            seed=seed,
        ),
        folder,
        as_json,
    )


@commands.command(
    epilog=examples("compare runs/2021 runs/backward", "compare runs/2021 sam.csv --tonnes")
)
def compare(
    runs: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="Output folders, or other models' summary tables."),
    ],
    tonnes: Annotated[
        bool, typer.Option("--tonnes", help="The tables are in tonnes, not thousand tonnes.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Output folder.")] = Path(
        "runs/comparison"
    ),
    as_json: AsJson = False,
) -> None:
    """Set runs side by side."""
    run_job(lambda: muppy.compare(runs, out=out, tonnes=tonnes), out, as_json)


def _base_folder(file: Path) -> Path:
    """The base run's default folder, where its report looks for the results."""
    from muppy.formats.ensemble import read_ensemble

    with suppress(muppy.InputError, OSError):  # the job will say what is wrong
        file = read_ensemble(file).base
    return default_folder(file)


@commands.command(
    epilog=examples(
        "ensemble configs/saithe-2015-ensemble.yaml",
        "ensemble configs/saithe-2021-ensemble.yaml --peels 21 --span 2000:2017",
    )
)
def ensemble(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A YAML file with 'base:' and 'models:'.")
    ],
    peels: Annotated[int, typer.Option(help="Years to take off each model; 0 for no retro.")] = 5,
    span: Span = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Output folder. Default: runs/NAME, after the base run."),
    ] = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Fit alternative models, and compare their advice and retros."""
    folder = out or _base_folder(file)
    run_job(
        lambda: muppy.ensemble(
            file,
            out=folder,
            overrides=overrides or (),
            peels=peels,
            span=span_of(span, "--span"),
            strict=strict,
        ),
        folder,
        as_json,
    )


@commands.command(epilog=examples("report runs/2021"))
def report(
    run: Run,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Output folder. Default: RUN.")
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="FORMAT", help="html (the default), docx or xlsx. Repeat for more."
        ),
    ] = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Write the report, its figures, and the ICES file."""
    run_job(lambda: muppy.report(run, out=out, format=formats or (), strict=strict), None, as_json)
