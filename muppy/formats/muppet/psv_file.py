"""muppet.psv: the draws that `-mcmc` keeps for `-mceval`, with what they were made from.

It has ADMB's name, which scripts copy and test for, but is an archive of plain NumPy arrays.
"""

import io
import json
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from muppy.errors import InputError, some
from muppy.methods.catch_at_age.problem import build_problem
from muppy.methods.catch_at_age.reader import OLDEST_TABLES
from muppy.methods.catch_at_age.result import Fit
from muppy.notices import Notice, restored
from muppy.review.changes.settings import changed_settings, settings_table
from muppy.runs.records import FORMAT_VERSION, check_version
from muppy.settings.assessment import Settings
from muppy.settings.document import validated
from muppy.settings.management import SIMULATION_SLIPS
from muppy.stock import Stock
from muppy.tables import rows_of

PSV_FILE = "muppet.psv"
_REMEDY = "Run `-mcmc N -mcsave K` in this folder first."
# These are set by the prognosis file and the output file, or act only on what those set.
_FREE_TO_DIFFER = (
    "forecast",
    "reference_biomass",
    "fbar",
    *(f"muppet_slips.{slip}" for slip in SIMULATION_SLIPS),
    "muppet_slips.whole_reference_length",
)
_DATA = "data:"


class SavedDraws(NamedTuple):
    """A fit with its draws (draws, n), and the reasons to doubt them."""

    fit: Fit
    draws: np.ndarray
    seed: int
    warnings: list[Notice]


def _fitted_data(stock: Stock) -> dict[str, np.ndarray]:
    """The tables that a fit rests on, by their names in messages."""
    tables = {"the catch at age": stock.catch, "the landings": stock.landings}
    groups: dict[str, Any] = {"the stock": stock.biology, "the tags": stock.tags}
    groups |= {f"survey {name}": survey for name, survey in stock.surveys.items()}
    for owner, group in groups.items():
        for name, values in group._asdict().items() if group else ():
            if isinstance(values, np.ndarray):
                tables[f"the {name.replace('_', ' ')} of {owner}"] = values
    return tables


def psv_bytes(saved: SavedDraws) -> bytes:
    """Pack the draws with the settings and data behind them, as the content of muppet.psv."""
    fit, stock, layout = saved.fit, saved.fit.problem.stock, saved.fit.problem.layout
    arrays: dict[str, Any] = {_DATA + name: table for name, table in _fitted_data(stock).items()}
    arrays |= stock.method_tables
    content, used = io.BytesIO(), layout.in_use
    np.savez(
        content,
        format_version=FORMAT_VERSION,
        settings=fit.settings.model_dump_json(),
        names=np.array(layout.names)[used],
        estimates=fit.vector[used],
        draws=saved.draws[:, used],
        objective=fit.objective,
        max_gradient=fit.max_gradient,
        converged=fit.converged,
        seed=saved.seed,
        warnings=json.dumps([notice.details() for notice in saved.warnings]),
        **arrays,
    )
    return content.getvalue()


def _differences(archive: dict[str, np.ndarray], settings: Settings, stock: Stock) -> Iterator[str]:
    old = validated(Settings, json.loads(str(archive["settings"])))
    if old.years != settings.years:
        years = old.years
        yield f"the years were {years.first}-{years.last}, with data to {years.last_known}"
        return
    changes = [
        change
        for change in changed_settings(old, settings)
        if change.is_in_the_model and not change.is_under(*_FREE_TO_DIFFER)
    ]
    for row in rows_of(settings_table(changes)):
        yield f"{row['key']} was {row['previous']} and is {row['current']}"
    before = {
        key.removeprefix(_DATA): table for key, table in archive.items() if key.startswith(_DATA)
    }
    now, absent = _fitted_data(stock), np.empty(0)
    for name in before | now:
        first, second = before.get(name, absent), now.get(name, absent)
        if first.shape != second.shape or not np.allclose(first, second, 1e-9, 0, equal_nan=True):
            yield f"{name} changed"


def _restored(archive: dict[str, np.ndarray], settings: Settings, stock: Stock) -> SavedDraws:
    if settings.direction == "backward":  # the files of the oldest ages may be newer, or absent
        stock = replace(stock, method_tables={name: archive[name] for name in OLDEST_TABLES})
    problem = build_problem(settings, stock)
    layout, values = problem.layout, np.vstack([archive["estimates"], archive["draws"]])
    if archive["names"].tolist() != np.array(layout.names)[layout.in_use].tolist():
        raise ValueError("its parameters are not the model's")
    if len(values) < 2 or not np.isfinite(values).all():
        raise ValueError("the draws are incomplete")
    vectors = np.tile(layout.start, (len(values), 1))
    vectors[:, layout.in_use] = values
    fit = Fit(
        problem=problem,
        vector=vectors[0],
        covariance=np.empty((0, 0)),  # the draws take its place
        status=np.empty(0, str),
        objective=float(archive["objective"]),
        max_gradient=float(archive["max_gradient"]),
        converged=bool(archive["converged"]),
    )
    details = json.loads(str(archive["warnings"]))
    warnings = restored([detail["text"] for detail in details], details)
    return SavedDraws(fit, vectors[1:], int(archive["seed"]), warnings)


def read_psv(path: Path, settings: Settings, stock: Stock) -> SavedDraws:
    """Read the draws that `-mcmc` saved.

    Args:
        path: The file.
        settings: Today's. Only the forecast and the output may differ from those of the draws.
        stock: Today's data, which must be those that were fitted.

    Raises:
        InputError: If the file is absent, damaged, Muppet's own, newer, or of another fit.
    """
    if not path.is_file():
        raise InputError(f"{path}: no such file, so -mceval has no draws. {_REMEDY}")
    with path.open("rb") as file:
        if file.read(2) != b"PK":  # ADMB's starts with the number of parameters
            raise InputError(
                f"{path}: muppy did not write this file, and cannot use Muppet's draws. {_REMEDY}"
            )
    try:
        with np.load(path, allow_pickle=False) as opened:
            archive = dict(opened)
        check_version(archive["format_version"].item(), path)
        if differences := list(_differences(archive, settings, stock)):
            raise InputError(
                f"{path}: these draws are of another fit: {some(differences)}. Only the number of "
                "forecast years, the prognosis file, the forecast weights and the output file may "
                "differ. Undo the change, or run -mcmc again."
            )
        return _restored(archive, settings, stock)
    except (ValueError, KeyError, TypeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: the file is damaged ({error}). {_REMEDY}") from None
