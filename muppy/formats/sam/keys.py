"""Every key of a model: from model.cfg, checked against the data, or else SAM's default."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import TypeAlias

import numpy as np

from muppy.errors import place, some
from muppy.formats.sam.data import SamData
from muppy.formats.sam.model_cfg import NONE, ModelCfg, stray_cfgs
from muppy.formats.sam.words import CORRELATIONS, F_CORRELATIONS, KINDS, RECRUITMENT, SMOOTHED
from muppy.notices import Code
from muppy.readers.log import Log

Keys: TypeAlias = dict[str, np.ndarray]
"""By SAM's names. A matrix is (fleets, ages), with the catch fleets first and no row for tags."""

_FBAR_TAIL = 0.25
_SWITCHED_OFF = re.compile(r"(-?0|-1)(\.0*)?|NA|")
_SHARES = ("fracMixF", "fracMixN", "fracMixObs")
_WORDS = ("obsCorStruct", "obsLikelihoodFlag")
_ONE_SERVES_ALL = ("fixVarToWeight", "fracMixN", "fracMixObs", "corFlag", "logNMeanAssumption")
_OF_THE_CATCH = ("keyLogFsta", "keyVarF")
BY_FLEET = (
    *_OF_THE_CATCH,
    *_WORDS,
    *("maxAgePlusGroup", "keyLogFpar", "keyQpow", "keyVarObs", "keyCorObs", "keyBiomassTreat"),
    *("fixVarToWeight", "fracMixObs", "predVarObsLink"),
)
_COVERED: dict[str, Collection[int | str]] = {
    "maxAgePlusGroup": (0, 1),
    "corFlag": F_CORRELATIONS,
    "obsCorStruct": CORRELATIONS,
    "stockRecruitmentModelCode": RECRUITMENT,
    "keyBiomassTreat": (NONE, *KINDS),
    "obsLikelihoodFlag": ("LN",),
    "fixVarToWeight": (0, 1),
    **{smoothed.model: (0, 1) for smoothed in SMOOTHED.values()},
    "logNMeanAssumption": (0,),
    "initState": (0,),
}


def _last_two_shared(used: np.ndarray) -> np.ndarray:
    """A parameter for each used cell (fleets, ages), but one for the last two of a fleet."""
    keys = np.full(used.shape, NONE)
    for row, is_used in zip(keys, used, strict=True):
        row[is_used] = (
            keys.max() + 1 + np.minimum(np.arange(is_used.sum()), max(is_used.sum() - 2, 0))
        )
    return keys


def _fbar_range(data: SamData) -> np.ndarray:
    catch, ages = data.stock.tables["catch"], np.array(data.stock.ages)
    logs = np.log(np.where(catch > 0, catch, 1))
    weights = logs.sum(axis=0) * data.stock.tables["catch_weights"].sum(axis=0)
    shares = weights / (weights.sum() or 1)
    first, from_end = (
        np.argmax(ordered.cumsum() >= _FBAR_TAIL) for ordered in (shares, shares[::-1])
    )
    return np.array([ages[first], ages[-1 - from_end]])


def blank_keys(fleets: int, catch_fleets: int, ages: range) -> Keys:
    """The keys in SAM's order, with those defaults that do not depend on the data."""
    none, zeros = np.full((fleets, len(ages)), NONE), np.zeros(fleets, int)
    keys = {
        "minAge": [ages[0]],
        "maxAge": [ages[-1]],
        "maxAgePlusGroup": zeros,
        "keyLogFsta": none,
        "corFlag": [2] * catch_fleets,
        "keyLogFpar": none,
        "keyQpow": none,
        "keyVarF": none,
        "keyVarLogN": np.minimum(np.arange(len(ages)), 1),
        "keyVarLogP": zeros[:0],
        "keyVarObs": none,
        "obsCorStruct": ["ID"] * fleets,
        "keyCorObs": none[:, 1:],
        "stockRecruitmentModelCode": [0],
        "noScaledYears": [0],
        "keyScaledYears": zeros[:0],
        "keyParScaledYA": none[:0],
        "fbarRange": [ages[0], ages[-1]],
        "keyBiomassTreat": none[:, 0],
        "obsLikelihoodFlag": ["LN"] * fleets,
        "fixVarToWeight": zeros,
        "fracMixF": [0.0],
        "fracMixN": np.zeros(len(ages)),
        "fracMixObs": np.zeros(fleets),
        "constRecBreaks": zeros[:0],
        "predVarObsLink": none,
    }
    for name, (model, *groups) in SMOOTHED.items():
        by_age = none[:catch_fleets] if name == "catch_weights" else none[0]
        keys |= {model: [0]} | dict.fromkeys(filter(None, groups), by_age)
    keys |= {"keyXtraSd": np.zeros((0, 4), int), "logNMeanAssumption": [0, 0], "initState": [0]}
    return {name: np.array(values) for name, values in keys.items()}


def default_keys(data: SamData) -> Keys:
    """What SAM takes for these data."""
    ages, count = data.stock.ages, len(data.catches)
    used = np.array([np.isin(ages, fleet_ages or ages[:1]) for fleet_ages in data.fleet_ages])
    fleet = np.arange(len(used))[:, None]
    fished = np.zeros_like(used)
    fished[:count] = [(catch > 0).any(axis=0) for catch in data.catches]
    return blank_keys(len(used), count, ages) | {
        "maxAgePlusGroup": used[:, -1].astype(int),
        "keyLogFsta": _last_two_shared(fished),
        "keyLogFpar": _last_two_shared(used & (fleet >= count)),
        "keyVarF": np.where(used & (fleet < count), fleet, NONE),
        "keyVarObs": np.where(used, fleet, NONE),
        "fbarRange": _fbar_range(data),
        "keyBiomassTreat": np.array([NONE if fleet_ages else 0 for fleet_ages in data.fleet_ages]),
    }


