"""State-space settings and their data, as the files of a SAM model."""

from dataclasses import replace

import numpy as np

from muppy.errors import some
from muppy.formats.lowestoft.writer import INDEX_FILE, left_behind, lowestoft_files, table_text
from muppy.formats.sam.from_settings import layout_of
from muppy.formats.sam.keys import BY_FLEET, Keys
from muppy.formats.sam.model_cfg import NONE
from muppy.formats.sam.parameters import Layout
from muppy.formats.sam.start_csv import start_table
from muppy.formats.sam.words import PARALLEL_FLAG, SMOOTHED, TAG_COLUMNS, WEIGHT_COLUMNS
from muppy.methods.state_space.settings import StateSpace
from muppy.notices import Code, Notice
from muppy.readers.tag_tables import unused_tag_rows
from muppy.runs.csv_files import csv_text
from muppy.settings.assessment import Settings
from muppy.stock import Stock
from muppy.tables import Columns

_TOTAL_CATCH = "total_catch.dat"
_SMOOTHED_FILES = {
    "stock_weights": "sw",
    "catch_weights": "cw",
    "maturity": "mo",
    "natural_mortality": "nm",
}
# R reads these as factors or counts of parameters, in which "none" is NA.
_WITH_NA = {"keyCorObs", *(key for smoothed in SMOOTHED.values() for key in smoothed[1:])}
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


def _block_files(settings: Settings, stock: Stock) -> dict[str, str]:
    """The files that the block's tables replace or add."""
    fleets, tables, files = settings.block(StateSpace).fleets, stock.method_tables, {}
    for number, name in enumerate(fleets, start=1):
        catch = tables[f"state_space.fleets.{name}.data"]
        catch = catch[: settings.assessment_year - settings.years.first]
        files[f"cn_{number:05}.dat" if len(fleets) > 1 else "cn.dat"] = table_text(
            "cn", catch, settings
        )
    keys = {f"state_space.smooth.{table}.data": name for table, name in _SMOOTHED_FILES.items()}
    for key, name in keys.items():
        if key in tables:
            last = np.flatnonzero(~np.isnan(tables[key]).all(axis=1)).max(initial=0)
            values = tables[key][: last + 1] / (1e3 if "weights" in key else 1)
            files[f"{name}.dat"] = table_text(name, values, settings, missing="NA")
    return files


def _weights(settings: Settings, stock: Stock, layout: Layout) -> Columns:
    rows, tables = [], stock.method_tables
    for fleet, name in enumerate(layout.names):
        years, ages = range(settings.years.first, settings.assessment_year), stock.ages
        key = f"fleets.{name}" if settings.block(StateSpace).fleets else "catch"
        if fleet >= len(layout.names) - len(stock.surveys):
            data, key = stock.surveys[name], f"surveys.{name}"
            years, ages = range(data.first_year, data.last_year + 1), data.ages
        weights = tables.get(f"state_space.{key}.weights", np.ones((0, 0)))
        for (row, column), weight in np.ndenumerate(weights):
            year, age = settings.years.first + row, stock.ages[column]
            if weight > 0 and year in years and age in ages:
                rows.append(
                    (fleet + 1, year, age if layout.kinds[fleet] == "at_age" else NONE, weight)
                )
    return dict(zip(WEIGHT_COLUMNS, zip(*rows, strict=True), strict=False))


def _tags(settings: Settings, stock: Stock) -> Columns:
    """The rows that are fitted, since SAM takes all that it is given."""
    if not (settings.tags and stock.tags):
        return {}
    reasons = unused_tag_rows(settings.tags, stock.tags, settings, counts_older=True)
    reasons.pop("outside the model's ages", None)  # SAM counts older fish in the last age
    used = ~np.any(list(reasons.values()), axis=0)
    return {name: column[used] for name, column in zip(TAG_COLUMNS, stock.tags, strict=True)}


def sam_files(settings: Settings, stock: Stock) -> tuple[dict[str, str], list[Notice]]:
    """The data, model.cfg and its extra files; and a warning for what they cannot hold."""
    block, layout = settings.block(StateSpace), layout_of(settings, stock)
    files = lowestoft_files(settings, _in_sams_units(stock, layout), settings.ages.first)
    if len(block.fleets) > 1:
        # SAM would take a cn.dat for the only fleet, and wants a landed fraction for each.
        files[_TOTAL_CATCH] = files.pop("cn.dat")
        files[INDEX_FILE] = files[INDEX_FILE].replace("\ncn.dat\n", f"\n{_TOTAL_CATCH}\n")
        files |= {f"lf_{n + 1:05}.dat": files["lf.dat"] for n in range(len(block.fleets))}
    parallel = np.flatnonzero(layout.keys["corFlag"] == PARALLEL_FLAG)
    by_flag = {f"f_correlation[{layout.names[fleet]}]" for fleet in parallel}
    hold = {name: value for name, value in block.hold.items() if name not in by_flag}
    start, lost = start_table(block.start, hold, layout)
    extras = {"weights": _weights(settings, stock, layout), "tags": _tags(settings, stock)}
    files |= _block_files(settings, stock) | {
        "model.cfg": cfg_text(layout.keys, bool(extras["tags"]))
    }
    files |= {
        f"{name}.csv": csv_text(table)
        for name, table in (extras | {"start": start}).items()
        if table
    }
    warnings = left_behind(settings, stock, with_model=True)
    if lost:
        warnings.append(Notice(Code.NOT_EXPORTED, f"start.csv has no row for {some(lost)}."))
    return files, warnings
