"""Muppet's own file formats, for the scripts that already read them."""

import re

import numpy as np

from muppy.advice.forecast import course_of
from muppy.estimate import Estimate
from muppy.formats.muppet.result_tables import MuppetTables
from muppy.settings.assessment import Settings
from muppy.tables import Columns

TABLE_FILES = ("resultsbyyear", "resultsbyyearandage", "resultsbyage")
OLDEST_FILES = ("Noldest.dat", "Foldest.dat")


def _tab_separated(table: Columns) -> str:
    rows = np.nan_to_num(np.column_stack(list(table.values())), nan=-1.0).tolist()
    line = "\t".join(["%.10g"] * len(table)) + "\n"
    return "\t".join(table) + "\n" + "".join(line % tuple(row) for row in rows)


def file_name(stem: str, settings: Settings, trusted: bool = False) -> str:
    """A name with the configured prefix and suffix, which name no other folder unless trusted."""
    prefix, suffix = settings.muppet_tables.prefix, settings.muppet_tables.suffix
    if not trusted:
        prefix, suffix = (re.split(r"[/\\:]", part)[-1] for part in (prefix, suffix))
    return f"{prefix}{stem}{suffix}"


def result_files(fit: Estimate, trusted: bool = False) -> dict[str, str]:
    """Write resultsbyyear, resultsbyyearandage and resultsbyage.

    Args:
        fit: That of any method.
        trusted: Whether the settings' prefix and suffix may name another folder.

    Returns:
        The text of each file, by its name.
    """
    with np.errstate(all="ignore"):
        tables = MuppetTables(fit)
        named = (tables.by_year(), tables.by_year_and_age(), tables.by_age())
    return {
        file_name(stem, fit.settings, trusted): _tab_separated(table)
        for stem, table in zip(TABLE_FILES, named, strict=True)
    }


def number_rows(table: np.ndarray) -> str:
    """Rows of numbers with spaces between and no header."""
    return "".join(" ".join(map(repr, row)) + "\n" for row in table.tolist())


def oldest_age_files(fit: Estimate) -> dict[str, str]:
    """Noldest.dat and Foldest.dat, which a forward run leaves for a backward one."""
    course, rows = course_of(fit), len(fit.stock.years) + 1
    texts = (number_rows(table[:rows, -2:]) for table in (course.numbers, course.f))
    return dict(zip(OLDEST_FILES, texts, strict=True))
