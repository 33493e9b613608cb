"""A SAM model and its data, as one YAML file and a CSV file for each table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from muppy.formats.converted import Converted
from muppy.formats.lowestoft.files import Fleet
from muppy.formats.lowestoft.split import if_discarded
from muppy.formats.lowestoft.to_yaml import given_keys
from muppy.formats.muppet.to_yaml import safe_name
from muppy.formats.sam.data import SamData
from muppy.formats.sam.keys import Keys, read_keys
from muppy.formats.sam.model import SamModel
from muppy.formats.sam.start_csv import held_values
from muppy.formats.sam.words import KINDS, SAMS_METHOD, TAG_COLUMNS, WEIGHT_COLUMNS, code_of
from muppy.methods.state_space.settings import Index
from muppy.notices import Code
from muppy.readers.log import Log
from muppy.readers.table import read_table
from muppy.readers.yaml_files import with_overrides
from muppy.runs.csv_files import csv_text
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, Origin
from muppy.tables import Columns, by_year_and_age

_ALL_YEARS = [0, 9998]
_NOTES = {
    "accept_warnings": "These seasons act once the index has a kind other than ssb.",
    "recruitment": "The curve of muppy's own forecasts. The fit's is under 'state_space'.",
    "forecast": "The recent F goes on. Add a 'rule' and 'reference_points' to get advice.",
}


class _Tables:
    """The data files, as they are made."""

    def __init__(self, model: SamModel) -> None:
        self.files: dict[str, str] = {}
        self._first, ages = model.data.stock.years[0], model.ages
        self._ages = [*ages[:-1], f"{ages[-1]}{'+' if model.keys['maxAgePlusGroup'][0] else ''}"]

    def saved(self, name: str, table: Columns) -> str:
        self.files[f"data/{name}.csv"] = csv_text(table)
        return f"data/{name}.csv"

    def of_stock(self, name: str, values: np.ndarray) -> str:
        years = range(self._first, self._first + len(values))
        return self.saved(name, by_year_and_age(years, self._ages, values))

    def of_survey(self, name: str, survey: Fleet, values: np.ndarray, column: str) -> str:
        if survey.ages:
            return self.saved(name, by_year_and_age(survey.years, survey.ages, values))
        return self.saved(name, {"year": survey.years, column: values[:, 0]})


def _names(data: SamData) -> list[str]:
    count = len(data.catches)
    names = [f"fleet_{n + 1}" for n in range(count)] if count > 1 else ["catch"]
    for number, survey in enumerate(data.stock.fleets, start=1):
        name = safe_name(survey.name) or "fleet"
        while name in (*names, "catch"):
            name += f"_{number}"
        names.append(name)
    return names


def _weights(model: SamModel) -> dict[int, np.ndarray]:
    """The weights of each fleet that has any, in the shape of its data."""
    data, found = model.data, dict[int, np.ndarray]()
    if not (path := data.extras.get("weights.csv")):
        return found
    table = read_table(Source(file=str(path)), dict.fromkeys(WEIGHT_COLUMNS, ()))
    fleets, weights = table.integers("fleet") - 1, table.numbers("weight")
    count = len(model.names)
    table.require((fleets >= 0) & (fleets < count), "fleet", f"1 to {count}, the catch first")
    table.require(~(weights <= 0), "weight", "a number above 0, or NA for none")
    spans = [data.stock.years] * model.catch_fleets + [fleet.years for fleet in data.stock.fleets]
    cells = zip(fleets.tolist(), table.years().tolist(), table.numbers("age"), strict=True)
    for row, (fleet, year, age) in enumerate(cells):
        years, ages = spans[fleet], data.fleet_ages[fleet]
        if year not in years or (ages and age not in ages):
            table.fail(
                row, f"fleet {fleet + 1} has no cell for {year}, age {age:g}. Remove the row."
            )
        grid = found.setdefault(fleet, np.full((len(years), len(ages or [0])), np.nan))
        cell = year - years[0], int(age) - ages[0] if ages else 0
        if not np.isnan(grid[cell]):
            table.fail(row, "this cell has a weight already. Keep one.")
        grid[cell] = weights[row]
    return {fleet: grid for fleet, grid in found.items() if (grid > 0).any()}


def _tags(path: Path) -> Columns:
    """SAM's columns R and r differ by letter case alone, so they are found exactly."""
    names = dict.fromkeys(TAG_COLUMNS[:4], ())
    table = read_table(Source(file=str(path)), names, {"Type": ()})
    table.positions |= {name: table.header.index(name) for name in "Rr" if name in table.header}
    table.need(*TAG_COLUMNS)
    columns = {name: table.integers(name) for name in (*TAG_COLUMNS[:3], "Type")}
    table.require(columns["Type"] >= 1, "Type", "a series, counted from 1")
    for name in ("Nscan", "R", "r"):
        columns[name] = table.numbers(name)
        table.require(columns[name] >= 0, name, "a count of 0 or more")
    table.require(columns["r"] <= columns["R"], "r", "no more recaptures than releases, R")
    fields = ("release_year", "recapture_year", "year_class", "scanned", "released", "recaptured")
    return dict(zip((*fields, "series"), (columns[name] for name in TAG_COLUMNS), strict=True))


