"""What SAM's model.cfg says of the data beside it, for the methods that take no model from it."""

from pathlib import Path
from typing import NamedTuple

from muppy.errors import InputError
from muppy.formats.sam.model_cfg import ModelCfg, find_model_cfg
from muppy.formats.sam.words import KINDS, SAMS_METHOD
from muppy.notices import Code
from muppy.readers.log import Log
from muppy.settings.observations import FISHERY_KINDS

# SAM's keyBiomassTreat. Its other codes mark an index of catch or of F.
INDEX_CODES = {code: kind for code, kind in KINDS.items() if kind not in FISHERY_KINDS}


class SamConfig(NamedTuple):
    """Each mapping is by a fleet's place in the tuning file, from 0; the catch's is -1."""

    plus_groups: dict[int, int]
    index_codes: dict[int, int]
    path: Path | None = None


def read_sam_config(folder: Path, catch_fleets: int, surveys: int | None, log: Log) -> SamConfig:
    """The keys that describe a folder's data. Those that do not fit the fleets are passed over."""
    try:
        cfg = ModelCfg(find_model_cfg(folder), catch_fleets + (surveys or 0))
        keys = [cfg.integers(key).tolist() for key in ("maxAgePlusGroup", "keyBiomassTreat")]
    except InputError as error:
        log.warn(Code.DATA_LEFT_OUT, f"No plus group or kind of index is from model.cfg. {error}")
        return SamConfig({}, {})
    if cfg.path:
        log.notes.append(
            f"{cfg.path} gives only plus groups and kinds of index. For its model, convert with "
            f"--method {SAMS_METHOD}"
        )

    def by_fleet(values: list[int]) -> dict[int, int]:
        # Tags are a last fleet.
        if surveys is None or len(values) - catch_fleets - surveys not in (0, 1):
            return {-1: values[0]} if values else {}
        return dict(enumerate(values, start=-catch_fleets))

    return SamConfig(by_fleet(keys[0]), by_fleet(keys[1]), cfg.path)
