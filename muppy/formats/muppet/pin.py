"""ADMB's pin file: start values, and the values of parameters that are not estimated."""

import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from muppy import limits
from muppy.errors import InputError, some
from muppy.formats.muppet.finder import Finder
from muppy.formats.muppet.values import Values
from muppy.notices import Code, Notice
from muppy.readers.text import read_text
from muppy.settings.document import Document, Origin, merged
from muppy.settings.muppet_record import MuppetRecord, Named

PIN_FILE = "muppet.pin"
_LABEL = re.compile(r"\s*#\s*(\w+(?:\[\d+\])?)\s*:?\s*")
_BY_YEAR = ("lnRecr", "lnEffort")  # they start in the first year, so another year's share a start


def _labels(file: Values, known: Named) -> dict[str, int]:
    """Each known label, with the number of values before it."""
    lines = [line for line, _ in file.words]
    found = {}
    for number, line in enumerate(read_text(file.path, limits.SETTINGS_BYTES).split("\n"), start=1):
        label = _LABEL.fullmatch(line.replace("surveybiopow", "surveytotalpow"))  # as of 2019
        if label and (label[1] in known or line.rstrip().endswith(":")):
            found[label[1]] = int(np.searchsorted(lines, number))
    return found


def _by_label(values: np.ndarray, labels: dict[str, int], known: Named) -> tuple[Named, list[str]]:
    """The blocks that can be used, and what is amiss with the others."""
    blocks = dict(zip(labels, np.split(values, list(labels.values()))[1:], strict=True))
    named, faults = {}, []
    for name, table in known.items():
        block = blocks.get(name)
        if block is None:
            faults.append(f"{name} is absent")
        elif len(block) == table.size:
            named[name] = block.reshape(table.shape)
        else:
            fate = "is read from its first year on" if name in _BY_YEAR else "is not used"
            faults.append(f"{name} has {len(block)} values for {table.size} and {fate}")
            if name in _BY_YEAR:
                named[name] = np.append(block, np.full(table.size, np.nan))[: table.size]
    return named, faults


def read_pin(path: Path, record: MuppetRecord) -> tuple[Named, str | None]:
    """Read a pin file by position, or by its labels where positions would mislead.

    Args:
        path: The file.
        record: The model's parameters, with their sizes and order.

    Returns:
        The values by Muppet's names, and what to warn of, if anything.

    Raises:
        InputError: If a value is no number, or the file fits neither by position nor by label.
    """
    file, known = Values(path, Finder(path, as_muppet=True)), record.defaults()
    values = np.array([file.number("a parameter's value") for _ in file.words])
    *starts, total = accumulate((table.size for table in known.values()), initial=0)
    offsets, labels = dict(zip(known, starts, strict=True)), _labels(file, known)
    if len(values) == total and all(offsets.get(name, at) == at for name, at in labels.items()):
        return _by_label(values, offsets, known)[0], None
    misfit = f"{path} has {len(values)} values, and this model has {total}"
    if not labels.keys() & known.keys():
        raise InputError(f"{misfit}. Make it from a muppet.par of this model, with its labels.")
    named, faults = _by_label(values, labels, known)
    return named, (
        f"{misfit}. It is read by its labels, where Muppet would read by position: "
        f"{some(faults or ['they are not those of this model, in its order'])}. Make it from a "
        "muppet.par of this model and these years."
    )


def _fixed_powers(values: dict[str, Any], record: MuppetRecord) -> Iterator[tuple[str, Any]]:
    """The surveys' powers other than 1."""
    if (table := record.start.get("SurveyPowerest")) is None:
        return
    for row, (name, survey) in zip(table, values.get("surveys", {}).items(), strict=True):
        if (power := record.unpinned_powers.get(name)) is None:
            continue
        first, last = max(survey["first_age"], record.ages.start), power["free_to_age"]
        if first > last and first >= power.get("linear_from_age", 0):
            continue
        by_age = {
            age: float(row[max(min(age, last) - record.first_survey_age, 0)])
            for age in range(first, max(first, last) + 1)
        }
        if set(by_age.values()) != {1}:
            yield name, power | {"values": by_age}


def _fixed_settings(
    values: dict[str, Any], record: MuppetRecord
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The settings that the pin changes. Muppet overwrites or never uses its other fixed values."""
    for name, power in _fixed_powers(values, record):
        yield ("surveys", name, "power"), power
    for n, (name, survey) in enumerate(values.get("surveys", {}).items()):
        for key, old in survey.get("q_logistic", {}).items():
            pinned = record.start.get(f"surveylogit{key}")
            if pinned is not None and pinned[n] != old:
                yield ("surveys", name, "q_logistic", key), float(pinned[n])
    loss = record.start.get("logTagloss")
    if loss is not None and not values["tags"]["loss"]["estimate"]:
        if np.ptp(loss) > 0 or abs(loss[0]) > 700:
            raise InputError(
                f"{record.pin}: a fixed logTagloss must be the log of one rate for all tag series. "
                "Give them one value, or estimate it."
            )
        yield ("tags", "loss", "value"), float(np.exp(loss[0]))


def take_start(record: MuppetRecord, path: Path) -> list[Notice]:
    """Put a pin file's values into the record. One that cannot be read costs only a warning."""
    text: str | None
    if not path.is_file():
        asked = f"{record.pin_switch}: a" if record.pin_switch else "A"
        text = (
            f"{asked} pin file is asked for, but there is no {path}. muppy uses its own start "
            "values, and no value is pinned."
        )
    else:
        record.pin = path
        try:
            record.start, text = read_pin(path, record)
        except InputError as error:
            text = f"The pin file is not used, and no value is pinned. {error}"
    return [Notice(Code.MUPPET_FILE, text, "pin")] if text else []


def apply_pin(document: Document, record: MuppetRecord, path: Path) -> None:
    """Read a control file's pin file, and turn the fixed values that act into settings."""
    document.warnings += take_start(record, path)
    if record.pin:
        document.files.append(path)
    changes = dict(_fixed_settings(document.values, record))
    for key, value in changes.items():
        change = value
        for part in reversed(key):
            change = {part: change}
        document.values |= {key[0]: merged(document.values, change)[key[0]]}
        document.origins[key] = Origin(str(path), Path())
    if changes:
        text = f"As in Muppet, {path} fixes {some(['.'.join(key) for key in changes])}."
        document.warnings.append(Notice(Code.MUPPET_FILE, text, "pinned"))
