"""What the words of a title say: a unit, a plus group, or the kind of an index."""

import re
import unicodedata

_THOUSAND = r"thousand|tusen|tusind|þúsund|millier|tausend|\bmiles\b|\bthous\b"
_MULTIPLES = {
    r"billion|milliard": 1e9,
    r"million|millones|milljón|\b(?:mill|mio|mln)\b": 1e6,
    _THOUSAND: 1e3,
    r"hundred": 1e2,
}
# A lone letter is a unit only where nothing else is likely: 7.g and 4T are sea areas.
_LONE = (
    r"(?:^|[(\[:=;]|\bin |\bunits? |weights?,? |wts?,? |landings,? |catch,? )\s*{}\s*(?:$|[)\];,.])"
)
_GRAMS = {
    r"(?<![a-z])(?:kgs?|kilos?|kilogram\w*)\b": 1e3,
    r"(?<![a-z])(?:gram(?:me)?s?|gramos|gms?|grs?)\b|" + _LONE.format("g"): 1.0,
    r"\b(?:lbs?|pounds)\b": 453.59237,
}
_TONNE = r"(?:tonnes?|tons?|tonn|toneladas)\b"
_TONNES = {
    rf"\b(?:kt|(?:k|kilo)[ -]?{_TONNE})\b": 1e3,
    rf"(?<!kilo )(?<!kilo-)(?<!\bk )(?<![a-z]){_TONNE}|" + _LONE.format("m?t"): 1.0,
    r"\b(?:kgs?|kilogram\w*)\b": 1e-3,
}
_SINGLE_FISH = r"\b(?:individuals|single fish|ones|absolute numbers)\b|units?\s*[:=]\s*1\s*(?:\)|$)"
_INDEX_KINDS = {
    "ssb": r"ssb|spawn|egg|larv",
    "fishable_biomass": r"fishable|exploitable|[cl]pue|commercial",
    "total_biomass": r"tsb|biomass",
    "total_numbers": r"number|abundance",
}


def _plain(title: str) -> str:
    powers = re.sub(r"(?<=10)(?=⁻?[²³⁴⁵⁶⁹])", "^", title).replace("⁻", "-")
    return unicodedata.normalize("NFKC", powers).lower().replace("_", " ").strip()


def _only(scales: set[float]) -> float | None:
    """A title that names two units names none."""
    return scales.pop() if len(scales) == 1 else None


def _named(patterns: dict[str, float], text: str) -> set[float]:
    return {scale for pattern, scale in patterns.items() if re.search(pattern, text)}


def _multiples(text: str) -> set[float]:
    """The powers of ten in a title. The VPA suite's "numbers*10**-3" means thousands too."""
    powers = re.findall(r"(?:\b|x)(?:10\s*(?:\^|\*\*)\s*[({]?|10?e|ne)[-+]?0?([1-9])(?!\d)", text)
    zeros = re.findall(r"(?<![\d.])(?<!\d[ ,])1?((?:[ ,.'’]?000)+)(?!\d| ?m\b)", text)
    exponents = [*map(int, powers), *(group.count("0") for group in zeros)]
    return _named(_MULTIPLES, text) | {10.0**exponent for exponent in exponents if exponent < 10}


def fish_in_unit(title: str) -> float | None:
    """The fish in one unit of a file of numbers, if its title says."""
    text = _plain(title)
    return _only(_multiples(text) or _named({_SINGLE_FISH: 1.0}, text))


def grams_in_unit(title: str) -> float | None:
    """The grams in one unit of a file of weights, if its title says."""
    return _only(_named(_GRAMS, _plain(title)))


def tonnes_in_unit(title: str) -> float | None:
    """The tonnes in one unit of a file of landings, if its title says."""
    text = _plain(title)
    units, multiples = _named(_TONNES, text), _multiples(text)
    if units == {1e3} or not multiples:
        return _only(units)
    return _only({multiple * unit for multiple in multiples for unit in units or {1.0}})


def names_plus_group(words: str, age: int) -> bool:
    """Whether words call this age a plus group, as "ages 2-5+" and "5 is a plus group" do."""
    pattern = rf"(?<![\w.])(?:ages?)?{age} ?(?:\+(?! ?\w*\d)|(?:is |as |= )?(?:an? |the )?-?plus)"
    return bool(re.search(rf"{pattern}|plus[ -]?(?:group|gp)\W*(?:at |is )?{age}\b", _plain(words)))


def mentions_plus_group(words: str) -> bool:
    """Whether words speak of a plus group, and do not deny it."""
    text = _plain(words)
    return bool(re.search(r"(plus|\+)[ -]?(group|gp)", text)) and not re.search(
        r"\b(no|not|without|excl\w*)\b", text
    )


def index_kind(name: str) -> str:
    """What an index without ages most likely measures, by its name."""
    text = _plain(name)
    return next((kind for kind, words in _INDEX_KINDS.items() if re.search(words, text)), "ssb")
