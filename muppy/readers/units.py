"""Units as people write them: in a title, in a header, or in a row of their own."""

import re

from muppy.readers.cells import Row
from muppy.readers.numbers import MISSING, looks_numeric

_THOUSAND = r"(?:['’x×] ?)?(?:1[ ,.]?)?000'?s?|(?:[x×] ?)?10(?:\^3|³)|thousands?|þús(?:und)?|tusen"
_TONNES = r"t|tonnes?|tons?|tonn|tonnen"
_UNITS = {
    "g": r"g|gr|grams?|grammes?|gramm|grömm",
    "kg": r"kgs?|kilos?|kilograms?",
    "t": _TONNES,
    "kt": rf"kt|kilotonnes?|(?:{_THOUSAND})\.? ?(?:{_TONNES})",
    "numbers": r"individuals|single fish",
    "thousands": rf"(?:{_THOUSAND}|tausend)(?: (?:of )?(?:fish|individuals))?",
    "millions": r"(?:millions?|millj|milljónir|mio|(?:[x×] ?)?10(?:\^6|⁶))(?: (?:of )?fish)?",
}
# These show that a row holds units, and say nothing that `units` could contradict.
_OTHER_UNIT = re.compile(
    r"units?:?|eining|enhet|einheit|%|n|no\.?|numbers?|y|yrs?|years?|h|hrs?|hours?|days?|cm|mm"
    r"|prop\.?|proportion|fraction|share|index|[a-z.1]* ?(?:/|per ) ?[a-z]\w*|[(\[]\D*[)\]]"
)


def unit_named(words: str) -> str | None:
    """The unit of `units` that these words are, with or without brackets."""
    words = words.lower().strip("()[]. ").removeprefix("in ")
    return next((unit for unit, form in _UNITS.items() if re.fullmatch(form, words)), None)


def units_within(text: str) -> list[str]:
    """The units that a header or a title has in brackets, or after "in" or a comma."""
    found = re.findall(r"[(\[]([^)\]]*)[)\]]", text) + re.findall(r"(?:\bin|[,:]) ([^,(]+)$", text)
    return [unit for words in found if (unit := unit_named(words))]


def is_row_of_units(row: Row) -> bool:
    """Whether a row holds no number, and mostly units."""
    filled = [cell.lower() for cell in row.cells if cell.lower() not in MISSING]
    are_units = [bool(unit_named(cell) or _OTHER_UNIT.fullmatch(cell)) for cell in filled]
    has_number = any(looks_numeric(c) and c.strip("'") not in ("000", "1000") for c in filled)
    if not "".join(row.cells[:1]).strip("-") and not re.search(r"\d", "".join(filled)):
        return True  # words or dashes alone, with no year or age before them
    return any(are_units) and 2 * sum(are_units) >= len(filled) and not has_number
