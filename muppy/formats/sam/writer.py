"""State-space settings and their data, as the files of a SAM model."""

from dataclasses import replace

import numpy as np

from muppy.columns import Columns
from muppy.errors import some
from muppy.formats.lowestoft.writer import left_behind, lowestoft_files, table_text
from muppy.formats.sam.from_settings import fleets_of, layout_of
from muppy.formats.sam.keys import BY_FLEET, Keys
from muppy.formats.sam.model_cfg import NONE
from muppy.formats.sam.parameters import Layout
from muppy.formats.sam.start_csv import start_table
from muppy.formats.sam.words import PARALLEL_FLAG, SMOOTHED, TAG_COLUMNS, WEIGHT_COLUMNS
from muppy.notices import Code, Notice
from muppy.outputs.csv_files import csv_text
from muppy.readers.age_tables import read_age_table, read_year_table
from muppy.readers.tag_tables import unused_tag_rows
from muppy.settings.assessment import Settings
from muppy.settings.base import Source
from muppy.settings.state_space import StateSpace
from muppy.stock import Stock

_SMOOTHED_FILES = {
    "stock_weights": "sw",
    "catch_weights": "cw",
    "maturity": "mo",
    "natural_mortality": "nm",
}
# R reads these as factors or counts of parameters, in which "none" is NA.
_WITH_NA = {"keyCorObs", *(key for own in SMOOTHED.values() for key in own[1:])}
_OF_TAGS = {"obsCorStruct": "ID", "obsLikelihoodFlag": "LN"}
_OF_TAGS |= dict.fromkeys(("maxAgePlusGroup", "fixVarToWeight", "fracMixObs"), "0")


def cfg_text(keys: Keys, has_tags: bool) -> str:
    """A model.cfg. Tags are a last fleet, without any parameter in the keys."""
    lines = ["# A matrix has a row for each fleet, and a column for each age."]
    for name, values in keys.items():
        cells = values.astype(str)
        if has_tags and name in BY_FLEET:
            cells = np.concatenate(
                [cells, np.full((1, *cells.shape[1:]), _OF_TAGS.get(name, "-1"))]
            )
        if name in _WITH_NA:
            cells = np.where(cells == str(NONE), "NA", cells)
        form = '"{}"' if values.dtype.kind == "U" else "{:>3}"
        rows = [" ".join(map(form.format, row)) for row in np.atleast_2d(cells) if len(row)]
        lines += ["", f"${name}", *rows]
    return "\n".join(lines) + "\n"


def _in_sams_units(stock: Stock, layout: Layout) -> Stock:
    """A survey without a q has the unit of what it measures."""
    surveys, first = {}, len(layout.names) - len(stock.surveys)
    for fleet, (name, data) in enumerate(stock.surveys.items(), start=first):
        has_q = (layout.keys["keyLogFpar"][fleet] >= 0).any()
        unit = 1.0 if has_q else layout.units.of(layout.kinds[fleet])
        surveys[name] = data._replace(values=data.values / unit)
    return replace(stock, surveys=surveys)


def _own_tables(settings: Settings) -> dict[str, str]:
    """The files that the block's tables replace or add."""
    block, units = settings.block(StateSpace), settings.units
    to_kg, files = units.to_grams / 1e3, {}

    def add(file: str, name: str, source: Source, quantity: str, factor: float) -> None:
        table = read_age_table(source, quantity)
        last = settings.years.last if quantity == "catch" else int(table.years.max())
        values = table.grid(range(settings.years.first, last + 1), settings.ages.all)
        files[f"{file}.dat"] = table_text(name, values * factor, settings, missing="NA")

    for number, own in enumerate(block.fleets.values(), start=1):
        if own.data:
            file = f"cn_{number:05}" if len(block.fleets) > 1 else "cn"
            add(file, "cn", own.data, "catch", units.to_thousands)
    for table, name in _SMOOTHED_FILES.items():
        if smoothing := getattr(block.smooth, table):
            add(name, name, smoothing.data, table, to_kg if "weights" in table else 1.0)
    if block.landed_weights:  # lf.dat is 1 throughout
        add("lw", "lw", block.landed_weights, "catch_weights", to_kg)
    return files


def _weights(settings: Settings, stock: Stock, layout: Layout) -> Columns:
    rows = []
    for fleet, (name, own) in enumerate(fleets_of(settings, stock)):
        if not own.weights:
            continue
        has_ages = layout.kinds[fleet] == "at_age"
        table = (read_age_table if has_ages else read_year_table)(own.weights, "weight")
        years, ages = range(settings.years.first, settings.assessment_year), settings.ages.all
        if fleet >= len(layout.names) - len(stock.surveys):
            data = stock.surveys[name]
            years, ages = range(data.first_year, data.last_year + 1), data.ages.tolist()
        for cell in np.flatnonzero(
            table.within(years, ages if has_ages else [0]) & (table.values > 0)
        ):
            age = table.ages[cell] if has_ages else NONE
            rows.append((fleet + 1, table.years[cell], age, table.values[cell]))
    return dict(zip(WEIGHT_COLUMNS, zip(*rows, strict=True), strict=False))


def _tags(settings: Settings, stock: Stock) -> Columns:
    """The rows that are fitted, since SAM takes all that it is given."""
    if not (settings.tags and stock.tags):
        return {}
    reasons = unused_tag_rows(settings.tags, stock.tags, settings)
    reasons.pop("outside the model's ages", None)  # SAM counts older fish in the last age
    used = ~np.any(list(reasons.values()), axis=0)
    return {name: own[used] for name, own in zip(TAG_COLUMNS, stock.tags, strict=True)}


def sam_files(settings: Settings, stock: Stock) -> tuple[dict[str, str], list[Notice]]:
    """The data, model.cfg and its extra files; and a warning for what they cannot hold."""
    block, layout = settings.block(StateSpace), layout_of(settings, stock)
    files = lowestoft_files(settings, _in_sams_units(stock, layout), settings.ages.first)
    if len(block.fleets) > 1:
        del files["cn.dat"]
    parallel = np.flatnonzero(layout.keys["corFlag"] == PARALLEL_FLAG)
    by_flag = {f"f_correlation[{layout.names[fleet]}]" for fleet in parallel}
    hold = {name: value for name, value in block.hold.items() if name not in by_flag}
    start, lost = start_table(block.start, hold, layout)
    extras = {"weights": _weights(settings, stock, layout), "tags": _tags(settings, stock)}
    files |= _own_tables(settings) | {"model.cfg": cfg_text(layout.keys, bool(extras["tags"]))}
    files |= {
        f"{name}.csv": csv_text(own) for name, own in (extras | {"start": start}).items() if own
    }
    warnings = left_behind(settings, stock, with_model=True)
    if lost:
        warnings.append(Notice(Code.NOT_EXPORTED, f"start.csv has no row for {some(lost)}."))
    return files, warnings
