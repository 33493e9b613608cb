"""A stock from Lowestoft files, as one YAML file and a CSV file for each table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from muppy.formats.converted import Converted
from muppy.formats.lowestoft.method_settings import STARTS, Start
from muppy.formats.lowestoft.starting_settings import NOTES, starting_settings
from muppy.formats.lowestoft.stock import LowestoftStock
from muppy.formats.muppet.to_yaml import safe_name
from muppy.methods import DEFAULT
from muppy.notices import Code
from muppy.readers.log import Log
from muppy.readers.yaml_files import with_overrides
from muppy.runs.csv_files import csv_text
from muppy.settings.assessment import Settings
from muppy.settings.data import Units
from muppy.settings.document import Document, Origin, merged, validated
from muppy.tables import Columns, by_year_and_age


def given_keys(overrides: Sequence[str]) -> Document:
    """What `--set` says, by itself."""
    return with_overrides(Document({}, {(): Origin("--set", Path())}), overrides)


def given_units(overrides: Sequence[str]) -> dict[str, str]:
    """The units that `--set` names, which come before anything that the files say."""
    document = given_keys(overrides)
    with document.locating():
        units = validated(Units, document.values.get("units", {}), ("units",))
    return units.model_dump(exclude_unset=True)


def given_method(overrides: Sequence[str]) -> str:
    """The method that the settings are for."""
    return str(given_keys(overrides).values.get("method", DEFAULT)).lower()


def _section(values: Any, key: str) -> dict[str, Any]:
    """A block of keys, or none. What is wrong with it is said when all settings are checked."""
    return block if isinstance(block := values.get(key), dict) else {}


def files_from_lowestoft(
    stock: LowestoftStock, source: Path, overrides: Sequence[str], log: Log
) -> Converted:
    """Make starting settings and CSV files for a stock from Lowestoft files.

    Args:
        stock: As `read_lowestoft` gives it.
        source: Its folder or index file. The folder's name becomes the stock's.
        overrides: Each "key.path=value". They choose the method, and settle what would be guessed.
        log: Gets a note or a warning for each guess, and for each fleet that is left out.

    Raises:
        InputError: If the settings are not valid, or the method needs data that these files lack.
    """
    files: dict[str, str] = {}

    def saved(name: str, table: Columns) -> str:
        files[f"data/{name}.csv"] = csv_text(table)
        return f"data/{name}.csv"

    start = STARTS.get(given_method(overrides), Start())
    changes = start.changes(stock, log)
    mark = "+" if _section(changes, "ages").get("plus_group", True) else ""
    ages = [*stock.ages[:-1], f"{stock.ages[-1]}{mark}"]
    data = {
        name: saved(name, by_year_and_age(range(stock.years[0], 9999)[: len(table)], ages, table))
        for name, table in stock.tables.items()
    }
    if stock.landings is not None:
        data["landings"] = saved("landings", {"year": stock.years, "landings": stock.landings})
    surveys: dict[str, Any] = {}
    given = _section(given_keys(overrides).values, "surveys")
    for number, fleet in enumerate(stock.fleets, start=1):
        name = safe_name(fleet.name) or "fleet"
        name += f"_{number}" if name in surveys else ""
        table = {"year": fleet.years, "index": fleet.values[:, 0]}
        if fleet.ages:
            table = by_year_and_age(fleet.years, fleet.ages, fleet.values)
        file = saved(f"survey_{number}_{name}", table)
        if start.survey and (keys := start.survey(fleet, name, _section(given, name), stock, log)):
            surveys[name] = {"data": file} | keys
    if start.survey and not surveys:
        log.warn(
            Code.NO_SURVEY, "No survey was found, and catch alone says little of the last years."
        )
    folder = (source if source.is_dir() else source.parent).resolve().name
    values = starting_settings(stock, folder, log) | {"data": data, "surveys": surveys}
    values = merged(values, changes) if changes else values
    document = with_overrides(Document(values, {(): Origin(str(source), Path())}), overrides)
    settings = document.validate(Settings)
    heading = (
        f"Converted from the Lowestoft files in {folder}. These settings are a start, chosen from "
        "the data: review them with `muppy diagnose` before giving advice."
    )
    notes = {**NOTES, **start.notes} | ({} if mark else {"ages": ""})
    return Converted(settings, heading, notes, files)
