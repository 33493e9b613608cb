"""The commands that evaluate harvest rules and work out reference points."""

from pathlib import Path
from typing import Annotated

import typer

import muppy
from muppy.cli.options import (
    AsJson,
    Out,
    Overrides,
    Seed,
    SettingsFile,
    Strict,
    default_folder,
    examples,
    number_list,
    run_job,
)

commands = typer.Typer()
Method = Annotated[
    str | None,
    typer.Option(
        metavar="nuts|normal",
        help="Sample the posterior, or its quick normal approximation. Default: nuts, or else "
        "the uncertainty that the assessment's method has.",
    ),
]


@commands.command(epilog=examples("sample configs/saithe-2021.yaml --draws 2000"))
def sample(
    settings: SettingsFile,
    method: Method = None,
    chains: Annotated[int, typer.Option(help="How many chains.")] = 4,
    draws: Annotated[int, typer.Option(help="Draws kept from each chain.")] = 750,
    warmup: Annotated[int, typer.Option(help="Steps of tuning before them.")] = 200,
    seed: Seed = 1,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Draw parameters from the posterior, and store them."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.sample(
            settings,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            method=method,
            chains=chains,
            draws=draws,
            warmup=warmup,
            seed=seed,
        ),
        folder,
        as_json,
    )


@commands.command(
    epilog=examples(
        "simulate configs/saithe-2021.yaml --harvest-rates 0.15:0.25:0.01 --iterations 2500",
        "simulate configs/saithe-2021.yaml --closed-loop --years 20",
    )
)
def simulate(
    settings: SettingsFile,
    harvest_rates: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIRST:LAST:STEP", help="Or a list with commas. Default: the rule's own."
        ),
    ] = None,
    fbars: Annotated[
        list[str] | None, typer.Option(metavar="FIRST:LAST:STEP", help="The same for a rule on F.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(help="Default: 1000, or 100 in a closed loop.")
    ] = None,
    years: Annotated[int, typer.Option(help="Years to simulate.")] = 60,
    seed: Seed = 1,
    b_lim: Annotated[
        float | None, typer.Option(metavar="KT", help="Default: the settings', else B_loss.")
    ] = None,
    draws: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The output of `muppy sample`. Default: sample now."),
    ] = None,
    method: Method = None,
    noise_from: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Take the assessment error from this output of `muppy retro`."
        ),
    ] = None,
    closed_loop: Annotated[
        bool, typer.Option("--closed-loop", help="Refit the assessment in every simulated year.")
    ] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the closed loop on this Dask cluster."),
    ] = None,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Evaluate harvest rules, and work out reference points."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.simulate(
            settings,
            out=folder,
            strict=strict,
            overrides=overrides or (),
            harvest_rates=number_list(harvest_rates, "--harvest-rates"),
            fbars=number_list(fbars, "--fbars"),
            iterations=iterations,
            years=years,
            seed=seed,
            b_lim=b_lim,
            draws=draws,
            method=method,
            noise_from=noise_from,
            closed_loop=closed_loop,
            scheduler=scheduler,
        ),
        folder,
        as_json,
    )


@commands.command(
    epilog=examples("refpoints configs/saithe-2021.yaml --set 'refpoints.curves=[hockey_stick]'")
)
def refpoints(
    settings: SettingsFile,
    out: Out = None,
    overrides: Overrides = None,
    strict: Strict = False,
    as_json: AsJson = False,
) -> None:
    """Work out F_MSY and the other points by ICES' procedure."""
    folder = out or default_folder(settings)
    run_job(
        lambda: muppy.refpoints(settings, out=folder, strict=strict, overrides=overrides or ()),
        folder,
        as_json,
    )
