"""`muppy prepare`. A table is a file, "{file: NAME, sheet: NAME, decimal: ','}" or a frame."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result, TableLike, finish
from muppy.notices import Code, Notice
from muppy.prepare import Prepared
from muppy.prepare.catch import Method, catch_at_age
from muppy.prepare.cpue import cpue_indices
from muppy.prepare.maturity import smoothed_maturity
from muppy.prepare.survey import survey_indices
from muppy.prepare.weights import predicted_weights
from muppy.readers import samples
from muppy.readers.yaml_files import source_named
from muppy.reporting.panels import Panel, Printed
from muppy.reporting.table import Table, columns_as_in_file
from muppy.reporting.writers.terminal import terminal_text
from muppy.schema.base import Source

Span = tuple[int, int]
_LONGEST_SHOWN = 60


def _require(holds: bool, option: str, value: object, expected: str) -> None:
    if not holds:
        raise InputError(f"{option} {value}: give {expected}.")


def _range(span: Span | None, option: str, highest: int) -> range | None:
    if span is None:
        return None
    expected = f"FIRST:LAST in rising order, from 0 to {highest}"
    _require(0 <= span[0] <= span[1] <= highest, option, f"{span[0]}:{span[1]}", expected)
    return range(span[0], span[1] + 1)


def _with_notes(prepared: Prepared, *tables: samples.Samples) -> Prepared:
    return prepared._replace(
        account=prepared.account + [note for table in tables for note in table.log.notes],
        warnings=prepared.warnings + [text for table in tables for text in table.log.warnings],
    )


def _finish(prepared: Prepared, out: PathLike | None, read: Sequence[Source], use: str) -> Result:
    name = next(iter(prepared.tables))
    printed: list[Printed] = [
        Table(f"{file}.csv", columns_as_in_file(table))
        for file, table in list(prepared.tables.items())[:2]
        if len(next(iter(table.values()))) <= _LONGEST_SHOWN
    ]
    printed.append(Panel("Account", lines=[*prepared.account, f"In the settings: {use}"]))
    account = terminal_text([*printed, Panel("Warnings", lines=prepared.warnings or ["None."])])
    warnings = [Notice(Code.SAMPLES, text) for text in prepared.warnings]
    return finish(
        headline=prepared.figures,
        printed=printed,
        tables=prepared.tables,
        warnings=warnings,
        out=out,
        files={f"{name}_account.txt": account + "\n"},
        inputs=[Path(source.file) for source in read],
    )


def prepare_weights(
    weights: TableLike,
    *,
    out: PathLike | None = None,
    surveys: Sequence[TableLike] = (),
    year: int | None = None,
    ages: Span | None = None,
    first_year: int | None = None,
    mean_years: int = 3,
) -> Result:
    """Predict a year's catch weights from the year before and from survey weights.

    Args:
        weights: Catch weights by year and age, and perhaps survey weights.
        out: The folder to write to. Without one, nothing is written.
        surveys: Further tables of survey weights.
        year: The year to predict. By default the one after the last in `weights`.
        ages: The first and last age of the regression.
        first_year: The first year of the regression.
        mean_years: How many years are averaged at the other ages.

    Returns:
        The predicted weights, and the regression.

    Raises:
        InputError: A table or an argument is at fault.
    """
    _require(mean_years >= 1, "--mean-years", mean_years, "1 or more")
    read = [source_named(weights, "weights")]
    read += [source_named(survey, f"surveys[{n}]") for n, survey in enumerate(surveys)]
    tables = samples.read_weights(read[0], read[1:])
    prepared = predicted_weights(*tables, year, _range(ages, "--ages", 200), first_year, mean_years)
    return _finish(prepared, out, read, "data: {forecast: weights.csv}")


def prepare_maturity(
    fish: TableLike,
    *,
    df: int,
    out: PathLike | None = None,
    ages: Span | None = None,
    all_ages: Span | None = None,
    first_year: int | None = None,
    early_mean: Span | None = None,
) -> Result:
    """Smooth maturity at age with a spline in year.

    Args:
        fish: The sampled fish, with their year, age and maturity.
        df: The spline's degrees of freedom.
        out: The folder to write to. Without one, nothing is written.
        ages: The first and last age that are smoothed.
        all_ages: The first and last age of the table.
        first_year: The table's first year.
        early_mean: The first and last of the years whose mean stands for those before the samples.

    Returns:
        Maturity by year and age.

    Raises:
        InputError: A table or an argument is at fault.
    """
    _require(first_year is None or 0 <= first_year < 9999, "--first-year", first_year, "a year")
    if early_mean and first_year is None:
        raise InputError("--early-mean needs --first-year, the year at which the table begins.")
    source = source_named(fish, "fish")
    examined = samples.read_maturity(source)
    prepared = smoothed_maturity(
        examined,
        df,
        _range(ages, "--ages", 200),
        _range(all_ages, "--all-ages", 200),
        first_year,
        _range(early_mean, "--early-mean", 9998),
    )
    use = (
        "data: {maturity: maturity.csv} and, for its latest years, forecast: {use_later_rows: true}"
    )
    return _finish(_with_notes(prepared, examined), out, [source], use)


def prepare_catch(
    *,
    lengths: TableLike,
    ages: TableLike,
    landings: TableLike,
    length_weight: Sequence[float],
    out: PathLike | None = None,
    cells: Sequence[str] | None = None,
    bins: Sequence[float] = (5,),
    borrow: float = 0.01,
) -> Result:
    """Work out catch and mean weight at age from samples.

    Args:
        lengths: The measured fish.
        ages: The aged fish.
        landings: In tonnes.
        length_weight: (a, b) of grams = a·length^b.
        out: The folder to write to. Without one, nothing is written.
        cells: The columns that part the samples. By default those of gear, area and season in
            `landings`.
        bins: One width of the length groups, or the lengths at which they begin.
        borrow: The weight of the whole year's aged fish in each cell's key.

    Returns:
        Catch and weights by year and age.

    Raises:
        InputError: A table or an argument is at fault.
    """
    is_relation = (
        len(length_weight) == 2 and 0 < length_weight[0] < 1e6 and 0 < length_weight[1] < 9
    )
    _require(is_relation, "--length-weight", length_weight, "a,b of grams = a x length^b")
    is_rising = len(bins) > 0 and bins[-1] > 1e-3 and bool((np.diff(bins) > 0).all())
    _require(is_rising, "--bins", bins, "one width, or rising lengths at which groups begin")
    _require(0 < borrow <= 1, "--borrow", borrow, "a weight above 0 and at most 1")
    given = {"lengths": lengths, "ages": ages, "landings": landings}
    read = [source_named(table, name) for name, table in given.items()]
    landed, names = samples.read_landings(read[2], cells)
    grouping = np.array(bins) if len(bins) > 1 else float(bins[0])
    fish = (
        samples.read_fish(read[0], names, aged=False),
        samples.read_fish(read[1], names, aged=True),
    )
    method = Method((length_weight[0], length_weight[1]), grouping, borrow)
    prepared = _with_notes(catch_at_age(*fish, landed, method), *fish, landed)
    prepared.account.insert(0, f"A cell is a year and its {', '.join(names) or 'whole catch'}.")
    use = "data: {catch_and_stock: catch.csv, landings: catch_landings.csv}"
    return _finish(prepared, out, read, use)


def prepare_survey(
    stations: TableLike,
    *,
    strata: TableLike,
    out: PathLike | None = None,
    winsorise: int = 0,
    winsorise_years: Sequence[int] = (),
) -> Result:
    """Work out stratified indices at age with their CVs.

    Args:
        stations: The catch at age of each haul.
        strata: The area of each stratum.
        out: The folder to write to. Without one, nothing is written.
        winsorise: How many of a year's largest hauls are scaled down to the next largest.
        winsorise_years: The years in which that is done. By default all.

    Returns:
        The index and its CV by year and age.

    Raises:
        InputError: A table or an argument is at fault.
    """
    expected = "how many hauls a year to scale down"
    _require(winsorise >= bool(winsorise_years), "--winsorise", winsorise, expected)
    read = [source_named(stations, "stations"), source_named(strata, "strata")]
    hauls = samples.read_stations(read[0])
    for year in winsorise_years:
        _require(year in hauls.columns["year"], "--winsorise-year", year, "a year of the survey")
    prepared = survey_indices(hauls, samples.read_strata(read[1]), winsorise, winsorise_years)
    return _finish(
        _with_notes(prepared, hauls),
        out,
        read,
        "surveys: {NAME: {data: survey.csv, sampling_cv: true}}",
    )


def prepare_cpue(
    hauls: TableLike,
    *,
    out: PathLike | None = None,
    min_share: float | None = None,
    factors: Sequence[str] = (),
) -> Result:
    """Work out yearly indices of catch per unit of effort.

    Args:
        hauls: The catch and effort of each haul.
        out: The folder to write to. Without one, nothing is written.
        min_share: Only hauls in which the species is above this share of the catch count.
        factors: Further columns for the log-linear model.

    Returns:
        The indices by year.

    Raises:
        InputError: A table or an argument is at fault.
    """
    _require(0 <= (min_share or 0) < 1, "--min-share", min_share, "a share from 0 to below 1")
    source = source_named(hauls, "hauls")
    logbook = samples.read_hauls(source, factors, min_share is not None)
    prepared = _with_notes(cpue_indices(logbook, min_share), logbook)
    use = "surveys: {NAME: {kind: ssb, data: {file: cpue.csv, column: log_linear}}}"
    return _finish(prepared, out, [source], use)
