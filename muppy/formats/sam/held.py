"""The parameters that start.csv or corFlag hold, under muppy's names and in its units."""

from collections.abc import Callable
from math import exp, tanh
from typing import NamedTuple

import numpy as np

from muppy.errors import nearest
from muppy.formats.sam.model import Model
from muppy.formats.sam.words import PARALLEL_CORRELATION, PARALLEL_FLAG
from muppy.readers.log import Log
from muppy.readers.table import read_table
from muppy.settings.base import Source

_LARGEST = 100  # on SAM's scales, which are mostly logs
_BY_KEY = {
    "logFpar": ("keyLogFpar", "q"),
    "logQpow": ("keyQpow", "power"),
    "logSdLogObs": ("keyVarObs", "sigma"),
    "predVarObs": ("predVarObsLink", "link"),
    "transfIRARdist": ("keyCorObs", "distance"),
    "logSdLogFsta": ("keyVarF", "f_sigma"),
    "logSdLogN": ("keyVarLogN", "n_sigma"),
}


class Twin(NamedTuple):
    """muppy's parameter for one of SAM's, whose value x becomes unit·natural(x)."""

    name: str
    natural: Callable[[float], float] = exp
    unit: float = 1.0


def _of_recruitment(model: Model) -> list[Twin]:
    fish, kt = model.data.stock.units.to_thousands, model.data.biomass_in_kt
    curve = [Twin("recruitment_alpha", exp, fish / kt), Twin("recruitment_beta", exp, 1 / kt)]
    levels = range(1, len(model.keys["constRecBreaks"]) + 2)
    return {
        0: [],
        1: curve,
        2: curve,
        3: [Twin(f"mean_recruits[{level}]", exp, fish) for level in levels],
        61: [Twin("r_max", exp, fish), Twin("breakpoint", exp, kt)],
    }[model.keys["stockRecruitmentModelCode"][0]]


def twins(model: Model, tag_series: int) -> dict[str, dict[int, Twin]]:
    """By SAM's name and index."""
    keys, names = model.keys, model.names
    found = {
        parameter: {n: Twin(f"{own}[{label}]") for n, (_, label) in model.labels(key).items()}
        for parameter, (key, own) in _BY_KEY.items()
    }
    found["logScale"], found["logXtraSd"] = (
        {n: Twin(f"{own}[{n + 1}]") for n in numbers[numbers >= 0].tolist()}
        for own, numbers in (
            ("scale", keys["keyParScaledYA"]),
            ("extra_sigma", keys["keyXtraSd"][:, 3]),
        )
    )
    series, counts = range(1, tag_series + 1), model.used.sum(axis=1)
    in_order = {
        "rec_pars": _of_recruitment(model),
        "itrans_rho": [
            Twin(f"f_correlation[{names[fleet]}]", tanh)
            for fleet in np.flatnonzero(np.isin(keys["corFlag"], (1, 2)))
        ],
        "sigmaObsParUS": [
            Twin(f"free_correlation[{names[fleet]},{entry + 1}]", float)
            for fleet in np.flatnonzero(keys["obsCorStruct"] == "US")
            for entry in range(counts[fleet] * (counts[fleet] - 1) // 2)
        ],
        "logitReleaseSurvival": [
            Twin(f"tag_survival[{t}]", lambda x: 1 / (1 + exp(-x))) for t in series
        ],
        "logitRecapturePhi": [Twin(f"tag_dispersion[{t}]", lambda x: exp(-x)) for t in series],
    }
    return found | {name: dict(enumerate(own)) for name, own in in_order.items()}


def measured_unit(model: Model, fleet: int) -> float:
    """The factor from SAM's value of what a survey measures to muppy's."""
    data, kind = model.data, model.kinds[fleet]
    if kind in ("at_age", "total_numbers"):
        return data.stock.units.to_thousands
    if kind in ("ssb", "total_biomass"):
        return data.biomass_in_kt
    return 1.0 if kind == "fbar" else data.catch_in_kt


def _q_unit(model: Model, key: int, fixed: dict[tuple[str, int], float]) -> float | None:
    """The factor on q: q·x^b = q·u^-b·(u·x)^b. None if it rests on a power that is estimated."""
    factors = set()
    for fleet, column in np.argwhere(model.keys["keyLogFpar"] == key):
        unit, power = measured_unit(model, fleet), model.keys["keyQpow"][fleet, column]
        if unit != 1 and power >= 0 and ("logQpow", power) not in fixed:
            return None
        factors.add(float(np.float64(unit) ** -exp(fixed.get(("logQpow", power), 0.0))))
    return factors.pop() if len(factors) == 1 else None


def held_values(model: Model, tag_series: int, log: Log) -> dict[str, float]:
    """The key `hold`."""
    parallel = np.flatnonzero(model.keys["corFlag"] == PARALLEL_FLAG)
    held = {f"f_correlation[{model.names[fleet]}]": PARALLEL_CORRELATION for fleet in parallel}
    if not (path := model.data.extras.get("start.csv")):
        return held
    table = read_table(
        Source(file=str(path)), dict.fromkeys(("name", "index", "value", "fixed"), ())
    )
    values, is_fixed = table.numbers("value"), table.integers("fixed")
    table.require(np.isin(is_fixed, (0, 1)), "fixed", "1 to hold the value, or 0")
    table.require(abs(values) < _LARGEST, "value", f"a number within ±{_LARGEST}, on SAM's scale")
    rows = list(zip(table.texts("name"), table.integers("index").tolist(), strict=True))
    fixed = {rows[row]: float(values[row]) for row in np.flatnonzero(is_fixed)}
    known = twins(model, tag_series)
    for row in np.flatnonzero(is_fixed).tolist():
        name, index = rows[row]
        if rows.index(rows[row]) != row:
            table.fail(row, f"{name} {index} is given twice. Keep one.")
        if name not in known:
            table.fail(row, f"{name} cannot be held from this file. {nearest(name, known)}")
        if index not in known[name]:
            table.fail(row, f"the model has no {name} {index}, counting from 0. Correct the index.")
        twin = known[name][index]
        unit = _q_unit(model, index, fixed) if name == "logFpar" else twin.unit
        if unit is None:
            table.fail(row, "this q has no one value in muppy's units. Hold its power, or free it.")
        held[twin.name] = unit * twin.natural(fixed[name, index])
    if free := len(rows) - int(is_fixed.sum()):
        log.notes.append(f"{path}: {free} start values are not needed, as muppy makes its own")
    return held