def _settle_kinds(
    data: SamData, keys: Keys, names: list[str], overrides: Sequence[str], log: Log
) -> list[int]:
    """Put each kind that `--set` gives into the keys; the fleets whose kind nothing gives."""
    given, unsaid = given_keys(overrides).values.get("surveys"), []
    keys["keyBiomassTreat"] = codes = keys["keyBiomassTreat"].copy()
    for fleet, survey in enumerate(data.stock.fleets, start=len(data.catches)):
        block = given.get(names[fleet]) if isinstance(given, dict) else None
        kind = str(block.get("kind")).lower() if isinstance(block, dict) else None
        if not survey.ages and kind in KINDS.values():
            codes[fleet] = code_of(str(kind), KINDS)
        elif not survey.ages and not data.cfg.words("keyBiomassTreat"):
            unsaid.append(fleet)
            key = f"surveys.{names[fleet]}.kind"
            log.warn(
                Code.INDEX_KIND,
                f"Fleet {survey.name} has no ages, and no model.cfg says what it measures: ssb is "
                f"SAM's default. Convert with --set {key}= and one of {', '.join(KINDS.values())}.",
                key,
            )
    return unsaid


def _keep_seasons(model: SamModel, fleets: list[int], values: dict[str, Any]) -> None:
    """SSB has the timing of spawning. The season is kept in case the kind is corrected later."""
    for fleet in fleets:
        name, survey = model.names[fleet], model.data.stock.fleets[fleet - model.catch_fleets]
        for key in ("f_before", "m_before") if survey.timing else ():
            values["surveys"][name][key] = survey.timing
            accepted = values.setdefault("accept_warnings", [])
            accepted.append(f"{Code.UNUSED_SETTING}:surveys.{name}.{key}")


def _survey(model: SamModel, fleet: int, tables: _Tables) -> dict[str, Any]:
    """The keys that a survey has under every method."""
    stock, kind, number = model.data.stock, model.kinds[fleet], fleet - model.catch_fleets
    survey = stock.fleets[number]
    # Without a q to take up the unit, the values must be in muppy's.
    has_q = model.keys["keyLogFpar"][fleet, model.used[fleet]] >= 0
    values = survey.values * np.where(has_q, 1, model.units.of(kind))
    keys = {
        "data": tables.of_survey(
            f"survey_{number + 1}_{model.names[fleet]}", survey, values, "index"
        ),
        "kind": kind,
        "first_year": survey.years[0],
        "last_year": survey.years[-1],
        "in_assessment_year": survey.years[-1] > stock.years[-1],
    }
    if kind in ("at_age", "total_biomass", "total_numbers", "fishable_biomass"):
        timing = 0.5 if kind == "fishable_biomass" else survey.timing
        keys |= {"f_before": timing, "m_before": timing}
    if survey.ages:
        flags = model.keys["maxAgePlusGroup"]
        is_plus = flags[0 if survey.ages[-1] == stock.ages[-1] else fleet]
        keys |= {"first_age": survey.ages[0], "last_age": survey.ages[-1]}
        keys |= {"plus_group": bool(is_plus) or None, "absent_rows": "missing"}
    return keys


