"""FLXSA's control values, from a `settings.txt` with a name and a value on each line."""

from pathlib import Path
from typing import Any

from muppy import limits
from muppy.errors import InputError, nearest, place
from muppy.readers.text import read_text
from muppy.settings.document import merged

FILE_NAME = "settings.txt"
_KEYS = {
    "tol": "xsa.tolerance",
    "maxit": "xsa.max_passes",
    "min.nse": "xsa.min_sigma",
    "rage": "xsa.power_to_age",
    "qage": "xsa.q_flat_from_age",
    "vpa": "xsa.exact",
    "shk.n": "xsa.population_shrinkage",
    "shk.f": "xsa.f_shrinkage.used",
    "shk.yrs": "xsa.f_shrinkage.years",
    "shk.ages": "xsa.f_shrinkage.ages",
    "fse": "xsa.f_shrinkage.sigma",
    "tsrange": "xsa.taper.years",
    "tspower": "xsa.taper.power",
    "plusgroup": "ages.plus_group",
}
_FIXED_POINT = 1e-22
_SWITCHES = ("vpa", "shk.n", "shk.f", "plusgroup")
_TRUTH = {"true": True, "t": True, "false": False, "f": False}


def _lines(path: Path) -> list[tuple[int, list[str]]]:
    text = read_text(path, limits.SETTINGS_BYTES).lower().replace("=", " ").split("\n")
    words = (line.split("#")[0].split() for line in text)
    return [
        (number, words_on_line)
        for number, words_on_line in enumerate(words, start=1)
        if words_on_line
    ]


def is_control(path: Path) -> bool:
    """Whether a file of that name is FLXSA's, and not something else."""
    try:
        return path.name.lower() == FILE_NAME and any(
            words[0] in _KEYS for _, words in _lines(path)
        )
    except InputError:
        return False


def read_control(path: Path) -> dict[str, Any]:
    """Read the control values as settings, by their sections."""
    values: dict[str, Any] = {}
    seen = set()
    for number, (name, *rest) in _lines(path):
        where, word = place(path, number), " ".join(rest)
        if name not in _KEYS:
            raise InputError(f"{where}: FLXSA has no control '{name}'. {nearest(name, _KEYS)}")
        if name in seen:
            raise InputError(f"{where}: {name} is given twice. Remove one.")
        seen.add(name)
        try:
            value: Any = _TRUTH[word] if name in _SWITCHES else float(word)
        except (KeyError, ValueError):
            wanted = "TRUE or FALSE" if name in _SWITCHES else "one number"
            raise InputError(f"{where}: {name} is '{word}'. Write {wanted}.") from None
        if name == "tol" and 0 <= value <= _FIXED_POINT:
            continue  # left unsaid, so that a later limit of 30 passes has the customary tolerance
        for part in reversed(_KEYS[name].split(".")):
            value = {part: value}
        values = merged(values, value)
    return values
