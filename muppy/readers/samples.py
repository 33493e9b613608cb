"""Tidy tables of fish, stations, hauls and landings, for `muppy prepare`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.notices import Code
from muppy.readers.age_tables import NOT_NEGATIVE, AgeTable, read_age_tables
from muppy.readers.headers import QUANTITIES
from muppy.readers.ledger import sentences
from muppy.readers.log import Log
from muppy.readers.table import AGE, YEAR, Names, Table, read_table
from muppy.schema.base import Source
from muppy.tables import Columns

CELL_COLUMNS: Names = {
    "gear": ("fleet", "metier", "veiðarfæri", "redskap"),
    "area": ("region", "svæði", "område"),
    "season": ("quarter", "period"),
}
_COUNT = ("n", "number", "numbers", "no", "frequency", "freq", "fjöldi", "fjoldi", "antall")
_LENGTH = ("len", "l", "length_cm", "lengd", "lengde")
_STRATUM = ("strata", "stratum_id")


class Samples(NamedTuple):
    """A table's checked columns. Its `line` column says where each row is in the file."""

    file: str
    columns: Columns
    log: Log  # on columns that are absent or not used


def _amounts(table: Table, column: str, positive: bool = False, gaps: bool = False) -> np.ndarray:
    """A column of amounts; with `gaps`, a missing one is NaN."""
    values = table.numbers(column)
    values[values == -1] = np.nan
    holds = (values > 0 if positive else values >= 0) & (values < 1e15)
    expected = f"a number {'above 0' if positive else 'of 0 or more'}{', or NA' if gaps else ''}"
    table.require(holds | (np.isnan(values) & gaps), column, expected)
    return values


def _ages(table: Table, gaps: bool = False) -> np.ndarray:
    ages = table.numbers("age", suffix="+")
    ages[ages == -1] = np.nan
    holds = (ages >= 0) & (ages <= 200) & (ages == np.round(ages))
    table.require(holds | (np.isnan(ages) & gaps), "age", "a whole number from 0 to 200")
    return ages


def _labels(table: Table, column: str) -> np.ndarray:
    """Names, in one letter case, so that Trawl and trawl are one gear."""
    labels = np.array([" ".join(text.lower().split()) for text in table.texts(column)])
    table.require(labels != "", column, "a name")
    return labels


def _samples(table: Table, absent: str = "", /, **columns: np.ndarray) -> Samples:
    log, unused = Log(), f"the columns {', '.join(table.unused)} are not used"
    log.enter_remarks(table.remarks)
    log.notes += sentences(log.ledger)
    if absent and table.unused:  # one of them may be the absent one under another name
        log.warn(Code.SAMPLES, f"{table.name}: {absent}; {unused}.")
    elif absent or table.unused:
        log.notes.append(f"{table.name}: {absent or unused}.")
    return Samples(
        table.name, {"line": np.array(table.lines), "year": table.years(), **columns}, log
    )


def _cell_names(names: Sequence[str]) -> Names:
    return {name: CELL_COLUMNS.get(name, ()) for name in names}


def _cells(table: Table, names: Sequence[str]) -> np.ndarray:
    """Each row's cell as one name, such as "trawl / north"."""
    parts = zip(*(_labels(table, name) for name in names), strict=True)
    return np.array([" / ".join(labels) for labels in parts] or ["all"] * len(table))


def read_landings(source: Source, cells: Sequence[str] | None) -> tuple[Samples, list[str]]:
    """Read landings in tonnes, by year and cell.

    Args:
        source: The table.
        cells: The columns that make a cell. By default, those of `CELL_COLUMNS` that it has.

    Returns:
        The columns `cell` and `landings`, and the names of those that made a cell.

    Raises:
        InputError: If a column is absent, a value is impossible, or the unit is not tonnes.
    """
    required = {"year": YEAR, "landings": QUANTITIES["landings"], **_cell_names(cells or ())}
    table = read_table(source, required, CELL_COLUMNS if cells is None else {})
    if (unit := table.unit("landings")) not in (None, "t"):
        raise InputError(f"{table.name}: the landings are in {unit}. Give them in tonnes.")
    names = [name for name in CELL_COLUMNS if name in table] if cells is None else list(cells)
    return _samples(table, cell=_cells(table, names), landings=_amounts(table, "landings")), names


def read_fish(source: Source, cells: Sequence[str], aged: bool) -> Samples:
    """Read measured fish, one a row or with a count.

    Args:
        source: The table.
        cells: The columns that make a cell, as `read_landings` gives them.
        aged: Whether the fish have ages. One that could not be read is NaN.

    Returns:
        The columns `cell`, `length` and `count`, and `age` if they are aged.

    Raises:
        InputError: If a column is absent, or a value is impossible.
    """
    required = {"year": YEAR, "length": _LENGTH, **({"age": AGE} if aged else {})}
    table = read_table(source, required | dict(_cell_names(cells)), {"count": _COUNT})
    lengths = _amounts(table, "length", positive=True)
    return _samples(
        table,
        "without a column 'count', each row is one fish" if "count" not in table else "",
        cell=_cells(table, cells),
        length=lengths,
        count=_amounts(table, "count") if "count" in table else np.ones(len(table)),
        **({"age": _ages(table, gaps=True)} if aged else {}),
    )


