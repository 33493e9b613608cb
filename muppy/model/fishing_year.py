"""How TACs and calendar years overlap."""

from muppy.numerics.arrays import Number

AUTUMN_SHARE = 1 / 3
"""The part of a fishing year from September that falls before 1 January."""


def calendar_catch(fishing_year: str, tac: Number, last_tac: Number, tac_left: Number) -> Number:
    """The catch of the calendar year in which `tac` is set."""
    if fishing_year == "september":
        return tac_left + AUTUMN_SHARE * tac
    return tac if fishing_year == "autumn" else last_tac


def share_of_this_year(fishing_year: str) -> float:
    """How much of this calendar year's catch a TAC holds; the rest of it is next year's."""
    return 0.0 if fishing_year == "calendar" else AUTUMN_SHARE
