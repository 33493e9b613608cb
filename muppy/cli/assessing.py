"""The commands that fit a stock and project it."""

from pathlib import Path
from typing import Annotated

import typer

import muppy
from muppy.cli.options import (
    AsJson,
    Out,
    Overrides,
    Run,
    SettingsFile,
    Strict,
    default_folder,
    examples,
    number_list,
    run_job,
)

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "assess configs/saithe-2021.yaml --out runs/2021",
        "assess configs/saithe-2021.yaml --set surveys.spring.weight=0.5 --json",
        "assess saithe-2022.yaml --previous runs/2021 --out runs/2022",
    )
)
def assess(
    settings: SettingsFile,
    report: Annotated[bool, typer.Option("--report", help="Also write the HTML report.")] = False,
    previous: Annotated[
        Path | None,
        typer.Option(metavar="RUN", help="Last year's folder: explain what has changed since."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Fit the stock, with CVs, forecast and advised TAC."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.assess(
            settings,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            report=report,
            previous=previous,
        ),
        folder,
        as_json,
    )


@commands.command(
    epilog=examples(
        "forecast runs/2021 --catch 60 --f 0.3",
        "forecast runs/2021 --harvest-rate 0.18 --out runs/rate-18",
        "forecast runs/2021 --catches 70 --fbars 0.25",
    )
)
def forecast(
    run: Run,
    catch: Annotated[
        list[float] | None, typer.Option(metavar="KT", help="Add a catch option. May be repeated.")
    ] = None,
    f: Annotated[
        list[float] | None,
        typer.Option("--f", metavar="FBAR", help="Add an F option. May be repeated."),
    ] = None,
    catches: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KT,KT", help="Project with these catches, one a year from the assessment year."
        ),
    ] = None,
    fbars: Annotated[
        list[str] | None,
        typer.Option(
            metavar="F,F", help="Project with these Fbars, one a year after any --catches."
        ),
    ] = None,
    harvest_rate: Annotated[float | None, typer.Option(help="Apply the rule at this rate.")] = None,
    tac: Annotated[
        float | None, typer.Option(metavar="KT", help="Replace the rule's next TAC.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="How many years to project.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Output folder. Default: RUN/forecast.")
    ] = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Project a stored fit again, and write the catch-options table."""
    folder = out or (run.parent if run.is_file() else run) / "forecast"
    run_job(
        lambda: muppy.forecast(
            run,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            catches=number_list(catches, "--catches"),
            fbars=number_list(fbars, "--fbars"),
            harvest_rate=harvest_rate,
            tac=tac,
            years=years,
            catch_options=catch or (),
            f_options=f or (),
        ),
        folder,
        as_json,
    )


@commands.command(
    epilog=examples(
        "vpa configs/saithe-vpa.yaml --set vpa.method=pope", "vpa configs/arctic-cod-1971.yaml"
    )
)
def vpa(
    settings: Annotated[
        Path, typer.Argument(metavar="SETTINGS", help="A YAML file with a 'vpa' block.")
    ],
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Classical VPA, and two years of catch options."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.vpa(settings, out=folder, strict=strict, overrides=overrides or ()),
        folder,
        as_json,
    )


@commands.command(epilog=examples("check configs/saithe-2021.yaml"))
def check(
    settings: SettingsFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the tables here.")
    ] = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Say what the settings and data hold, without fitting."""
    run_job(
        lambda: muppy.check(settings, out=out, strict=strict, overrides=overrides or ()),
        out,
        as_json,
    )
