"""SAM's file names, also with a prefix, a suffix or a fleet's number."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_NAMES = "cn|cw|sw|mo|nm|pf|pm|surveys?|lf|lw|dw|ln|dn"
_FAMILY = 3  # files that share a prefix and a suffix, and so show them to be such


class SamName(NamedTuple):
    """A file's name as SAM would have it."""

    name: str
    certainty: int  # 3 alone, 2 with the affixes of other files, 1 as a word among others
    fleet: int | None = None
    is_sum: bool = False  # of some of the fleets beside it, as cn_sum.dat is


def _readings(stem: str) -> list[tuple[str, str, str]]:
    """Each way to split a stem into prefix, name and suffix."""
    found = re.finditer(rf"(?=({_NAMES}))", stem)
    return [(stem[: match.start()], match[1], stem[match.end(1) :]) for match in found]


def sam_names(paths: Sequence[Path]) -> dict[Path, SamName]:
    """The name of each file that has one."""
    readings = {path: _readings(path.stem.lower()) for path in paths}
    distinct = {reading for of_file in readings.values() for reading in of_file}
    families = Counter((prefix, suffix) for prefix, _, suffix in distinct)

    def rated(prefix: str, name: str, suffix: str) -> SamName:
        is_word = not (prefix[-1:].isalpha() or suffix[:1].isalpha())
        certainty = 2 if families[prefix, suffix] >= _FAMILY else int(is_word)
        # A number above 99 is a year, and marks a version.
        number = re.search(r"^[\W_]*(?:f|fl|fleet)?[\W_]*0*(\d\d?)$", suffix) or re.search(
            r"fleet[\W_]*0*(\d\d?)[\W_]+$", prefix
        )
        fleet = int(number[1]) if number and not prefix[-1:].isalpha() else None
        is_sum = bool(re.match(r"[\W_]*sum(?![a-z])", suffix))
        return SamName(name.removesuffix("s"), certainty if prefix or suffix else 3, fleet, is_sum)

    names = {
        path: max((rated(*each) for each in reversed(of_file)), key=lambda name: name.certainty)
        for path, of_file in readings.items()
        if of_file
    }
    # One number alone is no fleet, and nor are two such as 19 and 20.
    fleets = {sam.fleet for sam in names.values() if sam.name == "cn" and sam.fleet is not None}
    has_fleets = len(fleets) > 1 and min(fleets) <= 1
    names = {path: sam._replace(is_sum=sam.is_sum and has_fleets) for path, sam in names.items()}
    return {
        path: sam if has_fleets and sam.name in ("cn", "cw") else sam._replace(fleet=None)
        for path, sam in names.items()
        if sam.certainty or (has_fleets and sam.fleet is not None)
    }
