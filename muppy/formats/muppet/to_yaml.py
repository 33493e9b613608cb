"""A Muppet folder as one YAML file and tidy CSV files, also with the rows that are not fitted."""

import re

import numpy as np

from muppy.formats.converted import Converted
from muppy.formats.muppet.result_files import number_rows
from muppy.methods.catch_at_age.reader import OLDEST_TABLES
from muppy.readers.age_tables import AgeTable, read_age_table, read_year_table
from muppy.readers.stock_reader import Inputs
from muppy.readers.stock_tables import combined_tables, without_negatives
from muppy.readers.survey_tables import survey_tables
from muppy.runs.csv_files import csv_text
from muppy.schema.base import Source
from muppy.tables import Columns, where

_SLIPS = "These keep Muppet's numbers. Remove the block to get the corrected model."


def safe_name(name: str) -> str:
    """A name as part of a file name."""
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:60]


def _long_table(tables: dict[str, AgeTable]) -> Columns:
    first = next(iter(tables.values()))
    keys = {"year": first.years, "age": first.ages} if first.has_ages else {"year": first.years}
    return keys | {name: table.values for name, table in tables.items()}


def files_from_muppet(inputs: Inputs, origin: str) -> Converted:
    """Make settings and CSV files that give the same assessment as Muppet's files.

    Args:
        inputs: As they were read in Muppet's layout.
        origin: The control file's name, for the comment at the top.
    """
    old, stock = inputs.settings, inputs.stock
    new, files = old.model_copy(deep=True), {}

    def saved(name: str, content: Columns | str) -> Source:
        files[f"data/{name}"] = content if isinstance(content, str) else csv_text(content)
        return Source(file=f"data/{name}")

    for key in ("catch_and_stock", "forecast"):
        if source := getattr(old.data, key):
            tables = combined_tables(source, old, with_catch=key != "forecast")
            cleaned = {name: without_negatives(table) for name, table in tables.items()}
            table = _long_table(cleaned)
            if key == "forecast" and old.ages.plus_group:  # Muppet does not merge these ages
                table = where(table, table["age"] <= old.ages.last)
            setattr(new.data, key, saved(f"{key}.csv", table))
    if old.data.landings:
        landings = read_year_table(old.data.landings, "landings", by_position=True)
        new.data.landings = saved("landings.csv", _long_table({"landings": landings}))
    for key in OLDEST_TABLES:
        rows = stock.method_tables.get(key)
        setattr(new.data, key, None if rows is None else saved(f"{key}.dat", number_rows(rows)))
    for number, (name, survey) in enumerate(new.surveys.items(), start=1):
        stem = f"survey_{number}_{safe_name(name)}"
        survey.data = saved(f"{stem}.csv", _long_table(survey_tables(old.surveys[name], old)))
        if survey.additions:
            added = read_age_table(survey.additions, "addition", by_position=True)
            table = _long_table({"addition": added}) | {
                "addition": np.nan_to_num(added.values, nan=-1.0)
            }
            survey.additions = saved(f"{stem}_additions.csv", table)
    if new.tags and stock.tags:
        new.tags.data, new.tags.rows = saved("tags.csv", stock.tags._asdict()), None
    new.data.layout = "named"
    heading = (
        f"Converted from the Muppet control file {origin}. Keys at their default are left out."
    )
    return Converted(new, heading, {"muppet_slips": _SLIPS}, files)
