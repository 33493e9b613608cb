"""Keys that the user wrote and that have no effect."""

from collections.abc import Iterator

from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs


def unused_settings(inputs: Inputs) -> Iterator[Notice]:
    """A warning for each, with the reason."""
    settings, key = inputs.settings, "forecast.selection_years"
    is_written = "selection_years" in settings.forecast.model_fields_set
    has_rule = settings.forecast.rule.type != "status_quo"
    if is_written and has_rule and settings.forecast.selection is not None:
        place = inputs.document.origin(tuple(key.split("."))).place
        text = f"{place}: {key} has no effect, since forecast.selection is given."
        yield Notice(Code.UNUSED_SETTING, text, key)
