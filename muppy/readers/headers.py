"""What a header says of a table by year and age: its quantities, and which way it is laid out."""

import re
from collections.abc import Sequence
from itertools import takewhile

from muppy.errors import InputError, place
from muppy.readers.cells import WHITESPACE, Row, Sheet, is_data, words_of
from muppy.readers.effort import is_effort
from muppy.readers.footnotes import without_footnotes
from muppy.readers.table import AGE, YEAR, Names, matches, trimmed
from muppy.readers.totals import is_summary
from muppy.readers.units import is_row_of_units
from muppy.settings.problems import refuse_each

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
AGE_HEADER = re.compile(
    r"(?:x|a|(?:age|aldur|alder)[ _.]?)?(\d{1,3})(?:\.0)?\s*(\+|\.|plus|_plus)?(?: ?\(\D[^)]*\))?",
    re.IGNORECASE,
)
_ASIDES = ("note", "comment", "comments", "remarks", "source", "sop", "sopcof", "tonsland")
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


def is_aside(header: str) -> bool:
    """Whether a column beside those of the ages or years is known to hold something else."""
    return is_summary(header) or is_effort(header) or matches(header, "notes", _ASIDES)


def is_wide_header(cells: list[str]) -> bool:
    """Whether there is a column for each age."""
    named = [cell for cell in cells if cell and not is_aside(cell)]
    labels = [cell for cell in named if not AGE_HEADER.fullmatch(cell)]
    ages = [int(found[1]) for cell in named if (found := AGE_HEADER.fullmatch(cell))]
    if any(map(names_years, labels)):
        return bool(ages) and 2 * len(labels) <= len(named) + 1
    return len(ages) > 1 and len(labels) <= 1 and ages == list(range(ages[0], ages[0] + len(ages)))


def names_years(cell: str) -> bool:
    """Whether a header is that of the years, as "Year/Age" is too."""
    return any(matches(word, "year", YEAR) for word in re.split(r"[/\\ ]", cell))


def turned(sheet: Sheet, rows: list[Row], titles: list[Row]) -> Sheet:
    """These rows as columns. Each cell still knows its place in the file."""
    width = len(rows[0].cells)
    columns = zip(*((row.cells + [""] * width)[:width] for row in rows), strict=True)
    return sheet._replace(
        rows=[
            *(row._replace(cells=[words_of(row)]) for row in titles),
            *(Row(rows[0].line, list(cells), column=n) for n, cells in enumerate(columns)),
        ],
        lines_across=tuple(row.line for row in rows),
    )


def with_years_down(sheet: Sheet) -> Sheet:
    """The sheet, turned round if it has a column for each year and a row for each age."""
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    for number, header in enumerate(rows[:_LINES_OF_TITLE]):
        sums = list(takewhile(is_summary, header.cells[::-1]))[::-1]
        cells = header.cells[: len(header.cells) - len(sums)]
        years = list(takewhile(_YEAR_HEADER.fullmatch, cells[::-1]))[::-1]
        if len(years) < 3 or len(cells) > len(years) + 1:
            continue
        first = int(years[0][-4:])
        if [int(year[-4:]) for year in years] != list(range(first, first + len(years))):
            break
        header = header._replace(cells=["year", *(year[-4:] for year in years), *sums])
        body, footnotes = without_footnotes(sheet, rows[number + 1 :], len(header.cells))
        _check_rows_of_ages(sheet, body, len(years), len(sums))
        sheet = sheet._replace(remarks=(*sheet.remarks, *footnotes))
        return turned(sheet, [header, *body], rows[:number])
    return sheet


def _check_rows_of_ages(sheet: Sheet, body: list[Row], n_years: int, n_sums: int) -> None:
    def is_odd(row: Row) -> bool:
        is_short = len(row.cells) <= n_years and sheet.delimiter == WHITESPACE
        is_known = AGE_HEADER.fullmatch(row.cells[0]) or is_aside(row.cells[0])
        return is_short or len(row.cells) > n_years + n_sums + 1 or not is_known

    def fail(row: Row) -> None:
        raise InputError(
            f"{place(sheet.name, row.line)}: expected an age and a value for each of {n_years} "
            "years. Write NA for a missing value."
        )

    refuse_each(list(filter(is_odd, body)), fail)


def by_age_alone(sheet: Sheet) -> Sheet | None:
    """The sheet with a column of ages, if it has ages down or across but no years."""
    rows = [row._replace(cells=trimmed(row.cells)) for row in sheet.rows if not row.is_comment]
    for number, header in enumerate(rows[:_LINES_OF_TITLE]):
        cells, below = header.cells, rows[number + 1 :]
        if is_wide_header(cells):
            body, footnotes = without_footnotes(sheet, below, len(cells))
            has_label = not AGE_HEADER.fullmatch(cells[0])
            if not has_label and body and len(body[0].cells) > len(cells):
                cells, has_label = ["", *cells], True
            is_row = len(body) == 1 or (has_label and len(body) > 1)
            labels = [row.cells[0] for row in body if not is_span(row.cells[0], len(body))]
            if not is_row or (has_label and any(re.search(r"\d", label) for label in labels)):
                return None
            if any(len(row.cells) != len(cells) for row in body) and sheet.delimiter == WHITESPACE:
                return None
            if any(len(row.cells) > len(cells) for row in body):
                return None
            ages = list(map(_as_age, cells))
            header = header._replace(cells=["age", *ages[has_label:]])
            body = [r._replace(cells=[_label(r, has_label), *r.cells[has_label:]]) for r in body]
            margin, remarks = sheet.margin - (not has_label), (*sheet.remarks, *footnotes)
            return turned(
                sheet._replace(margin=margin, remarks=remarks), [header, *body], rows[:number]
            )
        if is_data(header):
            break
        if (
            is_ages_header(cells)
            and below
            and (
                is_row_of_units(below[0])
                or any(AGE_HEADER.fullmatch(cell) for cell in below[0].cells)
            )
        ):
            is_title = any(map(names_years, below[0].cells)) and not is_row_of_units(below[0])
            is_title |= any(matches(cell, "age", AGE) for cell in below[0].cells)
            if not (is_title or is_wide_header(below[0].cells)):
                return sheet
    return None


def _as_age(header: str) -> str:
    """A header such as "Age 12 plus" as "12+". One that is no age stays as it is."""
    if not (match := AGE_HEADER.fullmatch(header)):
        return header
    return f"{match[1]}+" if match[2] else match[1]


def is_span(label: str, n_rows: int = 1) -> bool:
    """Whether a table's only row is labelled with a span of years, such as 1995-2024."""
    return n_rows == 1 and re.fullmatch(r"\d{4} ?[-–] ?\d{4}", label) is not None


def _label(row: Row, has_label: bool) -> str:
    is_named = has_label and row.cells[0] and not is_summary(row.cells[0])
    return row.cells[0] if is_named else "value"


def is_ages_header(cells: list[str]) -> bool:
    """Whether there is a column of ages and another, but none of years."""
    has_years = any(matches(cell, "year", YEAR) or _YEAR_HEADER.fullmatch(cell) for cell in cells)
    has_ages = any(matches(cell, "age", AGE) for cell in cells)
    return has_ages and not has_years and sum(map(bool, cells)) > 1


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
