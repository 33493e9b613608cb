"""The settings of a closed loop's assessors, where those are not the truth's."""

from collections.abc import Sequence

import numpy as np

from muppy.errors import InputError, SettingError
from muppy.jobs.common import Loaded, load
from muppy.methods import METHODS
from muppy.notices import Notice
from muppy.readers.overrides import SettingsLike, option_of
from muppy.settings.assessment import Settings
from muppy.settings.unread import DEFAULT_METHODS_KEYS
from muppy.stock import Stock

_KEY = ("simulation", "assessor")
_PLACE = ".".join(_KEY)
_OF_THE_MODEL = {"method", *METHODS, *(key.split(".")[0] for key in DEFAULT_METHODS_KEYS)} - {
    "data"
}


def _tables(stock: Stock) -> list[np.ndarray]:
    return [stock.catch, *stock.biology.tables(), *(data.values for data in stock.surveys.values())]


def _has_same_data(truth: Stock, assessor: Loaded) -> bool:
    stock = assessor.stock
    has_more = assessor.method.observed_tables(assessor.settings, stock)
    if truth.surveys.keys() != stock.surveys.keys() or has_more:
        return False
    pairs = zip(_tables(truth), _tables(stock), strict=True)
    return all(np.array_equal(mine, theirs, equal_nan=True) for mine, theirs in pairs)


def check_faults(settings: Settings) -> None:
    """Refuse a fault in a survey that there is not."""
    for key in ("q_drift", "noise_surveys"):
        for name in getattr(settings.simulation.faults, key):
            if name not in settings.surveys:
                known = ", ".join(settings.surveys) or "none"
                fault = f"there is no survey '{name}'. The surveys are: {known}."
                raise SettingError(("simulation", "faults", key), fault)


def assessor_of(
    truth: Loaded, settings: SettingsLike, overrides: Sequence[str]
) -> tuple[Settings | None, list[Notice]]:
    """Those that `simulation.assessor` makes of the truth's, and the warnings about its keys."""
    if not (changes := truth.settings.simulation.assessor):
        return None, []
    for name in changes.keys() - _OF_THE_MODEL:
        raise SettingError(
            (*_KEY, name),
            "the assessors can differ only in their model. Give 'method', its block, or keys such "
            "as 'selection'; simulation.faults changes the truth.",
        )
    try:
        options = [option_of(key, value, _PLACE) for key, value in changes.items()]
        assessor = load(settings, [*overrides, *options])
    except InputError as error:
        raise SettingError(_KEY, str(error).removeprefix(f"{_PLACE}: ")) from None
    if truth.stock.surveys and not assessor.stock.surveys:
        problem = "these assessors read no survey, but must read the truth's. Choose a method "
        raise SettingError(_KEY, f"{problem}that fits surveys, and keep those in the settings.")
    if not _has_same_data(truth.stock, assessor):
        raise SettingError(
            _KEY,
            "the assessors must read the same catch, biology and surveys as the truth, and no "
            "other tables. Remove the keys that change those. For a wrong M, "
            "use simulation.faults.",
        )
    place = truth.inputs.document.origin(_KEY).place
    return assessor.settings, [
        notice.reworded(f"{place}: {notice}")
        for notice in assessor.stock.warnings
        if notice.startswith(_PLACE)
    ]