def _values(cfg: ModelCfg, name: str) -> np.ndarray:
    read = cfg.texts if name in _WORDS else cfg.numbers if name in _SHARES else cfg.integers
    values = read(name)
    for at, value in enumerate(values.tolist()):
        if name in _COVERED and value not in _COVERED[name]:
            known = ", ".join(map(str, _COVERED[name]))
            cfg.fail(name, f"{value} is not covered by muppy. Choose from: {known}.", at)
        if name in _SHARES and not 0 <= value < 1:
            cfg.fail(name, f"has {value:g}. Write a share from 0 to below 1.", at)
        if name == "keyVarLogP":
            cfg.fail(name, "is not covered by muppy. Leave it empty.", at)
    return values


def _shaped(name: str, values: np.ndarray, default: np.ndarray, data: SamData) -> np.ndarray:
    """A key's values in the shape of its default, whose length is free if it is empty."""
    width, rows = int(np.prod(default.shape[1:])), len(default)
    if len(values) == 1 and name in _ONE_SERVES_ALL:
        return np.full(rows, values[0])
    if len(values) == 1 and name == "maxAgePlusGroup":
        return np.concatenate([values, default[1:]])
    allowed = {rows or len(values) // width}
    allowed |= {rows + 1} if name in BY_FLEET and "tags.csv" in data.extras else set()
    allowed |= {len(data.catches)} if name in _OF_THE_CATCH else set()
    if len(values) % width or len(values) // width not in allowed:
        lines = [word.line for word in data.cfg.words(name)]
        odd = next((at for at, line in enumerate(lines) if lines.count(line) != width), None)
        expected = f"{rows or 'whole'} rows of {width}" if default.ndim > 1 else rows
        data.cfg.fail(
            name,
            f"has {len(values)} values, but expected {expected}. The data have "
            f"{len(data.fleet_ages)} fleets and {len(data.stock.ages)} ages. Correct it, or add "
            "the data that are missing (tags go in tags.csv).",
            odd if default.ndim > 1 else None,
        )
    given = values.reshape(-1, *default.shape[1:])
    return np.concatenate([given[:rows], default[len(given) :]]) if rows else given


def _say_source(data: SamData, keys: Keys, log: Log) -> None:
    """Say where the model is from, and which keys took SAM's defaults."""
    cfg = data.cfg
    if cfg.path is None:
        log.notes.append("The model is SAM's default")
        if strays := stray_cfgs(data.folder):
            log.warn(
                Code.DATA_LEFT_OUT,
                f"The model is SAM's default, and not that of {some(list(map(str, strays)))}. To "
                f"use such a file, copy it to {data.folder / 'model.cfg'}.",
            )
        return
    log.notes.append(f"The model is that of {cfg.path}")
    absent = [
        name
        for name, values in keys.items()
        if not cfg.words(name) and (values.size or name not in cfg.entries)
    ]
    text = f"{cfg.path} gives no value for these keys, which take SAM's defaults: "
    text += ", ".join(absent)
    # Every version of SAM writes the named keys from minAge to fixVarToWeight, in one order.
    is_cut = cfg.has_names and list(cfg.entries)[:3] == list(keys)[:3]
    is_cut &= set(cfg.entries) <= set(list(keys)[: list(keys).index("fixVarToWeight") + 1])
    if is_cut and "fixVarToWeight" in absent:
        remedy = "It ends earlier than those that SAM writes. If it was cut short, copy it again."
        log.warn(Code.DATA_FILLED_IN, f"{text}. {remedy}", "model.cfg")
    elif absent:
        log.notes.append(text)


def _say_unknown(cfg: ModelCfg, keys: Keys, log: Log) -> None:
    """A key of a newer SAM leaves the model as it is only while it is switched off."""
    for name in [name for name in cfg.entries if name not in keys]:
        close = get_close_matches(name, keys.keys() - cfg.entries.keys(), n=1, cutoff=0.8)
        where = place(str(cfg.path), cfg.entries[name].line)
        in_force = [text for text in cfg.texts(name) if not _SWITCHED_OFF.fullmatch(text)]
        guess = f" Is it ${close[0]}?" if close else ""
        if in_force:
            log.warn(
                Code.DATA_LEFT_OUT,
                f"{where}: ${name} is unknown to muppy and is ignored, but it has the value "
                f"{in_force[0][:20]}, so the fit may differ from SAM's.{guess} Correct the name, "
                "or compare with a run of SAM without this key.",
                f"model.cfg/{name}",
            )
        elif close:
            log.warn(Code.DATA_LEFT_OUT, f"{where}: ${name} is ignored.{guess}")
        else:
            log.notes.append(f"{where}: ${name} is unknown but switched off, and is ignored")


def read_keys(data: SamData, log: Log) -> Keys:
    """The keys of the stock's model."""
    cfg, keys = data.cfg, default_keys(data)
    for name, default in keys.items():
        if len(values := _values(cfg, name)):
            keys[name] = _shaped(name, values, default, data)
    _say_source(data, keys, log)
    _say_unknown(cfg, keys, log)
    count = keys["noScaledYears"][0]
    for name in ("keyScaledYears", "keyParScaledYA"):
        if count and len(keys[name]) != count:
            cfg.fail(
                name, f"is for {len(keys[name])} years, but noScaledYears is {count}. Mend one."
            )
        keys[name] = keys[name][:count]
    first, last = keys["fbarRange"]
    if not data.stock.ages[0] <= first <= last <= data.stock.ages[-1]:
        cfg.fail("fbarRange", f"is {first} to {last}. Give two of the model's ages, in order.", 0)
    return keys