def _fleets(model: SamModel, tables: _Tables) -> dict[str, Any]:
    """The keys 'catch' or 'fleets', and 'surveys', of the block."""
    data, count = model.data, model.catch_fleets
    blocks = [model.fleet(fleet) for fleet in range(len(model.names))]
    for fleet, grid in _weights(model).items():
        name = f"weights_{fleet + 1}_{model.names[fleet]}"
        blocks[fleet]["weights"] = (
            tables.of_stock(name, grid)
            if fleet < count
            else tables.of_survey(name, data.stock.fleets[fleet - count], grid, "weights")
        )
        if model.keys["fixVarToWeight"][fleet]:
            blocks[fleet]["weights_are"] = "variances"
    named = list(zip(model.names, blocks, strict=True))
    surveys = {name: keys for name, keys in named[count:] if Index(**keys) != Index()}
    if count == 1:
        return {"catch": blocks[0], "surveys": surveys}
    for (name, keys), catch in zip(named, data.catches, strict=False):
        keys["data"] = tables.of_stock(f"catch_{name}", catch)
    return {"fleets": dict(named[:count]), "surveys": surveys}


def _stock_keys(model: SamModel, log: Log) -> dict[str, Any]:
    stock, ages = model.data.stock, model.ages
    unfished = int(model.used[: model.catch_fleets].any(axis=0).argmax())
    if ages[0] == 0 and stock.tables["maturity"][:, 0].any():
        log.warn(Code.DATA_LEFT_OUT, "Fish of age 0 are in SAM's SSB, but never spawn in muppy.")
    return {
        "name": model.data.folder.resolve().name,
        "method": SAMS_METHOD,
        "years": {"first": stock.years[0], "last": stock.years[-1]},
        "ages": {
            "first": ages[0],
            "last": ages[-1],
            "plus_group": bool(model.keys["maxAgePlusGroup"][0]),
            "first_catch": ages[unfished] if unfished else None,
        },
        "units": stock.units.model_dump(),
        "fbar": dict(zip(("first_age", "last_age"), model.keys["fbarRange"].tolist(), strict=True)),
        "report": {"recruitment_age": ages[0] if unfished else None},
        "forecast": {
            "years": 3,
            "use_later_rows": any(len(table) > len(stock.years) for table in stock.tables.values()),
        },
    }


def files_from_sam(data: SamData, overrides: Sequence[str], log: Log) -> Converted:
    """The settings file and its data."""
    keys, names = read_keys(data, log), _names(data)
    unsaid = _settle_kinds(data, keys, names, overrides, log)
    model = SamModel(data, keys, names)
    tables, values = _Tables(model), _stock_keys(model, log)
    split = data.split
    if "landings" not in model.kinds:
        split = if_discarded(split, data.stock.tables["catch"], log)
    elif "landings_weights" not in split:
        problem = "4 is an index of landings. Add lf.dat and lw.dat, with all years and ages."
        data.cfg.fail("keyBiomassTreat", problem)
    values["data"] = {
        name: tables.of_stock(name, table) for name, table in (data.stock.tables | split).items()
    }
    if data.stock.landings is not None:
        by_year = {"year": data.stock.years, "landings": data.stock.landings}
        values["data"]["landings"] = tables.saved("landings", by_year)
    values["surveys"] = {
        model.names[fleet]: _survey(model, fleet, tables)
        for fleet in range(model.catch_fleets, len(model.names))
    }
    _keep_seasons(model, unsaid, values)
    if not values["surveys"]:
        log.warn(
            Code.NO_SURVEY, "No survey was found, and catch alone says little of the last years."
        )
    series = 0
    if path := data.extras.get("tags.csv"):
        tags = _tags(path)
        values["tags"] = {"data": tables.saved("tags", tags)}
        values["tags"] |= dict.fromkeys(("release_years", "recapture_years"), _ALL_YEARS)
        series = int(np.max(tags["series"]))
    path = data.extras.get("start.csv")
    hold = model.hold(held_values(path, model.layout(series), log) if path else {})
    block = model.process() | _fleets(model, tables) | {"hold": hold}
    block["smooth"] = {
        name: {"data": tables.of_stock(f"{name}_observed", table)} | model.smoothing(name)
        for name, table in data.observed.items()
    }
    curve = "constant" if block["recruitment"] == "random_walk" else block["recruitment"]
    values |= {SAMS_METHOD: block, "recruitment": {"model": curve}}
    document = Document(values, {(): Origin(str(data.cfg.path or data.folder), Path())})
    origin = "its model.cfg" if data.cfg.path else "SAM's defaults"
    heading = f"Converted from the Lowestoft files in {values['name']}, with {origin}."
    settings = with_overrides(document, overrides).validate(Settings)
    return Converted(settings, heading, _NOTES, tables.files)
