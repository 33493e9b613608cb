"""After one fault, each table is read on its own, so that one run reports the faults of all."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np

from muppy.errors import InputError, Key
from muppy.model.population import Biology
from muppy.readers.age_tables import AgeTable
from muppy.readers.catch_gaps import with_unfished_years
from muppy.readers.extent import beyond_the_data
from muppy.readers.log import Log
from muppy.readers.method_reader import MethodReader
from muppy.readers.stock_grids import check_gaps
from muppy.readers.stock_tables import (
    combined_tables,
    in_model_units,
    read_landings,
    separate_table,
)
from muppy.readers.survey_tables import read_survey
from muppy.readers.tag_tables import read_tags
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.settings.document import sources
from muppy.settings.problems import Fault, Problems
from muppy.stock import CatchSplit

_SLOW_BYTES = 2_000_000


def _read(
    key: Key, source: Source, settings: Settings, reader: MethodReader
) -> dict[str, AgeTable]:
    """Check one file, and give those of its tables that must cover the years and ages."""
    name = str(key[-1])
    if key == ("data", "landings"):
        read_landings(source, settings)
    elif key in (("data", "catch_and_stock"), ("data", "forecast")):
        check = partial(in_model_units, settings=settings)
        tables = combined_tables(source, settings, name != "forecast", check)
        if name != "forecast":
            return {
                quantity: check(tables[quantity])
                for quantity in tables
                if not getattr(settings.data, quantity)
            }
    elif key[0] == "data" and name in ("catch", *Biology._fields, *CatchSplit._fields):
        return {name: in_model_units(separate_table(name, settings), settings)}
    elif key[0] == "surveys" and name == "data":
        shape = settings.years.last_known - settings.years.first + 2, len(settings.ages.all)
        read_survey(str(key[1]), settings, np.ones(shape), Log())
    elif key[0] == "tags" and settings.tags:
        read_tags(settings.tags, settings, Log())
    else:
        reader.check_file(key, source)
    return {}


def _audit(settings: Settings, reader: MethodReader, error: InputError, problems: Problems) -> None:
    tables: dict[str, AgeTable] = {}
    of_data, of_others, known = Problems(), Problems(), str(error)
    for key, source in sources(settings):
        found = of_data if key[0] == "data" else of_others
        with suppress(OSError, ValueError), found.apart():  # a lost file has been reported
            size = 0 if source.cells else Path(source.file).stat().st_size
            if size < _SLOW_BYTES or source.file not in known:
                tables |= _read(key, source, settings, reader)
    years = range(settings.years.first, settings.years.last_known + 1)
    weights = tables.pop("catch_weights", None)
    if weights and "catch" in tables:  # only the catch shows which years need none
        tables["catch_weights"] = with_unfished_years(weights, tables["catch"], years)
    needed = {name: tables[name] for name in ("catch", *Biology._fields) if name in tables}
    if causes := beyond_the_data(needed, settings):
        problems.faults += [*map(Fault, causes), *of_data.faults]  # the rest may follow from them
        return
    problems.add(error)
    problems.faults += of_data.faults + of_others.faults
    for name in Biology._fields:
        if name in tables and not settings.catch.plus_groups:
            with problems.apart():
                check_gaps(tables[name], tables.get("catch"), settings)


@contextmanager
def with_all_faults(settings: Settings, reader: MethodReader) -> Iterator[None]:
    """Add to an error raised inside the faults of every table that the settings name."""
    try:
        yield
    except InputError as error:
        with Problems() as problems:
            _audit(settings, reader, error, problems)
