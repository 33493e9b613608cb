"""What a header says of a table by year and age: its quantities, and which way it is laid out."""

import re
from collections.abc import Sequence
from itertools import takewhile, zip_longest

from muppy.errors import InputError, place
from muppy.readers.cells import WHITESPACE, Row, Sheet
from muppy.readers.table import AGE, YEAR, Names, is_data, matches, trimmed

QUANTITIES: Names = {
    "catch": ("cno", "cn", "oc", "canum", "catch_numbers", "catch_number", "catch_n", "obscno"),
    "catch_weights": ("catch_weight", "cwt", "cwts", "cw", "weca", "catch_wt"),
    "stock_weights": ("stock_weight", "swt", "swts", "sw", "west", "stock_wt"),
    "maturity": ("mat", "mo", "matprop", "mature", "stock_maturity", "proportion_mature"),
    "ssb_weights": ("ssb_weight", "ssbwt", "ssbwts", "ssbw", "ssb_wt"),
    "natural_mortality": ("m", "nm", "natmor"),
    "f_before_spawning": ("pf", "propf", "fprop"),
    "m_before_spawning": ("pm", "propm", "mprop"),
    "landed_fraction": ("lf", "landfrac", "landing_fraction", "landings_fraction"),
    "landings_weights": ("landings_weight", "landed_weight", "lw", "wela", "landings_wt"),
    "discard_weights": ("discard_weight", "discards_weight", "dw", "wedi", "discards_wt"),
    "numbers": ("n", "number", "stock_n", "stock_numbers", "naa", "log_n"),
    "fishing_mortality": ("f", "harvest", "faa", "log_f"),
    "index": ("ind", "fj", "survey", "indices", "abundance"),
    "cv": ("sampling_cv",),
    "weight": ("weights", "wt", "mean_weight", "survey_weight"),
    "survey_weights": (
        "survey_weight",
        "stock_weight",
        "stock_weights",
        "swt",
        "swts",
        "sw",
        "west",
    ),
    "landings": ("total_catch", "yield", "tonnes", "caton", "catch"),
}
AGE_HEADER = re.compile(r"(?:x|a|age[ _.]?)?(\d{1,3})(?:\.0)?\s*(\+|\.|plus|_plus)?", re.IGNORECASE)
_YEAR_HEADER = re.compile(r"[xXyY]?[12][0-9]{3}")
_LINES_OF_TITLE = 10


def is_logged(header: str) -> bool:
    """Whether a column holds the logs of N or F, as SAM has its estimates."""
    return matches(header, "log_n", ["log_f"])


def is_long_header(cells: list[str]) -> bool:
    """Whether there are columns of years and of ages."""
    return any(matches(cell, "year", YEAR) for cell in cells) and any(
        matches(cell, "age", AGE) for cell in cells
    )


def is_wide_header(cells: list[str]) -> bool:
    """Whether there is a column for each age."""
    named = [cell for cell in cells if cell]
    labels = [cell for cell in named if not AGE_HEADER.fullmatch(cell)]
    ages = [int(found[1]) for cell in named if (found := AGE_HEADER.fullmatch(cell))]
    if any(map(names_years, labels)):
        return bool(ages) and 2 * len(labels) <= len(named) + 1
    return len(ages) > 1 and len(labels) <= 1 and ages == list(range(ages[0], ages[0] + len(ages)))


def names_years(cell: str) -> bool:
    """Whether a header is that of the years, as "Year/Age" is too."""
    return any(matches(word, "year", YEAR) for word in re.split(r"[/\\ ]", cell))


def with_years_down(sheet: Sheet) -> Sheet:
    """The sheet, turned round if it has a column for each year and a row for each age."""
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    for number, header in enumerate(rows[:_LINES_OF_TITLE]):
        years = list(takewhile(_YEAR_HEADER.fullmatch, header.cells[::-1]))[::-1]
        if len(years) < 3 or len(header.cells) > len(years) + 1:
            continue
        body, first = rows[number + 1 :], int(years[0][-4:])
        if [int(year[-4:]) for year in years] != list(range(first, first + len(years))):
            break
        for row in body:
            is_short = len(row.cells) <= len(years) and sheet.delimiter == WHITESPACE
            if (
                is_short
                or len(row.cells) > len(years) + 1
                or not AGE_HEADER.fullmatch(row.cells[0])
            ):
                raise InputError(
                    f"{place(sheet.name, row.line)}: expected an age and a value for each of "
                    f"{len(years)} years. Write NA for a missing value."
                )
        columns = zip_longest(
            ["year", *(y[-4:] for y in years)], *(r.cells for r in body), fillvalue=""
        )
        return sheet._replace(rows=[Row(header.line, list(cells)) for cells in columns])
    return sheet


def header_decides(sheet: Sheet, columns: Sequence[str]) -> bool:
    """Whether a Muppet file's header names these columns, in a form that Muppet could not read.

    Muppet goes by position, so a commented header of the right shape is only a comment.
    """
    names = {**QUANTITIES, "year": YEAR, "age": AGE}
    for row in takewhile(lambda row: not is_data(row), sheet.rows):
        cells = trimmed(row.cells)
        if all(any(matches(cell, name, names.get(name, ())) for cell in cells) for name in columns):
            return not (row.is_comment and len(cells) == len(columns) and names_years(cells[0]))
    return False
