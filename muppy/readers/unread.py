"""The ledger's entries on what a file holds besides the tables that were read from it."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from muppy.errors import InputError
from muppy.model.population import Biology
from muppy.readers.headers import QUANTITIES
from muppy.readers.ledger import Action, Entry
from muppy.readers.log import Log
from muppy.readers.table import matches, normalised
from muppy.readers.text import decode, read_bytes
from muppy.settings.assessment import Settings

_SURVEY_SWITCHES = {"cv": "sampling_cv", "weight": "own_weights"}
_NOT_READ = "as no setting reads it"


def _reason(header: str, table: str, read: Collection[str], settings: Settings) -> tuple[str, str]:
    """Why a column beside this table is not read, and a remedy if it was likely meant to be."""
    if table.startswith("surveys."):
        for name, switch in _SURVEY_SWITCHES.items():
            if matches(header, name, QUANTITIES[name]):
                return f"as the survey's {switch} is false", ""
        return _NOT_READ, ""
    if matches(header, "natural_mortality", QUANTITIES["natural_mortality"]):
        is_meant = settings.m_by_year or "by_year" in settings.natural_mortality.model_fields_set
        remedy = "Set natural_mortality.by_year to true to use it, or to false to leave it."
        return "as M is given elsewhere", "" if is_meant else remedy
    spellings = {normalised(w): name for name in Biology._fields for w in (name, *QUANTITIES[name])}
    for word in get_close_matches(normalised(header), spellings, n=1, cutoff=0.85):
        name = spellings[word]
        if ("forecast." if table.startswith("forecast.") else "") + name not in read:
            return _NOT_READ, f"If it holds the {name}, check its header and name it under 'data'."
    return _NOT_READ, ""


def account_for_encodings(files: Iterable[Path], log: Log) -> None:
    """Name each of these files' encoding that was guessed. Text in comments does not matter."""
    for path in files:
        with suppress(InputError):  # a binary file has none
            if guess := decode(read_bytes(path), path)[1]:
                lines = [n for n, text in guess.lines.items() if not text.split("#")[0].isascii()]
                log.enter_remarks([guess.remark(str(path), lines)])


def account_for_files(settings: Settings, log: Log) -> None:
    """Enter the columns that no table came from, repeated rows, and rows after an end mark."""
    read = {name for name, _ in log.tables}
    taken = {(table.file, table.origin.column) for _, table in log.tables}
    for name, table in {table.file: (name, table) for name, table in log.tables[::-1]}.values():
        origin = table.origin
        for header, count in origin.columns:
            if (table.file, header) not in taken:
                why, remedy = _reason(header, name, read, settings)
                entry = Entry(table.file, f"column '{header}'", count, Action.LEFT_OUT, why)
                log.enter(entry, remedy, f"columns/{normalised(header)}")
        why = "as they repeat an earlier row"
        log.enter(Entry(table.file, "rows", origin.repeats, Action.LEFT_OUT, why))
        why = "after a year of 9999, which ends the table"
        log.enter(Entry(table.file, "rows", origin.rows_after_end, Action.LEFT_OUT, why))