def read_maturity(source: Source) -> Samples:
    """Read how many fish were mature, from counts, from shares, or from single fish.

    Returns:
        The columns `age`, `mature` and `examined`.

    Raises:
        InputError: If a column is absent, or more are mature than were examined.
    """
    optional = {
        "mature": ("n_mature", "number_mature"),
        "maturity": ("mat", "proportion", "proportion_mature"),
        "examined": ("total", "count", "sampled", "n_total", *_COUNT),
    }
    table = read_table(source, {"year": YEAR, "age": AGE}, optional)
    column = "maturity" if "maturity" in table and "mature" not in table else "mature"
    table.need(column)
    given = _amounts(table, column, gaps=True)
    if "examined" not in table:
        expected = "0 or 1 for one fish. For counts or shares, add a column 'examined'"
        table.require(np.isin(given, (0, 1)) | np.isnan(given), column, expected)
    examined = _amounts(table, "examined") if "examined" in table else np.ones(len(table))
    mature = given * examined if column == "maturity" else given
    table.require(~(mature > examined), column, "no more than all of the fish examined")
    return _samples(table, age=_ages(table, gaps=True), mature=mature, examined=examined)


def read_stations(source: Source) -> Samples:
    """Read numbers at age by station. A station without fish has a row with the number 0.

    Returns:
        The columns `stratum`, `station`, `age`, `number` and `swept_area`, and any `weight`.

    Raises:
        InputError: If a column is absent, or there are fish without an age or a weight.
    """
    required = {
        "year": YEAR,
        "stratum": _STRATUM,
        "station": ("haul", "tow", "station_id", "stöð", "stasjon"),
        "age": AGE,
        "number": ("count", "catch", *_COUNT),
    }
    optional = {"swept_area": ("swept", "effort"), "weight": QUANTITIES["weight"]}
    table = read_table(source, required, optional)
    number, ages, ones = _amounts(table, "number"), _ages(table, gaps=True), np.ones(len(table))
    table.require(~np.isnan(ages) | (number == 0), "age", "an age wherever there are fish")
    weights = {}
    if "weight" in table:
        weights["weight"] = _amounts(table, "weight", gaps=True)
        table.require((weights["weight"] > 0) | (number == 0), "weight", "the fish's mean weight")
    return _samples(
        table,
        (
            "without a column 'swept_area', all tows count alike"
            if "swept_area" not in table
            else ""
        ),
        stratum=_labels(table, "stratum"),
        station=_labels(table, "station"),
        age=ages,
        number=number,
        swept_area=_amounts(table, "swept_area", positive=True) if "swept_area" in table else ones,
        **weights,
    )


def read_strata(source: Source) -> dict[str, float]:
    """Read each stratum's area.

    Raises:
        InputError: If a stratum is given twice, or its area is not above 0.
    """
    table = read_table(source, {"stratum": _STRATUM, "area": ("size", "km2", "area_km2")})
    names = _labels(table, "stratum")
    first_rows = np.unique(names, return_index=True)[1]
    table.require(np.isin(np.arange(len(names)), first_rows), "stratum", "each stratum once")
    return dict(zip(names.tolist(), _amounts(table, "area", positive=True), strict=True))


def read_hauls(source: Source, factors: Sequence[str], with_total: bool) -> Samples:
    """Read logbook hauls.

    Args:
        source: The table.
        factors: Further columns, such as the vessel.
        with_total: Whether the catch of all species is needed.

    Returns:
        The columns `catch` and `hours`, with NaN for a missing value; any `total_catch`; and
        "factor NAME" for each factor.

    Raises:
        InputError: If a column is absent, or a value is impossible.
    """
    required = {
        "year": YEAR,
        "catch": ("species_catch", "kg", "afli", "fangst"),
        "hours": ("duration", "effort", "time", "hours_trawled", "towtime"),
        **({"total_catch": ("total", "all_species")} if with_total else {}),
    }
    if clash := set(factors) & set(required):
        raise InputError(
            f"--factor {clash.pop()}: the model has that column already. Leave it out."
        )
    table = read_table(source, required | dict.fromkeys(factors, ()))
    columns = {name: _amounts(table, name, gaps=True) for name in required if name != "year"}
    if with_total:
        fits = ~(columns["catch"] > columns["total_catch"] * (1 + 1e-9))
        table.require(fits, "total_catch", "at least the species' own catch")
    return _samples(table, **columns, **{f"factor {n}": _labels(table, n) for n in factors})


def read_weights(source: Source, surveys: Sequence[Source]) -> tuple[AgeTable, list[AgeTable]]:
    """Read the weights from which the next catch weights are predicted.

    Args:
        source: The table of catch weights, which may have survey weights too.
        surveys: Further tables of survey weights.

    Returns:
        The catch weights, and each table of survey weights.

    Raises:
        InputError: If there are no survey weights, or a table has no ages or a negative weight.
    """
    tables = read_age_tables(source, ["catch_weights", "survey_weights"])
    found = [tables["survey_weights"]] if "survey_weights" in tables else []
    found += [read_age_tables(other, ["survey_weights"])["survey_weights"] for other in surveys]
    if not found:
        raise InputError(f"{source.file}: it has no survey weights. Name their file with --survey.")
    for table in (tables["catch_weights"], *found):
        table.require(table.values >= 0, NOT_NEGATIVE)
        if not table.has_ages:
            raise InputError(f"{table.file}: no column 'age'. Add one.")
    return tables["catch_weights"], found
