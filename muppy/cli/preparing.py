"""The commands that turn samples into an assessment's tables."""

from pathlib import Path
from typing import Annotated, Any

import typer

import muppy
from muppy.cli.options import AsJson, examples, number_list, run_job, span_of, word_list

commands = typer.Typer(
    name="prepare",
    help="Make an assessment's tables from samples.\n\nA FILE is a name, or "
    "\"{file: NAME, sheet: NAME, decimal: ','}\".",
    no_args_is_help=True,
    epilog=examples("prepare survey stations.csv --strata strata.csv --out data"),
)
Out = Annotated[Path, typer.Option(metavar="DIR", help="Output folder.")]
_DEFAULT_OUT = Path("runs/prepared")


def _file(columns: str) -> Any:
    return typer.Argument(metavar="FILE", help=f"Columns: {columns}.")


def _file_option(columns: str) -> Any:
    return typer.Option(metavar="FILE", help=f"Columns: {columns}.")


def _span(text: str) -> Any:
    return typer.Option(metavar="FIRST:LAST", help=text)


@commands.command(
    epilog=examples("prepare weights catch.csv --survey survey.csv --ages 4:9 --first-year 1985")
)
def weights(
    file: Annotated[str, _file("year, age, catch_weight, and perhaps survey_weight")],
    survey: Annotated[list[str] | None, _file_option("year, age, survey_weight")] = None,
    ages: Annotated[str | None, _span("The ages of the regression. Default: all it can.")] = None,
    first_year: Annotated[int | None, typer.Option(help="Of the regression.")] = None,
    mean_years: Annotated[int, typer.Option(help="Years averaged for the other ages.")] = 3,
    year: Annotated[
        int | None, typer.Option(help="The year to predict. Default: the one after the last.")
    ] = None,
    out: Out = _DEFAULT_OUT,
    as_json: AsJson = False,
) -> None:
    """The assessment year's catch weights, from its survey weights."""
    run_job(
        lambda: muppy.prepare_weights(
            file,
            out=out,
            surveys=survey or (),
            year=year,
            ages=span_of(ages, "--ages"),
            first_year=first_year,
            mean_years=mean_years,
        ),
        out,
        as_json,
    )


@commands.command(
    epilog=examples(
        "prepare maturity fish.csv --df 7 --ages 4:9 --first-year 1980 --early-mean 1985:1998"
    )
)
def maturity(
    file: Annotated[str, _file("year, age, mature, and examined unless each row is one fish")],
    df: Annotated[int, typer.Option(help="Degrees of freedom of the spline in year.")],
    ages: Annotated[str | None, _span("The ages to fit: younger are 0 and older 1.")] = None,
    all_ages: Annotated[str | None, _span("The ages of the table. Default: as the data.")] = None,
    first_year: Annotated[int | None, typer.Option(help="Of the table.")] = None,
    early_mean: Annotated[str | None, _span("Averaged for the years before the samples.")] = None,
    out: Out = _DEFAULT_OUT,
    as_json: AsJson = False,
) -> None:
    """Maturity at age, smoothed over the years."""
    run_job(
        lambda: muppy.prepare_maturity(
            file,
            out=out,
            df=df,
            ages=span_of(ages, "--ages"),
            all_ages=span_of(all_ages, "--all-ages"),
            first_year=first_year,
            early_mean=span_of(early_mean, "--early-mean"),
        ),
        out,
        as_json,
    )


@commands.command(
    epilog=examples(
        "prepare catch --lengths lengths.csv --ages otoliths.csv --landings landings.csv "
        "--length-weight 0.0245,2.757"
    )
)
def catch(
    lengths: Annotated[str, _file_option("year, the cell's, length, and perhaps count")],
    ages: Annotated[str, _file_option("year, the cell's, length, age, and perhaps count")],
    landings: Annotated[str, _file_option("year, the cell's, and landings in tonnes")],
    length_weight: Annotated[list[str], typer.Option(metavar="A,B", help="grams = A x length^B")],
    cells: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,NAME",
            help="A cell's columns. Default: those of gear, area and season in the landings.",
        ),
    ] = None,
    bins: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WIDTH|EDGES", help="Length groups, as 10 or 30,40,45,50,60. Default: 5."
        ),
    ] = None,
    borrow: Annotated[float, typer.Option(help="The whole year's weight in each key.")] = 0.01,
    out: Out = _DEFAULT_OUT,
    as_json: AsJson = False,
) -> None:
    """Catch in numbers and mean weight at age, raised to the landings."""
    run_job(
        lambda: muppy.prepare_catch(
            lengths=lengths,
            ages=ages,
            landings=landings,
            out=out,
            length_weight=number_list(length_weight, "--length-weight"),
            cells=None if cells is None else word_list(cells),
            bins=number_list(bins or ["5"], "--bins"),
            borrow=borrow,
        ),
        out,
        as_json,
    )


@commands.command(epilog=examples("prepare survey stations.csv --strata strata.csv --winsorise 1"))
def survey(
    file: Annotated[
        str, _file("year, stratum, station, age, number, and perhaps swept_area and weight")
    ],
    strata: Annotated[str, _file_option("stratum, area")],
    winsorise: Annotated[
        int, typer.Option(metavar="N", help="Scale a year's N largest hauls to the next largest.")
    ] = 0,
    winsorise_year: Annotated[
        list[int] | None, typer.Option(metavar="YEAR", help="Only then. May be repeated.")
    ] = None,
    out: Out = _DEFAULT_OUT,
    as_json: AsJson = False,
) -> None:
    """Stratified indices at age, with their CVs."""
    run_job(
        lambda: muppy.prepare_survey(
            file, strata=strata, out=out, winsorise=winsorise, winsorise_years=winsorise_year or ()
        ),
        out,
        as_json,
    )


@commands.command(epilog=examples("prepare cpue hauls.csv --min-share 0.5 --factor frozen"))
def cpue(
    file: Annotated[str, _file("year, catch, hours, and total_catch for a threshold")],
    min_share: Annotated[
        float | None, typer.Option(help="Use hauls in which the species is above this share.")
    ] = None,
    factor: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Add it to the model. May be repeated."),
    ] = None,
    out: Out = _DEFAULT_OUT,
    as_json: AsJson = False,
) -> None:
    """Yearly catch per effort: median, ratio of sums, and a log-linear model."""
    run_job(
        lambda: muppy.prepare_cpue(file, out=out, min_share=min_share, factors=factor or ()),
        out,
        as_json,
    )
