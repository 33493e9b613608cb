"""Idle keys of the data and the biology, in an assessment and in a VPA alike."""

from muppy.checks.idle.rows import MODEL_AGES, Case, Entries, Row, Table, is_fixed_at
from muppy.model.population import Biology
from muppy.readers.age_tables import read_age_tables
from muppy.schema.base import Source

_QUANTITIES = ("catch", *Biology._fields)


def columns_of(source: Source | None, case: Case) -> set[str]:
    """The quantities that a file of many supplies."""
    if source is None:
        return set()
    data, by_year = case.settings.data, case.settings.natural_mortality.by_year
    if data.layout == "muppet":
        return set(_QUANTITIES[: 5 + by_year])
    found = set(read_age_tables(source, list(_QUANTITIES), needed=0))
    return found if by_year or data.natural_mortality else found - {"natural_mortality"}


def with_own_file(case: Case) -> set[str]:
    """The quantities that have a file to themselves."""
    return {name for name in _QUANTITIES if getattr(case.settings.data, name, None)}


def _in_combined_file(name: str, case: Case) -> bool:
    data = case.settings.data
    return data is not None and name in columns_of(data.catch_and_stock, case)


def _spawning_rows(key: str) -> Table:
    table = f"{key}_spawning"
    yield Row(
        "spawning",
        key,
        lambda c: table in with_own_file(c),
        causes=f"data.{table}",
        since=f"data.{table} gives it by year, in {{settings.data.{table}.file}}",
        remedy=f"add --set data.{table}=null, or remove that key",
    )
    yield Row(
        "spawning",
        key,
        lambda c: _in_combined_file(table, c),
        causes="data.catch_and_stock",
        since="data.catch_and_stock gives it by year, in {settings.data.catch_and_stock.file}",
        remedy="remove that column",
    )


DATA: Table = (
    Row(
        "natural_mortality",
        "at_age",
        lambda c: "natural_mortality" in with_own_file(c) and is_fixed_at(c.it.multiplier, 1),
        causes="data.natural_mortality",
        since="data.natural_mortality gives M by year, in {settings.data.natural_mortality.file}",
        remedy="add --set data.natural_mortality=null, or remove that key",
    ),
    Row(
        "natural_mortality",
        "at_age",
        lambda c: c.settings.data and c.it.by_year and is_fixed_at(c.it.multiplier, 1),
        causes="natural_mortality.by_year",
        since="natural_mortality.by_year takes M from data.catch_and_stock",
        remedy="set 'by_year: false'",
    ),
    Row(
        "natural_mortality",
        "by_year",
        lambda c: "natural_mortality" in with_own_file(c) and c.settings.data.layout == "named",
        causes="data.natural_mortality",
        since="data.natural_mortality comes before the column in data.catch_and_stock",
        remedy="remove data.natural_mortality",
    ),
    *_spawning_rows("f_before"),
    *_spawning_rows("m_before"),
    Row(
        "data",
        "catch_and_stock",
        lambda c: c.it.catch and columns_of(c.it.catch_and_stock, c) <= with_own_file(c),
        causes=" ".join(f"data.{name}" for name in _QUANTITIES),
        since="each of its columns has a file of its own under 'data', which comes first",
        remedy="remove one of those",
    ),
    Row(
        "data",
        "landings_weights discard_weights",
        lambda c: not c.it.landed_fraction,
        causes="data.landed_fraction",
        since="nothing says how much of the catch is landed",
        remedy="name a file as data.landed_fraction",
    ),
    Row(
        "units",
        "landings",
        lambda c: not (c.settings.data and c.settings.data.landings),
        causes="data.landings",
        since="there is no landings file, and settings are always in thousand tonnes",
        remedy="name a file as data.landings",
    ),
    Row(
        "ages",
        "last_in_data",
        lambda c: not c.it.plus_group,
        causes="ages.plus_group",
        since="there is no plus group",
        remedy="set 'ages.plus_group: true'",
    ),
    Row(
        "fbar",
        "weighted",
        lambda c: c.it.first_age == c.it.last_age,
        causes="fbar.first_age fbar.last_age",
        since="Fbar has one age",
        remedy="widen its ages",
    ),
    Entries(
        "",
        "natural_mortality.at_age muppet_tables.catchable_selection",
        lambda c: c.settings.ages.all,
        **MODEL_AGES,
    ),
    Entries(
        "spawning",
        "f_before m_before",
        lambda c: c.settings.ages.spawning,
        causes="ages.first ages.first_spawning ages.last",
        since="the spawning ages are {settings.ages.spawning.start} to {settings.ages.last}",
    ),
)
