"""What SAM's model.cfg says of the data beside it, for the methods that take no model from it."""

import re
from pathlib import Path
from typing import NamedTuple

from muppy import limits
from muppy.errors import InputError
from muppy.formats.sam.words import KINDS
from muppy.readers.log import Log
from muppy.readers.text import read_text
from muppy.settings.observations import FISHERY_KINDS

# SAM's keyBiomassTreat. Its other codes mark an index of catch or of F.
INDEX_CODES = {code: kind for code, kind in KINDS.items() if kind not in FISHERY_KINDS}


class SamConfig(NamedTuple):
    """Each mapping is by a fleet's place in the tuning file, from 0; the catch's is -1."""

    plus_groups: dict[int, int]
    index_codes: dict[int, int]


def read_sam_config(
    path: Path | None, catch_fleets: int, surveys: int | None, log: Log
) -> SamConfig:
    """The keys that describe data. Those that do not fit the fleets are passed over."""
    try:
        text = re.sub(r"#.*", "", read_text(path, limits.SETTINGS_BYTES)) if path else ""
    except InputError as error:
        log.notes.append(f"Not used: {str(error).rstrip('.')}")
        text = ""

    def by_fleet(key: str) -> dict[int, int]:
        found = re.search(rf"\${key}\s([-\d\s]*)", text)
        values = [int(value) for value in re.findall(r"-?\d{1,9}", found[1])] if found else []
        if surveys is None or len(values) - catch_fleets - surveys not in (
            0,
            1,
        ):  # tags are a last fleet
            return {-1: values[0]} if values else {}
        return dict(enumerate(values, start=-catch_fleets))

    return SamConfig(by_fleet("maxAgePlusGroup"), by_fleet("keyBiomassTreat"))
