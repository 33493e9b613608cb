"""Values that are possible but unlikely."""

from collections.abc import Iterator

import numpy as np

from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs


def implausible_values(inputs: Inputs) -> Iterator[Notice]:
    """A warning for each, with the usual range and the likely slip."""
    trigger, key = inputs.settings.forecast.rule.b_trigger, "forecast.rule.b_trigger"
    if trigger > 100 * (largest := np.nanmax(inputs.stock.landings)):
        text = f"{key} is {trigger:g} kt, but no catch was over {largest:.3g} kt. Is it in tonnes?"
        yield Notice(Code.IMPLAUSIBLE_SETTING, text, key)
